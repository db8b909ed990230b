"""Graphs without cycles, in linear time.

A path's score is the pair (required vertices visited, length), so the best path is a solution
whenever there is one.
"""

import numpy as np

from ..graph.adjacency import Adjacency
from ..graph.traversal import breadth_first
from ..model.problem import FREE, Problem
from ..runtime.compiled import Flags, Ints, kernel, subkernel

# The columns of a vertex: the best path that starts at it and runs downwards.
_VISITS, _LENGTH, _EDGE = range(3)


def solve_acyclic(problem: Problem) -> tuple[bool, Ints | None]:
    """Whether the graph is a forest or an acyclic digraph, and if so its optimum, or None.

    The optimum has no edges if a single vertex is best. With two fixed ends, every edge must lie
    on some way between them.
    """
    size, graph = problem.size, problem.onward
    if problem.directed:
        order = _topological(graph)
        acyclic = len(order) == size
    else:
        order, _, came_by = breadth_first(graph, max(problem.source, 0))
        acyclic = np.count_nonzero(came_by >= 0) == len(problem.tails)
    if not acyclic or problem.cycle:
        return bool(acyclic), None
    best, end_sums = np.zeros((size, 3), np.int64), problem.tails + problem.heads
    bends = not problem.directed and problem.source == FREE
    visits, top, other = _score(
        graph, order, problem.weights, problem.required, problem.source, bends, best
    )
    if visits < problem.required_count:
        return True, None
    edges = _descend(best, end_sums, top)
    if other >= 0:
        edges = np.concatenate([edges, [other], _descend(best, end_sums, end_sums[other] - top)])
    return True, edges


@kernel
def _topological(graph: Adjacency) -> Ints:
    """Kahn's order. It is short of some vertices if there is a cycle."""
    size = len(graph.starts) - 1
    waiting, order = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for head in graph.neighbours:
        waiting[head] += 1
    done = found = 0
    for v in range(size):
        if waiting[v] == 0:
            order[found] = v
            found += 1
    while done < found:
        for slot in range(graph.starts[order[done]], graph.starts[order[done] + 1]):
            waiting[graph.neighbours[slot]] -= 1
            if waiting[graph.neighbours[slot]] == 0:
                order[found] = graph.neighbours[slot]
                found += 1
        done += 1
    return order[:found]


@subkernel
def _best_two(graph: Adjacency, weights: Ints, best: Ints, done: Ints, v: int) -> tuple:
    """The two best ways on from `v`, as (visits, length, edge); stopping is (0, 0, -1)."""
    first = second = (0, 0, -1)
    for slot in range(graph.starts[v], graph.starts[v + 1]):
        u, edge = graph.neighbours[slot], graph.edges[slot]
        way = (best[u, _VISITS], best[u, _LENGTH] + weights[edge], edge)
        if done[u] and way > first:
            first, second = way, first
        elif done[u] and way > second:
            second = way
    return first, second


@kernel
def _score(
    graph: Adjacency,
    order: Ints,
    weights: Ints,
    required: Flags,
    source: int,
    bends: bool,
    best: Ints,
) -> tuple[int, int, int]:
    """Fill `best`. Gives the best path's visits, its top vertex, and its second edge from there."""
    done, record, top, other = np.zeros(len(order), np.int64), (-1, 0), 0, -1
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        first, second = _best_two(graph, weights, best, done, v)
        best[v, _VISITS], best[v, _LENGTH], best[v, _EDGE] = (
            first[0] + required[v],
            first[1],
            first[2],
        )
        done[v] = 1
        if not bends:
            second = (0, 0, -1)
        score = (best[v, _VISITS] + second[0], first[1] + second[1])
        if (source == FREE or v == source) and score > record:
            record, top, other = score, v, second[2]
    return record[0], top, other


@kernel
def _descend(best: Ints, end_sums: Ints, v: int) -> Ints:
    edges, count = np.empty(len(best), np.int64), 0
    while best[v, _EDGE] >= 0:
        edges[count] = best[v, _EDGE]
        v = end_sums[edges[count]] - v
        count += 1
    return edges[:count]
