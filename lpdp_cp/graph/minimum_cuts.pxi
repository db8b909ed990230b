"""The maximum flows behind `minimum_cuts.py`, which explains the method."""

cimport cython

from ..runtime.words cimport Flag, Int, is_raised

import numpy as np

cdef const double CREEP = 1e-5  # The capacity that every edge has beyond its own.

cdef enum:
    MOST_CREEP_PATHS = 60  # A cut with more unused edges than this is taken as it is.

cdef enum Outcome:
    SENT  # A path to the sink was found.
    STARVED  # There is none, so the vertices that were reached lie behind a minimum cut.
    TOO_FAR  # The search gave up.


def starved_sets(
    used_lists,
    whole_lists,
    capacities,
    const Int[::1] order,
    const double[::1] needs,
    const Int[::1] reaches,
    const Int[::1] flag,
):
    """Disjoint sets without `order[0]`, each with a border below the need of its first vertex.

    The used graph has those edges of the whole one that have a capacity. A vertex is passed over if
    its search would pass more edges than it `reaches`. Set `i` is `members[starts[i]:starts[i+1]]`.
    """
    cdef Graph used = Graph(used_lists), whole = Graph(whole_lists)
    cdef GrowingSink flow = GrowingSink(len(needs), capacities)
    cdef Int[::1] starts = np.zeros(len(needs) + 1, np.int64)
    cdef Int[::1] members = np.empty(len(needs), np.int64)
    cdef Int sets = 0, i, j, source
    with nogil:
        flow.in_sink[order[0]] = True
        for i in range(len(order)):
            source = order[i]
            if flow.in_sink[source] or needs[source] <= 0 or is_raised(flag):
                continue
            if not flow.starves(used, source, needs[source], reaches[source]):
                flow.in_sink[source] = True
                continue
            flow.find_cut_with_fewest_edges(used, whole, source, reaches[source])
            for j in range(flow.found):
                flow.in_sink[flow.queue[j]] = True
                members[starts[sets] + j] = flow.queue[j]
            starts[sets + 1] = starts[sets] + flow.found
            sets += 1
    return starts.base[: sets + 1], members.base[: starts[sets]]


@cython.final
cdef class GrowingSink:
    """A flow into a set of vertices, which is kept as that set grows."""

    cdef const double[::1] capacities
    cdef double[::1] flows  # By edge, counted from its lower vertex.
    cdef Flag[::1] in_sink, is_seen
    cdef Int[::1] parent, came_by
    cdef Int[::1] queue  # The last search has reached the first `found` of these vertices.
    cdef Int found
    cdef double sent  # By the last search that found a path.

    def __init__(self, Int size, capacities):
        self.capacities, self.flows = capacities, np.zeros(len(capacities))
        self.in_sink, self.is_seen = np.zeros((2, size), np.bool_)
        self.parent, self.came_by, self.queue = np.empty((3, size), np.int64)

    cdef bint starves(self, Graph used, Int source, double need, Int reach) noexcept nogil:
        """Send flow from a vertex to the sink, and say whether less than its need gets through."""
        cdef Outcome outcome
        while need > 0:
            outcome = self.augment(used, source, 2 * CREEP, reach)
            if outcome != SENT:
                return outcome == STARVED
            need -= self.sent
        return False

    cdef void find_cut_with_fewest_edges(
        self, Graph used, Graph whole, Int source, Int reach
    ) noexcept nogil:
        """Fill the unused edges too, and leave the source's side of a minimum cut in the queue."""
        cdef Outcome outcome = SENT
        cdef Int paths = 0
        while outcome == SENT and paths < MOST_CREEP_PATHS:
            outcome = self.augment(whole, source, CREEP / 4, reach)
            paths += 1
        if outcome != STARVED:
            self.augment(used, source, 3 * CREEP, len(used.edges) + 1)

    cdef inline double spare(self, Int edge, Int near, Int far) noexcept nogil:
        cdef double outflow = self.flows[edge] if near < far else -self.flows[edge]
        return self.capacities[edge] + CREEP - outflow

    cdef Outcome augment(self, Graph graph, Int source, double least, Int reach) noexcept nogil:
        """Send flow along a shortest path whose edges have more than `least` to spare.

        The search looks at about `reach` edges at most.
        """
        cdef Int done = 0, found = 1, arrival = -1, slot, edge, i, u, v
        self.queue[0], self.is_seen[source] = source, True
        while done < found and arrival < 0 and reach > 0:
            v = self.queue[done]
            done += 1
            reach -= degree(graph, v)
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                u, edge = graph.neighbours[slot], graph.edges[slot]
                if not self.is_seen[u] and self.spare(edge, v, u) > least:
                    self.parent[u], self.came_by[u] = v, edge
                    if self.in_sink[u]:
                        arrival = u
                        break
                    self.is_seen[u], self.queue[found] = True, u
                    found += 1
        self.found = found
        for i in range(found):
            self.is_seen[self.queue[i]] = False
        if arrival < 0:
            return STARVED if done == found else TOO_FAR
        self.send_along_path(source, arrival)
        return SENT

    cdef void send_along_path(self, Int source, Int arrival) noexcept nogil:
        cdef double amount = 2  # No vertex needs more.
        cdef Int v = arrival
        while v != source:
            amount = min(amount, self.spare(self.came_by[v], self.parent[v], v))
            v = self.parent[v]
        v = arrival
        while v != source:
            self.flows[self.came_by[v]] += amount if self.parent[v] < v else -amount
            v = self.parent[v]
        self.sent = amount
