"""The paper's backend: depth-first search of the auxiliary graph, level by level."""

from ..blocks.hierarchy.costs import EXHAUSTIVE
from ..blocks.hierarchy.planning import plan
from ..blocks.tables.filling import Filler
from ..blocks.tables.leaves import leaf_tables
from ..model.strategy import Strategy
from ..runtime.budget import Budget


class Dfs(Strategy):
    """Fills every block's table without prices or bounds; only rank thins the rows."""

    backend = "dfs"
    threaded = True
    floor = 2.0  # It shows no progress at all until it ends.

    def work(self, budget: Budget) -> None:
        settings = self.settings
        hierarchy = plan(self.problem, settings.partition, EXHAUSTIVE, settings.seed, budget)
        filler = Filler(self.problem, hierarchy, budget, self.board.offer_lazily)
        tables = leaf_tables(filler, settings)
        self.stats = {"blocks": len(tables), "rows": sum(len(t.rows) for t in tables.values())}

        def fill(block: int) -> bool:
            left, right = map(tables.pop, hierarchy.halves(block))
            tables[block] = filler.combine(block, left, right, settings.ranked)
            return True

        with budget.timing("combine"):
            hierarchy.climb(list(tables), fill, budget.team)
        self.board.close()
