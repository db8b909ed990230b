"""Read the lines of a GeoJSON file (RFC 7946) as edges between their end points.

A vertex is named by its coordinates, unless a point with a `name` lies there.
"""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from ...model.network import Network
from ..places import Point, distinct_names, metres_between
from ..text.distinct import batches_of_matches, check_distinct
from ..text.document import Document, quote
from ..text.numerals import parse_weight
from ..text.options import Options
from ..text.report import counted
from .elements import Element, build_network

_DECIMALS = 9  # Coordinates that agree to so many decimals are one place: within a millimetre.
# How many lists lie round each list of positions, or round each position of a point.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Point": 0, "MultiPoint": 1}
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_POSITION = r"\[[^][]*+\]"
# The first and the last position in a list of them, unless they are the same, as in a polygon.
_LINE_ENDS = re.compile(
    rf"\[\s*+({_POSITION})[\s,]*+(?:{_POSITION}\s*+,\s*+)*+(?!\1)({_POSITION})\s*+\]"
)


class Shape(NamedTuple):
    """A geometry with the properties of its feature. `parts` are its lines, or its points."""

    line: int
    kind: str
    parts: list[list[Point]]
    properties: dict[str, str]


def read_geojson(document: Document, options: Options) -> Network:
    document.check_decoded()
    # A line has two ends and at least three brackets that open.
    room = document.text.count("[") * 2 // 3
    check_distinct(document, batches_of_matches(_LINE_ENDS, document.text), room)
    try:
        root, lines = _parse(document)
        shapes = list(_shapes(document, root, {}, lines))
    except RecursionError:
        raise document.error(None, "is nested too deeply for GeoJSON") from None
    paths = [shape for shape in shapes if shape.kind.endswith("LineString") and shape.parts]
    if not paths:
        raise document.error(None, "holds no LineString, and only GeoJSON's lines are edges")
    if options.weight is None and not options.unweighted:
        options = options._replace(weight="length")
        if any("weight" in shape.properties for shape in paths):
            document.warn(None, "the weights are lengths; for the property, pass --weight weight")
    ends = {part[end]: None for shape in paths for part in shape.parts for end in (0, -1)}
    document.check_size(None, len(ends))
    vertices = _vertices(document, ends, shapes)
    edges = _edges(document, paths, options)
    _warn_of_unsplit_lines(document, paths, ends)
    is_named = any(vertex.data["name"] != vertex.ids[0] for vertex in vertices)
    _warn_of_directions(document, paths, options)
    network = build_network(document, vertices, edges, options, ["name"] if is_named else [])
    if others := sum(shape.kind.endswith("Polygon") for shape in shapes):
        document.report.unused.append(counted(others, "polygon", "polygons"))
    return replace(network, crs=_crs(root))


def _parse(document: Document) -> tuple[Any, dict[int, int]]:
    """The JSON value, and for the `id()` of each geometry the line of its coordinates."""
    lines: dict[int, int] = {}
    keys = _key_lines(document.text)

    def note(value: dict[str, Any]) -> dict[str, Any]:
        if "coordinates" in value:
            lines[id(value)] = next(keys, 1)
        return value

    try:
        return json.loads(document.text, object_hook=note), lines
    except json.JSONDecodeError as error:
        line = min(error.lineno, document.last_line)
        raise document.error(line, f"is not well-formed JSON: {error.msg}") from None
    except ValueError:
        raise document.error(None, "holds a number with too many digits") from None


def _key_lines(text: str) -> Iterator[int]:
    line, offset = 1, 0
    for key in re.finditer(r'"coordinates"\s*:', text):
        line += text.count("\n", offset, key.start())
        offset = key.start()
        yield line


def _shapes(
    document: Document, value: Any, properties: dict[str, str], lines: dict[int, int]
) -> Iterator[Shape]:
    """Yield the geometries of any GeoJSON object."""
    kind = str(value.get("type")) if isinstance(value, dict) else None
    if kind in _MEMBERS and isinstance(value.get(_MEMBERS[kind]), list):
        for member in value[_MEMBERS[kind]]:
            yield from _shapes(document, member, properties, lines)
    elif kind == "Feature" and "geometry" in value:
        if value["geometry"] is not None:
            yield from _shapes(document, value["geometry"], _properties(value), lines)
    elif kind in (*_DEPTHS, "Polygon", "MultiPolygon") and id(value) in lines:
        line = lines[id(value)]
        yield Shape(line, kind, _parts(document, line, kind, value["coordinates"]), properties)
    else:
        expected = "expected GeoJSON's features, or a geometry with coordinates"
        raise document.error(None, f"{expected}, found {quote(json.dumps(value))}")


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    given = feature.get("properties")
    return {
        name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        for name, value in (given.items() if isinstance(given, dict) else ())
        if value is not None
    }


def _parts(document: Document, line: int, kind: str, coordinates: Any) -> list[list[Point]]:
    if kind not in _DEPTHS or not coordinates:
        return []
    try:
        parts = coordinates if _DEPTHS[kind] else [coordinates]
        if kind.endswith("Point"):
            return [[_point(position)] for position in parts]
        found = [list(map(_point, part)) for part in parts if part != []]
    except (TypeError, ValueError, OverflowError):
        problem = f"the coordinates of this {kind} are not positions such as [8.4, 49.0]"
        raise document.error(line, problem) from None
    if any(len(part) < 2 for part in found):
        raise document.error(line, f"this {kind} has a line of fewer than two positions")
    return found


def _point(position: Any) -> Point:
    x, y, *_ = position
    if not (abs(x) < 1e100 and abs(y) < 1e100):  # NaN fails this too.
        raise ValueError
    # Adding zero turns a whole number into a float, and -0.0 into 0.0.
    return round(x + 0.0, _DECIMALS) + 0.0, round(y + 0.0, _DECIMALS) + 0.0


def _spelled(number: float) -> str:
    return f"{number:.{_DECIMALS}f}".rstrip("0").removesuffix(".")


def _id(point: Point) -> str:
    return ",".join(map(_spelled, point))


def _vertices(document: Document, ends: dict[Point, None], shapes: list[Shape]) -> list[Element]:
    """A vertex for each end of a line, with the properties of any point that lies there."""
    points = [(part[0], shape) for shape in shapes if "Point" in shape.kind for part in shape.parts]
    properties = {point: shape.properties for point, shape in reversed(points)}
    if apart := sum(point not in ends for point, _ in points):
        document.report.unused.append(f"{counted(apart, 'point', 'points')} at no end of a line")
    ids = {point: _id(point) for point in ends}
    names = distinct_names({ids[at]: properties.get(at, {}).get("name", "") for at in ends})
    return [
        Element(
            1,
            [id],
            properties.get(at, {}) | {"name": names[id], "x": repr(at[0]), "y": repr(at[1])},
        )
        for at, id in ids.items()
    ]


def _edges(document: Document, paths: list[Shape], options: Options) -> list[Element]:
    points = (point for shape in paths for part in shape.parts for point in part)
    # Some maps count longitudes up to 360, or run on past the antimeridian.
    in_degrees = all(abs(x) <= 360 and abs(y) <= 90 for x, y in points)
    distance = metres_between if in_degrees else math.dist
    measured = [shape for shape in paths if "length" not in shape.properties]
    if measured and options.weight == "length":
        unit = "metres" if in_degrees else "the coordinates' own unit"
        if not in_degrees:
            document.warn(None, f"the coordinates are not degrees, so lengths are in {unit}")
        if len(measured) < len(paths):
            problem = f"this line has no 'length' as others do, so it is measured in {unit}"
            document.warn(measured[0].line, problem)

    weight = options.weight and options.weight.lower()
    additive = {"length", weight}
    edges, divided = [], []
    for shape in paths:
        lengths = [sum(distance(*step) for step in pairwise(part)) for part in shape.parts]
        whole = sum(lengths)
        # What a feature gives for all its lines together must not count once for each.
        totals = [name for name in shape.properties if name.lower() in additive and shape.parts[1:]]
        divided += [(shape.line, name) for name in totals if name.lower() == weight]
        for part, length in zip(shape.parts, lengths, strict=True):
            data = dict(shape.properties)
            for name in totals:
                data[name] = _share(data[name], length / whole if whole else 1 / len(lengths))
            data.setdefault("length", _spelled(round(length, 3)))
            data["geometry"] = f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in part)})"
            edges.append(Element(shape.line, [_id(part[0]), _id(part[-1])], data))
    for line, name in divided[:1]:
        problem = f"a MultiLineString's {quote(name)} is shared among its lines, by their lengths"
        document.warn(line, problem)
    return edges


def _share(total: str, fraction: float) -> str:
    try:
        return repr(parse_weight(total) * fraction)
    except (ValueError, OverflowError):
        return total  # If this is the weight, it is refused later, with its edge.


def _warn_of_unsplit_lines(document: Document, paths: list[Shape], ends: dict[Point, None]) -> None:
    """Warn if a line ends at an inner point of another, as OpenStreetMap's ways do."""
    for shape in paths:
        for part in shape.parts:
            for point in part[1:-1]:
                if point in ends and point not in (part[0], part[-1]):
                    document.warn(
                        shape.line,
                        f"another line ends at {_id(point)}, inside this one, but lines meet only "
                        "at their ends; to turn off there, split the lines at their junctions",
                    )
                    return


def _warn_of_directions(document: Document, paths: list[Shape], options: Options) -> None:
    """Warn of what a map of streets says about direction, as every line is read as two-way."""
    for shape in paths if options.directed is not False else ():
        if shape.properties.get("oneway", "no").lower() not in ("no", "false", "0", ""):
            document.warn(shape.line, "every line runs both ways, whatever its 'oneway' says")
            break
    first_lines: dict[tuple[Point, ...], int] = {}
    for shape in paths:
        for part in map(tuple, shape.parts):
            if (first := first_lines.get(part[::-1])) is not None:
                problem = f"this line retraces the one on line {first}, and both are edges"
                document.warn(shape.line, f"{problem}; keep only one, or a trail may take both")
                return
            first_lines[part] = shape.line


def _crs(root: dict[str, Any]) -> str | None:
    """The reference system, which files from before RFC 7946 may name."""
    try:
        name = str(root["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return None
    return name.removeprefix("urn:ogc:def:crs:")
