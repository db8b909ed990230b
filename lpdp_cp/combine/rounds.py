"""Taking a frontier up the hierarchy in rounds: join what is cheap, price, prune."""

from collections.abc import Callable
from contextlib import suppress

from ..blocks.annealing import PRICED
from ..blocks.planning import plan
from ..joins.rows import MOST_PORTS
from ..model.board import Board
from ..model.problem import Problem
from ..model.strategy import Settings, Task
from ..regions.frontier import Frontier
from ..runtime.budget import Budget, OutOfReach
from ..runtime.compiled import Flags
from ..runtime.crew import WorkerLost

_GROWTH = 3
# Tables that succeed mostly do so in a time that is linear in the graph, and have this share of
# it. After that their share halves with every few edges in the widest cut.
HEAD_START, _SECONDS, _SECONDS_PER_EDGE = 12.0, 0.3, 3e-4
_EVEN_WIDTH, _HALVING_WIDTH, LEAST_FLOOR, _MOST_FLOOR = 46, 7, 0.25, 4.0
_MOST_SETBACKS = 3  # In a row, with no better bound between them.
_TANGLED = 1.8
_DENSE, _SMALL = 4, 28  # Edges for each vertex, and so many more.


def suits_tables(problem: Problem) -> bool:
    """False where no partition is needed to see that tables are hopeless."""
    is_dense = len(problem.tails) > _DENSE * problem.size + _SMALL
    return problem.degrees.max() <= MOST_PORTS and not is_dense


def is_tangled(widest: int, edges: int) -> bool:
    """A map's widest cut is about the square root of its edges, and a network's far more."""
    return widest > _SMALL and widest > _TANGLED * edges**0.5


def outlast_workers(work: Callable[[], None], board: Board) -> None:
    """Do some work with tables, and begin it again if a worker dies with its share of them."""
    setbacks = 0
    while setbacks < _MOST_SETBACKS:
        before = board.bound
        with suppress(WorkerLost):
            return work()
        setbacks = setbacks + 1 if board.bound == before else 0
    raise OutOfReach("the cluster's workers keep dying, perhaps for lack of memory")


class LastRound:
    """The frontier that was priced last, for beams to start from, and the cost of its joins."""

    def __init__(self, task: Task) -> None:
        self.priced: tuple[Frontier, int] | None = None
        self.floor = HEAD_START


class Rounds:
    """Each round allows costlier joins than the last, on rows that a tighter bound has thinned."""

    def __init__(self, board: Board, settings: Settings, last: LastRound, budget: Budget) -> None:
        hierarchy = plan(board.problem, settings.partition, PRICED, settings.seed, budget)
        self.board, self.budget, self.last = board, budget, last
        self.frontier = Frontier(board, hierarchy, settings, budget)
        self.pairs = settings.first_pairs

    @property
    def floor(self) -> float:
        """The share of the time that the tables deserve, even while they show no gain."""
        widest, edges = self.frontier.hierarchy.widest, len(self.board.problem.tails)
        is_early = self.budget.spent < _SECONDS + _SECONDS_PER_EDGE * edges
        if is_early and widest <= MOST_PORTS and not is_tangled(widest, edges):
            return HEAD_START
        floor = 2 ** ((_EVEN_WIDTH - widest) / _HALVING_WIDTH)
        return min(max(floor, LEAST_FLOOR), _MOST_FLOOR)

    def step(self, allowed: Flags | None = None) -> None:
        """One round, which makes only `allowed` blocks."""
        frontier, budget = self.frontier, self.budget
        with budget.timing("join"):
            frontier.prune()  # If the incumbent has improved since the last round.
            if not frontier.exhausted:
                frontier.grow(self.pairs, allowed)
        if not frontier.exhausted:
            with budget.timing("price"):
                self.board.limit(frontier.price())
                frontier.prune()
        if frontier.exhausted:
            self.board.close()
            return
        self.last.floor, self.last.priced = self.floor, (frontier.copy(), self.pairs)
        self.pairs = max(_GROWTH * self.pairs, min(frontier.waiting.values(), default=0) // 4)
