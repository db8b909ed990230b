"""A first path at once: one depth-first search, then detours through unused vertices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency
from ..model.problem import FREE, Problem
from ..model.verify import in_order
from ..runtime.compiled import Flags, Ints, is_raised, kernel, scramble, subkernel

_UNUSED, _LAST = -2, -1
_REACH = 24
_LONG_REACHES = 2000, 200
_CYCLE_STARTS = 20
# The columns of `_Walk.notes`, by vertex.
_AHEAD, _REPLACED, _SEEN, _PARENT, _BY, _GAIN, _FOUND, _TRIED = range(8)


class _Walk(NamedTuple):
    graph: Adjacency
    weights: Ints
    required: Flags
    following: Ints  # The next vertex on the path, `_LAST` or `_UNUSED`.
    leaving: Ints  # The edge that leads to it.
    notes: Ints  # Scratch. `_AHEAD` and `_SEEN` hold the number of the move that set them.


def first_solution(problem: Problem, seed: int, flag: Ints) -> Ints | None:
    """Some solution. It may find none where vertices are required, or cycles directed."""
    if problem.source != FREE:
        starts = [problem.source]
    elif problem.required_count:
        starts = [int(np.argmax(problem.required))]
    else:
        best_first = np.argsort(-problem.weights, kind="stable")
        starts = problem.tails[best_first[: _CYCLE_STARTS if problem.cycle else 1]].tolist()
    walk = _blank(problem, problem.onward)
    for start in starts:
        goal = start if problem.cycle else problem.target
        if _deep_path(walk, start, goal, problem.cycle):
            return _improved(problem, walk, 2, seed, flag)
    return None


def with_detours(problem: Problem, edges: Ints, passes: int, seed: int, flag: Ints) -> Ints | None:
    """A solution that is no shorter than a path or cycle, which may miss required vertices."""
    loose = replace(problem, required=np.zeros(problem.size, np.bool_))
    vertices, edges = in_order(loose, edges)
    walk = _blank(problem, problem.onward)
    walk.following[vertices[-1]] = _LAST
    walk.following[vertices[:-1]], walk.leaving[vertices[:-1]] = vertices[1:], edges
    return _improved(problem, walk, passes, seed, flag)


def _blank(problem: Problem, graph: Adjacency) -> _Walk:
    size = problem.size
    following, notes = np.full(size, _UNUSED), np.zeros((size, _TRIED + 1), np.int64)
    return _Walk(graph, problem.weights, problem.required, following, np.zeros(size, int), notes)


def _reversed(problem: Problem, walk: _Walk, graph: Adjacency) -> _Walk:
    other, inner = _blank(problem, graph), np.flatnonzero(walk.following >= 0)
    other.following[walk.following != _UNUSED] = _LAST
    other.following[walk.following[inner]] = inner
    other.leaving[walk.following[inner]] = walk.leaving[inner]
    return other


def _improved(problem: Problem, walk: _Walk, passes: int, seed: int, flag: Ints) -> Ints | None:
    def lengthen(walk: _Walk, moves: int, reach: int) -> _Walk:
        open_end = problem.free_ends > 0
        _detours(walk, moves, reach, open_end, seed % (1 << 62), flag)
        if problem.free_ends == 2:  # A detour runs forwards, so turn round for the other end.
            walk = _reversed(problem, walk, problem.backward)
            _detours(walk, moves, reach, open_end, seed % (1 << 62), flag)
            walk = _reversed(problem, walk, problem.onward)
        return walk

    def missing() -> bool:
        return bool((walk.following[problem.required] == _UNUSED).any())

    if missing():
        walk = lengthen(walk, min(20 * problem.size, 5_000_000 // problem.size + 10), problem.size)
    for reach in _LONG_REACHES:  # Short detours alone would take long to fill a large gap.
        walk = lengthen(walk, min(passes * problem.size, 100_000 * passes) * 8 // reach, reach)
    walk = lengthen(walk, min(passes * problem.size, 250_000 * passes), _REACH)
    return None if missing() else walk.leaving[walk.following >= 0]


@subkernel
def _link_back(walk: _Walk, start: int, v: int) -> None:
    """Put the search tree's path from `start` to `v` on the path."""
    while v != start:
        parent = walk.notes[v, _PARENT]
        walk.following[parent], walk.leaving[parent] = v, walk.notes[v, _BY]
        v = parent


@kernel
def _deep_path(walk: _Walk, start: int, goal: int, needs_three: bool) -> bool:
    """Take the heaviest path of one depth-first tree that can step on to `goal`, if that is set."""
    graph, notes = walk.graph, walk.notes
    for v in range(len(notes)):
        notes[v, _SEEN] = notes[v, _TRIED] = 0
    v, best, last = start, 0, -1
    notes[start, _SEEN], notes[start, _GAIN], notes[start, _PARENT] = -1, 0, -1
    last_slot = -1
    while v >= 0:
        slot = graph.starts[v] + notes[v, _TRIED]
        if slot == graph.starts[v + 1]:
            v = notes[v, _PARENT]
            continue
        notes[v, _TRIED] += 1
        u, length = graph.neighbours[slot], notes[v, _GAIN] + walk.weights[graph.edges[slot]]
        arrives = u == goal if goal != FREE else notes[u, _SEEN] == 0
        too_short = needs_three and notes[v, _PARENT] == start
        if arrives and not too_short and (last < 0 or length > best):
            best, last, last_slot = length, v, slot
        if u != goal and notes[u, _SEEN] == 0:
            notes[u, _SEEN], notes[u, _PARENT], notes[u, _BY] = -1, v, graph.edges[slot]
            notes[u, _GAIN], v = length, u
    if last >= 0:
        walk.following[graph.neighbours[last_slot]] = _LAST
        walk.following[last], walk.leaving[last] = (
            graph.neighbours[last_slot],
            graph.edges[last_slot],
        )
        _link_back(walk, start, last)
    return last >= 0


@subkernel
def _look_ahead(walk: _Walk, a: int, reach: int, move: int) -> tuple[bool, int]:
    """Mark where a detour from `a` may rejoin. Says if it may replace the rest, and its length."""
    v, replaced = a, 0
    for _ in range(reach):
        if v != a and walk.required[v]:
            break
        if walk.following[v] == _LAST:
            return True, replaced
        replaced += walk.weights[walk.leaving[v]]
        v = walk.following[v]
        if v == a:
            break
        walk.notes[v, _AHEAD], walk.notes[v, _REPLACED] = move, replaced
    return False, replaced


@kernel
def _detours(walk: _Walk, moves: int, reach: int, open_end: bool, dice: int, flag: Ints) -> None:
    """Replace stretches of the path by ways that are no shorter, or pass more required vertices."""
    graph, notes, following = walk.graph, walk.notes, walk.following
    for v in range(len(notes)):
        notes[v, _SEEN] = notes[v, _AHEAD] = 0
    move = 0
    for _ in range(8 * moves):
        dice = scramble(dice + 1)
        a = dice % len(following)
        if move == moves or is_raised(flag):
            break
        if following[a] == _UNUSED:
            continue
        move += 1
        to_the_end, rest = _look_ahead(walk, a, reach, move)
        notes[a, _GAIN] = notes[a, _FOUND] = notes[a, _TRIED] = 0
        notes[a, _PARENT], v, steps = -1, a, 8 * reach
        best, last, last_slot = (0, -1), -1, -1
        while v >= 0 and steps:
            steps -= 1
            degree = graph.starts[v + 1] - graph.starts[v]
            if notes[v, _TRIED] == degree:
                v = notes[v, _PARENT]
                continue
            slot = graph.starts[v] + ((dice >> 20 + (v & 15)) + notes[v, _TRIED]) % degree
            notes[v, _TRIED] += 1
            u, gain = graph.neighbours[slot], notes[v, _GAIN] + walk.weights[graph.edges[slot]]
            if notes[u, _AHEAD] == move and v != a:
                if (notes[v, _FOUND], gain - notes[u, _REPLACED]) > best:
                    best, last, last_slot = (notes[v, _FOUND], gain - notes[u, _REPLACED]), v, slot
            elif following[u] == _UNUSED and notes[u, _SEEN] != move:
                notes[u, _SEEN], notes[u, _PARENT], notes[u, _BY] = move, v, graph.edges[slot]
                notes[u, _GAIN], notes[u, _TRIED] = gain, 0
                notes[u, _FOUND], v = notes[v, _FOUND] + walk.required[u], u
                if open_end and to_the_end and (notes[u, _FOUND], gain - rest) > best:
                    best, last, last_slot = (notes[u, _FOUND], gain - rest), u, -1
        if last >= 0:
            rejoin = graph.neighbours[last_slot] if last_slot >= 0 else _LAST
            v = following[a]
            while v != rejoin:
                following[v], v = _UNUSED, following[v]
            following[last], walk.leaving[last] = rejoin, graph.edges[last_slot]
            _link_back(walk, a, last)
