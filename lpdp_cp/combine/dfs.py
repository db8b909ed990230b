"""The paper's backend: depth-first search of the auxiliary graph, level by level."""

from collections.abc import Mapping

from ..blocks.annealing import EXHAUSTIVE
from ..blocks.filling import Filler
from ..blocks.table import Table
from ..problem import Problem
from ..search import Search

# Above this estimated cost the proof takes seconds at least, so a good path comes first.
_SLOW = 3e7


class Dfs:
    """Fills every block's whole table, with no pruning."""

    takes_directed = False
    cost_model = EXHAUSTIVE

    def name_for(self, problem: Problem) -> str:
        return "dfs"

    def combine(self, search: Search, leaves: Mapping[int, Table]) -> None:
        hierarchy, tables = search.hierarchy, dict(leaves)
        search.hand_over("dfs", len(tables), sum(len(table.rows) for table in tables.values()))
        if hierarchy.cost > _SLOW:
            search.improve(min(hierarchy.cost / _SLOW / 4, search.budget.seconds_left / 2))
        filler = Filler(search.problem, hierarchy, search.budget, search.offer_lazily)

        def fill(block: int) -> bool:
            tables[block] = filler.combine(block, *map(tables.pop, hierarchy.halves(block)))
            return True

        if not search.closed:
            with search.budget.timing("combine"):
                hierarchy.climb(leaves, fill, search.team)
            search.close()
