"""Breadth-first search, and the connected components that it finds."""

import numpy as np

from ..runtime.compiled import Ints, kernel
from .adjacency import Adjacency


@kernel
def breadth_first(graph: Adjacency, first: int) -> tuple[Ints, Ints, Ints]:
    """Search from `first`, then from each vertex not yet reached.

    Gives the vertices in order, each one's root, and the edge by which it was reached or -1.
    """
    size = len(graph.starts) - 1
    order, roots = np.empty(size, np.int64), np.empty(size, np.int64)
    came_by = np.empty(size, np.int64)
    for v in range(size):
        roots[v] = came_by[v] = -1
    done = found = 0
    for offset in range(size):
        root = (first + offset) % size
        if roots[root] < 0:
            order[found], roots[root] = root, root
            found += 1
        while done < found:
            v = order[done]
            done += 1
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                u = graph.neighbours[slot]
                if roots[u] < 0:
                    order[found], roots[u], came_by[u] = u, root, graph.edges[slot]
                    found += 1
    return order, roots, came_by


def components(graph: Adjacency) -> Ints:
    """For each vertex, the lowest vertex that it is connected to."""
    return breadth_first(graph, 0)[1]
