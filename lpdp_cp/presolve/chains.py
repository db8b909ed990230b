"""Replacing each vertex with two neighbours by an edge, and parallel edges by the heavier.

In a directed graph that makes an arc for each direction that passes through the vertex. Here a
forced edge only says that its two vertices are neighbours on the solution, by whichever edge.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency
from ..model.problem import Problem
from ..runtime.compiled import Flags, Ints, kernel, scramble, subkernel
from .links import MISSING, Links


@dataclass(frozen=True)
class Contraction:
    """A problem on fewer edges, and the way back from it.

    `cycle` is the best solution, in the old edges, that has become two edges between the same
    vertices. The new problem no longer holds it.
    """

    problem: Problem
    cycle: Ints | None
    _kept: Ints
    _halves: Ints

    def expand(self, edges: Ints) -> Ints:
        """The old edges that these edges stand for."""
        return _expand(self._halves, self._kept[edges])


class _Graph(NamedTuple):
    """Links as in `Links`, and edges: the original ones, then those made of two."""

    around: Adjacency
    ends: Ints  # By link.
    ways: Ints  # By link.
    slots: Ints  # By link: where its two vertices list it.
    alive: Flags  # By link.
    forced: Flags  # By link.
    weights: Ints  # By edge.
    halves: Ints  # By edge: the two that it replaced, or `MISSING`.
    required: Flags
    ring: Ints  # The heaviest two edges that make a cycle through all required vertices.


def contract(problem: Problem) -> Contraction:
    """Contract a problem on edges only or on arcs only, none parallel, until nothing changes."""
    links, count = Links.of(problem), len(problem.tails)
    weights = np.concatenate([problem.weights, np.zeros(2 * problem.size, np.int64)])
    halves, ring = np.full((len(weights), 2), MISSING), np.full(2, MISSING)
    forced = (problem.forced[links.ways] & (links.ways != MISSING)).any(axis=1)
    by_link = links.ends, links.ways, np.zeros_like(links.ends), np.ones_like(forced), forced
    graph = _Graph(links.graph, *by_link, weights, halves, problem.required, ring)
    by_ends = np.full((2 << (len(links.ends) + problem.size).bit_length(), 2), -1)
    pinned, degrees = problem.required | problem.may_end, np.diff(links.graph.starts)
    _contract(graph, pinned, degrees, by_ends, count, problem.shortest_cycle == 2)
    present = graph.alive[:, None] & (graph.ways != MISSING)
    if not problem.directed:
        present[:, 1] = False
    kept, tails, heads = graph.ways[present], graph.ends[present], graph.ends[:, ::-1][present]
    smaller = problem.with_edges(tails, heads, weights[kept], np.full(len(kept), problem.directed))
    smaller = replace(smaller, forced=np.repeat(forced, present.sum(axis=1)))
    cycle = _expand(halves, ring) if problem.cycle and ring[0] != MISSING else None
    return Contraction(smaller, cycle, kept, halves)


@subkernel
def _first_between(by_ends: Ints, u: int, v: int, link: int) -> int:
    """The link that a hash table holds for two vertices, which is this one if it held none."""
    key = min(u, v) << 32 | max(u, v)
    place = scramble(key) & len(by_ends) - 1
    while by_ends[place, 0] >= 0 and by_ends[place, 0] != key:
        place = place + 1 & len(by_ends) - 1
    if by_ends[place, 0] < 0:
        by_ends[place, 0], by_ends[place, 1] = key, link
    return by_ends[place, 1]


@subkernel
def _side(graph: _Graph, link: int, v: int) -> int:
    return 0 if graph.ends[link, 0] == v else 1


@subkernel
def _in_series(graph: _Graph, first: int, second: int, fresh: int) -> int:
    if first == MISSING or second == MISSING:
        return MISSING
    graph.halves[fresh, 0], graph.halves[fresh, 1] = first, second
    graph.weights[fresh] = graph.weights[first] + graph.weights[second]
    return fresh


@subkernel
def _note_ring(graph: _Graph, there: int, back: int) -> None:
    ring, weights = graph.ring, graph.weights
    if there == MISSING or back == MISSING:
        return
    if ring[0] == MISSING or weights[there] + weights[back] > weights[ring[0]] + weights[ring[1]]:
        ring[0], ring[1] = there, back


@subkernel
def _holds_required(graph: _Graph, link: int, count: int) -> bool:
    a, b = graph.ends[link, 0], graph.ends[link, 1]
    return int(graph.required[a]) + int(graph.required[b]) == count


@subkernel
def _bypass(graph: _Graph, v: int, fresh: int) -> int:
    """Make one of the two links at `v` stand for both, and give it. Uses two fresh edges."""
    kept = other = -1
    for slot in range(graph.around.starts[v], graph.around.starts[v + 1]):
        if graph.alive[graph.around.edges[slot]]:
            kept, other = graph.around.edges[slot], kept
    near, far, ways = _side(graph, kept, v), 1 - _side(graph, other, v), graph.ways
    there = back = _in_series(graph, ways[kept, 1 - near], ways[other, 1 - far], fresh)
    if ways[kept, 0] != ways[kept, 1] or there == MISSING:
        back = _in_series(graph, ways[other, far], ways[kept, near], fresh + 1)
    ways[kept, 1 - near], ways[kept, near], graph.alive[other] = there, back, False
    graph.ends[kept, near], graph.slots[kept, near] = (
        graph.ends[other, far],
        graph.slots[other, far],
    )
    graph.around.edges[graph.slots[kept, near]] = kept
    graph.forced[kept] = graph.forced[kept] or graph.forced[other]
    return kept


@subkernel
def _merge(graph: _Graph, link: int, rival: int, is_solution: bool) -> None:
    """Give `rival` the heavier edge in each direction, and drop `link`."""
    ways, flip = graph.ways, _side(graph, rival, graph.ends[link, 0])
    for side in range(2):
        if is_solution:
            _note_ring(graph, ways[link, side], ways[rival, 1 - side ^ flip])
    for side in range(2):
        new, old = ways[link, side], ways[rival, side ^ flip]
        if new != MISSING and (old == MISSING or graph.weights[new] > graph.weights[old]):
            ways[rival, side ^ flip] = new
    graph.alive[link], graph.forced[rival] = False, graph.forced[rival] or graph.forced[link]


@kernel
def _contract(
    graph: _Graph, pinned: Flags, degrees: Ints, by_ends: Ints, fresh: int, arcs_pair_up: bool
) -> None:
    """Contract in place. Opposite arcs that came from one chain share its vertices: no ring."""
    around, ends, size = graph.around, graph.ends, len(pinned)
    todo, waiting, required_count = np.empty(3 * size, np.int64), size, 0
    for v in range(size):
        todo[v] = v
        required_count += graph.required[v]
        for slot in range(around.starts[v], around.starts[v + 1]):
            link = around.edges[slot]
            graph.slots[link, _side(graph, link, v)] = slot
            _first_between(by_ends, v, around.neighbours[slot], link)
    for link in range(len(ends)):
        if arcs_pair_up and _holds_required(graph, link, required_count):
            _note_ring(graph, graph.ways[link, 0], graph.ways[link, 1])
    while waiting:
        waiting -= 1
        v = todo[waiting]
        if degrees[v] != 2 or pinned[v]:
            continue
        link = _bypass(graph, v, fresh)
        a, b = ends[link, 0], ends[link, 1]
        degrees[v], fresh = 0, fresh + 2
        rival = _first_between(by_ends, a, b, link)
        if rival != link:
            _merge(graph, link, rival, _holds_required(graph, link, required_count))
            degrees[a], degrees[b] = degrees[a] - 1, degrees[b] - 1
            todo[waiting], todo[waiting + 1] = a, b
            waiting += 2


@kernel
def _expand(halves: Ints, edges: Ints) -> Ints:
    found, stack, count = np.empty(len(halves), np.int64), np.empty(len(halves), np.int64), 0
    for first in edges:
        stack[0], top = first, 1
        while top:
            edge = stack[top - 1]
            if halves[edge, 0] == MISSING:
                found[count] = edge
                count += 1
                top -= 1
            else:
                stack[top - 1], stack[top] = halves[edge, 0], halves[edge, 1]
                top += 1
    return found[:count]
