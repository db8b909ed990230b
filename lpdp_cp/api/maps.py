"""Finding out whether a graph is a map, for a picture: where its vertices and its streets lie."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..errors import InputError
from ..formats.places import Point
from ..formats.writers.geography import geography_of
from ..formats.writers.linestrings import line_of
from ..formats.writers.steps import heaviest, step_choices
from ..model.network import Network
from ..pictures.maps import Map
from ..result import Result

_DEGREE_NAMES = {"lat", "latitude"}


def on_map(network: Network, results: Sequence[Result]) -> tuple[Map, list[np.ndarray]] | None:
    """The map and each result's line on it, or None if the graph is no map."""
    if (found := _map_of(network)) is None:
        return None
    routes = []
    for result in results:
        if result.path:
            vertices = [network.index[name] for name in result.path]
            edges = heaviest(network, step_choices(network, result))
            routes.append(found.along(vertices, edges, network.tails))
    return found, routes


def _map_of(network: Network) -> Map | None:
    """Small numbers alone could be any drawing's, so a map must also say that it is one."""
    geometry = next(
        (key for key in network.edge_attributes if str(key).lower() == "geometry"), None
    )
    names = {str(name).lower() for name in network.vertex_attributes}
    if network.maze or not network.names or not (network.crs or geometry or names & _DEGREE_NAMES):
        return None
    with suppress(InputError):
        return _assembled(network, *geography_of(network)[1:], in_degrees=True)
    positions = network.positions or {}  # The graph is projected.
    with suppress(KeyError, ValueError, OverflowError):
        lines = list(map(line_of, network.edge_attribute(geometry)))
        return _assembled(network, [positions[name] for name in network.names], lines, False)
    return None


def _assembled(
    network: Network, places: list[Point], bends: list[list[Point]], in_degrees: bool
) -> Map:
    points = np.array(places, float)
    lines = []
    for tail, head, own in zip(network.tails, network.heads, bends, strict=True):
        line = np.array(own, float) if own else points[[tail, head]]
        from_first, from_last = np.abs(line[[0, -1]] - points[tail]).sum(axis=1)
        lines.append(line[::-1] if from_last < from_first else line)
    if in_degrees and np.ptp(points[:, 0]) > 180 > np.ptp(points[:, 0] % 360):
        for some in points, *lines:  # The map lies across the antimeridian.
            some[:, 0] %= 360
    return Map(points, lines, in_degrees)
