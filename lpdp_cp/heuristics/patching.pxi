"""Karp's patching by alternating paths: closing the gaps of a rounded solution, and merging cycles.

Costs are in typical edge weights, and *work* is counted in edges that a search looks at.
"""

cimport cython

from ..runtime.words cimport Flag, Int, bit, is_raised, scramble

import numpy as np

cdef const double FIRST_LIMIT = 0.08  # A patch that costs less than this loses next to nothing.
cdef const double NO_LIMIT = 1e30  # Above any cost but the infinite one of a forced edge.
globals().update(FIRST_LIMIT=FIRST_LIMIT)  # Python code reads it too.

cpdef enum:
    FIRST_WORK = 60  # For the first, shortest searches.
    VAST_CYCLE = 1000  # Most vertices of a larger cycle are far from any other cycle.

cdef enum:
    NEAR_WORK = 400  # A gap looks this far for a partner, before any looks through the whole graph.
    MOST_TRIES = 12  # Of the paths that one search finds.
    WORK_PER_VERTEX = 30  # What trying a path costs, for each of its vertices.
    SEARCHES_PER_CYCLE = 8  # A cycle is given up after about the work of so many full searches.
    START_STRIDE = 1000003  # A prime, so that the starts are spread along a cycle.


@cython.final
cdef class Patcher:
    cdef Tours tours
    cdef AlternatingSearch search
    cdef Int[::1] firsts  # Scratch space for the first vertices of cycles.
    cdef Int[:, ::1] old_links  # Of the vertices that a path touches, in case it is taken back.

    def __init__(self, problem, tours, taking, leaving):
        """The cost of `taking` and of `leaving` out each edge, and then each vertex."""
        self.tours, self.search = tours, AlternatingSearch(problem, tours, taking, leaving)
        self.firsts = np.empty(problem.size, np.int64)
        self.old_links = np.empty((problem.size, 2), np.int64)

    def close_gaps(self, const Flag[::1] wanted, const Int[::1] flag):
        """Turn the links into disjoint cycles, through the `wanted` vertices too if it can.

        Counts the edges of the paths that could not be closed, and are given up.
        """
        cdef Int given_up
        with nogil:
            self.search_from_gaps(wanted, NEAR_WORK, FIRST_LIMIT, flag)
            self.search_from_gaps(wanted, bit(60), NO_LIMIT, flag)
            given_up = self.remove_open_paths()
        return given_up

    def number_cycles(self, const Int[::1] starts, const Int[::1] vertices):
        """Learn of the cycles as `Tours.list_cycles` gives them, before `merge_cycles`."""
        cdef Int cycle, i
        with nogil:
            for cycle in range(len(starts) - 1):
                for i in range(starts[cycle], starts[cycle + 1]):
                    self.search.cycles[vertices[i]] = cycle

    def merge_cycles(
        self,
        const Int[::1] starts,
        const Int[::1] vertices,
        const Int[::1] cycles,
        double limit,
        Int work,
        bint wanders,
        Int seed,
        const Int[::1] flag,
    ):
        """Try to patch each of these cycles into another, or drop it, for a cost within the limit.

        If it `wanders`, it also makes cheap moves that leave as many cycles. Counts the searches
        that ran out of work, and the moves that were made.
        """
        cdef Int cut_short = 0, moves = 0, cycle, size, own_work, spent, i, v, fewer
        with nogil:
            for cycle in cycles:
                size, seed, spent = starts[cycle + 1] - starts[cycle], scramble(seed + 1), 0
                own_work = work if limit == FIRST_LIMIT else max(work, WORK_PER_VERTEX * size)
                for i in range(size):
                    v = vertices[starts[cycle] + (seed % size + i * START_STRIDE) % size]
                    if is_raised(flag) or spent > SEARCHES_PER_CYCLE * own_work + FIRST_WORK * size:
                        break
                    if not self.choose_edge_at(v, len(vertices), limit):
                        continue
                    # One start is enough to drop a cycle. Any other must be able to leave it.
                    if (i or size > VAST_CYCLE) and not self.borders_another(v, size > VAST_CYCLE):
                        continue
                    fewer = self.patch_at(v, limit, own_work, wanders)
                    spent += own_work - self.search.work_left
                    if fewer == NONE:
                        cut_short += self.search.work_left <= 0
                        continue
                    moves += 1
                    if fewer:
                        break
        return cut_short, moves

    cdef void search_from_gaps(
        self, const Flag[::1] wanted, Int work, double limit, const Int[::1] flag
    ) noexcept nogil:
        cdef Int v, side, step
        for v in range(len(wanted)):
            for side in range(OUT if self.tours.directed else IN, OUT + 1):
                if self.tours.edges_at[v, side] != NONE or is_raised(flag):
                    continue
                if self.tours.edges_at[v, 1 - side] != NONE or wanted[v]:
                    self.search.begin(2 * v + side, work, False)
                    step = self.search.next_path(NONE, limit)
                    if step != NONE:
                        self.search.follow(step)

    cdef Int remove_open_paths(self) noexcept nogil:
        cdef Int[:, ::1] links = self.tours.edges_at
        cdef Int removed = 0, first, edge, v
        for first in range(len(links)):
            v = first
            while (links[v, IN] == NONE) != (links[v, OUT] == NONE):
                edge = max(links[v, IN], links[v, OUT])
                links[v, IN] = links[v, OUT] = NONE
                v = self.tours.end_sums[edge] - v
                links[v, <Int>(links[v, IN] != edge)] = NONE
                removed += 1
        return removed

    cdef bint choose_edge_at(self, Int v, Int visited, double limit) noexcept nogil:
        """Put the edge that is to be replaced in a vertex's `OUT` link. False if none is worth it.

        A cycle with over half of the `visited` vertices is left for the others to join.
        """
        cdef Int edge = self.tours.edges_at[v, OUT]
        if edge == NONE or 2 * self.tours.cycle_size(v) > visited:
            return False
        if not self.tours.directed:  # The two edges take turns.
            self.tours.edges_at[v, OUT] = self.tours.edges_at[v, IN]
            self.tours.edges_at[v, IN] = edge
        return not self.search.leaving[self.tours.edges_at[v, OUT]] > limit

    cdef bint borders_another(self, Int v, bint directly) noexcept nogil:
        """Whether an edge leads from `v` off its cycle, and if `directly` on to another."""
        cdef Int slot, u
        for slot in range(self.search.onward.starts[v], self.search.onward.starts[v + 1]):
            u = self.search.onward.neighbours[slot]
            if self.tours.edges_at[u, IN] == NONE:
                if not directly:
                    return True
            elif self.search.cycles[u] != self.search.cycles[v]:
                return True
        return False

    cdef Int patch_at(self, Int a, double limit, Int work, bint wanders) noexcept nogil:
        """Replace the edge out of `a` by a path that leaves fewer cycles.

        If it `wanders`, as many will do. Gives how many fewer, or `NONE` if nothing has changed.
        """
        cdef Int edge = self.tours.edges_at[a, OUT]
        cdef Int b = self.tours.end_sums[edge] - a
        cdef Int side = IN if self.tours.edges_at[b, IN] == edge else OUT
        cdef Int step, fewer, _
        self.tours.edges_at[a, OUT] = self.tours.edges_at[b, side] = NONE
        self.search.begin(2 * a + OUT, work, True)
        self.search.aim_at(b)
        for _ in range(MOST_TRIES):
            step = self.search.next_path(edge, limit - self.search.leaving[edge])
            if step == NONE:
                break
            self.search.work_left -= WORK_PER_VERTEX * self.search.touched_count
            fewer = self.count_touched_cycles()
            self.save_links()
            self.search.follow(step)
            fewer -= self.tours.rewire(self.search.touched, self.search.touched_count)
            if fewer > 0 or (wanders and fewer == 0 and self.search.costs[step] < FIRST_LIMIT):
                return fewer
            self.restore_links()
            self.tours.edges_at[a, OUT] = self.tours.edges_at[b, side] = edge
            self.tours.rewire(self.search.touched, self.search.touched_count)
            self.tours.edges_at[a, OUT] = self.tours.edges_at[b, side] = NONE
        self.tours.edges_at[a, OUT] = self.tours.edges_at[b, side] = edge
        return NONE

    cdef Int count_touched_cycles(self) noexcept nogil:
        cdef Int count = 0, i, j
        for i in range(self.search.touched_count):
            if not self.tours.is_unused(self.search.touched[i]):
                self.firsts[count], j = self.tours.first_of_cycle(self.search.touched[i]), 0
                while self.firsts[j] != self.firsts[count]:
                    j += 1
                count += j == count
        return count

    cdef void save_links(self) noexcept nogil:
        cdef Int i, side
        for i in range(self.search.touched_count):
            for side in range(2):
                self.old_links[i, side] = self.tours.edges_at[self.search.touched[i], side]

    cdef void restore_links(self) noexcept nogil:
        cdef Int i, side
        for i in range(self.search.touched_count):
            for side in range(2):
                self.tours.edges_at[self.search.touched[i], side] = self.old_links[i, side]
