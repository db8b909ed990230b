"""One sweep of dual descent, by message passing between neighbouring tables.

Each table weighs its rows by a softmax of their values, their *odds*. A state's *marginal* is the
logarithm of its rows' odds, in units of length and without its own multiplier. On each seam in
turn, the multipliers move so that a state and its best partner are wanted equally by their tables.

A move does not touch the odds at once. It stays *pending* until the table's next pass over its
rows, so that each seam costs one pass and not two.
"""

cimport cython
from libc.math cimport INFINITY, exp, log

from ...runtime.words cimport Byte, Flag, Int, is_raised

import numpy as np

cdef const double LARGEST_MOVE = 12  # Of a multiplier in one step, in temperatures.
cdef const double OVERSHOOT = 1.3  # A step goes this many times as far as balance needs.
globals().update(LARGEST_MOVE=LARGEST_MOVE, OVERSHOOT=OVERSHOOT)  # Python code reads these too.

cpdef enum:
    # Neighbouring rows mostly share their state, so with one sum for each state every addition
    # would wait for the one before. So a state has several sums, its *lanes*, which rows use in
    # turn.
    LANES = 4

cdef enum:
    ROWS_FOR_LANES = 12  # With fewer rows for each state, one lane is quicker.
    MOST_ROUNDS = 128  # More than two tables can have seams, so one round is always free.


cdef inline Int open_lanes(double* sums, Int states, Int rows) noexcept nogil:
    """Clear each state's lanes, and count them. A row adds to `lanes * state + row % lanes`."""
    cdef Int lanes = LANES if rows > ROWS_FOR_LANES * states else 1, lane
    for lane in range(lanes * states):
        sums[lane] = 0
    return lanes


cdef inline void close_lanes(double* sums, Int states, Int lanes) noexcept nogil:
    """Leave one sum for each state."""
    cdef Int state, lane
    cdef double total
    if lanes == 1:
        return
    for state in range(states):
        total = 0
        for lane in range(LANES):
            total += sums[LANES * state + lane]
        sums[state] = total


def colour_seams(const Int[::1] face_tables, Int tables):
    """Give each seam the first round in which neither of its tables has another."""
    cdef Flag[:, ::1] is_busy = np.zeros((tables, MOST_ROUNDS), np.bool_)
    cdef Int[::1] rounds = np.zeros(len(face_tables) // 2, np.int64)
    cdef Int seam, a, b
    with nogil:
        for seam in range(len(rounds)):
            a, b = face_tables[2 * seam], face_tables[2 * seam + 1]
            while is_busy[a, rounds[seam]] or is_busy[b, rounds[seam]]:
                rounds[seam] += 1
            is_busy[a, rounds[seam]] = is_busy[b, rounds[seam]] = True
    return rounds.base


def value_rows(
    Number[::1] values,
    seams,
    dual,
    Number scale,
    Number end_price,
    const Number[::1] prices,
    Number[::1] tops,
    const Int[::1] chunks,
):
    """Add to its value what each row of these chunks is worth, and note each chunk's best."""
    cdef SeamArrays view = SeamArrays(seams)
    cdef const Int[::1] lengths = dual.lengths
    cdef const Byte[::1] ends = dual.ends
    cdef Int chunk, table, start, stop, row, i, entries, states
    cdef Number top
    with nogil:
        for chunk in chunks:
            table = view.chunks[chunk, TABLE]
            start, stop = view.chunks[chunk, START], view.chunks[chunk, STOP]
            for row in range(start, stop):
                values[row] += lengths[row] * scale - end_price * ends[row]
            for i in range(view.first_face[table], view.first_face[table + 1]):
                entries, states = view.entry_offset(view.faces[i]), view.first_state[view.faces[i]]
                for row in range(start, stop):
                    values[row] += prices[states + view.entries[entries + row]]
            top = values[start]
            for row in range(start, stop):
                top = max(top, values[row])
            tops[chunk] = top


@cython.final
cdef class Sweeper:
    """Works on the arrays of a `Dual` and a `Scratch`. Threads may sum different chunks at once."""

    cdef SeamArrays seams
    cdef double[::1] prices, odds, sums, marginals, factors
    cdef const double[::1] weights
    cdef const Int[:, ::1] turns
    cdef const Int[::1] first_sum
    cdef Int[::1] pending
    cdef Int inner_faces

    def __init__(self, seams, dual, scratch, odds):
        self.seams, self.prices, self.weights = SeamArrays(seams), dual.prices, dual.weights
        self.turns, self.inner_faces, self.odds = scratch.turns, scratch.inner_faces, odds
        self.pending, self.first_sum, self.sums = scratch.pending, scratch.first_sum, scratch.sums
        self.marginals, self.factors = scratch.marginals, scratch.factors

    def sweep(
        self,
        double heat,
        const Int[::1] flag,
        const Int[::1] rounds,
        bint moving,
        const Int[::1] chunks,
    ):
        """For each round, sum the odds of these chunks and then, if `moving`, move its multipliers.

        A face towards another region only gets its marginals: see `move_border`.
        """
        cdef Int turn, i, table, face
        with nogil:
            for turn in rounds:
                for i in range(len(chunks)):
                    face = self.turns[turn, self.seams.chunks[chunks[i], TABLE]]
                    if face >= 0 and not is_raised(flag):
                        self.sum_odds(chunks[i], face)
                for table in range(self.turns.shape[1] if moving else 0):
                    face = self.turns[turn, table]
                    if face >= self.inner_faces:
                        self.gather_marginals(face, heat)
                        self.pending[table] = -1
                    elif face >= 0 and face & 1 == 0 and not is_raised(flag):
                        self.move_seam(face >> 1, heat)

    def settle(self, const Int[::1] chunks):
        """Let the odds show the pending moves. Whoever calls this then clears those."""
        cdef Int chunk, face
        with nogil:
            for chunk in chunks:
                face = self.pending[self.seams.chunks[chunk, TABLE]]
                if face >= 0:
                    self.show_move(chunk, face)

    def move_border(self, const Int[::1] faces, const double[::1] steps, double heat):
        """Move the multipliers of these faces, by the marginals that other regions have sent."""
        cdef Int face
        with nogil:
            for face in faces:
                self.find_best_partners(face >> 1)
                self.move_face(face, heat, steps[face >> 1], 1)

    def show_border_moves(self, const Int[::1] chunks):
        """Let the odds show what `move_border` has done."""
        cdef Int chunk, table, i
        with nogil:
            for chunk in chunks:
                table = self.seams.chunks[chunk, TABLE]
                for i in range(self.seams.first_face[table], self.seams.first_face[table + 1]):
                    if self.seams.faces[i] >= self.inner_faces:
                        self.show_move(chunk, self.seams.faces[i])

    cdef void show_move(self, Int chunk, Int face) noexcept nogil:
        cdef Int entries = self.seams.entry_offset(face), states = self.seams.first_state[face], row
        for row in range(self.seams.chunks[chunk, START], self.seams.chunks[chunk, STOP]):
            self.odds[row] = max(
                self.odds[row] * self.factors[states + self.seams.entries[entries + row]], TINY
            )

    cdef void sum_odds(self, Int chunk, Int face) noexcept nogil:
        """Bring a chunk's odds up to date and, in the same pass, add them up by their state."""
        cdef Int start = self.seams.chunks[chunk, START]
        cdef Int rows = self.seams.chunks[chunk, STOP] - start
        cdef Int entries = self.seams.entry_offset(face) + start, sums = self.first_sum[chunk]
        cdef Int lanes = open_lanes(&self.sums[sums], self.seams.state_count(face), rows)
        cdef Int moved = self.pending[self.seams.chunks[chunk, TABLE]]
        cdef Int moved_entries, moved_states, i
        cdef double odds
        if moved < 0:
            for i in range(rows):
                odds = self.odds[start + i]
                self.sums[sums + lanes * self.seams.entries[entries + i] + (i & lanes - 1)] += odds
        else:
            moved_entries = self.seams.entry_offset(moved) + start
            moved_states = self.seams.first_state[moved]
            for i in range(rows):
                odds = self.factors[moved_states + self.seams.entries[moved_entries + i]]
                odds = max(self.odds[start + i] * odds, TINY)
                self.odds[start + i] = odds
                self.sums[sums + lanes * self.seams.entries[entries + i] + (i & lanes - 1)] += odds
        close_lanes(&self.sums[sums], self.seams.state_count(face), lanes)

    cdef double gather_marginals(self, Int face, double heat) noexcept nogil:
        """Fill in a face's marginals from its chunks' sums. Gives the sum of its table's odds."""
        cdef Int table = self.seams.table[face], first = self.seams.first_state[face]
        cdef Int state, chunk
        cdef double total = TINY, odds
        for state in range(self.seams.state_count(face)):
            odds = 0
            for chunk in range(self.seams.first_chunk[table], self.seams.first_chunk[table + 1]):
                odds += self.sums[self.first_sum[chunk] + state]
            self.marginals[first + state] = odds
            total += odds
        for state in range(first, self.seams.first_state[face + 1]):
            odds = self.marginals[state]
            self.marginals[state] = heat * log(odds / total + TINY) - self.prices[state]
        return total

    cdef void move_seam(self, Int seam, double heat) noexcept nogil:
        cdef Int left = 2 * seam, right = 2 * seam + 1
        cdef double left_total = self.gather_marginals(left, heat)
        cdef double right_total = self.gather_marginals(right, heat)
        self.find_best_partners(seam)
        self.move_face(left, heat, OVERSHOOT, left_total)
        self.move_face(right, heat, OVERSHOOT, right_total)
        self.pending[self.seams.table[left]], self.pending[self.seams.table[right]] = left, right

    cdef void find_best_partners(self, Int seam) noexcept nogil:
        """For each state of a seam, put the marginal of its best partner in place of its factor."""
        cdef Int left = self.seams.first_state[2 * seam]
        cdef Int right = self.seams.first_state[2 * seam + 1]
        cdef Int state, pair, a, b
        for state in range(left, self.seams.first_state[2 * seam + 2]):
            self.factors[state] = -INFINITY
        for pair in range(self.seams.first_pair[seam], self.seams.first_pair[seam + 1]):
            a, b = left + self.seams.pairs[pair, 0], right + self.seams.pairs[pair, 1]
            self.factors[a] = max(self.factors[a], self.marginals[b])
            self.factors[b] = max(self.factors[b], self.marginals[a])

    cdef void move_face(self, Int face, double heat, double step, double total) noexcept nogil:
        """Split what each state and its best partner gain together evenly between their tables.

        The state's factor then says what that move does to the odds, and divides them by `total`.
        """
        cdef double largest = LARGEST_MOVE * step / OVERSHOOT, fair, move
        cdef Int state
        for state in range(self.seams.first_state[face], self.seams.first_state[face + 1]):
            fair = (self.factors[state] - self.marginals[state] + self.weights[state]) / 2
            move = min(max(step * (fair - self.prices[state]) / heat, -largest), largest)
            self.prices[state] += move * heat
            self.factors[state] = exp(move) / total
