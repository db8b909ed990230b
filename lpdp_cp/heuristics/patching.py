"""From a relaxation's solution to one cycle: round it to disjoint cycles, then patch those.

This is Karp's patching, with alternating paths of any length. The cheapest patches come first, and
a cycle that costs less to drop than to patch in is dropped.
"""

from collections.abc import Sequence

import numpy as np

from ..model.problem import Problem
from ..model.relaxed import Relaxed
from ..runtime.budget import Budget
from ..runtime.compiled import Flags, Floats, Ints, is_raised, kernel, scramble, subkernel
from .alternating import WORK, Alternating, aim_at, begin, follow, next_path
from .tours import IN, NONE, OUT, Tours, cycle_of, link, list_cycles, place_of, rebuild, rewire

# Costs are in typical weights. Among paths that lose the same, these favour the relaxation's own
# edges, and then short paths.
_DEPARTURE, _STEP = 2e-5, 5e-6
_FIRST_LIMIT, _LIMIT_GROWTH, _LAST_LIMIT = 0.08, 2.0, 25.0
_FIRST_WORK, _USUAL_WORK = 60, 900  # The edges that one search may look at.
_MOST_IDLE_PASSES, _MOST_ROUNDINGS = 4, 5
_MOST_BRIDGED, _LARGE, _VAST = 3, 20, 1000
_WORK_BETWEEN_CHECKS = 100_000
_MOST_TRIES = 12  # Of the paths that one search finds.
_WORK_PER_VERTEX = 30  # What trying a path costs, in edges looked at.
_STRIDE = 1_000_003  # A prime, so that starts are spread along a cycle.
_NEVER = 1e30


class Patching:
    """Cycles in a problem on edges only or on arcs only. They take the `bridges` if they can."""

    def __init__(
        self,
        problem: Problem,
        relaxed: Relaxed,
        random: np.random.Generator,
        budget: Budget,
        bridges: Sequence[int] = (),
    ) -> None:
        self.problem, self.random, self.budget = problem, random, budget
        self.tours = Tours.empty(problem)
        gains, values = relaxed.gains / problem.typical_weight, relaxed.values
        noise = _STEP * random.random(len(values))
        taking = np.maximum(-gains, 0) + _DEPARTURE * (1 - values) + noise
        leaving = np.maximum(gains, 0) + _DEPARTURE * values + noise
        is_kept = problem.forced.copy()
        is_kept[list(bridges)] = True
        leaving[np.concatenate([is_kept, problem.required])] = np.inf
        self._search = Alternating.of(problem, self.tours, taking, leaving)
        self._round(relaxed.values, is_kept)

    def _round(self, values: Floats, is_kept: Flags) -> None:
        """Take the relaxation's heaviest edges, and close the gaps between them."""
        problem, count = self.problem, len(self.problem.tails)
        taken, is_visited = values[:count] + 2 * is_kept + 2 * problem.forced, values[count:] > 0.49
        edges = np.flatnonzero(
            is_kept | ((taken > 0.01) & is_visited[problem.tails] & is_visited[problem.heads])
        )
        for _ in range(_MOST_ROUNDINGS):  # A search can miss a path that meets its own track.
            self.tours.links[:] = NONE
            order = np.argsort(0.2 * self.random.random(len(edges)) - taken[edges])
            link(self.tours, problem.tails, edges[order])
            given_up = _close_gaps(self._search, values[count:] > 0.99, self.budget.flag)
            self.budget.check()
            if given_up < _LARGE:
                break
        rebuild(self.tours, np.arange(problem.size))

    def merge(self, quickly: bool = False) -> None:
        """Patch until one cycle is left, or if `quickly` only where that is near and loses nothing.

        A search that loses nothing may go through the whole graph, which on hubs it needs to.
        """
        limit, work, idle_passes = _FIRST_LIMIT, _FIRST_WORK, 0
        starts, vertices, _ = list_cycles(self.tours)
        while len(starts) > 2 and limit <= (_FIRST_LIMIT if quickly else _LAST_LIMIT):
            cut_short, moves = self._make_a_pass(starts, vertices, limit, work, idle_passes > 0)
            before, largest = len(starts), np.diff(starts).max()
            starts, vertices, _ = list_cycles(self.tours)
            may_go_far = limit == _FIRST_LIMIT and 2 * cut_short > len(starts) and not quickly
            if limit > _FIRST_LIMIT and np.diff(starts).max(initial=0) < largest - _VAST:
                limit = _FIRST_LIMIT  # A patch has split the largest, which is cheap to mend.
            elif cut_short and work < (len(self.problem.tails) // 2 if may_go_far else _USUAL_WORK):
                work *= 4
            elif 8 * (before - len(starts)) > before:
                continue
            elif limit == _FIRST_LIMIT and idle_passes < (_MOST_IDLE_PASSES if moves else 1):
                idle_passes += 1
            else:
                limit, work, idle_passes = _LIMIT_GROWTH * limit, max(work // 2, _USUAL_WORK), 0

    def _make_a_pass(
        self, starts: Ints, vertices: Ints, limit: float, work: int, wanders: bool
    ) -> tuple[int, int]:
        """Try each cycle but the largest. Counts the searches cut short, and the moves made."""
        sizes, counts = np.diff(starts), np.zeros(2, np.int64)
        self._search.cycles[vertices] = np.repeat(np.arange(len(sizes)), sizes)
        order, at_once = np.argsort(sizes)[:-1], _WORK_BETWEEN_CHECKS // work + 1
        for first in range(0, len(order), at_once):
            dice = int(self.random.integers(1 << 62))
            terms = order[first : first + at_once], limit, work, wanders, dice, self.budget.flag
            counts += _merge_cycles(self._search, starts, vertices, *terms)
            self.budget.check()
        return int(counts[0]), int(counts[1])

    def bridges(self) -> list[int]:
        """Two random edges across the border of each large cycle but the largest."""
        problem, found = self.problem, []
        starts, vertices, _ = list_cycles(self.tours)
        sizes = np.diff(starts)
        for cycle in np.argsort(-sizes)[1 : _MOST_BRIDGED + 1]:
            inside = np.zeros(problem.size, np.bool_)
            inside[vertices[starts[cycle] : starts[cycle + 1]]] = True
            leaves = inside[problem.tails] & ~inside[problem.heads]
            enters = inside[problem.heads] & ~inside[problem.tails]
            if not problem.directed:
                leaves = enters = leaves | enters
            if sizes[cycle] >= _LARGE and leaves.any() and enters.any():
                found += [int(self.random.choice(np.flatnonzero(way))) for way in (leaves, enters)]
        return found

    def cycles(self) -> list[Ints]:
        """Each cycle's edges."""
        starts, _, edges = list_cycles(self.tours)
        return np.split(edges, starts[1:-1]) if len(edges) else []


@kernel
def _close_gaps(search: Alternating, wanted: Flags, flag: Ints) -> int:
    """Counts the edges of the paths that could not be closed, and are given up."""
    links, touched = search.tours.links, np.empty(len(wanted), np.int64)
    for work, limit in (400, _FIRST_LIMIT), (1 << 60, _NEVER):  # Near gaps pair up first.
        for gap in range(2 * len(wanted)):
            v, side = gap >> 1, gap & 1
            is_open = links[v, side] == NONE and (links[v, 1 - side] != NONE or wanted[v])
            if is_open and (side == OUT or not search.tours.directed) and not is_raised(flag):
                begin(search, gap, work, False)
                step = next_path(search, NONE, limit, touched)[0]
                if step != NONE:
                    follow(search, step)
    given_up = 0
    for v in range(len(wanted)):
        while (links[v, IN] == NONE) != (links[v, OUT] == NONE):
            edge = max(links[v, IN], links[v, OUT])
            links[v, IN] = links[v, OUT] = NONE
            v = search.tours.end_sums[edge] - v
            links[v, IN if links[v, IN] == edge else OUT] = NONE
            given_up += 1
    return given_up


@subkernel
def _count_cycles(tours: Tours, touched: Ints, firsts: Ints) -> int:
    count = 0
    for v in touched:
        if tours.links[v, IN] != NONE or tours.links[v, OUT] != NONE:
            firsts[count], i = cycle_of(tours, v), 0
            while firsts[i] != firsts[count]:
                i += 1
            if i == count:
                count += 1
    return count


@subkernel
def _borders_another(search: Alternating, v: int, directly: bool) -> bool:
    """Whether an edge leads from `v` off its cycle, and if `directly` on to another."""
    graph = search.graph
    for u in graph.neighbours[graph.starts[v] : graph.starts[v + 1]]:
        is_unvisited = search.tours.links[u, IN] == NONE
        if not directly if is_unvisited else search.cycles[u] != search.cycles[v]:
            return True
    return False


@subkernel
def _patch_at(
    search: Alternating, a: int, limit: float, work: int, wanders: bool, scratch: Ints
) -> int:
    """Replace the edge out of `a` by a path that leaves fewer cycles, or if it `wanders` no more.

    Gives how many fewer, or `NONE` if nothing has changed.
    """
    tours, links, touched = search.tours, search.tours.links, scratch[0]
    edge = links[a, OUT]
    b = tours.end_sums[edge] - a
    side = IN if links[b, IN] == edge else OUT
    links[a, OUT] = links[b, side] = NONE
    begin(search, 2 * a + OUT, work, True)
    aim_at(search, b)
    for _ in range(_MOST_TRIES):
        step, count = next_path(search, edge, limit - search.leaving[edge], touched)
        if step == NONE:
            break
        search.counters[WORK] -= _WORK_PER_VERTEX * count
        before = _count_cycles(tours, touched[:count], scratch[1])
        for i in range(count):
            scratch[1, i], scratch[2, i] = links[touched[i], IN], links[touched[i], OUT]
        follow(search, step)
        fewer = before - rewire(tours, touched[:count])
        if fewer > 0 or (wanders and fewer == 0 and search.costs[step] < _FIRST_LIMIT):
            return fewer
        for i in range(count):
            links[touched[i], IN], links[touched[i], OUT] = scratch[1, i], scratch[2, i]
        links[a, OUT] = links[b, side] = edge
        rewire(tours, touched[:count])
        links[a, OUT] = links[b, side] = NONE
    links[a, OUT] = links[b, side] = edge
    return NONE


@kernel
def _merge_cycles(
    search: Alternating,
    starts: Ints,
    vertices: Ints,
    order: Ints,
    limit: float,
    work: int,
    wanders: bool,
    dice: int,
    flag: Ints,
) -> tuple[int, int]:
    tours, cut_short, moves = search.tours, 0, 0
    scratch = np.empty((3, len(tours.links)), np.int64)
    for cycle in order:
        size, dice, spent = starts[cycle + 1] - starts[cycle], scramble(dice + 1), 0
        own_work = work if limit == _FIRST_LIMIT else max(work, _WORK_PER_VERTEX * size)
        for i in range(size):
            a = vertices[starts[cycle] + (dice % size + i * _STRIDE) % size]
            if is_raised(flag) or spent > 8 * own_work + _FIRST_WORK * size:
                break
            if tours.links[a, OUT] == NONE or 2 * place_of(tours, a)[1] > len(vertices):
                continue
            if not tours.directed:  # Next time it is the other edge's turn.
                tours.links[a, IN], tours.links[a, OUT] = tours.links[a, OUT], tours.links[a, IN]
            if search.leaving[tours.links[a, OUT]] > limit:
                continue
            # One start is enough to drop a cycle. Most of a vast one is far from any other.
            if (i or size > _VAST) and not _borders_another(search, a, size > _VAST):
                continue
            fewer = _patch_at(search, a, limit, own_work, wanders, scratch)
            spent += own_work - search.counters[WORK]
            if fewer != NONE:
                moves += 1
                if fewer:
                    break
            elif search.counters[WORK] <= 0:
                cut_short += 1
    return cut_short, moves
