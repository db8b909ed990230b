"""Adjacency lists in compressed sparse row form."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Flags, Ints, kernel


class Adjacency(NamedTuple):
    """Vertex `v` has the slots `starts[v]:starts[v + 1]`, each an edge and its other end."""

    starts: Ints
    neighbours: Ints
    edges: Ints


@kernel
def _adjacency(size: int, tails: Ints, heads: Ints, one_way: Flags) -> tuple[Ints, Ints, Ints]:
    starts = np.zeros(size + 2, np.int64)
    for edge in range(len(tails)):
        starts[tails[edge] + 2] += 1
        if not one_way[edge]:
            starts[heads[edge] + 2] += 1
    for v in range(size):
        starts[v + 2] += starts[v + 1]
    neighbours, edges = np.empty(starts[-1], np.int64), np.empty(starts[-1], np.int64)
    for edge in range(len(tails)):
        u, v = tails[edge], heads[edge]
        for _ in range(1 if one_way[edge] else 2):
            neighbours[starts[u + 1]], edges[starts[u + 1]] = v, edge
            starts[u + 1] += 1
            u, v = v, u
    return starts[:-1], neighbours, edges


def adjacency(size: int, tails: Ints, heads: Ints, both_ways: bool = True) -> Adjacency:
    """Index the edges by vertex."""
    return Adjacency(*_adjacency(size, tails, heads, np.full(len(tails), not both_ways)))


def mixed_adjacency(size: int, tails: Ints, heads: Ints, one_way: Flags) -> Adjacency:
    """List each edge at its tail, and also at its head unless it is `one_way`."""
    return Adjacency(*_adjacency(size, tails, heads, one_way))
