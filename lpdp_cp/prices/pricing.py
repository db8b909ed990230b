"""From prices to a bound, and to what each row must lose against that bound.

This is Lagrangian dual decomposition: a *price* is a multiplier, and *slack* a reduced cost.

A row earns a price for its state on each seam, and pays one for each end of the path. If the
prices of any two agreeing states add up to at least the weight of their edges, then for every
solution

    length = sum of the blocks' best priced rows + the price of two ends      (the bound)
             - the slack of each of its rows - the excess price on each seam  (none is negative).

So a row that would lose more than `bound - goal` is in no solution that reaches the goal.

Rounding cannot cut off an optimum, because no float enters that equation. The tuned prices are
rounded to integers, in units of `1 / scale`, and then *recomputed* as the least integers that
cover the weights; every sum is exact. Nothing overflows: scaled weights add up to at most 2^58,
and a row has at most 60 prices, each within 2^54 of the weight of its own edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..blocks.table import LOOSE, SEALED
from ..joins.rows import ENDLESS, MOST_SLACK, EdgeTable
from ..model.problem import Problem
from ..runtime.budget import Budget
from ..runtime.compiled import Array, Floats, Ints, kernel, subkernel
from .border import Border, Surroundings, Talk
from .faces import find_faces
from .seams import (
    ABROAD,
    START,
    STOP,
    TABLE,
    Seams,
    Terms,
    entry_of,
    find_seams,
    longest_seam,
    share_out,
)
from .tuning import Dual, tune, value_rows

_PRECISION = 50
_DEAREST = 1 << 54


class Cooling(NamedTuple):
    """Temperatures are in typical edge weights."""

    seam_length: int
    hot: float
    cold: float
    stages: int
    sweeps: int


_EDGE_COOLING = Cooling(seam_length=1, hot=0.5, cold=0.02, stages=6, sweeps=4)


class _Tuned(NamedTuple):
    seams: Seams
    border: Border
    dual: Dual
    tables: Ints  # By face, numbered across all regions.


def scale_of(problem: Problem) -> int:
    """The integer prices' units in one unit of weight."""
    return 1 << max(0, _PRECISION - int(np.abs(problem.weights).sum()).bit_length())


@dataclass(frozen=True)
class Appraisal:
    """A share of the bound, and three measures of each table's rows, in units of `1 / scale`."""

    bound: int
    slack: list[Ints]
    loss: list[Ints]  # Its slack, and the least that agreeing with it costs the neighbours.
    cost: list[Ints]  # The part of that which adds up with the costs in its block's sibling.


class Pricer:
    """Appraises the tables of one region, starting from the edge prices that it last tuned."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scale = problem, scale_of(problem)
        self.earnings = np.repeat(problem.weights / 2, 2)  # By port.
        self.end_price = 0.0 if problem.free_ends else None

    def tune_edges(
        self, tables: Sequence[EdgeTable], around: Surroundings, budget: Budget
    ) -> Talk[None]:
        """Put a price on each cut edge alone. That is quick, and outlasts the blocks."""
        tables = [table.with_rows(table.rows.take(_firsts(table.rows.used))) for table in tables]
        seams, border, dual, _ = yield from self._tuned(tables, around, _EDGE_COOLING, budget)
        yield from border.swap(dual.prices)
        face = np.repeat(np.arange(len(seams.table)), np.diff(seams.first_state))
        earned = np.bincount(face, dual.prices * (2 * seams.masks - 1), len(seams.table))
        ports = seams.ports[:, 0]
        excess = earned.reshape(-1, 2).sum(axis=1) - self.problem.weights[ports[::2] >> 1]
        self.earnings[ports] = earned - np.repeat(excess / 2, 2)

    def appraise(
        self, tables: Sequence[EdgeTable], around: Surroundings, cooling: Cooling, budget: Budget
    ) -> Talk[Appraisal]:
        """Tables whose blocks are siblings must be in one region.

        Only integers that both sides hold alike enter the bound, whatever floats each has tuned.
        """
        seams, border, dual, owners = yield from self._tuned(tables, around, cooling, budget)
        weights = _by_state(seams, self.problem.weights[seams.ports >> 1] * self.scale)
        prices = self._integers(dual.prices - dual.weights / 2) + weights // 2
        yield from border.swap(prices)
        end_price = 0
        if self.end_price is not None:
            end_price = (yield from border.gather(int(self._integers(np.array(self.end_price)))))[0]
        slack, loss, cost = (np.empty(len(dual.ends), np.int64) for _ in range(3))
        team = budget.team
        tops, batches = np.empty(len(seams.chunks), np.int64), share_out(seams, team)
        _cover_weights(seams, prices, weights)
        team.map(
            partial(value_rows, seams, dual, self.scale, end_price, prices, slack, tops), batches
        )
        tops = np.maximum.reduceat(tops, seams.first_chunk[:-1])
        least = np.full(len(prices), 2 * ENDLESS)
        faces = np.array_split(seams.faces, len(batches))
        team.map(partial(_least_slack, seams, tops, slack, least), faces)
        yield from border.swap(least)
        charges = _charges(seams, least + prices, weights - prices)
        alone, together = (_divided(seams, charges, s) for s in _shares(owners, around.siblings))
        team.map(partial(_charge_rows, seams, tops, alone, together, slack, loss, cost), batches)
        budget.check()
        spans = list(pairwise(seams.first_row.tolist()))
        columns = ([column[a:b] for a, b in spans] for column in (slack, loss, cost))
        ends = 2 * end_price if around.region == around.regions[0] else 0
        return Appraisal(sum(tops.tolist()) + ends, *columns)

    def _tuned(
        self, tables: Sequence[EdgeTable], around: Surroundings, cooling: Cooling, budget: Budget
    ) -> Talk[_Tuned]:
        problem = self.problem
        budget.reserve(sum(len(table) * (48 + len(table.ports)) for table in tables))
        senses = problem.directed and cooling.seam_length > 1
        faces = find_faces(tables, around, min(cooling.seam_length, longest_seam(senses)))
        border, local = Border(around, faces.tables), np.full(len(around.regions), ABROAD)
        local[around.own] = np.arange(len(tables))
        may_close = around.holds[faces.tables].reshape(-1, 2).sum(axis=1) == problem.required_count
        terms = Terms(local, may_close, senses)
        seams = yield from find_seams(tables, faces, border, terms, budget.team)
        budget.check()
        ends = np.zeros(seams.first_row[-1], np.uint8)
        if problem.free_ends:
            used = np.concatenate(
                [table.rows.used for table in tables], dtype=np.uint8, casting="unsafe"
            )
            ends = 2 * (used >> SEALED & 1) + (used >> LOOSE & 1)
        dual = Dual(
            np.concatenate([table.rows.lengths for table in tables]),
            ends,
            _by_state(seams, self.earnings[seams.ports]),
            _by_state(seams, problem.weights[seams.ports >> 1].astype(np.float64)),
        )
        stages = np.arange(cooling.stages) / max(cooling.stages - 1, 1)
        heats = problem.typical_weight * cooling.hot * (cooling.cold / cooling.hot) ** stages
        self.end_price = yield from tune(
            seams, border, dual, self.end_price, heats.tolist(), cooling.sweeps, budget
        )
        return _Tuned(seams, border, dual, faces.tables)

    def _integers(self, prices: Floats) -> Ints:
        scaled = np.nan_to_num(prices * self.scale)
        return np.clip(scaled, -_DEAREST // 2, _DEAREST // 2).astype(np.int64)


def _firsts(used: Ints) -> Ints:
    """The first of each run of rows that use the same slots, which is its longest."""
    is_first = np.ones(len(used), np.bool_)
    is_first[1:] = used[1:] != used[:-1]
    return np.flatnonzero(is_first)


def _by_state(seams: Seams, by_port: Array) -> Array:
    """For each state, the sum over the ports that it uses. `by_port` is laid out as they are."""
    counts = np.diff(seams.first_state)
    sums = np.zeros(len(seams.masks), by_port.dtype)
    for place in range(by_port.shape[1]):
        sums += np.repeat(by_port[:, place], counts) * (seams.masks >> place & 1)
    return sums


def _shares(table: Ints, siblings: Ints) -> tuple[Ints, Ints]:
    """Among how many faces a neighbour's slack is divided, so that it counts only once.

    The first is for a table alone. The second is for a table together with its sibling, and is 0
    on the faces towards that sibling, whose slack a join counts in full.
    """
    other = table.reshape(-1, 2)[:, ::-1].ravel()
    start, stop = siblings[table].T
    couple = np.where(stop - start == 1, np.minimum(table, start), table)

    def repeats(owner: Ints) -> Ints:
        borders = owner * len(siblings) + other
        _, which, counts = np.unique(borders, return_inverse=True, return_counts=True)
        return counts[which]

    return repeats(table), np.where((start <= other) & (other < stop), 0, repeats(couple))


def _divided(seams: Seams, charges: Ints, shares: Ints) -> Ints:
    """Each state's share of its charge, rounded down. An endless charge stays endless."""
    shares = np.repeat(shares, np.diff(seams.first_state))
    divided = np.minimum(charges // np.maximum(shares, 1), MOST_SLACK)
    return np.where(shares == 0, 0, np.where(charges >= ENDLESS, ENDLESS, divided))


@subkernel
def _most_uncovered(seams: Seams, face: int, weights: Ints, others: Ints, out: Ints) -> None:
    """For each state of a face, the most of its `weights` less the `others` of a partner."""
    own, far = seams.first_state[face], seams.first_state[face ^ 1]
    for state in range(own, seams.first_state[face + 1]):
        out[state] = -ENDLESS
    for pair in range(seams.first_pair[face >> 1], seams.first_pair[(face >> 1) + 1]):
        a, b = own + seams.pairs[pair, face & 1], far + seams.pairs[pair, 1 - (face & 1)]
        out[a] = max(out[a], weights[a] - others[b])


@kernel
def _cover_weights(seams: Seams, prices: Ints, weights: Ints) -> None:
    """Make each price the least that, with any partner's, covers the weight of their edges."""
    for face in range(len(seams.table)):
        _most_uncovered(seams, face, weights, prices, prices)
        for state in range(seams.first_state[face], seams.first_state[face + 1]):
            prices[state] = max(prices[state], weights[state] // 2 - _DEAREST)


@kernel
def _least_slack(seams: Seams, tops: Ints, values: Ints, least: Ints, faces: Ints) -> None:
    """The least slack of a row in each state of these faces."""
    for face in faces:
        table, own = seams.table[face], least[seams.first_state[face] :]
        rows = values[seams.first_row[table] : seams.first_row[table + 1]]
        states = seams.entries[entry_of(seams, face, seams.first_row[table]) :]
        for row in range(len(rows)):
            own[states[row]] = min(own[states[row]], tops[table] - rows[row], MOST_SLACK)


@kernel
def _charges(seams: Seams, least: Ints, uncovered: Ints) -> Ints:
    """Each state's *charge*: the least slack and excess price with which a partner meets it."""
    charges = np.empty(len(least), np.int64)
    for face in range(len(seams.table)):
        _most_uncovered(seams, face, uncovered, least, charges)
    for state in range(len(charges)):
        charges[state] = -charges[state]
    return charges


@kernel
def _charge_rows(
    seams: Seams,
    tops: Ints,
    alone: Ints,
    together: Ints,
    slack: Ints,
    loss: Ints,
    cost: Ints,
    chunks: Ints,
) -> None:
    """Turn the rows' values, which `slack` holds, into slack, and add their states' charges."""
    for chunk in chunks:
        table, start, stop = (
            seams.chunks[chunk, TABLE],
            seams.chunks[chunk, START],
            seams.chunks[chunk, STOP],
        )
        for row in range(start, stop):
            slack[row] = loss[row] = cost[row] = min(tops[table] - slack[row], MOST_SLACK)
        for face in seams.faces[seams.first_face[table] : seams.first_face[table + 1]]:
            states, first = seams.entries[entry_of(seams, face, start) :], seams.first_state[face]
            for row in range(start, stop):
                loss[row] = min(loss[row] + alone[first + states[row - start]], ENDLESS)
                cost[row] = min(cost[row] + together[first + states[row - start]], ENDLESS)
