"""A problem's solutions in order, by a check that trusts nothing the solver did."""

import numpy as np

from ..runtime.compiled import Ints, kernel
from .problem import FREE, Problem

NOT_A_SOLUTION = "lpdp-cp built something that is not a solution; please report this"


def edges_along(problem: Problem, vertices: Ints) -> Ints:
    """The heaviest edge for each step of a path or cycle; -1 where there is none."""
    graph, place = problem.onward, np.full(problem.size, -1)
    place[vertices[:-1]] = np.arange(max(len(vertices) - 1, 0))
    steps = np.repeat(place, np.diff(graph.starts))
    slots = np.flatnonzero(steps >= 0)
    slots = slots[graph.neighbours[slots] == vertices[steps[slots] + 1]]
    slots = slots[np.argsort(problem.weights[graph.edges[slots]])]
    edges = np.full(max(len(vertices) - 1, 0), -1)
    edges[steps[slots]] = graph.edges[slots]  # Of several, the last one stays.
    return edges


@kernel
def _walk(size: int, tails: Ints, heads: Ints, start: int) -> tuple[Ints, Ints]:
    """Follow the edges from `start`, or from an end, until they run out or a vertex repeats."""
    exits = np.zeros((size, 2), np.int64)
    for i in range(len(tails)):
        exits[tails[i], 1], exits[tails[i], 0] = exits[tails[i], 0], i + 1
        exits[heads[i], 1], exits[heads[i], 0] = exits[heads[i], 0], i + 1
    if start == FREE:
        start = tails[0]
        for v in range(size - 1, -1, -1):
            if exits[v, 0] and not exits[v, 1]:
                start = v
    vertices, order = np.empty(len(tails) + 1, np.int64), np.empty(len(tails), np.int64)
    seen = np.zeros(size, np.int64)
    v, came_by, steps = start, -1, 0
    vertices[0] = start
    while not seen[v]:
        seen[v] = 1
        came_by = (exits[v, 0] if exits[v, 0] - 1 != came_by else exits[v, 1]) - 1
        if came_by < 0:
            break
        v = tails[came_by] + heads[came_by] - v
        order[steps], vertices[steps + 1] = came_by, v
        steps += 1
    return vertices[: steps + 1], order[:steps]


def in_order(problem: Problem, edges: Ints, start: int = FREE) -> tuple[Ints, Ints]:
    """A solution's vertices and edges from end to end. Anything else raises AssertionError.

    A cycle begins at `start` if that is given, and ends on its first vertex.
    """
    if problem.is_trail:
        from .trails import euler_walk

        if walk := euler_walk(problem, edges, start):
            return walk
        raise AssertionError(NOT_A_SOLUTION)
    start = start if problem.cycle else problem.source
    vertices, order = _walk(problem.size, problem.tails[edges], problem.heads[edges], start)
    walked = edges[order]
    if problem.source == FREE and _runs_against_an_arc(problem, vertices, walked):
        vertices, walked = vertices[::-1].copy(), walked[::-1].copy()
    distinct = vertices[:-1] if problem.cycle else vertices
    visited = np.zeros(problem.size, np.bool_)
    visited[distinct] = True
    fewest = problem.shortest_cycle if problem.cycle else 1
    if not (
        fewest <= len(walked) == len(edges)
        and np.count_nonzero(visited) == len(distinct)
        and (vertices[0] == vertices[-1]) == problem.cycle
        and problem.target in (FREE, vertices[-1])
        and visited[problem.required].all()
        and not _runs_against_an_arc(problem, vertices, walked)
    ):
        raise AssertionError(NOT_A_SOLUTION)
    return vertices, walked


def _runs_against_an_arc(problem: Problem, vertices: Ints, edges: Ints) -> bool:
    if not problem.directed:
        return False
    return bool((problem.one_way[edges] & (problem.tails[edges] != vertices[:-1])).any())
