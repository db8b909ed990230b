"""A tree over the vertices from above, by minimum cuts between opposite ends of each part.

This is Schild and Sommer's inertial flow, with the distances from four far corners as coordinates.
On maps it finds narrower trees than KaHIP's quickest mode, in a fifth of the time and without the
GIL. It also sees what a partitioner cannot: the edges that already leave a part.
"""

from typing import NamedTuple

import numpy as np

from ..model.problem import Adjacency, adjacency
from ..runtime.budget import Budget
from ..runtime.compiled import Flags, Ints, is_raised, kernel, scramble, subkernel
from ..runtime.sorting import sorted_order
from .merging import Clusters
from .part_flow import SINK, SOURCE, UNREACHED, Part, empty, part_of, saturate

_DIRECTIONS = (1, 1), (1, -1), (1, 0), (0, 1), (2, 1), (1, -2), (1, 2), (2, -1)
_TINY, _SMALL = 12, 500  # Such parts try only two directions, and only four.


class Effort(NamedTuple):
    """How each part is cut."""

    end: float = 0.25  # The share of a part that is at either end, and so in either half.
    directions: int = 4


def flow_tree(clusters: Clusters, effort: Effort, seed: int, budget: Budget) -> Ints:
    """Finish a tree: the two children of each of its inner nodes, the root last."""
    size, dice = len(clusters.nodes), seed % (1 << 62)
    graph = adjacency(size, clusters.tails, clusters.heads)
    halves = _split_all(graph, clusters.links, clusters.widths, effort, dice, budget.flag)
    budget.check()
    nodes = np.concatenate([clusters.nodes, clusters.fresh + np.arange(size - 1)])
    return np.concatenate([*clusters.merges, nodes[halves]])


@kernel
def _split_all(
    graph: Adjacency, links: Ints, widths: Ints, effort: Effort, dice: int, flag: Ints
) -> Ints:
    size = len(widths)
    order, local, slots = np.arange(size), np.full(size, -1), np.empty(len(links), np.int64)
    halves, spans = np.empty((size - 1, 2), np.int64), np.empty((size, 2), np.int64)
    fresh = size - 2
    spans[fresh, 0], spans[fresh, 1] = 0, size
    for node in range(size - 2, -1, -1):
        if is_raised(flag):
            break
        start, stop = spans[node, 0], spans[node, 1]
        middle, dice = start + 1, scramble(dice + 1)
        if stop - start > 2:
            part = part_of(graph, links, widths, order[start:stop], local, slots)
            middle = start + _sort_out(order[start:stop], _bisect(part, effort, dice))
        for side in range(2):
            first, end = (middle, stop) if side else (start, middle)
            halves[node, side] = order[first]
            if end - first > 1:
                fresh -= 1
                halves[node, side], spans[fresh, 0], spans[fresh, 1] = size + fresh, first, end
    return halves


@subkernel
def _sort_out(members: Ints, is_far: Flags) -> int:
    """Move the others to the front, and count them."""
    count = 0
    for i in range(len(members)):
        if not is_far[i]:
            members[count], members[i], count = members[i], members[count], count + 1
    return count


@kernel
def _bisect(part: Part, effort: Effort, dice: int) -> Flags:
    """Mark one side of a small cut. Neither side is empty."""
    size = len(part.roles)
    is_far, places = np.empty(size, np.bool_), np.empty(size, np.int64)
    if _search_from(part, dice % size) < size:
        _mark_unreached(part, is_far)
        return is_far
    coordinates, end, least = _coordinates(part), max(int(effort.end * size), 1), np.inf
    for direction in range(
        min(effort.directions, 2 if size < _TINY else 4 if size < _SMALL else 8)
    ):
        x, y = _DIRECTIONS[direction]
        for v in range(size):
            places[v] = x * coordinates[0, v] + y * coordinates[1, v] + 3 * size
        order = sorted_order(places)
        empty(part)
        for i in range(end):
            part.roles[order[i]], part.roles[order[size - 1 - i]] = SOURCE, SINK
        reached = saturate(part)
        score = _wider_half(part) + 1 / (1 + min(reached, size - reached))
        if score < least:
            least = score
            _mark_unreached(part, is_far)
    return is_far


@kernel
def _coordinates(part: Part) -> Ints:
    """Each cluster's place between two opposite corners, and between the two furthest from those.

    The first corner is the furthest by the distances in hand.
    """
    size = len(part.roles)
    coordinates, remoteness = np.zeros((2, size), np.int64), part.distances.copy()
    for corner in range(4):
        furthest = 0
        for v in range(size):
            furthest = v if remoteness[v] > remoteness[furthest] else furthest
        _search_from(part, furthest)
        for v in range(size):
            distance = part.distances[v]
            coordinates[corner >> 1, v] += -distance if corner & 1 else distance
            remoteness[v] = min(remoteness[v], distance) if corner == 1 else distance
    return coordinates


@kernel
def _search_from(part: Part, cluster: int) -> int:
    empty(part)
    part.roles[cluster] = SINK
    return saturate(part)


@subkernel
def _mark_unreached(part: Part, marks: Flags) -> None:
    for v in range(len(marks)):
        marks[v] = part.distances[v] == UNREACHED


@subkernel
def _wider_half(part: Part) -> int:
    """The cut edges of the wider of the two blocks that the cut makes."""
    cut = near = far = 0
    for v in range(len(part.roles)):
        if part.distances[v] == UNREACHED:
            far += part.outer[v]
            continue
        near += part.outer[v]
        for slot in range(part.starts[v], part.starts[v + 1]):
            if part.distances[part.neighbours[slot]] == UNREACHED:
                cut += part.links[slot]
    return cut + max(near, far)
