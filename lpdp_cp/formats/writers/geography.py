"""Where a graph lies on the Earth: a point for each vertex, and a line for each edge."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from reprlib import repr as brief
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.network import Network
from ..places import Point
from .linestrings import dist, in_degrees, line_of

_NEEDS = "a route needs longitudes and latitudes"
_UNPROJECT = "convert the graph to EPSG:4326, as osmnx.project_graph(graph, to_latlong=True) does"
_IN_DEGREES = ("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude")
# The only codes in degrees among those that `_PROJECTED` covers, as of version 13 of EPSG's data.
_GEOGRAPHIC = "3819|382[134]|388[89]|3906|20001|2003[378]|2004[01356]"
# PROJ strings, WKT, and the ranges of EPSG codes that hold projections. Any other projection
# shows in its numbers, unless the graph lies within some 100 units of its origin.
_PROJECTED = re.compile(
    r"\+proj=(?!longlat|latlong|lonlat|latlon)|PROJC(?:R?S)\["
    rf"|^\W*(?:init\W+)?epsg:+(?!(?:{_GEOGRAPHIC})\b)(?:[23]\d{{3,4}}|900913)\b",
    re.IGNORECASE,
)
# A line's two ends may together lie this far from their vertices, plus the distance between those.
_TOLERANCE = 0.05  # Degrees, or some five kilometres.


class Geography(NamedTuple):
    """A graph with `points[v]` for each vertex and `lines[e]` for each edge.

    A line runs from its edge's tail to its head, and is empty if the edge has no geometry.
    """

    network: Network
    points: list[Point]
    lines: list[list[Point]]


def geography_of(network: Network) -> Geography:
    """Locate every vertex and edge, or raise InputError.

    The whole graph is checked, so that a fault can be found before a long solve.
    """
    lines = [_line(network, e, shape) for e, shape in enumerate(_column(network, "geometry"))]
    points, are_named = _vertex_points(network)
    is_projected = bool(_PROJECTED.search(network.crs or ""))
    if is_projected and (any(lines) or (any(points) and not are_named)):
        raise InputError(
            f"{_NEEDS}, but the graph is projected, to {brief(network.crs)}; {_UNPROJECT}"
        )
    for name, point in zip(network.names, points, strict=True):
        if point and not in_degrees(point):
            raise InputError(
                f"{_NEEDS}, but vertex {name} lies at {point}; if that is projected, {_UNPROJECT}"
            )
    for edge, line in enumerate(lines):
        if stray := next((point for point in line if not in_degrees(point)), None):
            raise InputError(
                f"{_NEEDS}, but the geometry of {_edge(network, edge)} passes {stray}; "
                f"if that is projected, {_UNPROJECT}"
            )
    placed = _fill_missing_points(network, points, lines)
    oriented = [_oriented(network, edge, line, placed) for edge, line in enumerate(lines)]
    return Geography(network, placed, oriented)


def _edge(network: Network, edge: int) -> str:
    names = network.names
    return f"the edge from {names[network.tails[edge]]} to {names[network.heads[edge]]}"


def _column(network: Network, name: str) -> Sequence[Any]:
    spellings = (key for key in network.edge_attributes if str(key).lower() == name)
    return network.edge_attribute(next(spellings, name))


def _line(network: Network, edge: int, geometry: Any) -> list[Point]:
    try:
        return line_of(geometry)
    except (ValueError, OverflowError):
        raise InputError(
            f"the geometry of {_edge(network, edge)} is not a LINESTRING: {brief(geometry)}"
        ) from None


def _point(pair: Any) -> Point | None:
    try:
        x, y = map(float, (pair.split(",") if isinstance(pair, str) else pair)[:2])
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return (x, y) if x == x and y == y else None


def _vertex_points(network: Network) -> tuple[list[Point | None], bool]:
    """The vertices' coordinates, and whether their names say that they are in degrees."""
    spelled = {str(name).lower(): name for name in network.vertex_attributes}
    found = []
    for axes in (*_IN_DEGREES, ("x", "y")):
        if all(axis in spelled for axis in axes):
            columns = [network.vertex_attribute(spelled[axis]) for axis in axes]
            points = [_point(pair) for pair in zip(*columns, strict=True)]
            found.append((points, axes in _IN_DEGREES))
    if found:
        return min(found, key=lambda candidate: candidate[0].count(None))
    if network.positions:
        points = [network.positions.get(name) for name in network.names]
    else:
        points = [_point(pair) for pair in network.vertex_attribute("pos")]
    # networkx and Pajek lay graphs out in this square, which on the Earth is open sea.
    if any(points) and all(max(map(abs, point)) < 1.001 for point in points if point):
        raise InputError(f"{_NEEDS}, but the positions all lie within -1 and 1, as a layout's do")
    return points, False


def _fill_missing_points(
    network: Network, known: list[Point | None], lines: list[list[Point]]
) -> list[Point]:
    """Place each vertex that has no coordinates where the lines of its edges meet."""
    points = list(known)
    every = zip(network.tails, network.heads, lines, strict=True)
    edges = [(u, v, line) for u, v, line in every if line and not (known[u] and known[v])]
    ends: dict[int, Counter[Point]] = defaultdict(Counter)
    for u, v, line in edges:
        for vertex in u, v:
            ends[vertex].update((line[0], line[-1]))
    for vertex, counts in ends.items():
        (commonest, most), *others = counts.most_common(2)
        if not points[vertex] and (not others or others[0][1] < most):
            points[vertex] = commonest
    # The remaining vertices are dead ends, or lie where lines do not quite meet.
    for u, v, line in edges:
        first, last, tail, head = line[0], line[-1], points[u], points[v]
        if (tail and dist(tail, last) < dist(tail, first)) or (
            head and dist(head, first) < dist(head, last)
        ):
            first, last = last, first
        points[u], points[v] = tail or first, head or last
    if None in points:
        lacking = f"vertex {network.names[points.index(None)]}" if any(points) else "the graph"
        raise InputError(
            f"{_NEEDS}, and {lacking} has none: give the vertices x and y, or lon and lat, "
            "or the edges a geometry"
        )
    return [point for point in points if point]


def _oriented(network: Network, edge: int, line: list[Point], points: list[Point]) -> list[Point]:
    """Orient the line from tail to head, since an undirected edge may store it either way."""
    if not line:
        return line
    tail, head = points[network.tails[edge]], points[network.heads[edge]]
    forward = dist(line[0], tail) + dist(line[-1], head)
    backward = dist(line[-1], tail) + dist(line[0], head)
    if min(forward, backward) > _TOLERANCE + dist(tail, head):
        raise InputError(
            f"the geometry of {_edge(network, edge)} runs from {line[0]} to {line[-1]}, but its "
            f"vertices lie at {tail} and {head}; both must be longitude first, then latitude"
        )
    return line[::-1] if backward < forward else line
