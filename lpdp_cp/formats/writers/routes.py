"""Write a path as a route on a map, in GeoJSON (RFC 7946) or GPX 1.1."""

import json
import math
import os
import re
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from html import escape
from itertools import pairwise
from pathlib import PurePath
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.network import AnyGraph
from ...model.weights import plain_number
from ...result import A_FUNCTION, Result, show_number
from ..places import Point, metres_between
from ..text.document import File
from .geography import Geography, geography_of
from .output import write_atomic
from .steps import heaviest, solved_network, step_choices, summing_to

_DECIMALS = 9  # Places of a degree: finer than any survey, and coarser than float rounding.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Waypoint(NamedTuple):
    """A vertex with its name, or a bend of an edge with none."""

    point: Point
    name: str | None = None


Track = tuple[list[Waypoint], Result]


def write_route(graph: AnyGraph, result: Result, path: File, *, weight: str | None = None) -> None:
    """Write a result's path in longitude and latitude, along each edge's `geometry` if it has one.

    Parameters
    ----------
    graph
        The graph that was solved. Its vertices have `lon` and `lat`, `x` and `y`, or `pos`.
    result
        Its result.
    path
        The file to write, which ends in `.geojson` or `.gpx`.
    weight
        The attribute that was solved for, which decides between parallel edges. By default it is
        the one that the result records, or else one that adds up to its length.

    Raises
    ------
    InputError
        If the graph has no longitudes and latitudes, or the result no path in this graph.
    """
    writer = route_format(path)
    if result.path is None:
        raise InputError(f"there is no path to write: the result is {result.status}")
    if callable(weight):
        raise InputError("write_route takes an attribute's name as its weight, not a function")
    geography = geography_of(solved_network(graph, result, weight))
    edges = _inferred_edges(geography, result) if weight is None else None
    write_atomic(path, writer([_track(geography, result, edges)]))


def route_format(path: File) -> Callable[[list[Track]], str]:
    """The writer that a file's name asks for."""
    writers = {".geojson": _geojson, ".gpx": _gpx}
    if (suffix := PurePath(path).suffix.lower()) not in writers:
        raise InputError(f"{os.fspath(path)}: a route's name must end in .geojson or .gpx")
    return writers[suffix]


def route_text(geography: Geography, results: Sequence[Result], path: File) -> str:
    """The content of a file with a feature or a track for each result."""
    return route_format(path)([_track(geography, result) for result in results])


def _track(geography: Geography, result: Result, edges: list[int] | None = None) -> Track:
    """Trace a result along `edges`, or by default along the heaviest edge of each step."""
    network = geography.network
    if edges is None:
        edges = heaviest(network, step_choices(network, result))
    return _waypoints(geography, result.path or [], edges), result


def _inferred_edges(geography: Geography, result: Result) -> list[int]:
    """Work out which parallel edges the path took, when the caller names no weight."""
    network, _, lines = geography
    choices = step_choices(network, result)
    doubtful = [edges for edges in choices if any(lines[e] != lines[edges[0]] for e in edges)]
    if not doubtful:
        return [edges[0] for edges in choices]
    if result.stats.get("question", {}).get("weight") not in (None, A_FUNCTION):
        return heaviest(network, choices)
    if found := next(summing_to(network, choices, result.length), None):
        return found[0]
    u, v = (network.names[ends[doubtful[0][0]]] for ends in (network.tails, network.heads))
    raise InputError(
        f"cannot tell which of the edges between {u} and {v} the path takes, as no attribute "
        "adds up to its length; pass weight=NAME to take the heaviest by that attribute"
    )


def _waypoints(geography: Geography, path: list[Hashable], edges: list[int]) -> list[Waypoint]:
    network, points, lines = geography
    vertices = [network.index[name] for name in path]
    route = [Waypoint(_rounded(points[vertices[0]]), str(path[0]))]
    for (u, v), edge in zip(pairwise(vertices), edges, strict=True):
        line = lines[edge] if network.tails[edge] == u else lines[edge][::-1]
        for point in map(_rounded, line):
            if point != route[-1].point:
                route.append(Waypoint(point))
        end = Waypoint(_rounded(points[v]), str(network.names[v]))
        if route[-1] == Waypoint(end.point):
            route.pop()
        route.append(end)
    return route


def _metres(route: list[Waypoint]) -> float:
    return sum(metres_between(one.point, other.point) for one, other in pairwise(route))


def _rounded(point: Point) -> Point:
    return round(point[0], _DECIMALS), round(point[1], _DECIMALS)


def _geojson(tracks: list[Track]) -> str:
    features = [_feature(*track) for track in tracks]
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, default=plain_number) + "\n"
    )


def _feature(route: list[Waypoint], result: Result) -> dict[str, Any]:
    points = [waypoint.point for waypoint in route]
    parts = _cut_at_antimeridian(points)
    geometry: dict[str, Any] = {"type": "MultiLineString", "coordinates": parts}
    if len(parts) == 1:
        geometry = {"type": "LineString", "coordinates": parts[0]}
    elif not parts:  # A line has two positions or more.
        geometry = {"type": "Point", "coordinates": points[0]}
    properties = {
        "status": result.status.value,
        "length": result.length,
        "upper_bound": result.upper_bound,
        "metres": round(_metres(route), 1),
        "path": [name for _, name in route if name is not None],
    }
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _cut_at_antimeridian(points: list[Point]) -> list[list[Point]]:
    """Split the line where it crosses longitude 180, as section 3.1.9 of RFC 7946 advises.

    Otherwise a map would draw a step from 179 to -179 all the way round the Earth.
    """
    parts = [points[:1]]
    for (x, y), after in pairwise(points):
        if abs(after[0] - x) > 180:
            side = math.copysign(180, x)
            span = after[0] + 2 * side - x
            crossing = round(y + (after[1] - y) * (side - x) / span, _DECIMALS) if span else y
            if (side, crossing) != (x, y):
                parts[-1].append((side, crossing))
            parts.append([] if (-side, crossing) == after else [(-side, crossing)])
        parts[-1].append(after)
    return [part for part in parts if len(part) > 1]


def _gpx(tracks: list[Track]) -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="lpdp-cp">',
        *(line for track in tracks for line in _gpx_track(*track)),
    ]
    return "\n".join([*lines, "</gpx>", ""])


def _gpx_track(route: list[Waypoint], result: Result) -> list[str]:
    """Write a `trk`, which devices follow exactly. Along a `rte` they find their own way."""
    sizes = f"{_metres(route):.0f} m, total weight {show_number(result.length)}"
    lines = [
        "  <trk>",
        f"    <name>{_xml(f'{route[0].name} to {route[-1].name}')}</name>",
        f"    <desc>{result.status.value}, {sizes}</desc>",
        "    <trkseg>",
    ]
    for (x, y), name in route:
        # The schema's longitudes stop short of 180, and its decimals have no exponent.
        place = f'lat="{Decimal(repr(y)):f}" lon="{Decimal(repr(-x if x == 180 else x)):f}"'
        content = "" if name is None else f"<name>{_xml(name)}</name>"
        lines.append(f"      <trkpt {place}>{content}</trkpt>")
    return [*lines, "    </trkseg>", "  </trk>"]


def _xml(text: str) -> str:
    """XML cannot hold most control characters, even escaped, so those are spelled out."""
    text = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
    return escape(text, quote=False).replace("\r", "&#13;")
