"""Rank-based pruning, after Bodlaender, Cygan, Kratsch and Nederlof.

Rows that use the same `u` slots differ in how they pair them. Which pairings outside close a row
into one cycle is a vector over GF(2), and those vectors span only `2^(u/2 - 1)` dimensions. If a
row's vector is a sum of the vectors of rows at least as long, then whatever completes it
completes one of them too. So a heaviest basis keeps an optimum.

In a directed graph the other row might close that cycle against an arc. There a row is dropped only
for one with the same pairs whose segments can be run in every way that its own can.
"""

import numpy as np

from ...runtime.compiled import (
    Bytes,
    Ints,
    count_bits,
    kernel,
    leading_zeros,
    lowest_bit,
    multiply_add,
    scramble,
    subkernel,
)
from ...runtime.sorting import sorted_order
from .table import (
    HIGH,
    LENGTH,
    LOOSE,
    LOW,
    SEALED,
    SENSE_SHIFT,
    SLOTS_PER_WORD,
    opposite,
    segment_at,
)

# With this many slots a vector still fits one word.
_MOST_SLOTS = 14
_TABLE_SLOTS = 2 * SLOTS_PER_WORD
_MATES = 0x3F3F3F3F3F3F3F3F  # A word of mates without their senses.
PAIRED = -1 << LOOSE  # The slots of a row by cut edges that stand in pairs.
_PAIRINGS = 135_135  # The ways to pair that many: 13 * 11 * 9 * 7 * 5 * 3.
# Vectors by number of pairs and pairing, 0 until first needed. Threads that race write the same.
VECTORS = np.zeros((_MOST_SLOTS // 2 + 1, _PAIRINGS), np.int64)


def representatives(mates: Bytes, used: Ints, lengths: Ints, directed: bool = False) -> Ints:
    """The rows worth keeping: those with the same slots together, the longest of them first."""
    if directed:
        return undominated(mates, used, lengths, sorted_order(used))
    return heaviest_bases(mates, used, lengths, sorted_order(used), PAIRED, VECTORS)


def representative_rows(rows: Ints, directed: bool) -> Ints:
    """The same for the rows of a `Table`, where the excluded vertices must be the same too."""
    (mates, kinds), lengths = _unpack(rows), rows[:, LENGTH].copy()
    if directed:
        return undominated(mates, kinds, lengths, sorted_order(kinds))
    paired = (1 << _TABLE_SLOTS) - (1 << LOOSE)
    return heaviest_bases(mates, kinds, lengths, sorted_order(kinds), paired, VECTORS)


@kernel
def _unpack(rows: Ints) -> tuple[Bytes, Ints]:
    """Each row's mates, and as bits its paired slots, then its excluded ones."""
    mates, kinds = np.zeros((len(rows), _TABLE_SLOTS), np.uint8), np.zeros(len(rows), np.int64)
    for row in range(len(rows)):
        mates[row, SEALED] = kinds[row] = rows[row, LOW] & 1
        for slot in range(LOOSE, _TABLE_SLOTS):
            mate, sense = segment_at(rows[row, LOW], rows[row, HIGH], slot)
            if mate:
                mates[row, slot] = mate | sense << SENSE_SHIFT
                mates[row, mate] = slot | opposite(sense) << SENSE_SHIFT
                kinds[row] |= 1 << slot + _TABLE_SLOTS if mate == slot else 1 << slot | 1 << mate
    return mates, kinds


@kernel
def undominated(mates: Bytes, used: Ints, lengths: Ints, order: Ints) -> Ints:
    """Drop a row if one at least as long has the same pairs, and no sense that it lacks."""
    words, kept, stop = mates.view(np.int64), 0, 0
    buckets, earlier = np.empty(4 * len(order) + 4, np.int64), np.empty(len(order), np.int64)
    while stop < len(order):
        start = stop
        while stop < len(order) and used[order[stop]] == used[order[start]]:
            stop += 1
        _longest_first(order, start, stop, lengths)
        mask = (2 << 64 - leading_zeros(stop - start)) - 1
        for bucket in range(mask + 1):
            buckets[bucket] = -1
        for i in range(start, stop):
            row, pairs = order[i], 0
            for word in range(words.shape[1]):
                pairs = scramble(pairs + (words[row, word] & _MATES))
            rival = buckets[pairs & mask]
            while rival >= 0 and not _is_as_free(words, rival, row):
                rival = earlier[rival]
            if rival < 0:
                earlier[row], buckets[pairs & mask] = buckets[pairs & mask], row
                order[kept] = row
                kept += 1
    return order[:kept]


@subkernel
def _is_as_free(words: Ints, rival: int, row: int) -> bool:
    different = 0
    for word in range(words.shape[1]):
        different |= (words[rival, word] ^ words[row, word]) & (_MATES | words[rival, word])
    return different == 0


@subkernel
def _pairing_number(mates: Bytes, row: int, slots: int) -> int:
    """A pairing's place among all pairings of the same slots."""
    number = 0
    while slots:
        mate = mates[row, lowest_bit(slots)]
        slots &= slots - 1
        number = number * count_bits(slots) + count_bits(slots & (1 << mate) - 1)
        slots ^= 1 << mate
    return number


@subkernel
def _closings(mates: Bytes, row: int, slots: int) -> int:
    """One bit for each pairing of a basis, set if that pairing closes the row into one cycle.

    The basis is Cygan, Kratsch and Nederlof's: the slots stand in the groups 0 | 1 2 | 3 4 | ...,
    and one pair bridges each bar. Pairings are held as four bits a slot.
    """
    size, inside, rest = count_bits(slots), 0, slots
    for i in range(size):
        inside |= count_bits(slots & (1 << mates[row, lowest_bit(rest)]) - 1) << 4 * i
        rest &= rest - 1
    vector = 0
    for choice in range(1 << size // 2 - 1):
        outside = waiting = 0
        for group in range(size // 2):
            swap = choice >> group & 1
            outside |= (2 * group + 1 + swap) << 4 * waiting | waiting << 4 * (2 * group + 1 + swap)
            waiting = 2 * group + 2 - swap
        at, steps = outside >> 4 * (inside & 15) & 15, 2
        while at:
            at, steps = outside >> 4 * (inside >> 4 * at & 15) & 15, steps + 2
        vector = multiply_add(vector, 2, 1 if steps == size else 0)  # It may reach the sign bit.
    return vector


@subkernel
def _longest_first(order: Ints, start: int, stop: int, lengths: Ints) -> None:
    """Shell's sort: the groups are mostly tiny, but not always."""
    gap = 1
    while 9 * gap < stop - start:
        gap = 3 * gap + 1
    while gap:
        for i in range(start + gap, stop):
            row, at = order[i], i
            while at - gap >= start and lengths[order[at - gap]] < lengths[row]:
                order[at] = order[at - gap]
                at -= gap
            order[at] = row
        gap //= 3


@kernel
def heaviest_bases(
    mates: Bytes, used: Ints, lengths: Ints, order: Ints, paired: int, vectors: Ints
) -> Ints:
    """Of the rows that use the same slots, keep a heaviest basis."""
    basis, kept, stop = np.empty(64, np.int64), 0, 0
    while stop < len(order):
        start = stop
        while stop < len(order) and used[order[stop]] == used[order[start]]:
            stop += 1
        _longest_first(order, start, stop, lengths)
        slots = used[order[start]] & paired
        pairs, pivots = count_bits(slots) // 2, 0
        for i in range(start, stop):
            row = order[i]
            if stop - start > 2 and 2 * pairs <= _MOST_SLOTS:
                number = _pairing_number(mates, row, slots)
                if vectors[pairs, number] == 0:
                    vectors[pairs, number] = _closings(mates, row, slots)
                vector = vectors[pairs, number]
                while vector & pivots:
                    vector ^= basis[lowest_bit(vector & pivots)]
                if vector == 0:
                    continue
                basis[lowest_bit(vector)] = vector
                pivots |= vector & -vector
            order[kept] = row
            kept += 1
    return order[:kept]
