"""Tuning prices, in floats. Bad prices cost time but never an optimum: see `pricing`.

This is block coordinate descent on the smoothed Lagrangian dual, as in message passing.

Each block prefers its rows by a softmax that cools. A seam's prices move until both its blocks
want agreeing states equally. Seams take their turns in rounds, within which they share no table.

The seams towards other regions all move at once instead, so that a sweep needs only one message.
Their steps are shortened to make up for that.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..runtime.budget import Budget
from ..runtime.compiled import Array, Bytes, Floats, Ints, is_raised, kernel, subkernel
from .border import Border, Talk
from .faces import running
from .seams import START, STOP, TABLE, Seams, entry_of, share_out

_TINY = 1e-250
_LARGEST_MOVE = 12.0  # In temperatures.
_OVERSHOOT = 1.3


class Dual(NamedTuple):
    """What tuning works on."""

    lengths: Ints  # By row.
    ends: Bytes  # By row.
    prices: Floats  # By state: what a row earns for it.
    weights: Floats  # By state: the weight of its edges, which two agreeing prices must cover.


class _Scratch(NamedTuple):
    turns: Ints  # By round and table: the face whose turn it is, or -1.
    inner_faces: int  # The later ones are on seams towards other regions.
    odds: Floats  # By row: how much its block prefers it.
    pending: Ints  # By table: the face whose last move the odds do not yet show, or -1.
    first_sum: Ints  # By chunk: where its part of `sums` begins.
    sums: Floats  # A chunk's odds, added up by state.
    marginals: Floats  # By state: how much its block wants it, its price aside.
    factors: Floats  # By state: what its last move does to the odds.


def tune(
    seams: Seams,
    border: Border,
    dual: Dual,
    end_price: float | None,
    temperatures: Sequence[float],
    sweeps: int,
    budget: Budget,
) -> Talk[float | None]:
    """Improve `dual.prices` in place, and return the price of an end if ends are free."""
    (scratch, outer, inner), team = _scratch(seams, border), budget.team
    tops, batches = np.empty(len(seams.chunks)), share_out(seams, team)
    steps = yield from _border_steps(seams, border)

    def take_turns(rounds: Ints, temperature: float) -> None:
        sweep = partial(_sweep, seams, dual, scratch, temperature, budget.flag)
        if len(batches) == 1:
            sweep(rounds, True, batches[0])
        else:
            for turn in rounds[:, None]:
                team.map(partial(sweep, turn, False), batches)
                sweep(turn, True, batches[0][:0])
        budget.check()

    for temperature in temperatures:
        terms = 1.0, end_price or 0.0, dual.prices
        team.map(partial(value_rows, seams, dual, *terms, scratch.odds, tops), batches)
        best = np.maximum.reduceat(tops, seams.first_chunk[:-1])
        team.map(partial(_values_to_odds, seams, scratch.odds, best, temperature), batches)
        scratch.pending[:] = -1
        if end_price is not None:
            end_price += temperature * (yield from _move_end_price(seams, border, dual, scratch))
        if not border.others:
            take_turns(np.tile(inner, sweeps), temperature)
            continue
        for _ in range(sweeps):
            take_turns(outer, temperature)
            yield from border.swap(scratch.marginals)
            _move_border(seams, dual, scratch, border.faces, steps, temperature)
            team.map(partial(_show_border_moves, seams, scratch), batches)
            take_turns(inner, temperature)
    return end_price


def _scratch(seams: Seams, border: Border) -> tuple[_Scratch, Ints, Ints]:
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
    first_sum = running(most_states[seams.chunks[:, TABLE]])
    odds, pending, sums = np.empty(seams.first_row[-1]), turns[0].copy(), np.empty(first_sum[-1])
    marginals, factors = np.empty((2, len(seams.masks)))
    scratch = _Scratch(turns, inner_faces, odds, pending, first_sum, sums, marginals, factors)
    return scratch, np.arange(first_inner), np.arange(first_inner, len(turns))


def _border_steps(seams: Seams, border: Border) -> Talk[Floats]:
    """By seam. A full step passes on half of what a table wants, and it has only two halves."""
    if not border.others:
        return np.empty(0)
    owners, crowds = seams.table[border.faces], np.ones(len(seams.table))
    crowds[border.faces] = np.bincount(owners)[owners]
    crowds = np.repeat(crowds, np.diff(seams.first_state))
    yield from border.swap(crowds)
    by_seam = crowds[seams.first_state[:-1]].reshape(-1, 2).max(axis=1)
    return np.minimum(2 / by_seam, _OVERSHOOT)


def _move_end_price(seams: Seams, border: Border, dual: Dual, scratch: _Scratch) -> Talk[float]:
    """Charge for ends until the blocks want two of them in all. Gives the rise, in temperatures."""
    row_ends, odds = dual.ends, scratch.odds
    owner = np.repeat(np.arange(len(seams.first_row) - 1), np.diff(seams.first_row))
    mass = np.bincount(3 * owner + row_ends, odds, 3 * owner[-1] + 3).reshape(-1, 3)
    mass = np.concatenate((yield from border.gather(mass)))
    ends, low, high = np.arange(3), -8 * _LARGEST_MOVE, 8 * _LARGEST_MOVE
    for _ in range(12):
        rise = (low + high) / 2
        wanted = mass * np.exp(-rise * ends)
        too_many = ((wanted * ends).sum(axis=1) / wanted.sum(axis=1)).sum() > 2
        low, high = (rise, high) if too_many else (low, rise)
    odds *= np.exp(-rise * ends)[row_ends]
    return rise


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
    """What each row is worth at these prices, and each chunk's best. Integers stay exact."""
    for chunk in chunks:
        table, start = seams.chunks[chunk, TABLE], seams.chunks[chunk, START]
        own = values[start : seams.chunks[chunk, STOP]]
        for row in range(len(own)):
            own[row] = dual.lengths[start + row] * scale - end_price * dual.ends[start + row]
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


@kernel
def _values_to_odds(
    seams: Seams, odds: Floats, best: Floats, temperature: float, chunks: Ints
) -> None:
    for chunk in chunks:
        top = best[seams.chunks[chunk, TABLE]]
        for row in range(seams.chunks[chunk, START], seams.chunks[chunk, STOP]):
            odds[row] = np.exp(max((odds[row] - top) / temperature, -500.0))


@subkernel
def _sum_odds(seams: Seams, scratch: _Scratch, chunk: int, face: int) -> None:
    """Bring a chunk's odds up to date and, in the same pass, add them up by their state."""
    start, last = seams.chunks[chunk, START], scratch.pending[seams.chunks[chunk, TABLE]]
    odds, states = (
        scratch.odds[start : seams.chunks[chunk, STOP]],
        seams.entries[entry_of(seams, face, start) :],
    )
    sums = scratch.sums[scratch.first_sum[chunk] :]
    for state in range(seams.first_state[face + 1] - seams.first_state[face]):
        sums[state] = 0.0
    if last < 0:
        for row in range(len(odds)):
            sums[states[row]] += odds[row]
    else:
        earlier, factors = (
            seams.entries[entry_of(seams, last, start) :],
            scratch.factors[seams.first_state[last] :],
        )
        for row in range(len(odds)):
            odds[row] = fresh = max(odds[row] * factors[earlier[row]], _TINY)
            sums[states[row]] += fresh


@subkernel
def _gather_marginals(seams: Seams, dual: Dual, scratch: _Scratch, face: int, heat: float) -> float:
    """Fill in a face's marginals. Gives the sum of its table's odds."""
    table, first, total = seams.table[face], seams.first_state[face], _TINY
    marginals = scratch.marginals[first : seams.first_state[face + 1]]
    for state in range(len(marginals)):
        marginals[state] = 0.0
        for chunk in range(seams.first_chunk[table], seams.first_chunk[table + 1]):
            marginals[state] += scratch.sums[scratch.first_sum[chunk] + state]
        total += marginals[state]
    for state in range(len(marginals)):
        marginals[state] = (
            heat * np.log(marginals[state] / total + _TINY) - dual.prices[first + state]
        )
    return total


@subkernel
def _move_prices(seams: Seams, dual: Dual, scratch: _Scratch, seam: int, heat: float) -> None:
    """Split what a state and its best partner gain together evenly between their blocks."""
    totals = (
        _gather_marginals(seams, dual, scratch, 2 * seam, heat),
        _gather_marginals(seams, dual, scratch, 2 * seam + 1, heat),
    )
    _find_partners(seams, scratch, seam)
    for face in range(2 * seam, 2 * seam + 2):
        scratch.pending[seams.table[face]] = face
        _move_face(seams, dual, scratch, face, heat, _OVERSHOOT, totals[face & 1])


@subkernel
def _find_partners(seams: Seams, scratch: _Scratch, seam: int) -> None:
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
    seams: Seams, dual: Dual, scratch: _Scratch, face: int, heat: float, step: float, total: float
) -> None:
    largest = _LARGEST_MOVE * step / _OVERSHOOT
    for state in range(seams.first_state[face], seams.first_state[face + 1]):
        fair = (scratch.factors[state] - scratch.marginals[state] + dual.weights[state]) / 2
        move = min(max(step * (fair - dual.prices[state]) / heat, -largest), largest)
        dual.prices[state] += move * heat
        scratch.factors[state] = np.exp(move) / total


@kernel
def _move_border(
    seams: Seams, dual: Dual, scratch: _Scratch, faces: Ints, steps: Floats, heat: float
) -> None:
    for face in faces:
        _find_partners(seams, scratch, face // 2)
        _move_face(seams, dual, scratch, face, heat, steps[face // 2], 1.0)


@kernel
def _show_border_moves(seams: Seams, scratch: _Scratch, chunks: Ints) -> None:
    for chunk in chunks:
        table, start = seams.chunks[chunk, TABLE], seams.chunks[chunk, START]
        odds = scratch.odds[start : seams.chunks[chunk, STOP]]
        for face in seams.faces[seams.first_face[table] : seams.first_face[table + 1]]:
            if face >= scratch.inner_faces:
                states = seams.entries[entry_of(seams, face, start) :]
                factors = scratch.factors[seams.first_state[face] :]
                for row in range(len(odds)):
                    odds[row] = max(odds[row] * factors[states[row]], _TINY)


@kernel
def _sweep(
    seams: Seams,
    dual: Dual,
    scratch: _Scratch,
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
