"""A cap as a knapsack: the Lagrangian bound that ignores how edges fit together.

Each edge pays a *fee* in proportion to its cost, and no solution pays more than the *purse*. So a
length is at most the purse, plus the *surplus* of each edge's weight over its fee. The multiplier
is chosen in floats, and applied in integers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.lengths import degree_bound
from ..model.problem import Problem
from ..model.rules import Cap
from ..model.strategy import Task
from ..model.weights import MOST
from ..runtime.arrays import Ints


class Knapsack(NamedTuple):
    """The fees by edge, the purse, and the bound that they give."""

    fees: Ints
    purse: int
    bound: int


def knapsack_of(task: Task) -> Knapsack:
    """The tightest over all caps, for `Task.shared`. Without any, nothing has a fee."""
    problem = task.board.problem
    best = _with_fees(problem, np.zeros_like(problem.weights), 0)
    for cap in problem.rules.caps if problem.rules else ():
        best = min(best, _best_for(problem, cap) or best, key=lambda one: one.bound)
    return best


def _with_fees(problem: Problem, fees: Ints, purse: int) -> Knapsack:
    surplus = replace(problem, weights=problem.weights - fees)
    return Knapsack(fees, purse, purse + degree_bound(surplus))


def _best_for(problem: Problem, cap: Cap) -> Knapsack | None:
    """The bound is convex in the multiplier, so bisect the edges' ratios of weight to cost."""
    costs, limit = cap.coarse()
    edges = np.flatnonzero((costs > 0) & (problem.weights > 0))
    ratios, firsts = np.unique(problem.weights[edges] / costs[edges], return_index=True)
    size = float(np.abs(costs).sum())
    edges, ratios = edges[firsts][ratios * size < 2 * MOST], ratios[ratios * size < 2 * MOST]
    if not len(edges):
        return None

    def estimate(place: int) -> int:
        fees = (ratios[place] * costs).astype(np.int64)
        return _with_fees(problem, fees, int(ratios[place] * limit)).bound

    low, high = 0, len(edges) - 1
    while high - low > 2:
        near, far = low + (high - low) // 3, high - (high - low) // 3
        low, high = (low, far) if estimate(near) <= estimate(far) else (near, high)
    edge = edges[min(range(low, high + 1), key=estimate)]
    weight, cost = int(problem.weights[edge]), int(costs[edge])
    fees = (costs.astype(object) * weight // cost).astype(np.int64)
    return _with_fees(problem, fees, limit * weight // cost)
