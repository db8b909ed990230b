"""One sweep of tuning: each seam's prices move until both its blocks want agreeing states equally.

Seams take their turns in rounds, within which they share no table. Those towards other regions all
move at once instead, so that a sweep needs only one message.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Array, Bytes, Floats, Ints, is_raised, kernel, subkernel
from ...runtime.ranges import running
from .border import Border
from .seams import START, STOP, TABLE, Seams, entry_of

TINY = 1e-250
LARGEST_MOVE = 12.0  # In temperatures.
OVERSHOOT = 1.3
# Neighbouring rows mostly share their state, so with one sum each would wait for the one before.
LANES, _ROWS_FOR_LANES = 4, 12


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
    odds: Floats  # By row of the core: how much its block prefers it.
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
    inner = first_inner + _rounds(seams.table[:inner_faces], tables)
    turns = np.full((inner.max(initial=first_inner) + 1, tables), -1)
    turns[outer, owners] = outer_faces
    turns[np.repeat(inner, 2), seams.table[:inner_faces]] = np.arange(inner_faces)
    most_states = np.zeros(tables, np.int64)
    np.maximum.at(most_states, seams.table[seams.faces], np.diff(seams.first_state)[seams.faces])
    first_sum = running(LANES * most_states[seams.chunks[:, TABLE]])
    odds, pending, sums = np.empty(0), turns[0].copy(), np.empty(first_sum[-1])
    marginals, factors = np.empty((2, len(seams.masks)))
    scratch = Scratch(turns, inner_faces, odds, pending, first_sum, sums, marginals, factors)
    return scratch, np.arange(first_inner), np.arange(first_inner, len(turns))


@kernel
def _rounds(table: Ints, tables: int) -> Ints:
    """Give each seam the first round in which neither of its tables has another."""
    busy = np.zeros((tables, 128), np.uint8)
    rounds = np.zeros(len(table) // 2, np.int64)
    for seam in range(len(rounds)):
        a, b = table[2 * seam], table[2 * seam + 1]
        while busy[a, rounds[seam]] or busy[b, rounds[seam]]:
            rounds[seam] += 1
        busy[a, rounds[seam]] = busy[b, rounds[seam]] = 1
    return rounds


@kernel
def value_rows(
    seams: Seams,
    dual: Dual,
    scale: float,
    end_price: float,
    prices: Array,
    values: Array,
    tops: Array,
    chunks: Ints,
) -> None:
    """Add what each row is worth at these prices, and note each chunk's best.

    Integers stay exact.
    """
    for chunk in chunks:
        table, start = seams.chunks[chunk, TABLE], seams.chunks[chunk, START]
        own = values[start : seams.chunks[chunk, STOP]]
        for row in range(len(own)):
            own[row] += dual.lengths[start + row] * scale - end_price * dual.ends[start + row]
        for face in seams.faces[seams.first_face[table] : seams.first_face[table + 1]]:
            states, earned = (
                seams.entries[entry_of(seams, face, start) :],
                prices[seams.first_state[face] :],
            )
            for row in range(len(own)):
                own[row] += earned[states[row]]
        top = own[0]
        for value in own:
            top = max(top, value)
        tops[chunk] = top


@subkernel
def open_lanes(sums: Floats, states: int, rows: int) -> int:
    """Clear each state's lanes, and count them. A row adds to `lanes * state + row % lanes`."""
    lanes = LANES if rows > _ROWS_FOR_LANES * states else 1
    for lane in range(lanes * states):
        sums[lane] = 0.0
    return lanes


@subkernel
def close_lanes(sums: Floats, states: int, lanes: int) -> None:
    """Leave one sum for each state."""
    for state in range(states if lanes > 1 else 0):
        total = 0.0
        for lane in range(lanes * state, lanes * (state + 1)):
            total += sums[lane]
        sums[state] = total


@subkernel
def _sum_odds(seams: Seams, scratch: Scratch, chunk: int, face: int) -> None:
    """Bring a chunk's odds up to date and, in the same pass, add them up by their state."""
    start, last = seams.chunks[chunk, START], scratch.pending[seams.chunks[chunk, TABLE]]
    odds = scratch.odds[start : seams.chunks[chunk, STOP]]
    states = seams.entries[entry_of(seams, face, start) :]
    sums = scratch.sums[scratch.first_sum[chunk] :]
    count = seams.first_state[face + 1] - seams.first_state[face]
    lanes = open_lanes(sums, count, len(odds))
    mask = lanes - 1
    if last < 0:
        for row in range(len(odds)):
            sums[lanes * states[row] + (row & mask)] += odds[row]
    else:
        earlier = seams.entries[entry_of(seams, last, start) :]
        factors = scratch.factors[seams.first_state[last] :]
        for row in range(len(odds)):
            odds[row] = fresh = max(odds[row] * factors[earlier[row]], TINY)
            sums[lanes * states[row] + (row & mask)] += fresh
    close_lanes(sums, count, lanes)


@subkernel
def _gather_marginals(seams: Seams, dual: Dual, scratch: Scratch, face: int, heat: float) -> float:
    """Fill in a face's marginals. Gives the sum of its table's odds."""
    table, first, total = seams.table[face], seams.first_state[face], TINY
    marginals = scratch.marginals[first : seams.first_state[face + 1]]
    for state in range(len(marginals)):
        marginals[state] = 0.0
        for chunk in range(seams.first_chunk[table], seams.first_chunk[table + 1]):
            marginals[state] += scratch.sums[scratch.first_sum[chunk] + state]
        total += marginals[state]
    for state in range(len(marginals)):
        marginals[state] = (
            heat * np.log(marginals[state] / total + TINY) - dual.prices[first + state]
        )
    return total


@subkernel
def _move_prices(seams: Seams, dual: Dual, scratch: Scratch, seam: int, heat: float) -> None:
    """Split what a state and its best partner gain together evenly between their blocks."""
    totals = (
        _gather_marginals(seams, dual, scratch, 2 * seam, heat),
        _gather_marginals(seams, dual, scratch, 2 * seam + 1, heat),
    )
    _find_partners(seams, scratch, seam)
    for face in range(2 * seam, 2 * seam + 2):
        scratch.pending[seams.table[face]] = face
        _move_face(seams, dual, scratch, face, heat, OVERSHOOT, totals[face & 1])


@subkernel
def _find_partners(seams: Seams, scratch: Scratch, seam: int) -> None:
    """For each state of a seam, put the marginal of its best partner in place of its factor."""
    partners, marginals = scratch.factors, scratch.marginals
    left, right = seams.first_state[2 * seam], seams.first_state[2 * seam + 1]
    for state in range(left, seams.first_state[2 * seam + 2]):
        partners[state] = -np.inf
    for pair in range(seams.first_pair[seam], seams.first_pair[seam + 1]):
        a, b = left + seams.pairs[pair, 0], right + seams.pairs[pair, 1]
        partners[a], partners[b] = max(partners[a], marginals[b]), max(partners[b], marginals[a])


@subkernel
def _move_face(
    seams: Seams, dual: Dual, scratch: Scratch, face: int, heat: float, step: float, total: float
) -> None:
    largest = LARGEST_MOVE * step / OVERSHOOT
    for state in range(seams.first_state[face], seams.first_state[face + 1]):
        fair = (scratch.factors[state] - scratch.marginals[state] + dual.weights[state]) / 2
        move = min(max(step * (fair - dual.prices[state]) / heat, -largest), largest)
        dual.prices[state] += move * heat
        scratch.factors[state] = np.exp(move) / total


@kernel
def move_border(
    seams: Seams, dual: Dual, scratch: Scratch, faces: Ints, steps: Floats, heat: float
) -> None:
    """Move the prices of these faces, by the marginals that other regions have sent."""
    for face in faces:
        _find_partners(seams, scratch, face // 2)
        _move_face(seams, dual, scratch, face, heat, steps[face // 2], 1.0)


@subkernel
def _show_move(seams: Seams, scratch: Scratch, face: int, start: int, stop: int) -> None:
    odds, states = scratch.odds[start:stop], seams.entries[entry_of(seams, face, start) :]
    factors = scratch.factors[seams.first_state[face] :]
    for row in range(len(odds)):
        odds[row] = max(odds[row] * factors[states[row]], TINY)


@kernel
def show_border_moves(seams: Seams, scratch: Scratch, chunks: Ints) -> None:
    """Let the odds show what `move_border` has done."""
    for chunk in chunks:
        table, start = seams.chunks[chunk, TABLE], seams.chunks[chunk, START]
        for face in seams.faces[seams.first_face[table] : seams.first_face[table + 1]]:
            if face >= scratch.inner_faces:
                _show_move(seams, scratch, face, start, seams.chunks[chunk, STOP])


@kernel
def settle(seams: Seams, scratch: Scratch, chunks: Ints) -> None:
    """Let the odds show the pending moves. Whoever calls this then clears those."""
    for chunk in chunks:
        start, face = seams.chunks[chunk, START], scratch.pending[seams.chunks[chunk, TABLE]]
        if face >= 0:
            _show_move(seams, scratch, face, start, seams.chunks[chunk, STOP])


@kernel
def sweep(
    seams: Seams,
    dual: Dual,
    scratch: Scratch,
    temperature: float,
    flag: Ints,
    rounds: Ints,
    moving: bool,
    chunks: Ints,
) -> None:
    """For each round, sum the odds of these chunks and then, if `moving`, move its prices."""
    for turn in rounds:
        for chunk in chunks:
            face = scratch.turns[turn, seams.chunks[chunk, TABLE]]
            if face >= 0 and not is_raised(flag):
                _sum_odds(seams, scratch, chunk, face)
        if not moving:
            continue
        for table in range(scratch.turns.shape[1]):
            face = scratch.turns[turn, table]
            if face >= scratch.inner_faces:
                _gather_marginals(seams, dual, scratch, face, temperature)
                scratch.pending[table] = -1
            elif face >= 0 and face % 2 == 0 and not is_raised(flag):
                _move_prices(seams, dual, scratch, face // 2, temperature)
