"""The second half of a join: tracing the segments of each pair of rows, and keeping the best.

The segments of two rows meet on the shared edges, and make longer segments between the parent's
slots. A pair that closes a cycle is dropped, unless that one cycle is a whole solution. A hash
table keeps the longest row for each pairing of the parent's slots.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from ...runtime.kernels cimport record_type
from ...runtime.words cimport (
    Byte,
    Int,
    bit,
    bit_if,
    bits_below,
    has_bit,
    is_raised,
    lowest_bit,
    multiply_add,
    scramble,
)

import numpy as np


cdef struct Joined:  # A row of the parent, but for its slots.
    Int used
    Int length
    Int slack
    Int left  # The rows of the halves that it is made of.
    Int right
    Int taken  # The shared edges that it takes, as bits. Higher bits mean nothing.

cdef object JOINED = record_type(sizeof(Joined))


cdef inline Int follow(const Byte* near, const Byte* far, Int edge, Int* todo) noexcept nogil:
    """Cross a shared edge into `far` and follow the segment to a slot of the parent.

    Gives that slot, or `SHARED` after going round a cycle. The edges that it crosses leave `todo`.
    """
    cdef Int goal
    while has_bit(todo[0], edge):
        todo[0] ^= bit(edge)
        goal = far[edge]
        if goal < SHARED:
            return goal
        todo[0] ^= bit(goal - SHARED)
        edge = near[goal - SHARED]
        if edge < SHARED:
            return edge
        edge -= SHARED
    return SHARED


cdef inline Int trace_exits(
    const Byte* near, const Byte* far, Int exits, Int todo, Byte* mates
) noexcept nogil:
    """Pair each slot whose segment crosses from `near`. Gives the edges still to be crossed."""
    cdef Int edge, start, goal
    while todo & exits:
        edge = lowest_bit(todo & exits)
        start, goal = near[edge], follow(near, far, edge, &todo)
        mates[goal], mates[start] = <Byte>start, <Byte>goal
    return todo


cdef Int sense_along(
    const Byte* near, const Byte* far, Int first, Int out, Int back
) noexcept nogil:
    """The sense of the segment or cycle that crosses from `near` to `far` by the edge `first`.

    The edges in `out` can only be crossed in that direction, and those in `back` in the other.
    """
    cdef Int edge = first, along = 0, against = 0
    while True:
        along, against = along | out & bit(edge), against | back & bit(edge)
        edge = far[edge] - SHARED
        if edge < 0:
            break
        along, against = along | back & bit(edge), against | out & bit(edge)
        edge = near[edge] - SHARED
        if edge < 0 or edge == first:
            break
    return (AWAY if along else EITHER) | (TOWARDS if against else EITHER)


cdef bint orient_exits(
    const Byte* near, const Byte* far, Int exits, Int out, Int back, Byte* mates
) noexcept nogil:
    """Give a sense to each slot whose segment crosses from `near`. False if one is blocked."""
    cdef Int edge, sense
    while exits:
        edge = lowest_bit(exits)
        exits ^= bit(edge)
        sense = sense_along(near, far, edge, out, back)
        if sense == BLOCKED:
            return False
        mates[near[edge]] |= <Byte>(sense << SENSE_SHIFT)
    return True


cdef inline Joined joined(const Entry* left, const Entry* right) noexcept nogil:
    return Joined(
        left.outer | right.outer,
        left.length + right.length,
        min(left.slack + right.slack, MOST_SLACK),
        left.row,
        right.row,
        left.key,
    )


@cython.final
cdef class Pairing:
    """Makes rows from a `Lineup` whose sides have been rewritten. Each thread has its own."""

    cdef Lineup lineup
    cdef Byte[:, ::1] mates
    cdef Joined[::1] rows
    cdef Int[::1] used, lengths  # Those two fields by themselves, for the ranking.
    cdef Int count, capacity, words, most_words
    cdef Joined whole  # The best whole solution.
    # The hash table holds the rows of the group in hand, which begin at `first`. Earlier rows count
    # as absent, so it needs no clearing. It uses only the places up to `mask`, as many as the
    # largest group so far needed, and so stays in the cache.
    cdef int32_t[::1] places
    cdef Int first, mask
    cdef Ranking ranking

    def __init__(self, lineup):
        self.lineup, self.ranking, self.whole.length = lineup, Ranking(), NO_LENGTH

    def run(self, Int start, Int stop, Int room, Int most_rows, const Int[::1] flag):
        """Join the groups of left entries in `start:stop`, as far as `most_rows` go, and rank them.

        Gives the first entry that is not done, the slots of the rows that are kept, and a row of
        an array for each of their other fields: used, length, slack, left, right and taken.
        """
        cdef Int reached, kept, i, field, fields = sizeof(Joined) // sizeof(Int)
        cdef Byte[:, ::1] mates
        cdef Int[:, ::1] columns
        with nogil:
            reached = self.pair_up(start, stop, room, most_rows, flag)
            kept = 0 if is_raised(flag) else self.rank()
        mates = np.empty((kept, 8 * self.words), np.uint8)
        columns = np.empty((fields, kept), np.int64)
        with nogil:
            for i in range(kept):
                memcpy(&mates[i, 0], &self.mates[self.ranking.order[i], 0], 8 * self.words)
                for field in range(fields):
                    columns[field, i] = (<Int*>&self.rows[self.ranking.order[i]])[field]
        return reached, mates.base, columns.base

    def best_whole(self):
        """The length, the two rows and the shared edges of the best whole solution so far."""
        return self.whole.length, self.whole.left, self.whole.right, self.whole.taken

    cdef int reserve(self, Int rows) except -1 nogil:
        self.words = self.lineup.shape.words
        if rows > self.capacity or self.words > self.most_words:
            with gil:
                if rows > self.capacity:
                    self.capacity = max(rows, 2 * self.capacity)
                self.most_words = max(self.most_words, self.words)
                self.mates = np.empty((self.capacity, 8 * self.most_words), np.uint8)
                self.rows = np.empty(self.capacity, JOINED)
                self.used, self.lengths = np.empty((2, self.capacity), np.int64)
                self.places = np.empty(4 * self.capacity + 64, np.int32)
        return 0

    cdef Int rank(self) except -1 nogil:
        """Choose the rows worth keeping, and count them. The ranking's `order` lists them."""
        cdef Int row
        for row in range(self.count):
            self.used[row], self.lengths[row] = self.rows[row].used, self.rows[row].length
        return self.ranking.choose(
            self.mates,
            self.words,
            self.used,
            self.lengths,
            self.count,
            self.lineup.shape.has_senses,
            64,
        )

    cdef Int pair_up(
        self, Int start, Int stop, Int room, Int most_rows, const Int[::1] flag
    ) except -1 nogil:
        """Gives `stop`, or the first entry of a group that has not fitted or was interrupted."""
        cdef Int group = start, i
        self.reserve(most_rows + 1)
        self.count = self.first = 0
        self.rehash_group(63)
        for i in range(start, stop):
            if self.lineup.left.ranks[i] != self.lineup.left.ranks[group]:
                self.first, group = self.count, i
            if is_raised(flag) or (
                self.count + self.lineup.spans[i, 1] - self.lineup.spans[i, 0] > most_rows
            ):
                self.count = self.first
                return group
            self.pair_entry(self.lineup.left, i, self.lineup.right, room, most_rows)
        return stop

    cdef inline void pair_entry(
        self, Side left, Int i, Side right, Int room, Int most_rows
    ) noexcept nogil:
        """Join one left entry with each of its partners."""
        cdef const Entry* a = &left.entries[i]
        cdef const Entry* b
        cdef const Byte* near = &left.across[i, 0]
        cdef const Byte* far
        cdef const Int* left_words = <const Int*>&left.settled[i, 0]
        cdef const Int* right_words
        cdef Byte* mates
        cdef Int shared = left.shape.shared, words = self.words, spare = room - a.cost
        cdef Int crossed = a.key & bits_below(shared) | bit_if(a.key >> shared == ONE_EACH, shared)
        cdef bint has_senses = left.shape.has_senses
        # The shared edges that can only be crossed from left to right, and from right to left.
        cdef Int rightward = 0, leftward = 0
        cdef Int j, word, on_cycles
        for j in range(self.lineup.spans[i, 0], self.lineup.spans[i, 1]):
            b = &right.entries[j]
            if b.cost > spare:
                continue
            if has_senses:
                rightward = left.crossings[i].leaving | right.crossings[j].entering
                leftward = left.crossings[i].entering | right.crossings[j].leaving
                if rightward & leftward:
                    continue
            far, mates = &right.across[j, 0], &self.mates[self.count, 0]
            right_words = <const Int*>&right.settled[j, 0]
            for word in range(words):
                (<Int*>mates)[word] = left_words[word] | right_words[word]
            on_cycles = trace_exits(near, far, a.exits, crossed, mates)
            on_cycles = trace_exits(far, near, b.exits, on_cycles, mates)
            if on_cycles:
                if a.outer | b.outer == self.lineup.closing:
                    self.try_as_whole(joined(a, b), near, far, on_cycles, rightward, leftward)
            elif not rightward | leftward or (
                orient_exits(near, far, a.exits, rightward, leftward, mates)
                and orient_exits(far, near, b.exits, leftward, rightward, mates)
            ):
                self.keep_if_longest(a, b, most_rows)

    cdef void try_as_whole(
        self, Joined row, const Byte* near, const Byte* far, Int on_cycles, Int out, Int back
    ) noexcept nogil:
        """A row that is nothing but cycles is a solution if they are one, which can be run."""
        cdef Int edge = lowest_bit(on_cycles)
        if row.length > self.whole.length:
            follow(near, far, edge, &on_cycles)
            if not on_cycles and sense_along(near, far, edge, out, back) != BLOCKED:
                self.whole = row

    cdef inline void keep_if_longest(
        self, const Entry* a, const Entry* b, Int most_rows
    ) noexcept nogil:
        """Keep the pair whose slots have just been written after the last row."""
        cdef Int place = self.find(self.count)
        cdef Int row = self.places[place]
        if row >= self.first:
            if a.length + b.length > self.rows[row].length:
                self.rows[row] = joined(a, b)
            return
        self.places[place], self.rows[self.count] = <int32_t>self.count, joined(a, b)
        self.count += 1
        if 3 * (self.count - self.first) > self.mask and self.mask <= 2 * most_rows:
            self.rehash_group(2 * self.mask + 1)

    cdef inline Int find(self, Int row) noexcept nogil:
        """Where the hash table holds a row with the same slots as this one, or would."""
        cdef const Int* slots = <const Int*>&self.mates[row, 0]
        cdef const Int* other
        cdef Int place = 0, word, different
        for word in range(self.words):
            place = multiply_add(place ^ place >> 29, 0x2545F4914F6CDD1DLL, slots[word])
        place = scramble(place) & self.mask
        while self.places[place] >= self.first:
            other, different = <const Int*>&self.mates[self.places[place], 0], 0
            for word in range(self.words):
                different |= slots[word] ^ other[word]
            if not different:
                break
            place = (place + 1) & self.mask
        return place

    cdef void rehash_group(self, Int mask) noexcept nogil:
        cdef Int place, row
        self.mask = mask
        for place in range(mask + 1):
            self.places[place] = -1
        for row in range(self.first, self.count):
            self.places[self.find(row)] = <int32_t>row
