"""The frontier: tables for blocks that cover the graph, climbing the hierarchy as they join."""

import copy
from collections.abc import Mapping

import numpy as np

from ..blocks.hierarchy import Roles
from ..blocks.table import Table
from ..compiled import Flags, Ints
from ..search import Search
from .joining import Join
from .prices import Cooling, Pricer
from .rows import ENDLESS, EdgeTable
from .spreading import spread

import os


def E(k, d):
    return type(d)(os.environ.get(k, d))


_EDGE_COOLING = Cooling(1, E("EH", 0.5), E("EC", 0.03), E("ES", 10), E("EW", 6))
_SEAM_COOLING = Cooling(E("SL", 8), E("SH", 0.1), E("SC", 0.02), E("SS", 4), E("SW", 5))


class Frontier:
    """Its tables hold an optimum, unless the search already has one or a beam has cut them."""

    def __init__(self, search: Search, leaves: Mapping[int, Table]) -> None:
        problem, hierarchy = search.problem, search.hierarchy
        self.search, self.hierarchy = search, hierarchy
        self.roles = Roles.of(problem, hierarchy)
        self.holds = hierarchy.count(problem.required)
        self.pricer = Pricer(problem, search.budget, search.team)
        self.tables: dict[int, EdgeTable] = {}
        for block, table in leaves.items():
            search.budget.check()
            self.tables[block] = spread(problem, hierarchy, block, table)
        self.costs: dict[int, Ints] = {}
        self.losses: dict[int, Ints] = {}
        self.bound: int | None = None  # Scaled, as slack is.
        self.pairs = 0  # Tried so far.
        self.waiting: dict[int, int] = {}  # The pairs of each join that was put off.

    @property
    def rows(self) -> int:
        """The number of rows in all tables."""
        return sum(map(len, self.tables.values()))

    @property
    def exhausted(self) -> bool:
        """Whether no further solution can come of these tables."""
        return len(self.tables) == 1 or not all(self.tables.values()) or self.room() < 0

    def room(self) -> int:
        """How much a solution may lose against the bound and still reach the goal."""
        if self.bound is None:
            return ENDLESS - 1
        return min(self.bound - self.search.goal * self.pricer.scale, ENDLESS - 1)

    def fork(self) -> "Frontier":
        """A frontier that can be cut down without harm to this one."""
        other = copy.copy(self)
        other.tables, other.costs = dict(self.tables), dict(self.costs)
        other.losses, other.pricer = dict(self.losses), copy.copy(self.pricer)
        other.pairs = 0
        return other

    def grow(self, pairs: int, beam: bool = False, allowed: Flags | None = None) -> int:
        """Make the joins of at most that many pairs; in a beam, cut every join down to that.

        Gives the number of joins made.
        """
        search, before = self.search, len(self.tables)
        self.waiting = {}

        def combine(block: int) -> bool:
            search.budget.check()
            if allowed is not None and not allowed[block]:
                return False
            a, b = self.hierarchy.halves(block)
            halves = self.tables[a], self.tables[b]
            costs = self.costs.get(a, halves[0].rows.slack), self.costs.get(b, halves[1].rows.slack)
            ends = int(self.roles.most_ends[block])
            join = Join(search.problem, halves, costs, self.room(), ends, search.budget)
            if join.pairs > pairs and not beam:
                self.waiting[block] = join.pairs
                return False
            if join.pairs > pairs:
                join.narrow(pairs)
            offer = search.offer_lazily if self.roles.complete[block] else None
            self.tables[block] = join.run(offer, search.team)
            for half in a, b:
                del self.tables[half]
                self.costs.pop(half, None)
                self.losses.pop(half, None)
            self.pairs += join.pairs
            search.budget.block_done()
            return True

        self.hierarchy.climb(self._blocks().tolist(), combine, search.team)
        return before - len(self.tables)

    def rush(self, pairs: int) -> None:
        """Get to the root at little cost, for a good solution and no proof."""
        self.grow(pairs)
        if not self.exhausted:
            self.price()
            self.prune()
        if not self.exhausted:
            self.grow(pairs, beam=True)

    def price(self) -> int:
        """Appraise every row afresh. Gives a bound on the solutions that the tables hold."""
        blocks, hierarchy = self._blocks(), self.hierarchy
        tables = [self.tables[block] for block in blocks]
        if self.bound is None or E("RE", 0):
            self.pricer.tune_edges(
                tables,
                self.holds[blocks],
                _EDGE_COOLING if self.bound is None else Cooling(1, 0.1, 0.03, 3, 5),
            )
        halves = hierarchy.children[hierarchy.parents[blocks] - len(hierarchy.order)]
        sibling = halves.sum(axis=1) - blocks
        span = hierarchy.starts[sibling][:, None] + hierarchy.sizes[sibling][:, None] * [0, 1]
        siblings = np.searchsorted(hierarchy.starts[blocks], span)
        found = self.pricer.appraise(tables, self.holds[blocks], siblings, _SEAM_COOLING)
        self.bound = found.bound
        for i, (block, table) in enumerate(zip(blocks.tolist(), tables, strict=True)):
            rows = table.rows._replace(slack=found.slack[i])
            self.tables[block] = EdgeTable(table.ports, rows, table.trail)
            self.losses[block], self.costs[block] = found.loss[i], found.cost[i]
        return self.bound // self.pricer.scale

    def prune(self, most_rows: int | None = None) -> None:
        """Drop the rows that lose too much; in a beam, all but `most_rows` of each table."""
        room = self.room()
        for block, loss in self.losses.items():
            kept = np.flatnonzero(loss <= room)
            if most_rows and len(kept) > most_rows:
                kept = np.sort(np.argpartition(loss, most_rows)[:most_rows])
            if len(kept) < len(loss):
                table = self.tables[block]
                self.tables[block] = EdgeTable(table.ports, table.rows.take(kept), table.trail)
                self.losses[block], self.costs[block] = loss[kept], self.costs[block][kept]

    def _blocks(self) -> Ints:
        blocks = np.array(list(self.tables))
        return blocks[np.argsort(self.hierarchy.starts[blocks])]
