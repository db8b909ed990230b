"""Shortest paths: Dijkstra's search, and Bellman and Ford's where costs may be negative."""

from ..runtime.heap cimport pop, push
from ..runtime.words cimport Flag, Int, is_raised

import numpy as np


def dijkstra(adjacency, const Int[:] costs, const Int[::1] sources, tree):
    """Fill in a `Tree` in which only the sources are reached. A negative cost closes its edge."""
    cdef Graph graph = Graph(adjacency)
    cdef Int[::1] distances = tree.distances, came_by = tree.came_by, origins = tree.origins
    # A vertex gets a new item in the heap whenever its distance falls.
    cdef Int most = len(graph.edges) + len(sources)
    cdef Int[::1] heap = np.empty(most, np.int64), keys = np.empty(most, np.int64)
    cdef Int[::1] vertices = np.empty(most, np.int64)
    cdef Int waiting = len(sources), made = len(sources), item, slot, edge, distance, u, v
    with nogil:
        for item in range(made):
            heap[item], keys[item], vertices[item] = item, 0, sources[item]
        while waiting:
            item = pop(heap, waiting, keys)
            waiting -= 1
            v = vertices[item]
            if keys[item] > distances[v]:
                continue
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                u, edge = graph.neighbours[slot], graph.edges[slot]
                distance = keys[item] + costs[edge]
                if costs[edge] >= 0 and distance < distances[u]:
                    distances[u], came_by[u], origins[u] = distance, edge, origins[v]
                    keys[made], vertices[made] = distance, u
                    push(heap, waiting, keys, made)
                    waiting += 1
                    made += 1


def bellman_ford(adjacency, const Int[::1] costs, const Int[::1] flag):
    """The cost of the cheapest path that ends at each vertex. No cycle may cost less than 0."""
    cdef Graph graph = Graph(adjacency)
    cdef Int size = graph.size, first = 0, last = size, slot, distance, u, v
    cdef Int[::1] distances = np.zeros(size, np.int64), queue = np.arange(size, dtype=np.int64)
    cdef Flag[::1] is_queued = np.ones(size, np.bool_)
    with nogil:
        while first < last and not is_raised(flag):
            v = queue[first % size]
            first += 1
            is_queued[v] = False
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                u, distance = graph.neighbours[slot], distances[v] + costs[graph.edges[slot]]
                if distance < distances[u]:
                    distances[u] = distance
                    if not is_queued[u]:
                        is_queued[u], queue[last % size] = True, u
                        last += 1
    return distances.base
