"""Parse an edge's geometry, from well-known text (WKT) or from an object such as shapely's."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ..places import Point

_WKT = re.compile(
    r"\s*(?:SRID=\d+;)?\s*(?P<multi>MULTI)?LINESTRING\s*(?:ZM?|M)?\s*(?:EMPTY|\((?P<body>.*)\))\s*",
    re.IGNORECASE | re.DOTALL,
)


def line_of(geometry: Any) -> list[Point]:
    """Return the points in their stored order, without heights. A missing geometry has none.

    Raises ValueError if the geometry is neither a line nor several lines, which are joined.
    """
    if geometry is None or (isinstance(geometry, float) and math.isnan(geometry)):
        return []
    try:
        parts = _text_parts(geometry) if isinstance(geometry, str) else _object_parts(geometry)
        lines = [[(float(x), float(y)) for x, y, *_ in part] for part in parts]
    except (TypeError, LookupError):
        raise ValueError from None
    return _concatenated([line for line in lines if line])


def _text_parts(text: str) -> list[list[list[str]]]:
    if not text.strip():
        return []
    if not (found := _WKT.fullmatch(text)):
        raise ValueError
    if found["body"] is None:
        return []
    bodies = [found["body"]]
    if found["multi"]:
        bodies = re.split(r"\)\s*,\s*\(", found["body"].strip().removeprefix("(").removesuffix(")"))
    return [[point.split() for point in body.split(",")] for body in bodies]


def _object_parts(geometry: Any) -> Any:
    shape = getattr(geometry, "__geo_interface__", geometry)
    if not isinstance(shape, Mapping):
        return [shape]  # The geometry is a plain list of points.
    if shape["type"] in ("LineString", "LinearRing"):
        return [shape["coordinates"]]
    if shape["type"] == "MultiLineString":
        return shape["coordinates"]
    raise ValueError


def _concatenated(lines: list[list[Point]]) -> list[Point]:
    """Join the lines, reversing any whose far end is nearer to the line before."""
    if len(lines) < 2:
        return lines[0] if lines else []
    first, second = lines[:2]
    gaps = [min(dist(first[i], second[0]), dist(first[i], second[-1])) for i in (0, -1)]
    chain = first[::-1] if gaps[0] < gaps[1] else first
    for line in lines[1:]:
        chain += line[::-1] if dist(chain[-1], line[-1]) < dist(chain[-1], line[0]) else line
    return chain


def dist(one: Point, other: Point) -> float:
    """A planar distance in degrees, the short way round the Earth, for rough comparisons."""
    east = abs(one[0] - other[0]) % 360
    return math.hypot(min(east, 360 - east), one[1] - other[1])


def in_degrees(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90
