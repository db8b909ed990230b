"""The backend that lets the tables grow to a width, and gives the top level to CP-SAT."""

from collections.abc import Mapping

from ..blocks.table import Table
from ..problem import Problem
from ..search import NO_SOLUTION, Search
from .ascent import Ascent
from .circuit import Circuit
from .rows import MOST_PORTS

_FEW_ROWS = 1000


class CpSat:
    """Tables where the graph partitions, and lazy cuts where it does not."""

    takes_directed = True

    def name_for(self, problem: Problem) -> str:
        return "cpsat"

    def combine(self, search: Search, leaves: Mapping[int, Table]) -> None:
        widest = search.settings.max_boundary
        if widest == 0 or search.problem.degrees.max() > MOST_PORTS or search.hierarchy.widest > 50:
            search.hand_over("cpsat", search.problem.size, 0)
            Circuit(search, {}, None if search.best == NO_SOLUTION else search.goal).solve()
            return
        hierarchy, ascent = search.hierarchy, Ascent(search, leaves)
        allowed = hierarchy.widths <= (MOST_PORTS if widest is None else widest)
        allowed[hierarchy.root] = False
        frontier = ascent.frontier
        while frontier.rows > _FEW_ROWS and not search.closed:
            ascent.step(allowed)
            if not frontier.waiting:
                break
        search.hand_over("cpsat", len(frontier.tables), frontier.rows)
        if not search.closed:
            Circuit(
                search, frontier.tables, None if search.best == NO_SOLUTION else search.goal
            ).solve()
