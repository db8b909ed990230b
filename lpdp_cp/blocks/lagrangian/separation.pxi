"""A table's odds as a fractional solution, in which to look for broken cuts.

A *link* is two ports of one table. It has the chance that a segment pairs them, for subtour cuts,
and the chance that just one of them is used, for parity cuts.
"""

from ...runtime.words cimport Byte, Int, bit, bits_below, has_bit, lowest_bit, without_lowest_bit
from ..tables.kernels cimport FIRST_PORT, LOOSE, MATE_BITS

import numpy as np

cpdef enum:
    PATH_END = -1  # In place of a port.
    PAIRED = 0  # The columns of a link's chances.
    DIFFERENT = 1

cdef const double UNLIKELY = 1e-5  # A row with a smaller chance is passed over.
cdef const double SURE = 0.08  # A port this near to always or never used is in no parity cut.


def append_links(
    const double[::1] odds,
    const Int[::1] rows,
    table,
    Int[:, ::1] link_ports,
    double[:, ::1] link_chances,
    Int count,
):
    """Write the links of these rows of a table after the first `count`. Gives the new count."""
    cdef const Int[::1] ports = table.ports, used = table.rows.used
    cdef const Byte[:, ::1] mates = table.rows.mates
    cdef Int slots = FIRST_PORT + len(ports), kept = 0, unsure = 0, i, rest, slot, a, b
    cdef double[:, ::1] paired = np.zeros((slots, slots)), only_first = np.zeros((slots, slots))
    cdef double[::1] uses = np.zeros(slots)
    # Each run of rows that use the same ports: those ports, and the rows' chances together.
    cdef Int[::1] patterns = np.empty(len(odds), np.int64)
    cdef double[::1] chances = np.empty(len(odds))
    cdef double total = 0, chance
    cdef bint are_unsure
    with nogil:
        for i in range(len(odds)):
            total += odds[i]
        for i in range(len(rows)):
            if not odds[i] > UNLIKELY * total:
                continue
            chance, rest = odds[i] / total, used[rows[i]] & ~bits_below(FIRST_PORT)
            if not kept or patterns[kept - 1] != rest:
                patterns[kept], chances[kept] = rest, 0
                kept += 1
            chances[kept - 1] += chance
            while rest:
                slot, rest = lowest_bit(rest), without_lowest_bit(rest)
                paired[slot, mates[rows[i], slot] & MATE_BITS] += chance
                uses[slot] += chance
        for slot in range(FIRST_PORT, slots):
            if SURE < uses[slot] < 1 - SURE:
                unsure |= bit(slot)
        for i in range(kept):
            add_to_pairs(only_first, patterns[i] & unsure, ~patterns[i] & unsure, chances[i])
        for a in range(FIRST_PORT, slots):
            for b in range(LOOSE, a):
                are_unsure = has_bit(unsure, a) and has_bit(unsure, b)
                if paired[a, b] > 0 or are_unsure:
                    link_ports[count, 0] = ports[a - FIRST_PORT]
                    link_ports[count, 1] = PATH_END if b == LOOSE else ports[b - FIRST_PORT]
                    link_chances[count, PAIRED] = paired[a, b]
                    chance = only_first[a, b] + only_first[b, a]
                    link_chances[count, DIFFERENT] = chance if are_unsure else 0.5
                    count += 1
    return count


cdef inline void add_to_pairs(
    double[:, ::1] sums, Int firsts, Int seconds, double chance
) noexcept nogil:
    """Add a chance to each pair of slots, one from either set of bits."""
    cdef Int first, rest
    while firsts:
        first, firsts, rest = lowest_bit(firsts), without_lowest_bit(firsts), seconds
        while rest:
            sums[first, lowest_bit(rest)] += chance
            rest = without_lowest_bit(rest)
