"""Shortest paths, by Dijkstra's search."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Ints, kernel
from ..runtime.heap import pop, push
from .adjacency import Adjacency

FAR = 1 << 61
CLOSED = -1  # The cost of an edge that may not be taken.


class Tree(NamedTuple):
    """By vertex: the distance or `FAR`, and the last edge and the origin of a shortest path."""

    distances: Ints
    came_by: Ints
    origins: Ints

    def way_back(self, end_sums: Ints, v: int) -> list[int]:
        """The edges from `v` to its origin. `end_sums` has each edge's tail plus its head."""
        edges = []
        while (edge := int(self.came_by[v])) >= 0:
            edges.append(edge)
            v = end_sums[edge] - v
        return edges


def shortest_paths(graph: Adjacency, costs: Ints, origins: Ints | list[int]) -> Tree:
    """From the nearest of the origins to each vertex."""
    size = len(graph.starts) - 1
    tree = Tree(np.full(size, FAR), np.full(size, -1), np.full(size, -1))
    starts = np.array(origins, np.int64)
    tree.distances[starts], tree.origins[starts] = 0, starts
    scratch = np.zeros((3, len(graph.edges) + len(starts)), np.int64)
    _search(graph, np.ascontiguousarray(costs), starts, tree, *scratch)
    return tree


@kernel
def _search(
    graph: Adjacency, costs: Ints, starts: Ints, tree: Tree, heap: Ints, keys: Ints, items: Ints
) -> None:
    for i in range(len(starts)):
        heap[i], items[i] = i, starts[i]
    waiting = made = len(starts)
    while waiting:
        item = pop(heap, waiting, keys)
        waiting, v = waiting - 1, items[item]
        if keys[item] > tree.distances[v]:
            continue
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            u, edge = graph.neighbours[slot], graph.edges[slot]
            distance = keys[item] + costs[edge]
            if costs[edge] >= 0 and distance < tree.distances[u]:
                tree.distances[u], tree.came_by[u] = distance, edge
                tree.origins[u], keys[made], items[made] = tree.origins[v], distance, u
                push(heap, waiting, keys, made)
                waiting, made = waiting + 1, made + 1
