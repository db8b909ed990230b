"""A flow of least cost by successive shortest paths.

Each unit of excess goes to the nearest demand, by Dijkstra's search on the reduced costs. The
potentials then move so that no arc with room has a reduced cost below 0, which must hold at first.
"""

cimport cython

from ..runtime.heap cimport pop, push
from ..runtime.words cimport Int, is_raised

import numpy as np


def send_excess(adjacency, network, flows, excess, potentials, const Int[::1] flag):
    """Change the last three in place until no node has an excess. False if that cannot be done."""
    cdef ResidualNetwork residual = ResidualNetwork(adjacency, network, flows, excess, potentials)
    cdef Int source, sink = 0
    with nogil:
        for source in range(residual.graph.size):
            while sink >= 0 and residual.excess[source] > 0 and not is_raised(flag):
                sink = residual.find_nearest_demand(source)
                if sink >= 0:
                    residual.send_a_unit(source, sink)
    return sink >= 0


@cython.final
cdef class ResidualNetwork:
    cdef Graph graph  # It lists each arc at both its ends.
    cdef const Int[::1] tails, heads, capacities, costs
    cdef Int[::1] flows, excess, potentials
    cdef Int searches
    cdef Int[::1] reached_in, distances, came_by  # By node. The first is the search's number.
    cdef Int[::1] settled  # The nodes whose distance is final.
    cdef Int settled_count
    cdef Int[::1] heap, keys, nodes  # By item of the heap.

    def __init__(self, adjacency, network, flows, excess, potentials):
        self.graph = Graph(adjacency)
        self.tails, self.heads = network.tails, network.heads
        self.capacities, self.costs = network.capacities, network.costs
        self.flows, self.excess, self.potentials = flows, excess, potentials
        self.reached_in, self.distances, self.came_by, self.settled = np.zeros(
            (4, self.graph.size), np.int64
        )
        self.heap, self.keys, self.nodes = np.empty((3, len(self.graph.edges) + 1), np.int64)

    cdef inline void settle(self, Int v) noexcept nogil:
        self.settled[self.settled_count] = v
        self.settled_count += 1

    cdef Int find_nearest_demand(self, Int source) noexcept nogil:
        """Gives -1 if none can be reached. Nodes at the distance in hand skip the heap."""
        cdef Int done = 0, waiting = 0, made = 0, item, slot, arc, cost, u, v
        cdef Int search = self.searches + 1
        self.searches = self.reached_in[source] = search
        self.distances[source] = self.settled_count = 0
        self.settle(source)
        while done < self.settled_count or waiting:
            if done == self.settled_count:
                item = pop(self.heap, waiting, self.keys)
                waiting -= 1
                v = self.nodes[item]
                if self.keys[item] == self.distances[v]:
                    self.settle(v)
                    if self.excess[v] < 0:
                        return v
                continue
            v = self.settled[done]
            done += 1
            for slot in range(self.graph.starts[v], self.graph.starts[v + 1]):
                u, arc = self.graph.neighbours[slot], self.graph.edges[slot]
                if self.flows[arc] == (self.capacities[arc] if self.tails[arc] == v else 0):
                    continue
                cost = self.costs[arc] if self.tails[arc] == v else -self.costs[arc]
                cost += self.potentials[v] - self.potentials[u]
                if self.reached_in[u] == search and self.distances[u] <= self.distances[v] + cost:
                    continue
                self.reached_in[u], self.came_by[u] = search, arc
                self.distances[u] = self.distances[v] + cost
                if cost:
                    self.keys[made], self.nodes[made] = self.distances[u], u
                    push(self.heap, waiting, self.keys, made)
                    waiting += 1
                    made += 1
                    continue
                self.settle(u)
                if self.excess[u] < 0:
                    return u
        return -1

    cdef void send_a_unit(self, Int source, Int sink) noexcept nogil:
        cdef Int i, arc, v
        for i in range(self.settled_count):
            v = self.settled[i]
            self.potentials[v] += self.distances[v] - self.distances[sink]
        self.excess[source] -= 1
        self.excess[sink] += 1
        v = sink
        while v != source:
            arc = self.came_by[v]
            self.flows[arc] += 1 if self.heads[arc] == v else -1
            v = self.tails[arc] + self.heads[arc] - v
