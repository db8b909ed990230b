"""The core: the few rows that matter to one stage of tuning, as in column generation.

Those are the rows near their table's best, and the best row in each state. All others have odds so
small that the sweeps would only spend time on them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Array, Flags, Floats, Ints, kernel
from ...runtime.ranges import running
from ...runtime.threads import Team
from .seams import ABROAD, START, STOP, TABLE, Seams, entry_of, share_out

_WORTH_CHOOSING = 0.4  # The share of the rows that a core may have, by a sample.
_STRIDE = 101


class Core(NamedTuple):
    """The same seams and states with fewer rows, and the old number of each."""

    seams: Seams
    rows: Ints


def core_of(seams: Seams, values: Floats, least: Floats, team: Team) -> Core:
    """A row is near the best if it has its table's `least` value."""
    sample = np.arange(0, len(values), _STRIDE)
    is_near = values[sample] >= least[np.searchsorted(seams.first_row, sample, "right") - 1]
    if _STRIDE * np.count_nonzero(is_near) + len(seams.masks) > _WORTH_CHOOSING * len(values):
        return Core(seams, np.arange(len(values)))
    is_kept, most_states = np.empty(len(values), np.bool_), int(np.diff(seams.first_state).max())
    team.map(partial(_choose, seams, values, least, most_states, is_kept), share_out(seams, team))
    rows = np.flatnonzero(is_kept)
    first_row, chunks = np.searchsorted(rows, seams.first_row), seams.chunks.copy()
    chunks[:, START:] = np.searchsorted(rows, chunks[:, START:])
    first_entry = running(np.where(seams.table == ABROAD, 0, np.diff(first_row)[seams.table]))
    core = seams._replace(first_row=first_row, first_entry=first_entry, chunks=chunks)
    return Core(core._replace(entries=_entries(seams, core, rows)), rows)


@kernel
def _choose(
    seams: Seams, values: Floats, least: Floats, most_states: int, is_kept: Flags, chunks: Ints
) -> None:
    best, best_rows = np.empty(most_states), np.empty(most_states, np.int64)
    for chunk in chunks:
        table, start = seams.chunks[chunk, TABLE], seams.chunks[chunk, START]
        own, kept, enough = values[start : seams.chunks[chunk, STOP]], is_kept[start:], least[table]
        for row in range(len(own)):
            kept[row] = not own[row] < enough
        for face in seams.faces[seams.first_face[table] : seams.first_face[table + 1]]:
            states = seams.entries[entry_of(seams, face, start) :]
            count = seams.first_state[face + 1] - seams.first_state[face]
            for state in range(count):
                best[state], best_rows[state] = -np.inf, 0
            for row in range(len(own)):
                if own[row] > best[states[row]]:
                    best[states[row]], best_rows[states[row]] = own[row], row
            for state in range(count):
                kept[best_rows[state]] = True


@kernel
def _entries(seams: Seams, core: Seams, rows: Ints) -> Array:
    entries = np.empty(core.first_entry[-1], np.uint16)
    for face in seams.faces:
        table, old, new = seams.table[face], entry_of(seams, face, 0), entry_of(core, face, 0)
        for i in range(core.first_row[table], core.first_row[table + 1]):
            entries[new + i] = seams.entries[old + rows[i]]
    return entries
