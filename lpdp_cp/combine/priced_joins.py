"""The `join` backend: hash joins up to the root, on tables that prices keep small."""

from dataclasses import replace

from ..joins.rows import too_wide
from ..model.board import Board, Fixings
from ..model.strategy import Strategy, Task
from ..reductions.reduction import Reduction
from ..runtime.budget import Budget, OutOfReach
from .rounds import HEAD_START, LEAST_FLOOR, LastRound, Rounds, outlast_workers, suits_tables

_WORTH_A_RESTART = 0.8  # The share of the edges that fixing leaves.
_SEEDS = 1000  # More than one plan uses.


class PricedJoins(Strategy):
    """It starts afresh whenever other strategies have fixed enough edges, or it is stuck."""

    backend = "join"
    threaded = True
    floor = HEAD_START

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._view: Board = self.board  # On what was left of the problem at the last start.
        self._seen: Fixings = self.board.fixings
        self._replans = 0

    def work(self, budget: Budget) -> None:
        while not self.board.closed:
            try:
                outlast_workers(lambda: self._climb(budget), self.board)
                continue
            except OutOfReach as obstacle:
                self.obstacle, self.floor = str(obstacle), LEAST_FLOOR
            finally:
                last = self.task.shared(LastRound)
                last.priced = last.dragging = None
            budget.resume()
            while not self._has_narrowed(budget):
                budget.wait_until(lambda: self.board.fixings is not self._seen)

    def _climb(self, budget: Budget) -> None:
        """Go on until the board is closed, or it is better to start again."""
        problem, self.obstacle = self._view.problem, None
        if self.settings.backend != self.backend and not suits_tables(problem):
            raise OutOfReach("the graph is too dense for tables")
        settings = replace(self.settings, seed=self.settings.seed + _SEEDS * self._replans)
        rounds = Rounds(self._view, settings, self.task.shared(LastRound), budget, orients=True)
        self.stats = rounds.frontier.stats
        while True:
            self.floor = rounds.floor
            rounds.step()
            if self.board.closed or self._has_narrowed(budget):
                return
            if not rounds.frontier.waiting:
                raise too_wide(rounds.frontier.hierarchy.widest)
            if rounds.is_stuck(self._replans):
                self._replans += 1
                return
            budget.end_turn()

    def _has_narrowed(self, budget: Budget) -> bool:
        """Reduce the problem again under the board's fixings, and take that if it is worth it."""
        if self.board.fixings is self._seen:
            return False
        self._seen = self.board.fixings
        with budget.timing("reduce"):
            reduction = Reduction(self.problem, self._seen)
        if reduction.cycle is not None:
            self.board.offer(reduction.cycle)
        if reduction.is_empty:
            self.board.close()
            return True
        open_edges = [(~p.forced).sum() for p in (reduction.problem, self._view.problem)]
        if open_edges[0] >= _WORTH_A_RESTART * open_edges[1]:
            return False
        self._view = self.board.narrowed(reduction.problem, reduction.expand)
        return True
