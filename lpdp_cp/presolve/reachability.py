"""Which arcs a solution can use at all: by reachability, strong components and dominators."""

import numpy as np

from ..graph.adjacency import Adjacency, adjacency
from ..model.problem import FREE, Problem
from ..runtime.compiled import Flags, Ints, kernel, subkernel


def usable_arcs(problem: Problem) -> Ints:
    """The arcs that these tests do not rule out."""
    tails, heads = problem.tails, problem.heads
    first, last = problem.source, problem.target
    usable = (tails != heads) & (heads != first) & (tails != last)
    if problem.cycle:
        labels = strong_components(adjacency(problem.size, tails, heads, False))
        usable &= labels[tails] == labels[heads]
        if problem.required_count:
            first = last = int(np.argmax(problem.required))
    for root, near, far in (first, tails, heads), (last, heads, tails):
        if root != FREE:
            usable[usable] = _leads_on(problem.size, root, near[usable], far[usable])
    return np.flatnonzero(usable)


def _leads_on(size: int, root: int, near: Ints, far: Ints) -> Flags:
    """Whether a path from the root can reach each arc without having passed its far end."""
    onward, backward = adjacency(size, near, far, False), adjacency(size, far, near, False)
    firsts, counts = _dominator_intervals(onward, backward, root)
    is_dominated = (firsts[far] <= firsts[near]) & (firsts[near] < firsts[far] + counts[far])
    return (firsts[near] >= 0) & (~is_dominated | (far == root))


@kernel
def strong_components(graph: Adjacency) -> Ints:
    """Each vertex's component, by Tarjan's search. Arcs lead to the same or a lower number."""
    size = len(graph.starts) - 1
    labels, number = np.empty(size, np.int64), np.zeros(size, np.int64)
    low, tried = np.zeros(size, np.int64), np.zeros(size, np.int64)
    path, pending = np.empty(size, np.int64), np.empty(size, np.int64)
    label = counter = waiting = 0
    for root in range(size):
        path[0], top = root, 0 if number[root] else 1
        while top:
            v = path[top - 1]
            if not number[v]:
                counter += 1
                number[v], low[v], labels[v], pending[waiting] = counter, counter, -1, v
                waiting += 1
            slot = graph.starts[v] + tried[v]
            if slot < graph.starts[v + 1]:
                u = graph.neighbours[slot]
                if not number[u]:  # The same slot is looked at again on the way back.
                    path[top], top = u, top + 1
                    continue
                tried[v] += 1
                if labels[u] < 0:
                    low[v] = min(low[v], low[u])
                continue
            top -= 1
            if low[v] == number[v]:
                while labels[v] < 0:
                    waiting -= 1
                    labels[pending[waiting]] = label
                label += 1
    return labels


@subkernel
def _least_on_the_way(v: int, limit: int, ancestor: Ints, least: Ints, stack: Ints) -> int:
    """The least semidominator from `v` up through the vertices above `limit`; shortens that way."""
    top = 0
    while v > limit and ancestor[v] > limit:
        stack[top], top, v = v, top + 1, ancestor[v]
    while top:
        top -= 1
        below = stack[top]
        least[below], ancestor[below], v = min(least[below], least[v]), ancestor[v], below
    return least[v]


@kernel
def _dominator_intervals(onward: Adjacency, backward: Adjacency, root: int) -> tuple[Ints, Ints]:
    """The dominator tree by Georgiadis's Semi-NCA, as each vertex's first place and its size.

    A vertex dominates those whose place is in its interval. One that is not reached has -1.
    """
    size = len(onward.starts) - 1
    number, tried = np.empty(size, np.int64), np.zeros(size, np.int64)
    firsts, counts = np.empty(size, np.int64), np.zeros(size, np.int64)
    vertex, parent = np.empty(size, np.int64), np.zeros(size, np.int64)
    ancestor, least = np.zeros(size, np.int64), np.empty(size, np.int64)
    for v in range(size):
        number[v], firsts[v], least[v] = -1, -1, v
    number[root], vertex[0], reached, at = 0, root, 1, 0
    while at or onward.starts[root] + tried[root] < onward.starts[root + 1]:
        v = vertex[at]
        if onward.starts[v] + tried[v] == onward.starts[v + 1]:
            at = parent[at]
            continue
        u = onward.neighbours[onward.starts[v] + tried[v]]
        tried[v] += 1
        if number[u] < 0:
            number[u], vertex[reached], parent[reached], ancestor[reached] = reached, u, at, at
            at, reached = reached, reached + 1
    semi, stack = np.zeros(size, np.int64), tried
    for i in range(reached - 1, 0, -1):
        semi[i] = parent[i]
        for slot in range(backward.starts[vertex[i]], backward.starts[vertex[i] + 1]):
            before = number[backward.neighbours[slot]]
            if before >= 0:
                semi[i] = min(semi[i], _least_on_the_way(before, i, ancestor, least, stack))
        least[i] = semi[i]
    for i in range(1, reached):  # Each parent becomes the immediate dominator.
        while parent[i] > semi[i]:
            parent[i] = parent[parent[i]]
    for i in range(reached - 1, -1, -1):
        counts[vertex[i]] += 1
        if i:
            counts[vertex[parent[i]]] += counts[vertex[i]]
    free_place = semi
    firsts[root], free_place[0] = 0, 1
    for i in range(1, reached):
        firsts[vertex[i]] = free_place[parent[i]]
        free_place[parent[i]] += counts[vertex[i]]
        free_place[i] = firsts[vertex[i]] + 1
    return firsts, counts
