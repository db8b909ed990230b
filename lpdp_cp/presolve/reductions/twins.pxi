"""Hashing each vertex's edges, so that vertices with the same ones can be found by sorting."""

from ...graph.kernels cimport Graph
from ...runtime.words cimport Int, scramble

import numpy as np


def neighbourhood_hashes(adjacency, const Int[::1] weights):
    """A hash of 62 bits of each vertex's neighbours and the weights to them, in any order."""
    cdef Graph graph = Graph(adjacency)
    cdef Int[::1] hashes = np.zeros(graph.size, np.int64)
    cdef Int v, slot
    with nogil:
        for v in range(graph.size):
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                hashes[v] ^= scramble(scramble(graph.neighbours[slot]) ^ weights[graph.edges[slot]])
    return hashes.base
