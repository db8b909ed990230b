"""The rows' coefficients in subtour and parity cuts, and the descent on those cuts' multipliers.

A multiplier moves to where the coefficients that the tables expect, by their odds, add up to 0.
That sum rises with the multiplier, so it is worked out on a grid of moves and then interpolated.
"""

cimport cython
from libc.math cimport exp

from ...runtime.words cimport Byte, Int, count_bits, has_bit, lowest_bit, without_lowest_bit
from ..tables.kernels cimport MATE_BITS

import numpy as np

cdef enum:
    ZERO = 2  # Coefficients run from -2 to 2, and are stored with this added.

cpdef enum:
    COEFFICIENTS = 5  # How many values that makes.
    TRIAL_MOVES = 25

# The grid of moves, in temperatures, and what each does to the odds of a row with each coefficient.
cdef const double[::1] MOVES = np.linspace(-6, 6, TRIAL_MOVES)
cdef const double[:, ::1] MOVE_FACTORS = np.exp(np.outer(MOVES, np.arange(COEFFICIENTS) - ZERO))


def subtour_coefficients(const Int[::1] used, const Byte[:, ::1] mates, Int slots, bint is_marked):
    """Each row's segments that lead out of the `slots`, up to two.

    In the marked table, a row that uses any of the slots owes two.
    """
    cdef Byte[::1] column = np.empty(len(used), np.uint8)
    cdef Int row, rest, exits, owed
    with nogil:
        for row in range(len(used)):
            rest, exits = used[row] & slots, 0
            owed = 2 if is_marked and rest else 0
            while rest:
                exits += not has_bit(slots, mates[row, lowest_bit(rest)] & MATE_BITS)
                rest = without_lowest_bit(rest)
            column[row] = <Byte>(ZERO + min(exits, 2) - owed)
    return column.base


def parity_coefficients(const Int[::1] used, Int slots, bint is_marked, bint is_leader):
    """1 for a row that uses an odd number of the `slots`, or an even one in a marked table.

    The leader's rows also pay the 1 that all the tables together must reach.
    """
    cdef Byte[::1] column = np.empty(len(used), np.uint8)
    cdef Int row
    with nogil:
        for row in range(len(used)):
            column[row] = <Byte>(ZERO - is_leader + (count_bits(used[row] & slots) + is_marked & 1))
    return column.base


@cython.final
cdef class CutMatrix:
    """The coefficients, in one *part* for each cut and each table that takes part in it."""

    cdef const Byte[::1] coefficients
    cdef const Int[::1] first_part  # By cut.
    cdef const Int[::1] first_coefficient  # By part.
    cdef const Int[::1] first_row  # By part: that of its table.

    def __init__(self, coefficients, first_part, first_coefficient, first_row):
        self.coefficients, self.first_part = coefficients, first_part
        self.first_coefficient, self.first_row = first_coefficient, first_row

    def on_rows(self, const Int[::1] rows, first_coefficient, first_row):
        """The same cuts on some of the rows, whose parts and tables begin at these places."""
        cdef Byte[::1] kept = np.empty(first_coefficient[len(first_row)], np.uint8)
        cdef CutMatrix fewer = CutMatrix(kept, self.first_part, first_coefficient, first_row)
        cdef Int part, source, target, start, i
        with nogil:
            for part in range(len(self.first_row)):
                source = self.first_coefficient[part] - self.first_row[part]
                target, start = fewer.first_coefficient[part], fewer.first_row[part]
                for i in range(fewer.row_count(part)):
                    kept[target + i] = self.coefficients[source + rows[start + i]]
        return fewer

    def add_earnings(self, const Number[::1] multipliers, Number[::1] values):
        """Add to each row's value its coefficients times the multipliers."""
        cdef Int cut, part, first, start, i
        cdef Number multiplier
        with nogil:
            for cut in range(len(multipliers)):
                multiplier = multipliers[cut]
                if multiplier == 0:
                    continue
                for part in range(self.first_part[cut], self.first_part[cut + 1]):
                    first, start = self.first_coefficient[part], self.first_row[part]
                    for i in range(self.row_count(part)):
                        values[start + i] += multiplier * (<int>self.coefficients[first + i] - ZERO)

    def sweep(
        self,
        double[::1] odds,
        double[::1] multipliers,
        double[:, ::1] wants,
        double[:, ::1] slopes,
        double heat,
        Int start,
        Int stop,
        bint measures,
        double step,
    ):
        """Move each multiplier in `start:stop` in turn, by that share of a full step.

        `wants` has each part's odds by coefficient, and `slopes` each cut's expected sum after each
        trial move. If it `measures` it fills those in, and otherwise it takes them as they are.
        """
        cdef Int cut, part
        cdef double moved, move
        with nogil:
            for cut in range(start, stop):
                if measures:
                    self.measure(cut, odds, wants, &slopes[cut, 0])
                moved = max(multipliers[cut] + step * heat * move_to_zero(&slopes[cut, 0]), 0.0)
                move = (moved - multipliers[cut]) / heat
                multipliers[cut] = moved
                if move != 0:
                    for part in range(self.first_part[cut], self.first_part[cut + 1]):
                        self.show_move(part, odds, &wants[part, 0], move)

    cdef inline Int row_count(self, Int part) noexcept nogil:
        return self.first_coefficient[part + 1] - self.first_coefficient[part]

    cdef void measure(
        self, Int cut, const double[::1] odds, double[:, ::1] wants, double* slopes
    ) noexcept nogil:
        cdef Int part, first, start, lanes, i, move, kind
        cdef double total, moment, share
        cdef double* want
        for move in range(TRIAL_MOVES):
            slopes[move] = 0
        for part in range(self.first_part[cut], self.first_part[cut + 1]):
            first, start, want = self.first_coefficient[part], self.first_row[part], &wants[part, 0]
            lanes = open_lanes(want, COEFFICIENTS, self.row_count(part))
            for i in range(self.row_count(part)):
                want[lanes * self.coefficients[first + i] + (i & lanes - 1)] += odds[start + i]
            close_lanes(want, COEFFICIENTS, lanes)
            for move in range(TRIAL_MOVES):
                total, moment = TINY, 0
                for kind in range(COEFFICIENTS):
                    share = want[kind] * MOVE_FACTORS[move, kind]
                    total += share
                    moment += share * (kind - ZERO)
                slopes[move] += moment / total

    cdef void show_move(
        self, Int part, double[::1] odds, const double* want, double move
    ) noexcept nogil:
        """Bring a table's odds up to date, and keep their sum as it was."""
        cdef Int first = self.first_coefficient[part], start = self.first_row[part], kind, i
        cdef double factors[COEFFICIENTS]
        cdef double before = TINY, after = TINY
        for kind in range(COEFFICIENTS):
            factors[kind] = exp(move * (kind - ZERO))
            before += want[kind]
            after += want[kind] * factors[kind]
        for kind in range(COEFFICIENTS):
            factors[kind] *= before / after
        for i in range(self.row_count(part)):
            odds[start + i] = max(odds[start + i] * factors[self.coefficients[first + i]], TINY)


cdef double move_to_zero(const double* slopes) noexcept nogil:
    """The move at which the rising slopes pass 0, within the grid."""
    cdef Int i
    if not slopes[0] < 0:
        return MOVES[0]
    for i in range(1, TRIAL_MOVES):
        if slopes[i] >= 0:
            return MOVES[i] - (MOVES[i] - MOVES[i - 1]) * slopes[i] / (slopes[i] - slopes[i - 1])
    return MOVES[TRIAL_MOVES - 1]
