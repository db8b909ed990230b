"""Windows, each solved by priced joins and one beam."""

from ..blocks.hierarchy.planning import plan_quickly
from ..blocks.regions.frontier import Frontier
from ..blocks.tables.rows import too_wide
from ..heuristics.windows import Windows
from ..model.board import Board
from ..model.strategy import Settings
from ..runtime.budget import Budget

_FEWEST_PAIRS = 500  # A join tries a pair for every two edges of the window, but at least these.
_WIDEST = 50


class TableWindows(Windows):
    """Large neighbourhood search with the tables as its solver."""

    @staticmethod
    def solve(board: Board, seed: int, budget: Budget) -> None:
        if board.closed:
            return
        hierarchy = plan_quickly(board.problem, seed, budget)
        if hierarchy.widest > _WIDEST:
            raise too_wide(hierarchy.widest)
        frontier = Frontier(board, hierarchy, Settings(), budget)
        pairs = max(len(board.problem.tails) // 2, _FEWEST_PAIRS)
        frontier.grow(pairs)
        if not frontier.exhausted:
            frontier.price()
            frontier.dive(pairs)
