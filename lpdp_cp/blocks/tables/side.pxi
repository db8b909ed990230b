"""One side of a join: a half's rows, sorted and rewritten in terms of the parent.

A row's *key* is the set of shared edges that it uses, with two more bits for where the path's ends
lie. Only rows with the same key can be joined. Right rows are sorted by key and then by cost, so
that a left row's partners are one span of them. Left rows are sorted by the parent's slots that
they use, so that each such *group* makes rows that no other group does.
"""

cimport cython
from libc.string cimport memset

from ...runtime.kernels cimport record_type, sort_stably
from ...runtime.words cimport (
    Byte,
    Flag,
    Int,
    bit,
    bit_if,
    bit_length,
    bits_below,
    has_bit,
    lowest_bit,
    without_lowest_bit,
)

import numpy as np

cdef enum:
    SHARED = 64  # A slot of a half leads to a slot of the parent, or to this plus a shared edge.
    COST_BITS = 14  # A right row's cost takes so many bits below its key, in what it is sorted by.

cpdef enum:
    MOST_SHARED = 62 - COST_BITS - 3  # So that a key and a cost fit one word.

cdef enum:  # The cases of where the path's ends lie.
    NONE_LEFT
    NONE_RIGHT  # And some on the left.
    ONE_EACH  # The virtual edge between them then counts as one more shared edge, the last.


cdef struct Shape:  # What the two sides of a join have in common.
    Int shared  # The number of edges between the halves.
    Int words  # In a row of the parent.
    bint has_senses
    Int cases  # Those that can occur, as bits.

cdef struct Entry:  # A row in one case. Only the first three fields are known before `rewrite`.
    Int row
    Int key
    Int cost
    Int slack
    Int length  # On the left, with the weights of its shared edges.
    Int outer  # The parent's slots that it uses, as bits.
    Int exits  # The shared edges whose segments lead to such a slot, as bits.

cdef struct Crossings:  # The shared edges by which the path must enter a half, and leave it.
    Int entering
    Int leaving

cdef object ENTRY = record_type(sizeof(Entry)), CROSSINGS = record_type(sizeof(Crossings))


cdef inline Int ends_of(Int used) noexcept nogil:
    """How many of the path's ends a row holds."""
    return 2 * (used >> SEALED & 1) + (used >> LOOSE & 1)


cdef inline Int coarse_cost(Int cost) noexcept nogil:
    """A number of `COST_BITS` bits that never falls as the cost rises, and resolves 0.4% of it."""
    cdef Int shift = bit_length(cost >> 9)
    return (shift << 8) + (cost >> shift)


@cython.final
cdef class Candidates:
    """Scratch space in which a side's rows wait to be sorted."""

    cdef Int[::1] rows, keys, ranks, order, spare
    cdef Int capacity

    cdef int reserve(self, Int count) except -1 nogil:
        if count >= self.capacity:
            with gil:
                self.capacity = max(count + 1, 2 * self.capacity, 256)
                self.rows, self.keys, self.ranks, self.order, self.spare = np.empty(
                    (5, self.capacity), np.int64
                )
        return 0


@cython.final
cdef class Side:
    cdef bint is_left
    cdef Shape shape
    cdef const Byte[:, ::1] mates  # These five are the half's rows, as in `Rows`, and their costs.
    cdef const Int[::1] used, lengths, slack, costs
    cdef Int goals[FIRST_PORT + MOST_PORTS]  # Where each of the half's slots leads.
    cdef Int weights[MOST_PORTS + 1]  # What each shared edge adds to a row's length on this side.
    cdef readonly Int count  # Of the entries, by which all that follows is indexed.
    cdef Entry[::1] entries
    cdef Int[::1] ranks  # What they are sorted by.
    cdef Flag[::1] is_paired
    cdef Byte[:, ::1] settled  # The segments that touch no shared edge, as a row of the parent.
    cdef Byte[:, ::1] across  # Where each shared edge's segment leads in this half.
    cdef Crossings[::1] crossings  # Only if rows have senses.
    cdef Int capacity, most_words, most_shared

    def __init__(self, bint is_left):
        self.is_left = is_left

    cdef Int ends_held(self) noexcept nogil:
        """Bit `n` says that some row holds `n` ends."""
        cdef Int held = 0, row
        for row in range(len(self.used)):
            held |= bit(ends_of(self.used[row]))
        return held

    cdef inline bint fits(self, Int case, Int ends) noexcept nogil:
        if case == ONE_EACH:
            return ends == 1
        if self.is_left:
            return (ends == 0) == (case == NONE_LEFT)
        return ends == 0 or case == NONE_LEFT

    cdef int line_up(self, Int room, Candidates found) except -1 nogil:
        """Make an entry for each row whose cost fits the room, in each case that it fits."""
        cdef Int cases = self.shape.cases, shared = self.shape.shared
        cdef Int count = 0, used = -1, key = 0, outer = 0, row, rest, goal, case, i, j
        found.reserve(len(self.used) * ((cases & 1) + (cases >> 1 & 1) + (cases >> 2)))
        for row in range(len(self.used)):
            if self.costs[row] > room:
                continue
            if self.used[row] != used:  # Rows that use the same slots stand together.
                used, key, outer = self.used[row], 0, 0
                rest = used & ~bits_below(FIRST_PORT)
                while rest:
                    goal, rest = self.goals[lowest_bit(rest)], without_lowest_bit(rest)
                    key |= bit_if(goal >= SHARED, goal & 63)
                    outer |= bit_if(goal < SHARED, goal & 63)
            for case in range(3):
                if has_bit(cases, case) and self.fits(case, ends_of(used)):
                    found.rows[count], found.keys[count] = row, case << shared | key
                    if self.is_left:
                        found.ranks[count] = outer
                    else:
                        found.ranks[count] = found.keys[count] << COST_BITS
                        found.ranks[count] |= coarse_cost(self.costs[row])
                    count += 1
        sort_stably(found.ranks, count, found.order, found.spare)
        self.reserve(count)
        for i in range(count):
            j = found.order[i]
            self.entries[i].row, self.entries[i].key = found.rows[j], found.keys[j]
            self.entries[i].cost, self.ranks[i] = self.costs[found.rows[j]], found.ranks[j]
        self.count = count
        return 0

    cdef int reserve(self, Int count) except -1 nogil:
        cdef bint is_wide_enough = (
            self.shape.words <= self.most_words and self.shape.shared <= self.most_shared
        )
        if count < self.capacity and is_wide_enough:
            return 0
        with gil:
            if count >= self.capacity:
                self.capacity = max(count + 1, 2 * self.capacity)
            self.most_words = max(self.most_words, self.shape.words)
            self.most_shared = max(self.most_shared, self.shape.shared)
            self.entries = np.empty(self.capacity, ENTRY)
            self.ranks = np.empty(self.capacity, np.int64)
            self.is_paired = np.empty(self.capacity, np.bool_)
            self.settled = np.empty((self.capacity, 8 * self.most_words), np.uint8)
            self.across = np.empty((self.capacity, self.most_shared + 1), np.uint8)
            if self.shape.has_senses:
                self.crossings = np.empty(self.capacity, CROSSINGS)
        return 0

    def rewrite_range(self, Int start, Int stop):
        """Put those of these entries that are in some pair in the parent's terms."""
        with nogil:
            self.rewrite(start, stop)

    cdef void rewrite(self, Int start, Int stop) noexcept nogil:
        cdef Int i
        for i in range(start, stop):
            if self.is_paired[i]:
                self.rewrite_entry(i)

    cdef inline void rewrite_entry(self, Int i) noexcept nogil:
        cdef Entry* entry = &self.entries[i]
        cdef const Byte* mates = &self.mates[entry.row, 0]
        cdef Byte* settled = &self.settled[i, 0]
        cdef Byte* across = &self.across[i, 0]
        cdef bint is_linked = entry.key >> self.shape.shared == ONE_EACH
        cdef Int loose = SHARED + self.shape.shared if is_linked else LOOSE
        cdef Int outer = self.used[entry.row] & 1 | is_linked, rest = self.used[entry.row] & ~1
        cdef Int length = self.lengths[entry.row], exits = 0, entering = 0, leaving = 0
        cdef Int slot, mate, sense, near, far
        memset(settled, 0, 8 * self.shape.words)
        settled[SEALED] = <Byte>outer
        while rest:
            slot, rest = lowest_bit(rest), without_lowest_bit(rest)
            mate, sense = mates[slot] & MATE_BITS, mates[slot] >> SENSE_SHIFT
            near = loose if slot == LOOSE else self.goals[slot]
            far = loose if mate == LOOSE else self.goals[mate]
            if near >= SHARED:
                across[near - SHARED] = <Byte>far
                exits |= bit_if(far < SHARED, near - SHARED)
                entering |= bit_if(sense == AWAY, near - SHARED)
                leaving |= bit_if(sense == TOWARDS, near - SHARED)
                length += self.weights[near - SHARED]
            else:
                outer |= bit(near)
                settled[near] = <Byte>(far | sense << SENSE_SHIFT if far < SHARED else 0)
        entry.slack, entry.length = self.slack[entry.row], length
        entry.outer, entry.exits = outer, exits
        if self.shape.has_senses:
            self.crossings[i] = Crossings(entering, leaving)
