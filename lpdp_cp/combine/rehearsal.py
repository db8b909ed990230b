"""Tables for a tiny grid, so that the compiler learns of their kernels before they are needed.

Prices and joins take most of the time, but come last. Left to the order of the calls, the compiler
would work on the planning's kernels, which have had their one call by then.
"""

import threading

import numpy as np

from ..blocks.hierarchy.planning import plan_quickly
from ..blocks.regions.frontier import Frontier
from ..kernels.dispatch import is_compiling, without_waiting
from ..model.board import Board
from ..model.problem import Problem
from ..model.strategy import Settings
from ..runtime.budget import Budget

_SIDE, _LEAF_SIZE = 5, 4
_PAIRS = 1000  # Enough for every join.
_FEWEST_EDGES = 1000  # A smaller problem is solved before the compiler has got far.
_REHEARSED = threading.Event()


def rehearse_tables(edges: int) -> None:
    """Order what a problem with that many edges will need, if the store is not complete."""
    if edges < _FEWEST_EDGES or not is_compiling() or _REHEARSED.is_set():
        return
    _REHEARSED.set()
    with without_waiting():
        grid, budget = _grid(), Budget()
        hierarchy = plan_quickly(grid, 0, budget)
        frontier = Frontier(Board(grid), hierarchy, Settings(leaf_size=_LEAF_SIZE), budget)
        frontier.grow(0)
    with without_waiting(foresight=edges / len(grid.tails)):
        frontier.price()
        frontier.grow(_PAIRS)


def _grid() -> Problem:
    cells = np.arange(_SIDE * _SIDE).reshape(_SIDE, _SIDE)
    tails = np.concatenate([cells[:, :-1], cells[:-1]], axis=None)
    heads = np.concatenate([cells[:, 1:], cells[1:]], axis=None)
    weights, required = 1 + (tails + heads) ** 2 % 11, np.zeros(cells.size, np.bool_)
    return Problem.of(tails, heads, weights, False, required, cycle=True)
