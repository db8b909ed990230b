"""Dijkstra's search for alternating paths, which add and remove edges in turn.

A *gap* is an empty link of a vertex. A step fills it and takes an edge from the far vertex, which
moves the gap on; or it brings in an unused vertex; or it drops the vertex with its other edge. The
path ends when it meets another gap. Its cost is what it loses against a relaxation.
"""

from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency
from ..model.problem import Problem
from ..runtime.compiled import Floats, Ints, subkernel
from ..runtime.heap import pop, push
from .tours import IN, NONE, OUT, Tours

# The columns of a step: the one before it, the edge that it adds and the link that this takes at
# its far vertex, the gap that it leaves, and whether it has reached another cycle. Links count as
# twice their vertex plus their side.
_BEFORE, _ADDED, _TAKEN, _GAP, _HAS_LEFT = range(5)
# The counters: steps made, steps on the heap, searches begun, edges that may still be looked at.
_STEPS, _WAITING, _SEARCH, WORK = range(4)
_LOOK_BACK = 12
_TIE = 1e-3  # A gap is not reached a second time for less than this.
# It outweighs a few steps' tie-breaks, which spares a whole level of the search.
_HEAD_START = 1e-4


class Alternating(NamedTuple):
    """A search's graph and scratch space. Costs are by edge and then by vertex."""

    tours: Tours
    graph: Adjacency
    backward: Adjacency
    taking: Floats
    leaving: Floats
    steps: Ints
    costs: Floats  # By step.
    heap: Ints
    least: Floats  # By link: the cost of the cheapest step that leaves a gap there.
    stamps: Ints  # By link: the search that set that.
    near: Ints  # By vertex: the search whose goal it has a free edge to.
    cycles: Ints  # By vertex: a number for its cycle.
    marks: Ints  # By vertex: 0, except while a path is checked.
    counters: Ints

    @classmethod
    def of(cls, problem: Problem, tours: Tours, taking: Floats, leaving: Floats) -> "Alternating":
        """Make room for searches."""
        most, links = 8 * problem.size + 64, 2 * problem.size
        by_step = np.empty((most, 5), np.int64), np.empty(most), np.empty(most, np.int64)
        by_link = np.empty(links), np.zeros(links, np.int64)
        near, cycles, marks = np.zeros((3, problem.size), np.int64)
        rest = near, cycles, marks, np.zeros(4, np.int64)
        return cls(
            tours, problem.onward, problem.backward, taking, leaving, *by_step, *by_link, *rest
        )


@subkernel
def _add_step(
    search: Alternating, before: int, added: int, taken: int, gap: int, has_left: bool, cost: float
) -> None:
    counters, heap, costs, step = (
        search.counters,
        search.heap,
        search.costs,
        search.counters[_STEPS],
    )
    if step == len(costs):
        return
    if gap != NONE:
        if has_left and search.near[gap >> 1] == counters[_SEARCH]:
            cost -= _HEAD_START
        if search.stamps[gap] == counters[_SEARCH] and search.least[gap] <= cost + _TIE:
            return
        search.stamps[gap], search.least[gap] = counters[_SEARCH], cost
    search.steps[step, _BEFORE], search.steps[step, _ADDED] = before, added
    search.steps[step, _TAKEN], search.steps[step, _GAP], costs[step] = taken, gap, cost
    search.steps[step, _HAS_LEFT] = has_left
    push(heap, counters[_WAITING], costs, step)
    counters[_STEPS], counters[_WAITING] = step + 1, counters[_WAITING] + 1


@subkernel
def _far_link(tours: Tours, v: int, edge: int) -> int:
    """The link that holds an edge at its other vertex."""
    u = tours.end_sums[edge] - v
    return 2 * u + (OUT if tours.links[u, OUT] == edge else IN)


@subkernel
def _expand(search: Alternating, step: int, banned: int, limit: float) -> None:
    graph, tours, links = search.graph, search.tours, search.tours.links
    v, side, cost = search.steps[step, _GAP] >> 1, search.steps[step, _GAP] & 1, search.costs[step]
    other, first_vertex = links[v, 1 - side], len(tours.end_sums)
    has_left, home = search.steps[step, _HAS_LEFT] > 0, search.cycles[search.steps[0, _GAP] >> 1]
    if search.steps[step, _TAKEN] >> 1 != v:  # It has not just been brought in.
        dropping, gap = cost + search.leaving[first_vertex + v], NONE
        if other != NONE:
            dropping, gap = dropping + search.leaving[other], _far_link(tours, v, other)
        if dropping <= limit:
            _add_step(search, step, NONE, NONE, gap, has_left, dropping)
    neighbour = NONE if other == NONE else tours.end_sums[other] - v
    search.counters[WORK] -= graph.starts[v + 1] - graph.starts[v]
    for slot in range(graph.starts[v], graph.starts[v + 1]):
        u, edge = graph.neighbours[slot], graph.edges[slot]
        adding = cost + search.taking[edge]
        if adding > limit or u == neighbour or edge == banned or edge == links[v, side]:
            continue
        is_unused = links[u, IN] == NONE and links[u, OUT] == NONE
        if not (has_left or is_unused) and search.cycles[u] == home:
            continue
        for far_side in range(1 if tours.directed or is_unused else 2):
            removed, total, gap = links[u, far_side], adding, NONE
            if is_unused:
                total, gap = adding + search.taking[first_vertex + u], 2 * u + OUT
            elif removed != NONE:
                total, gap = adding + search.leaving[removed], _far_link(tours, u, removed)
            if total <= limit:
                _add_step(
                    search, step, edge, 2 * u + far_side, gap, has_left or not is_unused, total
                )


@subkernel
def _turns_back(search: Alternating, step: int) -> bool:
    """Whether a step meets a vertex of the few before it."""
    steps = search.steps
    u, w = steps[step, _TAKEN] >> 1, steps[step, _GAP] >> 1
    for _ in range(_LOOK_BACK):
        step = steps[step, _BEFORE]
        if step == NONE:
            break
        for v in (steps[step, _TAKEN] >> 1, steps[step, _GAP] >> 1):
            if v != NONE and v in (u, w):
                return True
    return False


@subkernel
def _list_vertices(search: Alternating, step: int, touched: Ints) -> int:
    """Write down a path's vertices and count them; 0 if one comes twice."""
    steps, count, is_simple = search.steps, 0, True
    while step != NONE and is_simple:
        u, w = steps[step, _TAKEN] >> 1, steps[step, _GAP] >> 1
        for v in (u, NONE if w == u else w):
            if v != NONE and search.marks[v]:
                is_simple = False
            elif v != NONE:
                search.marks[v], touched[count], count = 1, v, count + 1
        step = steps[step, _BEFORE]
    for i in range(count):
        search.marks[touched[i]] = 0
    return count if is_simple else 0


@subkernel
def begin(search: Alternating, gap: int, work: int, must_leave: bool) -> None:
    """Start a search from a gap. If it `must_leave`, the first cycle that it meets is another."""
    counters = search.counters
    counters[_STEPS], counters[_WAITING], counters[WORK] = 0, 0, work
    counters[_SEARCH] += 1
    _add_step(search, NONE, NONE, NONE, gap, not must_leave, 0.0)


@subkernel
def aim_at(search: Alternating, v: int) -> None:
    """Have the search go on first from vertices that can fill the gap at `v` for nothing."""
    graph = search.backward
    for slot in range(graph.starts[v], graph.starts[v + 1]):
        if search.taking[graph.edges[slot]] < _HEAD_START:
            search.near[graph.neighbours[slot]] = search.counters[_SEARCH]


@subkernel
def next_path(search: Alternating, banned: int, limit: float, touched: Ints) -> tuple[int, int]:
    """The next cheapest path's last step, or `NONE`, and how many vertices it has `touched`."""
    while search.counters[_WAITING] and search.counters[WORK] > 0:
        step = pop(search.heap, search.counters[_WAITING], search.costs)
        search.counters[_WAITING] -= 1
        gap = search.steps[step, _GAP]
        if gap == NONE:
            count = _list_vertices(search, step, touched)
            if count:
                return step, count
        elif search.costs[step] <= search.least[gap]:
            if _turns_back(search, step):
                search.stamps[gap] = 0  # Another step may get there properly.
            else:
                _expand(search, step, banned, limit)
    return NONE, 0


@subkernel
def follow(search: Alternating, step: int) -> None:
    """Change the links along a path."""
    steps, links = search.steps, search.tours.links
    while steps[step, _BEFORE] != NONE:
        filled, taken = steps[steps[step, _BEFORE], _GAP], steps[step, _TAKEN]
        links[filled >> 1, filled & 1] = steps[step, _ADDED]
        if taken == NONE:
            links[filled >> 1, 1 - (filled & 1)] = NONE
        else:
            links[taken >> 1, taken & 1] = steps[step, _ADDED]
        step = steps[step, _BEFORE]
