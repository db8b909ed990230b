"""A path passes the strong components in their order, and never returns to one.

So the components before the first hard one are solved by dynamic programming, as in an acyclic
graph, and likewise those after the last. Of their arcs only the best ways to and from the hard
middle remain, and the best path that misses it.
"""

from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency
from ..model.problem import FREE, NO_SOLUTION, Problem
from ..runtime.compiled import Flags, Ints, kernel, subkernel
from .reachability import strong_components

# A component is easy if its arcs fit the bits of a word, and its paths are this few.
_MOST_ARCS, _MOST_STEPS = 62, 50_000
# The columns of a vertex: the best path that has just entered its component there and its last arc,
# and the best path to it, where that entered the component and its arcs within it, as bits.
_ENTERED, _BY, _LENGTH, _ENTRY, _INNER = range(5)
_LOWEST = NO_SOLUTION // 2  # Anything below this is no path.


class _Sweep(NamedTuple):
    """One direction's pass. Component `i` has the vertices `members[firsts[i]:firsts[i + 1]]`."""

    graph: Adjacency
    weights: Ints
    end_sums: Ints
    places: Ints  # By vertex: its component.
    members: Ints
    firsts: Ints
    best: Ints
    bits: Ints  # By arc: its bit among those of its component.


def arcs_of_best_ways(problem: Problem, keeps_fixed_ends: bool) -> Ints:
    """The arcs to keep, for a path question on arcs only.

    A component with a required vertex counts as hard, but one with a fixed end only if asked.
    """
    labels = strong_components(problem.onward)
    count = int(labels.max()) + 1
    visits = problem.required.copy()
    if not keeps_fixed_ends:
        visits[problem.fixed_ends] = False
    forward = _sweep(problem, problem.onward, count - 1 - labels, problem.source)
    backward = _sweep(problem, problem.backward, labels, problem.target)
    may_start = forward.best[:, _ENTERED].copy()
    before = forward.places < _solve_easy(forward, int(forward.places[visits].min(initial=count)))
    left = count - int(forward.places[before].max(initial=-1)) - 1
    after = backward.places < _solve_easy(backward, int(backward.places[visits].min(initial=left)))
    middle = ~before & ~after
    kept = middle[problem.tails] & middle[problem.heads]
    # A path that misses the middle passes from the one sweep to the other at some vertex.
    missing = np.where(before, forward.best[:, _LENGTH] + backward.best[:, _ENTERED], NO_SOLUTION)
    missing = np.where(after, backward.best[:, _LENGTH] + may_start, missing)
    turn = np.zeros(problem.size, np.bool_)
    turn[np.argmax(missing)] = missing.max() > _LOWEST
    _mark_ways(forward, middle, turn & before, kept)
    _mark_ways(backward, middle | (turn & before), turn & after, kept)
    return np.flatnonzero(kept)


def _sweep(problem: Problem, graph: Adjacency, places: Ints, start: int) -> _Sweep:
    best = np.full((problem.size, _INNER + 1), NO_SOLUTION)
    best[problem.ends if start == FREE else start, _ENTERED] = 0
    members = np.argsort(places, kind="stable")
    firsts = np.searchsorted(places[members], np.arange(places.max() + 2))
    end_sums, bits = problem.tails + problem.heads, np.zeros(len(problem.tails), np.int64)
    return _Sweep(graph, problem.weights, end_sums, places, members, firsts, best, bits)


@subkernel
def _try_paths(sweep: _Sweep, entry: int, steps: int, stack: Ints, on_path: Flags) -> int:
    """Try every path from a vertex within its component. Gives the steps that are left."""
    graph, best, top = sweep.graph, sweep.best, 0
    v, slot, length, inner = entry, graph.starts[entry], best[entry, _ENTERED], 0
    while steps > 0:
        steps -= 1
        on_path[v] = True
        if length > best[v, _LENGTH]:
            best[v, _LENGTH], best[v, _ENTRY], best[v, _INNER] = length, entry, inner
        while slot < graph.starts[v + 1]:
            u = graph.neighbours[slot]
            if sweep.places[u] == sweep.places[v] and not on_path[u]:
                break
            slot += 1
        if slot < graph.starts[v + 1]:
            stack[top], top, arc = slot, top + 1, graph.edges[slot]
            v, length, inner = (
                graph.neighbours[slot],
                length + sweep.weights[arc],
                inner | sweep.bits[arc],
            )
            slot = graph.starts[v]
            continue
        on_path[v] = False
        if top == 0:
            break
        top -= 1
        slot, arc = stack[top] + 1, graph.edges[stack[top]]
        v, length, inner = (
            sweep.end_sums[arc] - v,
            length - sweep.weights[arc],
            inner ^ sweep.bits[arc],
        )
    return steps


@kernel
def _solve_easy(sweep: _Sweep, most: int) -> int:
    """Solve components in order, but not the first hard one, nor more than `most`. Counts them."""
    graph, best = sweep.graph, sweep.best
    stack, on_path = np.empty(_MOST_ARCS + 1, np.int64), np.zeros(len(best), np.bool_)
    for place in range(most):
        members, arcs = sweep.members[sweep.firsts[place] : sweep.firsts[place + 1]], 0
        for v in members:
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                if sweep.places[graph.neighbours[slot]] == place:
                    if arcs == _MOST_ARCS:
                        return place
                    sweep.bits[graph.edges[slot]], arcs = 1 << arcs, arcs + 1
        steps = _MOST_STEPS
        for v in members:
            if best[v, _ENTERED] > _LOWEST:
                steps = _try_paths(sweep, v, steps, stack, on_path)
        if steps == 0:
            return place
        for v in members:
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                u, arc = graph.neighbours[slot], graph.edges[slot]
                length = best[v, _LENGTH] + sweep.weights[arc]
                if sweep.places[u] != place and length > max(best[u, _ENTERED], _LOWEST):
                    best[u, _ENTERED], best[u, _BY] = length, arc
    return most


@kernel
def _mark_ways(sweep: _Sweep, entered: Flags, reached: Flags, kept: Flags) -> None:
    """Keep the arcs of the best paths that enter a component at, or that reach, marked vertices."""
    graph, best, done = sweep.graph, sweep.best, np.zeros(len(entered), np.bool_)
    for v in range(len(entered)):
        if entered[v] and best[v, _BY] >= 0:
            kept[best[v, _BY]] = True
            v = sweep.end_sums[best[v, _BY]] - v
        elif not reached[v]:
            continue
        while not done[v]:
            done[v], at, inner = True, best[v, _ENTRY], best[v, _INNER]
            while inner:
                slot = graph.starts[at]
                while not sweep.bits[graph.edges[slot]] & inner:
                    slot += 1
                kept[graph.edges[slot]], inner = True, inner ^ sweep.bits[graph.edges[slot]]
                at = graph.neighbours[slot]
            arc = best[best[v, _ENTRY], _BY]
            if arc >= 0:
                kept[arc], v = True, sweep.end_sums[arc] - best[v, _ENTRY]
