"""Recursive bisection by inertial flow, as `flow_cuts.py` describes it.

The clusters get two coordinates and are sorted along a direction. The first and the last few are
the sources and sinks of a `Part`'s flow, and the best cut of several directions is taken.
"""

cimport cython
from libc.math cimport INFINITY

from ...runtime.kernels cimport sort_stably
from ...runtime.words cimport Flag, Int, is_raised, scramble

import numpy as np

# The directions to try, the most useful first, as their weights for the two coordinates.
cdef Int[8] DIRECTION_X = [1, 1, 1, 0, 2, 1, 1, 2]
cdef Int[8] DIRECTION_Y = [1, -1, 0, 1, 1, -2, 2, -1]

cdef enum:
    TINY_PART = 12  # With fewer clusters, only two directions are tried.
    SMALL_PART = 500  # With fewer, only four.


def bisect_recursively(
    adjacency, links, widths, effort, Int seed, Int splits, const Int[::1] flag
):
    """Make the last `splits` inner nodes of a tree over the clusters, from the root down.

    Gives each inner node's two halves, where inner node `i` has the number `size + i`. Also gives
    an order of the clusters in which each node's stand together, and where each node's halves meet.
    """
    cdef Bisector bisector = Bisector(Part(adjacency, links, widths), effort)
    cdef Int size = len(widths), fresh = size - 2, node, side, start, middle, stop, first, end
    cdef Int[::1] order = np.arange(size, dtype=np.int64), middles = np.empty(size - 1, np.int64)
    cdef Int[:, ::1] halves = np.empty((size - 1, 2), np.int64)
    cdef Int[:, ::1] spans = np.empty((size - 1, 2), np.int64)  # Each node's part of `order`.
    with nogil:
        spans[fresh, 0], spans[fresh, 1] = 0, size
        for node in range(size - 2, size - 2 - splits, -1):
            if is_raised(flag):
                break
            start, stop = spans[node, 0], spans[node, 1]
            middle, seed = start + 1, scramble(seed + 1)
            if stop - start > 2:
                middle = start + bisector.split(order[start:stop], seed)
            middles[node] = middle
            for side in range(2):
                first = middle if side else start
                end = stop if side else middle
                halves[node, side] = order[first]
                if end - first > 1:
                    fresh -= 1
                    halves[node, side], spans[fresh, 0], spans[fresh, 1] = size + fresh, first, end
    return halves.base, order.base, middles.base


@cython.final
cdef class Bisector:
    cdef Part part
    cdef double end_share
    cdef Int directions
    cdef Flag[::1] is_far  # By cluster of the part: its side of the best cut so far.
    cdef Int[:, ::1] coordinates
    cdef Int[::1] remoteness, positions, order, spare

    def __init__(self, Part part, effort):
        self.part, self.end_share, self.directions = part, effort.end, effort.directions
        self.is_far = np.empty(part.whole.size, np.bool_)
        self.coordinates = np.empty((2, part.whole.size), np.int64)
        self.remoteness, self.positions, self.order, self.spare = np.empty(
            (4, part.whole.size), np.int64
        )

    cdef Int split(self, Int[::1] members, Int seed) noexcept nogil:
        """Move one side of a small cut to the front, and count it. Neither side is empty."""
        cdef Int count = 0, i
        self.part.cut_out(members)
        if self.part.search_from(seed % len(members)) < len(members):
            self.take_cut()  # The part is not connected.
        else:
            self.find_coordinates()
            self.try_directions()
        for i in range(len(members)):
            if not self.is_far[i]:
                members[count], members[i] = members[i], members[count]
                count += 1
        return count

    cdef void take_cut(self) noexcept nogil:
        cdef Int v
        for v in range(self.part.size):
            self.is_far[v] = self.part.distances[v] == UNREACHED

    cdef void find_coordinates(self) noexcept nogil:
        """Place each cluster between two opposite corners, and between the two furthest from those.

        The first corner is the furthest cluster by the distances in hand.
        """
        cdef Int size = self.part.size, corner, furthest, distance, v
        for v in range(size):
            self.remoteness[v] = self.part.distances[v]
            self.coordinates[0, v] = self.coordinates[1, v] = 0
        for corner in range(4):
            furthest = 0
            for v in range(size):
                if self.remoteness[v] > self.remoteness[furthest]:
                    furthest = v
            self.part.search_from(furthest)
            for v in range(size):
                distance = self.part.distances[v]
                self.coordinates[corner >> 1, v] += -distance if corner & 1 else distance
                self.remoteness[v] = min(self.remoteness[v], distance) if corner == 1 else distance

    cdef void try_directions(self) noexcept nogil:
        """Take the cut whose wider half is narrowest, and of those the most even."""
        cdef Int size = self.part.size, ends = max(<Int>(self.end_share * size), 1)
        cdef Int most = 2 if size < TINY_PART else 4 if size < SMALL_PART else 8
        cdef Int direction, reached, i, v
        cdef double score, least = INFINITY
        for direction in range(min(self.directions, most)):
            for v in range(size):
                self.positions[v] = (
                    DIRECTION_X[direction] * self.coordinates[0, v]
                    + DIRECTION_Y[direction] * self.coordinates[1, v]
                    + 3 * size  # The sort takes no negative keys.
                )
            sort_stably(self.positions, size, self.order, self.spare)
            self.part.clear()
            for i in range(ends):
                self.part.roles[self.order[i]] = SOURCE
                self.part.roles[self.order[size - 1 - i]] = SINK
            reached = self.part.saturate()
            score = self.part.wider_half() + 1.0 / (1 + min(reached, size - reached))
            if score < least:
                least = score
                self.take_cut()
