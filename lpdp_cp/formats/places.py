"""Measure and name the places of a map, for GeoJSON, GTFS and routes."""

import math
import unicodedata
from collections import Counter
from collections.abc import Mapping

Point = tuple[float, float]  # Longitude, then latitude.

_EARTH_RADIUS = 6_371_009  # The mean radius in metres, which OSMnx uses too.


def metres_between(one: Point, other: Point) -> float:
    """The distance along a great circle, by the haversine formula."""
    lon, lat, other_lon, other_lat = map(math.radians, (*one, *other))
    across = math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    haversine = math.sin((other_lat - lat) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1)))


def distinct_names(names: Mapping[str, str]) -> dict[str, str]:
    """Give each id its name, followed by the id in brackets if another name looks the same.

    An id whose name is empty stands for itself.
    """
    uses = Counter(_outline(name or id) for id, name in names.items())
    return {
        id: f"{name} ({id})" if name and uses[_outline(name)] > 1 else name or id
        for id, name in names.items()
    }


def _outline(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace(".", "")
