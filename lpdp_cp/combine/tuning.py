"""Tuning prices, in floats. Bad prices cost time but never an optimum: see `prices`.

Each block prefers its rows by a softmax that cools. A seam's prices move until both its blocks
want agreeing states equally.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..compiled import Floats, Ints, is_raised, kernel, subkernel
from ..threads import Team
from .seams import Seams

_TINY = 1e-250
_LARGEST_MOVE = 12.0  # In temperatures.
_OVERSHOOT = 1.3
_THREADED_ENTRIES = 400_000


class Market(NamedTuple):
    """What tuning works on."""

    lengths: Floats  # By row.
    ends: Ints  # By row.
    odds: Floats  # By row: how much its block prefers it.
    prices: Floats  # By state: what a row earns for it.
    weights: Floats  # By state: the weight of its edges, which two agreeing prices must cover.
    wishes: Floats  # By state; scratch.
    offers: Floats  # By state; scratch.


def tune(
    seams: Seams,
    market: Market,
    end_price: float | None,
    temperatures: Sequence[float],
    sweeps: int,
    budget: Budget,
    team: Team,
) -> float | None:
    """Improve `market.prices` in place, and return the price of an end if ends are free."""
    tables = np.arange(len(seams.first_row) - 1)
    sizes = np.diff(seams.first_row)
    by_table = np.argsort(seams.table, kind="stable")
    first_face = np.searchsorted(seams.table[by_table], np.arange(len(tables) + 1))
    rounds = _rounds(seams.table, len(tables))
    order = np.argsort(rounds, kind="stable")
    threaded = team.size > 1 and len(seams.entries) > _THREADED_ENTRIES * (
        1 + rounds.max(initial=0) / 4
    )
    shares = [_deal(tables, sizes, team)] if threaded else [[tables]]
    if threaded:  # The seams of one round share no table, so any split gives the same prices.
        loads = sizes[seams.table].reshape(-1, 2).sum(axis=1) + np.diff(seams.first_pair)
        shares += [_deal(np.flatnonzero(rounds == r), loads, team) for r in range(rounds.max() + 1)]
    for temperature in temperatures:
        common = seams, market, temperature
        team.map(partial(_refresh, *common, end_price or 0.0, first_face, by_table), shares[0])
        if end_price is not None:
            end_price += temperature * _move_end_price(seams, market)
        sweep: Callable[[Ints], None] = partial(_sweep, *common, budget.flag)
        for share in shares[1:] * sweeps if threaded else [[np.tile(order, sweeps)]]:
            team.map(sweep, share)
        budget.check()
    return end_price


def _deal(items: Ints, loads: Ints, team: Team) -> list[Ints]:
    """Share items among threads, the heaviest first, each to the thread that has least."""
    hands: list[list[int]] = [[] for _ in range(min(team.size, len(items)))]
    totals = [0] * len(hands)
    for item in items[np.argsort(-loads[items])].tolist():
        lightest = totals.index(min(totals))
        hands[lightest].append(item)
        totals[lightest] += loads[item]
    return [np.array(hand) for hand in hands]


def _move_end_price(seams: Seams, market: Market) -> float:
    """Charge for ends until the blocks want two of them in all. Gives the rise, in temperatures."""
    owner = np.repeat(np.arange(len(seams.first_row) - 1), np.diff(seams.first_row))
    mass = np.bincount(3 * owner + market.ends, market.odds, 3 * owner[-1] + 3).reshape(-1, 3)
    ends, low, high = np.arange(3), -8 * _LARGEST_MOVE, 8 * _LARGEST_MOVE
    for _ in range(12):
        rise = (low + high) / 2
        wanted = mass * np.exp(-rise * ends)
        low, high = (rise, high) if (wanted @ ends / wanted.sum(axis=1)).sum() > 2 else (low, rise)
    market.odds[:] *= np.exp(-rise * ends)[market.ends]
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
def _refresh(
    seams: Seams,
    market: Market,
    temperature: float,
    end_price: float,
    first_face: Ints,
    faces: Ints,
    tables: Ints,
) -> None:
    """Work out the rows' odds from the prices."""
    for table in tables:
        start, stop = seams.first_row[table], seams.first_row[table + 1]
        odds, top = market.odds[start:stop], -np.inf
        for row in range(len(odds)):
            odds[row] = market.lengths[start + row] - end_price * market.ends[start + row]
        for face in faces[first_face[table] : first_face[table + 1]]:
            states = seams.entries[seams.first_entry[face] :]
            prices = market.prices[seams.first_state[face] :]
            for row in range(len(odds)):
                odds[row] += prices[states[row]]
        for value in odds:
            top = max(top, value)
        for row in range(len(odds)):
            odds[row] = np.exp(max((odds[row] - top) / temperature, -500.0))


@subkernel
def _gather_wishes(seams: Seams, market: Market, face: int, temperature: float) -> float:
    """How much the face's block wants each state, its price aside. Gives the sum of its odds."""
    table, first, stop = seams.table[face], seams.first_state[face], seams.first_state[face + 1]
    odds = market.odds[seams.first_row[table] : seams.first_row[table + 1]]
    states, wishes = seams.entries[seams.first_entry[face] :], market.wishes[first:stop]
    for state in range(len(wishes)):
        wishes[state] = 0.0
        market.offers[first + state] = -np.inf
    for row in range(len(odds)):
        wishes[states[row]] += odds[row]
    total = _TINY
    for mass in wishes:
        total += mass
    for state in range(len(wishes)):
        wish = temperature * np.log(wishes[state] / total + _TINY)
        wishes[state] = wish - market.prices[first + state]
    return total


@subkernel
def _move_prices(seams: Seams, market: Market, face: int, temperature: float, total: float) -> None:
    """Split what a state and its best partner gain together evenly between their blocks."""
    table, first, stop = seams.table[face], seams.first_state[face], seams.first_state[face + 1]
    for state in range(first, stop):
        fair = (market.offers[state] - market.wishes[state] + market.weights[state]) / 2
        move = _OVERSHOOT * (fair - market.prices[state]) / temperature
        move = min(max(move, -_LARGEST_MOVE), _LARGEST_MOVE)
        market.prices[state] += move * temperature
        market.offers[state] = np.exp(move) / total
    odds = market.odds[seams.first_row[table] : seams.first_row[table + 1]]
    states, factors = seams.entries[seams.first_entry[face] :], market.offers[first:stop]
    for row in range(len(odds)):
        odds[row] = max(odds[row] * factors[states[row]], _TINY)


@kernel
def _sweep(seams: Seams, market: Market, temperature: float, flag: Ints, order: Ints) -> None:
    totals = np.zeros(2, np.float64)
    for seam in order:
        if is_raised(flag):
            return
        for side in range(2):
            totals[side] = _gather_wishes(seams, market, 2 * seam + side, temperature)
        left, right = seams.first_state[2 * seam], seams.first_state[2 * seam + 1]
        for pair in range(seams.first_pair[seam], seams.first_pair[seam + 1]):
            a, b = left + seams.pairs[pair, 0], right + seams.pairs[pair, 1]
            market.offers[a] = max(market.offers[a], market.wishes[b])
            market.offers[b] = max(market.offers[b], market.wishes[a])
        for side in range(2):
            _move_prices(seams, market, 2 * seam + side, temperature, totals[side])
