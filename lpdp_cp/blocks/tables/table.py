"""A block's table, in the paper's form: one auxiliary vertex for each boundary vertex.

A row says how a path uses the block. Slot 1 stands for an end of the path inside the block, and
slots 2 and up for the boundary vertices. Each slot holds its mate: the slot at the other end of
its segment, itself if the vertex is excluded (the path crosses it by two cut edges), or 0.

        --a-----b--        slot   0  1  2  3  4  5
        --c--s             name         a  b  c  d
        ==d                mate   0  4  3  2  1  5

A path is treated as a cycle, closed by a virtual edge between its ends. So when both ends lie in
the block, their two segments count as one, and slot 0 holds 1 to say that the row is *sealed*.

A segment that takes no arc can be run either way, and stays so until it is joined to one that
cannot. Such a *one-way* segment has its mate in the slot where it starts, and `ARRIVAL` in the
other. So two-way streets cost no more rows in a directed graph than in an undirected one.

The slots are packed, five bits each, into a key of two words.
"""

from dataclasses import dataclass

from ...runtime.compiled import Ints, multiply_add, scramble, subkernel
from .backtrace import Choices

SEALED, LOOSE, FIRST_PORT = 0, 1, 2
SLOTS_PER_WORD = 12
MOST_BOUNDARY = 2 * SLOTS_PER_WORD - FIRST_PORT
NO_LENGTH = -(1 << 62)
ARRIVAL = 31

# A segment's *sense*, seen from one of its ends. The senses of its parts combine as bits.
EITHER, AWAY, TOWARDS, BLOCKED = range(4)
# Where a slot takes a whole byte, its sense stands above its mate.
SENSE_SHIFT, MATE_BITS = 6, 63

# The columns of a row: its key, its length, the edges that it adds (as bits that index the
# table's `edges`), and the rows of the two halves that it builds on.
LOW, HIGH, LENGTH, EDGES, LEFT, RIGHT = range(6)
COLUMNS = 6


@dataclass(frozen=True)
class Table:
    """The best length for each way that a path can use a block, counting its inner edges only."""

    boundary: Ints
    rows: Ints
    backtrace: Choices

    def decode(self, row: int) -> list[int]:
        """A row's mates, slot by slot."""
        key = int(self.rows[row, LOW]) | int(self.rows[row, HIGH]) << 5 * SLOTS_PER_WORD
        return [key >> 5 * slot & 31 for slot in range(FIRST_PORT + len(self.boundary))]


@subkernel
def lies_outside(place: int, start: int, stop: int) -> bool:
    """Whether the vertex at a place in the hierarchy's order is outside the block `start:stop`."""
    return place < start or place >= stop


@subkernel
def mate_of(low: int, high: int, slot: int) -> int:
    """Read one slot of a key."""
    word = low if slot < SLOTS_PER_WORD else high
    return word >> 5 * (slot % SLOTS_PER_WORD) & 31


@subkernel
def opposite(sense: int) -> int:
    """A sense as it is seen from the other end."""
    return sense >> 1 | (sense & 1) << 1


@subkernel
def segment_at(low: int, high: int, slot: int) -> tuple[int, int]:
    """The far slot and the sense of the segment listed at a slot; 0 if none is.

    A one-way segment is listed where it starts, and any other at its lower slot.
    """
    mate = mate_of(low, high, slot)
    if mate == 0 or mate == ARRIVAL:
        return 0, EITHER
    if mate_of(low, high, mate) == ARRIVAL:
        return mate, AWAY
    return (mate if mate >= slot else 0), EITHER


@subkernel
def _toggle_slot(low: int, high: int, slot: int, value: int) -> tuple[int, int]:
    if slot < SLOTS_PER_WORD:
        return low ^ value << 5 * slot, high
    return low, high ^ value << 5 * (slot - SLOTS_PER_WORD)


@subkernel
def toggle_segment(low: int, high: int, a: int, b: int, sense: int) -> tuple[int, int]:
    """The key with a segment between two slots added, or taken out. `sense` is seen from `a`."""
    low, high = _toggle_slot(low, high, a, ARRIVAL if sense == TOWARDS else b)
    if a == b:
        return low, high
    return _toggle_slot(low, high, b, ARRIVAL if sense == AWAY else a)


@subkernel
def place_of(index: Ints, low: int, high: int) -> int:
    """Where an open-addressed table holds a key, or would. Its free places have `LOW` of -1."""
    place = scramble(multiply_add(high, 0x1F3D5B79A1C3E587, low)) & len(index) - 1
    while index[place, LOW] >= 0 and (index[place, LOW] != low or index[place, HIGH] != high):
        place = place + 1 & len(index) - 1
    return place
