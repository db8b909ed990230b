"""What each row must lose against the bound: its slack, and what it costs its neighbours."""

from functools import partial

import numpy as np

from ...runtime.compiled import Ints, kernel, subkernel
from ...runtime.crew import Talk
from ...runtime.threads import Team
from ..tables.rows import ENDLESS, MOST_SLACK
from .border import Border
from .seams import START, STOP, TABLE, Seams, entry_of, share_out

DEAREST = 1 << 54  # The furthest that a price may be from the weight of its edges.


def charge_rows(
    seams: Seams,
    border: Border,
    siblings: Ints,
    prices: Ints,
    weights: Ints,
    values: Ints,
    tops: Ints,
    team: Team,
) -> Talk[tuple[Ints, Ints, Ints]]:
    """Each row's slack, loss and cost: see `Appraisal`. `tops` has each table's best value."""
    least, batches = np.full(len(prices), 2 * ENDLESS), share_out(seams, team)
    faces = np.array_split(seams.faces, len(batches))
    team.map(partial(_least_slack, seams, tops, values, least), faces)
    yield from border.swap(least)
    charges = _charges(seams, least + prices, weights - prices)
    alone, together = (_divided(seams, charges, s) for s in _shares(border.tables, siblings))
    loss, cost = np.empty_like(values), np.empty_like(values)
    team.map(partial(_charge_rows, seams, tops, alone, together, values, loss, cost), batches)
    return values, loss, cost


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
def cover_weights(seams: Seams, prices: Ints, weights: Ints) -> None:
    """Make each price the least that, with any partner's, covers the weight of their edges."""
    for face in range(len(seams.table)):
        _most_uncovered(seams, face, weights, prices, prices)
        for state in range(seams.first_state[face], seams.first_state[face + 1]):
            prices[state] = max(prices[state], weights[state] // 2 - DEAREST)


@kernel
def _least_slack(seams: Seams, tops: Ints, values: Ints, least: Ints, faces: Ints) -> None:
    """The least slack of a row in each state of these faces."""
    for face in faces:
        table, own = seams.table[face], least[seams.first_state[face] :]
        rows = values[seams.first_row[table] : seams.first_row[table + 1]]
        states = seams.entries[entry_of(seams, face, seams.first_row[table]) :]
        for row in range(len(rows)):
            slack = min(tops[table] - rows[row], MOST_SLACK)
            if slack < own[states[row]]:
                own[states[row]] = slack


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
