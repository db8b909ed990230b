"""The parts of a graph in which a solution can lie."""

import numpy as np

from ..graph.adjacency import Adjacency, adjacency
from ..graph.traversal import components
from ..model.problem import FREE, Problem
from ..runtime.compiled import Flags, Ints, kernel
from .reachability import usable_arcs


def heaviest_edges(problem: Problem) -> Ints:
    """All edges but self-loops and the lighter of parallel edges."""
    tails, heads = problem.tails, problem.heads
    if not problem.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    pairs = tails * problem.size + heads
    edges = np.flatnonzero(tails != heads)
    edges = edges[np.argsort(pairs[edges], kind="stable")]
    if (np.diff(pairs[edges]) == 0).any():
        edges = edges[np.lexsort((-problem.weights[edges], pairs[edges]))]
        edges = edges[np.diff(pairs[edges], prepend=-1) != 0]
    return edges


def find_pieces(problem: Problem) -> tuple[Ints, Ints]:
    """The edges that a solution could use, and for each the number of its piece.

    Every solution lies within one piece. Weights play no part. Edges are all arcs, or none is.
    """
    edges = (
        usable_arcs(problem) if problem.directed else np.flatnonzero(problem.tails != problem.heads)
    )
    tails, heads = problem.tails[edges], problem.heads[edges]
    if problem.cycle:
        labels = biconnected(adjacency(problem.size, tails, heads))
        labels[np.bincount(labels)[labels] == 1] = -1
    else:
        edges = edges[_between_ends(problem, tails, heads)]
        tails, heads = problem.tails[edges], problem.heads[edges]
        labels = components(adjacency(problem.size, tails, heads))[tails]
    if problem.required_count:
        anchor = np.argmax(problem.required)
        anchored = np.zeros(len(labels) + problem.size + 1, np.bool_)
        anchored[labels[(tails == anchor) | (heads == anchor)]] = True
        labels[~anchored[labels]] = -1
    return edges[labels >= 0], labels[labels >= 0]


def _between_ends(problem: Problem, tails: Ints, heads: Ints) -> Flags:
    """With a new vertex next to every possible end, a solution is a cycle through that vertex."""
    root, ends = problem.size, np.flatnonzero(problem.may_end)
    closed = np.concatenate([tails, ends]), np.concatenate([heads, np.full(len(ends), root)])
    labels = biconnected(adjacency(root + 1, *closed))
    inner, outer = labels[: len(tails)], labels[len(tails) :]
    through_root = np.zeros(len(labels), np.bool_)
    through_root[outer if problem.source == FREE else outer[ends == problem.source]] = True
    return through_root[inner]


@kernel
def biconnected(graph: Adjacency) -> Ints:
    """Each edge's biconnected component, by Hopcroft and Tarjan's search without recursion."""
    size, edge_count = len(graph.starts) - 1, len(graph.edges) // 2
    labels, pending = np.zeros(edge_count, np.int64), np.zeros(edge_count, np.int64)
    depth, low = np.zeros(size, np.int64), np.zeros(size, np.int64)
    came_by, tried = np.zeros(size, np.int64), np.zeros(size, np.int64)
    stack = np.zeros(size + 1, np.int64)
    label = waiting = 0
    for root in range(size):
        top = 0
        if depth[root] == 0:
            top = depth[root] = low[root] = 1
            stack[1], came_by[root] = root, -1
        while top:
            v = stack[top]
            slot = graph.starts[v] + tried[v]
            if slot < graph.starts[v + 1]:
                tried[v] += 1
                u, edge = graph.neighbours[slot], graph.edges[slot]
                if edge == came_by[v] or depth[u] > top:
                    continue
                pending[waiting] = edge
                waiting += 1
                if depth[u]:
                    low[v] = min(low[v], depth[u])
                else:
                    top += 1
                    stack[top], came_by[u], depth[u], low[u] = u, edge, top, top
                continue
            top -= 1
            if top and low[v] < top:
                low[stack[top]] = min(low[stack[top]], low[v])
            elif top:
                edge = -1
                while edge != came_by[v]:
                    waiting -= 1
                    edge = pending[waiting]
                    labels[edge] = label
                label += 1
    return labels
