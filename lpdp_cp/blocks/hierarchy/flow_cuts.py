"""A tree over the vertices from above, by minimum cuts between opposite ends of each part.

This is Schild and Sommer's inertial flow, with the distances from four far corners as coordinates.
On maps it finds narrower trees than KaHIP's quickest mode, in a fifth of the time and without the
GIL. It also sees what a partitioner cannot: the edges that already leave a part.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...graph.adjacency import Adjacency, adjacency
from ...runtime.budget import Budget
from ...runtime.compiled import Flags, Ints, is_raised, kernel, scramble, subkernel
from ...runtime.crew import Crew
from ...runtime.sorting import sorted_order
from .merging import Clusters
from .part_flow import SINK, SOURCE, UNREACHED, Part, empty, part_of, saturate

_DIRECTIONS = (1, 1), (1, -1), (1, 0), (0, 1), (2, 1), (1, -2), (1, 2), (2, -1)
_TINY, _SMALL = 12, 500  # Such parts try only two directions, and only four.
_TASK = 4000  # Clusters, whose whole subtree is made in one place.


class Effort(NamedTuple):
    """How each part is cut."""

    end: float = 0.25  # The share of a part that is at either end, and so in either half.
    directions: int = 4


class _Branch(NamedTuple):
    """Some clusters and the links among them, whose subtree is still to be made."""

    nodes: Ints
    widths: Ints
    tails: Ints
    heads: Ints
    links: Ints
    first: int  # Its inner nodes are numbered from here, and its root is the last.

    @property
    def root(self) -> int:
        return self.first + len(self.nodes) - 2 if len(self.nodes) > 1 else int(self.nodes[0])

    def twig(self, members: Ints, first: int) -> "_Branch":
        local = np.full(len(self.nodes), -1)
        local[members] = np.arange(len(members))
        tails, heads = local[self.tails], local[self.heads]
        inside = (tails >= 0) & (heads >= 0)
        links = tails[inside], heads[inside], self.links[inside]
        return _Branch(self.nodes[members], self.widths[members], *links, first)


def flow_trees(
    clusters: Clusters, efforts: Sequence[Effort], seed: int, crew: Crew, budget: Budget
) -> list[Ints]:
    """Finish a tree for each effort: the two children of each of its inner nodes, the root last.

    Large branches are halved a level at a time, so that the crew can share the halves.
    """
    below, size = np.concatenate(clusters.merges), len(clusters.nodes)
    trees = [np.concatenate([below, np.empty((size - 1, 2), np.int64)]) for _ in efforts]
    links, offset = (clusters.tails, clusters.heads, clusters.links), clusters.fresh - len(below)
    whole = _Branch(clusters.nodes, clusters.widths, *links, clusters.fresh)
    todo = [(i, whole) for i in range(len(efforts))]
    while todo := [(i, branch) for i, branch in todo if len(branch.nodes) > 1]:
        level, todo = sorted(todo, key=lambda task: -len(task[1].nodes)), []
        calls = [(b, efforts[i], seed + i + b.first - whole.first) for i, b in level]
        grown = crew.spread(_grow, calls, budget)
        for (i, branch), (children, twigs) in zip(level, grown, strict=True):
            stop = branch.root + 1 - offset
            trees[i][stop - len(children) : stop] = children
            todo += [(i, twig) for twig in twigs]
    return trees


def _grow(budget: Budget, branch: _Branch, effort: Effort, seed: int) -> tuple[Ints, list[_Branch]]:
    """The children of a branch's last inner nodes, and the branches that are left below those."""
    size, dice = len(branch.nodes), seed % (1 << 62)
    graph, times = adjacency(size, branch.tails, branch.heads), 1 if size > _TASK else size - 1
    halves, order, middles = _split(
        graph, branch.links, branch.widths, effort, dice, times, budget.flag
    )
    budget.check()
    if size <= _TASK:
        return np.concatenate([branch.nodes, branch.first + np.arange(size - 1)])[halves], []
    near, far = np.split(order, [middles[-1]])
    twigs = [branch.twig(near, branch.first), branch.twig(far, branch.first + len(near) - 1)]
    return np.array([[twig.root for twig in twigs]]), twigs


@kernel
def _split(
    graph: Adjacency, links: Ints, widths: Ints, effort: Effort, dice: int, times: int, flag: Ints
) -> tuple[Ints, Ints, Ints]:
    """Make the last inner nodes. Gives their halves, and where those meet in an order."""
    size = len(widths)
    order, local, slots = np.arange(size), np.full(size, -1), np.empty(len(links), np.int64)
    halves, spans = np.empty((size - 1, 2), np.int64), np.empty((size, 2), np.int64)
    middles, fresh = np.empty(size - 1, np.int64), size - 2
    spans[fresh, 0], spans[fresh, 1] = 0, size
    for node in range(size - 2, size - 2 - times, -1):
        if is_raised(flag):
            break
        start, stop = spans[node, 0], spans[node, 1]
        middle, dice = start + 1, scramble(dice + 1)
        if stop - start > 2:
            part = part_of(graph, links, widths, order[start:stop], local, slots)
            middle = start + _sort_out(order[start:stop], _bisect(part, effort, dice))
        middles[node] = middle
        for side in range(2):
            first, end = (middle, stop) if side else (start, middle)
            halves[node, side] = order[first]
            if end - first > 1:
                fresh -= 1
                halves[node, side], spans[fresh, 0], spans[fresh, 1] = size + fresh, first, end
    return halves, order, middles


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
