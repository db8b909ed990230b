"""The arrays that a sweep of the dual descent works on. `sweeps.pxi` has the sweep itself.

Seams take their turns in rounds, within which they share no table. Those towards other regions all
move at once instead, so that a sweep needs only one message.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bytes, Floats, Ints
from ...runtime.ranges import running
from .border import Border
from .kernels import LANES, TABLE, colour_seams
from .seams import Seams


class Dual(NamedTuple):
    """What tuning works on."""

    lengths: Ints  # By row.
    ends: Bytes  # By row.
    prices: Floats  # By state: what a row earns for it.
    weights: Floats  # By state: the weight of its edges, which two agreeing prices must cover.


class Scratch(NamedTuple):
    """What tuning works with."""

    turns: Ints  # By round and table: the face whose turn it is, or -1.
    inner_faces: int  # The later ones are on seams towards other regions.
    pending: Ints  # By table: the face whose last move the odds do not yet show, or -1.
    first_sum: Ints  # By chunk: where its part of `sums` begins.
    sums: Floats  # A chunk's odds, added up by state.
    marginals: Floats  # By state: how much its block wants it, its price aside.
    factors: Floats  # By state: what its last move does to the odds.


def scratch_for(seams: Seams, border: Border) -> tuple[Scratch, Ints, Ints]:
    """Also gives the rounds of the faces towards other regions, and those of the inner seams."""
    tables, inner_faces = len(seams.first_row) - 1, len(seams.table) - 2 * len(border.faces)
    outer_faces = seams.faces[seams.faces >= inner_faces]
    owners = seams.table[outer_faces]
    outer = np.arange(len(owners)) - np.searchsorted(owners, owners)
    first_inner = outer.max(initial=-1) + 1
    inner = first_inner + colour_seams(seams.table[:inner_faces], tables)
    turns = np.full((inner.max(initial=first_inner) + 1, tables), -1)
    turns[outer, owners] = outer_faces
    turns[np.repeat(inner, 2), seams.table[:inner_faces]] = np.arange(inner_faces)
    most_states = np.zeros(tables, np.int64)
    np.maximum.at(most_states, seams.table[seams.faces], np.diff(seams.first_state)[seams.faces])
    first_sum = running(LANES * most_states[seams.chunks[:, TABLE]])
    pending, sums = turns[0].copy(), np.empty(first_sum[-1])
    marginals, factors = np.empty((2, len(seams.masks)))
    scratch = Scratch(turns, inner_faces, pending, first_sum, sums, marginals, factors)
    return scratch, np.arange(first_inner), np.arange(first_inner, len(turns))
