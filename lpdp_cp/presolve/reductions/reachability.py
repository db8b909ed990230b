"""Which arcs a solution can use at all: by reachability, strong components and dominators."""

import numpy as np

from ...graph.adjacency import adjacency
from ...graph.kernels import dominator_intervals, strong_components
from ...model.problem import FREE, Problem
from ...runtime.arrays import Flags, Ints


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
    firsts, counts = dominator_intervals(onward, backward, root)
    is_dominated = (firsts[far] <= firsts[near]) & (firsts[near] < firsts[far] + counts[far])
    return (firsts[near] >= 0) & (~is_dominated | (far == root))
