"""Short cycles with an odd number of odd edges, after Barahona and Mahjoub.

Each vertex `v` has two *sides*, `2v` and `2v + 1`, and an odd edge leads across. So such a cycle is
a path between the two sides of a vertex, and Dijkstra's search finds the shortest.
"""

cimport cython

from ..runtime.heap cimport pop, push
from ..runtime.words cimport Flag, Int, is_raised

import numpy as np

cdef const double EDGE_TOLL = 0.01  # Added to each edge's length, so that cycles have few edges.

cdef enum:
    MOST_LABELS = 2000  # One search gives up after reaching so many sides.
    EDGES_PER_VERTEX = 8  # The cycles that are given have about so many edges in all, at most.


def odd_cycles(
    adjacency, const Flag[::1] is_odd, const double[::1] lengths, double limit, const Int[::1] flag
):
    """One below the limit, if there is any, through each vertex that is on no earlier one.

    Cycle `i` has the edges `edges[starts[i]:starts[i + 1]]`.
    """
    cdef OddCycleSearch search = OddCycleSearch(adjacency, is_odd, lengths)
    cdef Int size = search.graph.size, cycles = 0, count = 0, first, label
    cdef Int[::1] starts = np.zeros(size + 1, np.int64)
    cdef Int[::1] edges = np.empty(EDGES_PER_VERTEX * size + MOST_LABELS, np.int64)
    cdef Flag[::1] is_done = np.zeros(size, np.bool_)
    with nogil:
        for first in range(size):
            if is_done[first] or count > EDGES_PER_VERTEX * size or is_raised(flag):
                continue
            label = search.find_way_across(first, limit)
            if label < 0:
                continue
            while label:
                is_done[search.sides[label] >> 1] = True
                edges[count] = search.came_by[label]
                count += 1
                label = search.before[label]
            cycles += 1
            starts[cycles] = count
    return starts.base[: cycles + 1], edges.base[:count]


@cython.final
cdef class OddCycleSearch:
    """A *label* is a path from the first vertex's side. Label 0 is the empty one."""

    cdef Graph graph
    cdef const Flag[::1] is_odd
    cdef const double[::1] lengths
    cdef Int[::1] reached_from  # By side: the first vertex of the last search that reached it.
    cdef double[::1] least  # By side: its distance in that search.
    cdef Int[::1] sides, before, came_by  # By label.
    cdef double[::1] distances  # By label.
    cdef Int[::1] heap

    def __init__(self, adjacency, is_odd, lengths):
        self.graph, self.is_odd, self.lengths = Graph(adjacency), is_odd, lengths
        self.reached_from = np.full(2 * self.graph.size, -1, np.int64)
        self.least, self.distances = np.empty(2 * self.graph.size), np.empty(MOST_LABELS)
        self.sides, self.before, self.came_by, self.heap = np.empty((4, MOST_LABELS), np.int64)

    cdef Int find_way_across(self, Int first, double limit) noexcept nogil:
        """The label of the shortest path between the sides of `first`; -1 if it has none."""
        cdef Int made = 1, waiting = 1, label = 0, near, far, slot, edge
        cdef double distance, to_beat
        self.sides[0], self.distances[0], self.heap[0] = 2 * first, 0, 0
        self.reached_from[2 * first], self.least[2 * first] = first, 0
        while waiting:
            label = pop(self.heap, waiting, self.distances)
            waiting -= 1
            near = self.sides[label]
            if near == 2 * first + 1:
                return label
            if self.distances[label] > self.least[near]:
                continue
            for slot in range(self.graph.starts[near >> 1], self.graph.starts[(near >> 1) + 1]):
                edge = self.graph.edges[slot]
                far = 2 * self.graph.neighbours[slot] + (near + self.is_odd[edge] & 1)
                distance = self.distances[label] + self.lengths[edge] + EDGE_TOLL
                to_beat = self.least[far] if self.reached_from[far] == first else limit
                if distance < to_beat and made < MOST_LABELS:
                    self.reached_from[far] = first
                    self.least[far] = self.distances[made] = distance
                    self.sides[made], self.before[made], self.came_by[made] = far, label, edge
                    push(self.heap, waiting, self.distances, made)
                    made += 1
                    waiting += 1
        return -1
