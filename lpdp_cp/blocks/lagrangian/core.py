"""The core: the few rows that matter to one stage of tuning, as in column generation.

Those are the rows near their table's best, and the best row in each state. All others have odds so
small that the sweeps would only spend time on them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.ranges import running
from ...runtime.threads import Team
from .kernels import START, entries_of_core, mark_core_rows
from .seams import ABROAD, Seams, share_out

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
    team.map(
        partial(mark_core_rows, seams, values, least, most_states, is_kept), share_out(seams, team)
    )
    rows = np.flatnonzero(is_kept)
    first_row, chunks = np.searchsorted(rows, seams.first_row), seams.chunks.copy()
    chunks[:, START:] = np.searchsorted(rows, chunks[:, START:])
    first_entry = running(np.where(seams.table == ABROAD, 0, np.diff(first_row)[seams.table]))
    core = seams._replace(first_row=first_row, first_entry=first_entry, chunks=chunks)
    return Core(core._replace(entries=entries_of_core(seams, core, rows)), rows)
