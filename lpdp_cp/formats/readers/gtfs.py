"""Read a GTFS feed as its stations, with an edge for each two that follow each other on a trip.

The libraries for GTFS are not used, because they would only load four CSV tables into pandas, and
give no line for a fault.
"""

from collections import ChainMap
from dataclasses import replace
from statistics import median
from typing import Any

from ...model.network import Network
from ..places import distinct_names
from ..text.archive import Archive
from ..text.document import Document, quote
from ..text.options import Options
from ..text.report import counted
from .arcs import orient_all
from .elements import Element, build_network
from .gtfs_tables import TABLES, find_feed
from .gtfs_timetable import Segments, Station, metres, read_segments, read_stations

_SAME_STATION = 150  # Metres. Stops of one name that lie this close are likely to be platforms.


def read_gtfs(document: Document, options: Options) -> Network:
    if options.weight in (None, "weight") and not options.unweighted:
        options = options._replace(weight="minutes")
    archive = Archive(document)
    folder = find_feed(archive)
    stops, routes, trips, stop_times = (archive.read(folder + table) for table in TABLES)
    stations = read_stations(stops)
    segments = read_segments(routes, trips, stop_times, stations)
    ends = {station for pair in segments for station in pair}
    served = [station for station in dict.fromkeys(stations.values()) if station in ends]
    names = distinct_names({station.id: station.name for station in served})

    vertices = [_vertex(station, names[station.id]) for station in served]
    edges = _edges(document, segments, names, options)
    as_listed = options._replace(directed=None)
    network = build_network(document, vertices, edges, as_listed, ["stop_name"])
    _warn_of_namesakes(stops, served, names)
    if unserved := len(set(stations.values())) - len(served):
        document.report.unused.append(f"{counted(unserved, 'stop', 'stops')} that no trip serves")
    if folder + "transfers.txt" in archive.sizes:
        document.report.unused.append("transfers.txt")

    # Lines and ids are added only now, so that they stay text even if they look like numbers.
    lines = [", ".join(sorted(segment.lines)) for segment in segments.values()]
    edge_attributes: Any = {"lines": lines}, network.edge_attributes
    vertex_attributes: Any = {"stop_id": list(names)}, network.vertex_attributes
    name_of = dict(zip(served, network.names, strict=True))
    network = replace(
        network,
        aliases={stop: name_of[station] for stop, station in stations.items() if station in ends},
        edge_attributes=ChainMap(*edge_attributes),
        vertex_attributes=ChainMap(*vertex_attributes),
    )
    return orient_all(network, False, options.directed)


def _vertex(station: Station, name: str) -> Element:
    place = dict(zip(("lon", "lat"), map(repr, station.place or ()), strict=False))
    return Element(1, [station.id], {"stop_name": name, **place})


def _edges(
    document: Document, segments: Segments, names: dict[str, str], options: Options
) -> list[Element]:
    edges = []
    for (one, other), segment in segments.items():
        minutes = median(segment.seconds.elements()) / 60 if segment.seconds else None
        measures = {"minutes": minutes, "length": metres(one, other)}
        if measures.get(str(options.weight).lower(), 0) is None:
            pair = f"{quote(names[one.id])} and {quote(names[other.id])}"
            problem = f"the feed does not give the {options.weight} between {pair}"
            raise document.error(None, f"{problem}; pass another --weight, or --unweighted")
        data = {key: repr(n).removesuffix(".0") for key, n in measures.items() if n is not None}
        edges.append(Element(1, [one.id, other.id], data))
    return edges


def _warn_of_namesakes(stops: Document, served: list[Station], names: dict[str, str]) -> None:
    """Warn of what seem to be platforms, but have no `parent_station` that would merge them."""
    latest: dict[str, Station] = {}
    for station in served:
        other = latest.get(station.name) if station.name else None
        latest[station.name] = station
        if other and (gap := metres(other, station)) is not None and gap < _SAME_STATION:
            stops.warn(
                None,
                f"{quote(names[other.id])} and {quote(names[station.id])} lie {gap:.0f} m apart, "
                "but are two vertices; to merge such stops, give them the same parent_station",
            )
            return
