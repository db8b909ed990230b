"""Shortest paths, by Dijkstra's search."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from .adjacency import Adjacency
from .kernels import dijkstra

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
    dijkstra(graph, costs, starts, tree)
    return tree
