"""From the paper's table, with a slot for each boundary vertex, to one for each cut edge."""

import numpy as np

from ...runtime.compiled import Bytes, Ints, kernel, subkernel
from .levels import Graph, sense_from
from .rows import MOST_PORTS
from .table import (
    BLOCKED,
    FIRST_PORT,
    HIGH,
    LENGTH,
    LOOSE,
    LOW,
    MATE_BITS,
    SEALED,
    SENSE_SHIFT,
    lies_outside,
    opposite,
    segment_at,
)

# The columns of a new slot: the sense of its edge as seen from outside, and the vertex out there.
_SENSE, _NEIGHBOUR = range(2)
_NO_ROW = -1


@kernel
def cut_edges(whole: Graph, start: int, stop: int, boundary: Ints) -> tuple[Ints, Ints, Ints, int]:
    """The cut edges, each old slot's first new slot, the new slots, and the forced ones as bits."""
    graph, most = whole.around, 0
    for v in boundary:
        most += graph.starts[v + 1] - graph.starts[v]
    ports, firsts = np.empty(most, np.int64), np.zeros(FIRST_PORT + len(boundary) + 1, np.int64)
    slots = np.zeros((FIRST_PORT + most, 2), np.int64)
    firsts[LOOSE], firsts[FIRST_PORT], count, forced = LOOSE, FIRST_PORT, 0, 0
    for i, v in enumerate(boundary):
        for place in range(graph.starts[v], graph.starts[v + 1]):
            u, edge, slot = graph.neighbours[place], graph.edges[place], FIRST_PORT + count
            if lies_outside(whole.places[u], start, stop):
                ports[count] = 2 * edge + (whole.tails[edge] == u)
                slots[slot, _SENSE], slots[slot, _NEIGHBOUR] = sense_from(whole, edge, u), u
                if whole.forced[edge] and count < MOST_PORTS:
                    forced |= 1 << slot
                count += 1
        firsts[FIRST_PORT + i + 1] = FIRST_PORT + count
    return ports[:count], firsts, slots, forced


@subkernel
def _count_choices(low: int, high: int, firsts: Ints) -> int:
    choices = 1
    for slot in range(LOOSE, len(firsts) - 1):
        mate = segment_at(low, high, slot)[0]
        if mate:
            choices *= (firsts[slot + 1] - firsts[slot]) * (firsts[mate + 1] - firsts[mate])
    return choices


@subkernel
def _write_choice(low: int, high: int, firsts: Ints, slots: Ints, choice: int, mates: Bytes) -> int:
    """Write a row's `choice`-th spread. Gives the slots used, or `_NO_ROW`."""
    for slot in range(len(mates)):
        mates[slot] = 0
    used = mates[SEALED] = low & 1
    for slot in range(LOOSE, len(firsts) - 1):
        mate, sense = segment_at(low, high, slot)
        if not mate:
            continue
        here, there = firsts[slot + 1] - firsts[slot], firsts[mate + 1] - firsts[mate]
        a, b = firsts[slot] + choice % here, firsts[mate] + choice // here % there
        choice //= here * there
        # An excluded vertex takes each two of its edges once, and never two opposite arcs.
        if mate == slot and (a >= b or slots[a, _NEIGHBOUR] == slots[b, _NEIGHBOUR]):
            return _NO_ROW
        sense |= slots[a, _SENSE] | opposite(slots[b, _SENSE])
        if sense == BLOCKED:
            return _NO_ROW
        mates[a], mates[b] = b | sense << SENSE_SHIFT, a | opposite(sense) << SENSE_SHIFT
        used |= 1 << a | 1 << b
    return used


@kernel
def spread(
    rows: Ints, firsts: Ints, slots: Ints, forced: int, words: int, keeps_senses: bool
) -> tuple[Bytes, Ints, Ints, Ints]:
    """One row for each way that a row's boundary vertices can choose among their cut edges.

    `rows` is an open-addressed table. Gives the mates, used slots, lengths and origins.
    """
    most = 1
    for row in range(len(rows)):
        if rows[row, LOW] >= 0:
            most += _count_choices(rows[row, LOW], rows[row, HIGH], firsts)
    mates = np.empty((most, 8 * words), np.uint8)
    used, lengths = np.empty(most, np.int64), np.empty(most, np.int64)
    origins, count = np.empty(most, np.int64), 0
    for row in range(len(rows)):
        low, high = rows[row, LOW], rows[row, HIGH]
        if low < 0:
            continue
        for choice in range(_count_choices(low, high, firsts)):
            taken = _write_choice(low, high, firsts, slots, choice, mates[count])
            if taken != _NO_ROW and taken & forced == forced:
                for slot in range(0 if keeps_senses else mates.shape[1]):
                    mates[count, slot] &= MATE_BITS
                used[count], lengths[count], origins[count] = taken, rows[row, LENGTH], row
                count += 1
    return mates[:count], used[:count], lengths[:count], origins[:count]
