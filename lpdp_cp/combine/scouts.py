"""Scouts: narrow beams, each on a hierarchy of its own.

Where a narrow beam misses the optimum, wide ones on the same hierarchy often do too. The joins then
prune too little, for want of a path that another hierarchy gives at once.
"""

from contextlib import suppress

from ..blocks.planning import plan_quickly
from ..model.board import Board
from ..model.strategy import Strategy
from ..regions.frontier import Frontier
from ..runtime.budget import Budget, OutOfReach
from .rounds import LastRound

_SHARE = 2  # Its joins try this many times fewer pairs than the first round does.
# Its share of the tables' share, at first and after a gain, and the factor for each miss.
_TRUST, _DOUBT = 0.5, 0.75


class Scouts(Strategy):
    """They go out once a climb is taking long."""

    proves = False
    threaded = True

    def work(self, budget: Budget) -> None:
        last, trust, random = self.task.shared(LastRound), _TRUST, self.random()
        while not self.board.closed:
            budget.wait_until(lambda: last.dragging is not None)
            assert last.dragging is not None
            (board, floor), before = last.dragging, self.board.gains.length
            self.floor, seed = trust * floor, int(random.integers(1 << 62))
            with budget.timing("beam", detailed=False), suppress(OutOfReach, MemoryError):
                self._scout(board.signed(self.board.gains), seed, budget)
            budget.resume()
            trust = _TRUST if self.board.gains.length > before else trust * _DOUBT

    def _scout(self, board: Board, seed: int, budget: Budget) -> None:
        settings = self.settings
        hierarchy = plan_quickly(board.problem, seed, budget, settings.crew)
        frontier = Frontier(board, hierarchy, settings, budget)
        frontier.dive_from_the_leaves(settings.first_pairs, settings.first_pairs // _SHARE + 1)
