"""The backend that picks another."""

from collections.abc import Mapping

from ..blocks.table import Table
from ..problem import Problem
from ..search import Search
from .cpsat import CpSat
from .join import HashJoin


def choose(search: Search) -> str:
    """The backend to begin with."""
    return "cpsat" if search.problem.directed or search.hierarchy.widest > 40 else "join"


class Auto:
    """Picks from the hierarchy's estimated cost."""

    takes_directed = True

    def name_for(self, problem: Problem) -> str:
        return "cpsat" if problem.directed else "join"

    def combine(self, search: Search, leaves: Mapping[int, Table]) -> None:
        (CpSat() if choose(search) == "cpsat" else HashJoin()).combine(search, leaves)
