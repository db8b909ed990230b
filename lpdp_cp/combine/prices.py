"""From prices to a bound, and to what each row must lose against that bound.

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
from typing import NamedTuple

import numpy as np

from ..blocks.table import LOOSE, SEALED
from ..budget import Budget
from ..compiled import Floats, Ints, kernel, subkernel
from ..problem import Problem
from ..threads import Team
from .rows import ENDLESS, EdgeTable
from .seams import Seams, find_seams
from .tuning import Market, tune

_PRECISION = 50
_DEAREST = 1 << 54


class Cooling(NamedTuple):
    """Temperatures are in mean edge weights."""

    seam_length: int
    hot: float
    cold: float
    stages: int
    sweeps: int


@dataclass(frozen=True)
class Appraisal:
    """A bound, and three measures of each table's rows, all in units of `1 / scale`."""

    bound: int
    slack: list[Ints]
    loss: list[Ints]  # Its slack, and the least that agreeing with it costs the neighbours.
    cost: list[Ints]  # The part of that which adds up with the costs in its block's sibling.


class Pricer:
    """Appraises the tables of one problem, starting from the edge prices that it last tuned."""

    def __init__(self, problem: Problem, budget: Budget, team: Team) -> None:
        self.problem, self.budget, self.team = problem, budget, team
        sizes = np.abs(problem.weights)
        self.scale = 1 << max(0, _PRECISION - int(sizes.sum()).bit_length())
        typical = sizes[sizes > 0] if sizes.any() else np.ones(1)
        self.unit = float(np.minimum(typical, 10 * np.median(typical)).mean())
        self.earnings = np.repeat(problem.weights / 2, 2)  # By port.
        self.end_price = 0.0 if problem.free_ends else None

    def tune_edges(self, tables: Sequence[EdgeTable], holds: Ints, cooling: Cooling) -> None:
        """Put a price on each cut edge alone. That is quick, and outlasts the blocks."""
        firsts = [np.flatnonzero(np.diff(table.rows.used, prepend=-1)) for table in tables]
        tables = [
            EdgeTable(table.ports, table.rows.take(rows), table.trail)
            for table, rows in zip(tables, firsts, strict=True)
        ]
        seams, market = self._tuned(tables, holds, cooling)
        face = np.repeat(np.arange(len(seams.table)), np.diff(seams.first_state))
        earned = np.bincount(face, market.prices * (2 * seams.masks - 1), len(seams.table))
        ports = seams.ports[:, 0]
        excess = earned.reshape(-1, 2).sum(axis=1) - self.problem.weights[ports[::2] >> 1]
        self.earnings[ports] = earned - np.repeat(excess / 2, 2)

    def appraise(
        self, tables: Sequence[EdgeTable], holds: Ints, siblings: Ints, cooling: Cooling
    ) -> Appraisal:
        """`siblings` has for each table the range of tables that make up its block's sibling."""
        seams, market = self._tuned(tables, holds, cooling)
        weights = self._by_state(seams, np.repeat(self.problem.weights * self.scale, 2))
        prices = self._integers(market.prices - market.weights / 2) + weights // 2
        end_price = int(self._integers(np.array(self.end_price or 0.0)))
        slack = np.concatenate([table.rows.lengths for table in tables]) * self.scale
        slack -= end_price * market.ends
        del market
        tops, demands = _settle(seams, prices, weights, slack)
        self.budget.check()
        loss, cost = slack.copy(), slack.copy()
        _add_demands(seams, demands, *_shares(seams.table, siblings), loss, cost)
        columns = (np.split(column, seams.first_row[1:-1]) for column in (slack, loss, cost))
        return Appraisal(sum(tops.tolist()) + 2 * end_price, *columns)

    def _tuned(
        self, tables: Sequence[EdgeTable], holds: Ints, cooling: Cooling
    ) -> tuple[Seams, Market]:
        problem, budget = self.problem, self.budget
        budget.reserve(sum(len(table) * (64 + len(table.ports)) for table in tables))
        seams = find_seams(tables, cooling.seam_length, holds, problem.required_count, self.team)
        used = np.concatenate([table.rows.used for table in tables])
        market = Market(
            np.concatenate([table.rows.lengths for table in tables], dtype=np.float64),
            2 * (used >> SEALED & 1) + (used >> LOOSE & 1),
            np.empty(len(used)),
            self._by_state(seams, self.earnings),
            self._by_state(seams, np.repeat(problem.weights.astype(np.float64), 2)),
            *(np.empty(len(seams.masks)) for _ in range(2)),
        )
        heats = (self.unit * np.geomspace(cooling.hot, cooling.cold, cooling.stages)).tolist()
        self.end_price = tune(
            seams, market, self.end_price, heats, cooling.sweeps, budget, self.team
        )
        return seams, market

    def _integers(self, prices: Floats) -> Ints:
        scaled = np.nan_to_num(prices * self.scale)
        return np.clip(scaled, -_DEAREST // 2, _DEAREST // 2).astype(np.int64)

    @staticmethod
    def _by_state(seams: Seams, by_port: np.ndarray) -> np.ndarray:
        """For each state, the sum over the ports that it uses."""
        counts = np.diff(seams.first_state)
        sums = np.zeros(len(seams.masks), by_port.dtype)
        for place, ports in enumerate(seams.ports.T):
            sums += np.repeat(by_port[ports], counts) * (seams.masks >> place & 1)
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
        _, which, counts = np.unique(owner * len(siblings) + other, False, True, True)
        return counts[which]

    return repeats(table), np.where((start <= other) & (other < stop), 0, repeats(couple))


@subkernel
def _cover(seams: Seams, face: int, others: Ints, weights: Ints, sign: int, out: Ints) -> None:
    """For each state of a face, `sign` times the most of `weights - others` among its partners."""
    own, far = seams.first_state[face], seams.first_state[face ^ 1]
    for state in range(own, seams.first_state[face + 1]):
        out[state] = -ENDLESS
    for pair in range(seams.first_pair[face >> 1], seams.first_pair[(face >> 1) + 1]):
        a, b = own + seams.pairs[pair, face & 1], far + seams.pairs[pair, 1 - (face & 1)]
        out[a] = max(out[a], weights[a] - others[b])
    for state in range(own, seams.first_state[face + 1]):
        out[state] *= sign


@kernel
def _settle(seams: Seams, prices: Ints, weights: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Make the prices cover the weights, and turn the rows' values into their slack.

    Gives each table's best value, and each state's *demand*: the least slack and excess price
    with which the table across the seam can agree with it.
    """
    faces, tops = len(seams.table), np.zeros(len(seams.first_row) - 1, np.int64)
    for face in range(faces):
        _cover(seams, face, prices, weights, 1, prices)
        first, start = seams.first_state[face], seams.first_row[seams.table[face]]
        for state in range(first, seams.first_state[face + 1]):
            prices[state] = max(prices[state], weights[state] // 2 - _DEAREST)
        for row in range(seams.first_entry[face + 1] - seams.first_entry[face]):
            values[start + row] += prices[first + seams.entries[seams.first_entry[face] + row]]
    for table in range(len(tops)):
        rows = values[seams.first_row[table] : seams.first_row[table + 1]]
        tops[table] = -2 * ENDLESS
        for value in rows:
            tops[table] = max(tops[table], value)
        for row in range(len(rows)):
            rows[row] = min(tops[table] - rows[row], ENDLESS)
    asking, demands = np.empty(len(prices), np.int64), np.empty(len(prices), np.int64)
    for face in range(faces):
        first, start = seams.first_state[face], seams.first_row[seams.table[face]]
        for state in range(first, seams.first_state[face + 1]):
            asking[state] = 2 * ENDLESS
        for row in range(seams.first_entry[face + 1] - seams.first_entry[face]):
            state = first + seams.entries[seams.first_entry[face] + row]
            asking[state] = min(asking[state], values[start + row] + prices[state])
    for state in range(len(prices)):
        weights[state] -= prices[state]
    for face in range(faces):
        _cover(seams, face, asking, weights, -1, demands)
    return tops, demands


@kernel
def _add_demands(
    seams: Seams, demands: Ints, alone: Ints, together: Ints, loss: Ints, cost: Ints
) -> None:
    shares = np.empty(len(demands), np.int64)
    for face in range(len(seams.table)):
        first, start = seams.first_state[face], seams.first_row[seams.table[face]]
        for totals, share in (loss, alone[face]), (cost, together[face]):
            for state in range(first, seams.first_state[face + 1] * (share > 0)):
                shares[state] = ENDLESS if demands[state] >= ENDLESS else demands[state] // share
            for row in range((seams.first_entry[face + 1] - seams.first_entry[face]) * (share > 0)):
                state = first + seams.entries[seams.first_entry[face] + row]
                totals[start + row] = min(totals[start + row] + shares[state], ENDLESS)
