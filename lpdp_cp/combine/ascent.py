"""Taking a frontier up the hierarchy in rounds: join what is cheap, price, find a path, prune."""

from collections.abc import Mapping

from ..blocks.table import Table
from ..compiled import Flags
from ..search import Search
from .frontier import Frontier


class Ascent:
    """Each round allows costlier joins than the last, on rows that a tighter bound has thinned."""

    def __init__(self, search: Search, leaves: Mapping[int, Table]) -> None:
        self.search = search
        self.frontier = Frontier(search, leaves)
        self.pairs = search.settings.first_pairs
        self.beam = 1000

    def step(self, allowed: Flags | None = None) -> None:
        """One round, which makes only `allowed` blocks."""
        search, frontier, timing = self.search, self.frontier, self.search.budget.timing
        with timing("join"):
            frontier.grow(self.pairs, allowed=allowed)
        if not frontier.exhausted:
            with timing("price"):
                search.limit(frontier.price())
                frontier.prune()
        if not frontier.exhausted and search.settings.heuristics:
            with timing("beam", detailed=False):
                frontier.fork().grow(self.beam, beam=True)
                frontier.prune()
            self.beam *= 2
        if frontier.exhausted:
            search.close()
        self.pairs = max(3 * self.pairs, min(frontier.waiting.values(), default=0) // 4)
