"""Seams: the edges between two neighbouring blocks, and what each row does on them.

A seam has two *faces*, one for each block. A row's *state* on a face says of each edge whether it
is unused, is paired with another edge of the seam, or leads elsewhere. In a directed graph it also
holds each edge's sense. Two states *agree* if they use the same edges, close no cycle between them
and run against no arc. Every solution's rows agree on every seam.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Array, Bytes, Flags, Ints, kernel, lowest_bit, scramble, subkernel
from ...runtime.crew import Talk
from ...runtime.ranges import running, spans
from ...runtime.threads import ALONE, Team
from ..tables.rows import EdgeTable
from ..tables.table import BLOCKED, MATE_BITS, SENSE_SHIFT, opposite
from .border import Border
from .faces import Faces

# A state's code has six bits an edge. The lower four are 0, `_ELSEWHERE`, or `_MATE` plus its
# mate's place, and the upper two are its sense.
_ELSEWHERE, _MATE = 1, 2
_BITS = 6
# By a seam's length, as far as its states fit 16 bits.
_MOST_STATES = np.array([1, 2, 5, 14, 43, 142, 499, 1850, 7193, 29186])
_MOST_STATES_WITH_SENSES = np.array([1, 4, 19, 100, 571, 3484, 22501])
LONGEST = len(_MOST_STATES) - 1

TABLE, START, STOP = range(3)
_CHUNK = 50_000
_THREADED_ROWS, _ROWS_FOR_A_THREAD = 200_000, 5_000
ABROAD = -1  # In place of another region's table.


class Terms(NamedTuple):
    """What finding seams must know besides the tables."""

    local: Ints  # By table of any region: its number in this one, or `ABROAD`.
    may_close: Flags  # By seam: whether a solution could lie within its two tables.
    senses: bool  # Whether states tell senses apart, which multiplies their number.


class Seams(NamedTuple):
    """Seam `j` has the faces `2j` and `2j + 1`. Rows and states are numbered across one region."""

    first_row: Ints  # By table.
    table: Ints  # By face; `ABROAD` for a far one, which has states but no rows.
    ports: Ints  # By face, padded with -1.
    first_state: Ints  # By face.
    first_entry: Ints  # By face: where the states of its table's rows begin in `entries`.
    entries: Array  # Counted from the face's first state.
    masks: Ints  # By state: the edges that it uses.
    first_pair: Ints  # By seam.
    pairs: Array  # The states that agree, each counted from its face's first.
    first_face: Ints  # By table: where its faces begin in `faces`.
    faces: Ints
    first_chunk: Ints  # By table.
    chunks: Ints  # Ranges of one table's rows, which threads share out: `TABLE`, `START`, `STOP`.


def find_seams(
    tables: Sequence[EdgeTable], faces: Faces, border: Border, terms: Terms, team: Team
) -> Talk[Seams]:
    """Find the states of each face, and which of them agree."""
    table, sizes = terms.local[faces.tables], np.array([len(t) for t in tables])
    rows = np.where(table == ABROAD, 0, sizes[table])
    most_states = _MOST_STATES_WITH_SENSES if terms.senses else _MOST_STATES
    first_entry = running(rows)
    room = running(np.minimum(rows, most_states[np.count_nonzero(faces.slots, axis=1)]))
    entries, codes = np.empty(first_entry[-1], np.uint16), np.empty(room[-1], np.int64)
    counts = np.zeros(len(table), np.int64)
    own = np.argsort(table, kind="stable")[len(border.faces) :]
    first_face = np.searchsorted(table[own], np.arange(len(tables) + 1))
    first_row, first_chunk = running(sizes), running(-(-sizes // _CHUNK))
    batches = np.union1d(first_face, np.flatnonzero(rows[own] > _CHUNK)).tolist()

    def read(span: tuple[int, int]) -> None:
        some = own[slice(*span)]
        mates, slots = tables[table[some[0]]].rows.mates, faces.slots
        _read_states(mates, terms.senses, some, slots, first_entry, room, entries, codes, counts)

    is_large = first_row[-1] > _CHUNK and first_row[-1] > _ROWS_FOR_A_THREAD * len(tables)
    (team if is_large else ALONE).map(read, list(pairwise(batches)))
    first_state, codes = yield from _all_states(border, counts, room[:-1], codes)
    masks = np.zeros(len(codes), np.int64)
    for place in range(faces.slots.shape[1]):
        masks |= (codes >> _BITS * place & 15 > 0) << place
    first_pair, pairs = _agreements(first_state, codes, masks, terms.may_close, terms.senses)
    owner = np.repeat(np.arange(len(tables)), np.diff(first_chunk))
    starts = first_row[owner] + _CHUNK * (np.arange(len(owner)) - first_chunk[owner])
    chunks = np.column_stack([owner, starts, np.minimum(starts + _CHUNK, first_row[owner + 1])])
    by_face = table, faces.ports, first_state, first_entry, entries, masks, first_pair, pairs
    return Seams(first_row, *by_face, first_face, own, first_chunk, chunks)


def longest_seam(senses: bool) -> int:
    """The most edges that a seam can have."""
    return len(_MOST_STATES_WITH_SENSES if senses else _MOST_STATES) - 1


def _all_states(border: Border, counts: Ints, starts: Ints, codes: Ints) -> Talk[tuple[Ints, Ints]]:
    """Each face's first state and all states' codes, the far faces' among them."""
    post = {region: counts[faces] for region, faces in border.towards.items()}
    own_codes, own_counts = codes[spans(starts, starts + counts)], counts.copy()
    for region, far_counts in (yield from border.send(post)).items():
        counts[border.towards[region] ^ 1] = far_counts
    first_state = running(counts)
    codes = np.empty(first_state[-1], np.int64)
    codes[spans(first_state[:-1], first_state[:-1] + own_counts)] = own_codes
    border.number_states(first_state)
    yield from border.swap(codes)
    return first_state, codes


def share_out(seams: Seams, team: Team) -> list[Ints]:
    """The chunks, in as many batches as are worth a thread's while."""
    if team.size == 1 or seams.first_row[-1] < _THREADED_ROWS:
        return [np.arange(len(seams.chunks))]
    batch = seams.chunks[:, START] * 4 * team.size // seams.first_row[-1]
    return np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1)


@subkernel
def entry_of(seams: Seams, face: int, row: int) -> int:
    """Where `entries` holds a row's state on a face of its table."""
    return seams.first_entry[face] + row - seams.first_row[seams.table[face]]


@kernel
def _read_states(
    mates: Bytes,
    senses: bool,
    faces: Ints,
    slots: Ints,
    first_entry: Ints,
    room: Ints,
    entries: Array,
    codes: Ints,
    counts: Ints,
) -> None:
    """Number the states of one table's faces, in the order in which its rows show them."""
    meaning = np.zeros(256, np.int64)  # By the byte in a slot.
    for face in faces:
        length, size, count = 0, 4, 0
        for slot in range(1, 64):
            meaning[slot] = _ELSEWHERE
        while length < slots.shape[1] and slots[face, length]:
            meaning[slots[face, length]] = _MATE + length
            length += 1
        for byte in range(64, 256):
            sense = byte >> SENSE_SHIFT if senses else 0
            meaning[byte] = meaning[byte & MATE_BITS] | sense << 4
        while size < 3 * (room[face + 1] - room[face]):
            size *= 2
        known, base = np.zeros(size, np.int64), room[face] - 1
        for row in range(len(mates)):
            code = 0
            for i in range(length):
                code |= meaning[mates[row, slots[face, i]]] << _BITS * i
            place = scramble(code) & size - 1
            while known[place] and codes[base + known[place]] != code:
                place = place + 1 & size - 1
            if not known[place]:
                count += 1
                known[place], codes[base + count] = count, code
            entries[first_entry[face] + row] = known[place] - 1
        counts[face] = count


@subkernel
def _is_blocked(a: int, b: int, mask: int) -> bool:
    """Whether a segment that crosses into the block of `a` runs both with and against arcs."""
    while mask:
        start = at = lowest_bit(mask)
        mask &= mask - 1
        sense = 0
        while at >= 0:
            sense |= a >> _BITS * at + 4 & 3 | opposite(b >> _BITS * at + 4 & 3)
            at = (a >> _BITS * at & 15) - _MATE
            if at >= 0:
                sense |= b >> _BITS * at + 4 & 3
                at = (b >> _BITS * at & 15) - _MATE
            if at == start:
                break
        if sense == BLOCKED:
            return True
    return False


@subkernel
def _agree(a: int, b: int, mask: int, may_close: bool, senses: bool) -> bool:
    """Whether two states that use the edges `mask` close no cycle, or just a whole solution."""
    if senses and (_is_blocked(a, b, mask) or _is_blocked(b, a, mask)):
        return False
    todo = mask
    while todo:
        start = at = lowest_bit(todo)
        passed = 0
        while True:
            passed |= 1 << at
            at = (a >> _BITS * at & 15) - _MATE
            if at < 0:
                break
            passed |= 1 << at
            at = (b >> _BITS * at & 15) - _MATE
            if at == start:
                return may_close and passed == mask
            if at < 0:
                break
        todo &= ~passed
    return True


@kernel
def _agreements(
    first_state: Ints, codes: Ints, masks: Ints, may_close: Flags, senses: bool
) -> tuple[Ints, Array]:
    first_pair = np.zeros(len(may_close) + 1, np.int64)
    last, previous = np.zeros(1 << LONGEST, np.int64), np.zeros(len(codes), np.int64)
    pairs = np.empty((0, 2), np.uint16)
    for writing in range(2):  # Once to size the list, once to fill it.
        count = 0
        for seam in range(len(may_close)):
            left, right, stop = first_state[2 * seam], first_state[2 * seam + 1], 2 * seam + 2
            for b in range(right, first_state[stop]):
                previous[b], last[masks[b]] = last[masks[b]], b
            for a in range(left, right):
                b = last[masks[a]]
                while b:
                    if not writing:
                        count += 1
                    elif _agree(codes[a], codes[b], masks[a], may_close[seam], senses):
                        pairs[count, 0], pairs[count, 1] = a - left, b - right
                        count += 1
                    b = previous[b]
            for b in range(right, first_state[stop]):
                last[masks[b]] = 0
            first_pair[seam + 1] = count
        if not writing:
            pairs = np.empty((count, 2), np.uint16)
    return first_pair, pairs
