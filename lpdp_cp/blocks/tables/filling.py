"""Filling a block's table by the exhaustive search: a leaf from its edges, others from halves."""

from collections.abc import Callable

import numpy as np

from ...model.problem import Problem
from ...runtime.budget import Budget, OutOfReach
from ...runtime.compiled import Ints, is_raised, kernel
from ..hierarchy.tree import Hierarchy, Roles
from .backtrace import Choices, trace_back
from .levels import LEAF, Graph, level_graph
from .ranking import representative_rows
from .segments import (
    MOST_EDGES,
    ROW,
    Halves,
    Level,
    advance,
    fresh_search,
    rehashed,
)
from .table import (
    COLUMNS,
    EDGES,
    EITHER,
    FIRST_PORT,
    HIGH,
    LEFT,
    LENGTH,
    LOOSE,
    LOW,
    MOST_BOUNDARY,
    RIGHT,
    TOWARDS,
    Table,
    place_of,
    segment_at,
    toggle_segment,
)

Offer = Callable[[int, Callable[[], Ints]], None]

_NOTHING = np.empty((0, COLUMNS), np.int64)
NO_HALVES = Halves(_NOTHING, _NOTHING, _NOTHING, _NOTHING)


class Filler:
    """Fills the tables of one hierarchy. Whole solutions met on the way go to `offer`."""

    def __init__(
        self, problem: Problem, hierarchy: Hierarchy, budget: Budget, offer: Offer
    ) -> None:
        self.problem, self.hierarchy, self.budget, self.offer = problem, hierarchy, budget, offer
        self.roles = Roles.of(problem, hierarchy)
        self.graph = Graph.of(problem, hierarchy)

    def leaf(self, block: int) -> Table:
        """Search the block's own vertices and edges."""
        vertices = self.hierarchy.vertices(block)
        return self._fill(block, vertices, np.full(len(vertices), LEAF), (), False)

    def combine(self, block: int, left: Table, right: Table, ranked: bool = False) -> Table:
        """Search the auxiliary graph of the block's halves. If `ranked`, prune the rows by rank."""
        vertices = np.concatenate([left.boundary, right.boundary])
        sides = np.repeat([0, 1], [len(left.boundary), len(right.boundary)])
        return self._fill(block, vertices, sides, (left, right), ranked)

    def _fill(
        self, block: int, vertices: Ints, sides: Ints, below: tuple[Table, ...], ranked: bool
    ) -> Table:
        problem, hierarchy = self.problem, self.hierarchy
        start, most_ends = hierarchy.starts[block], int(self.roles.most_ends[block])
        nodes, edges, numbers, boundary, required, forced, virtual = level_graph(
            self.graph,
            start,
            start + hierarchy.sizes[block],
            vertices,
            sides,
            bool(below),
            most_ends,
        )
        if len(boundary) > MOST_BOUNDARY or len(edges) > MOST_EDGES:
            size = f"{len(boundary)} boundary vertices and {len(edges)} edges to search"
            raise self.budget.abandon(OutOfReach(f"a block with {size} is too wide for a table"))
        closing_ends = 0 if problem.cycle else 2
        if not self.roles.complete[block]:
            closing_ends = -1
        last_sense = TOWARDS if problem.directed else EITHER
        level = Level(nodes, edges, required, forced, virtual, most_ends, closing_ends, last_sense)
        halves = NO_HALVES
        if below:
            halves = Halves(*map(self._index, below), *(table.rows for table in below))
        rows, whole = self._search(level, halves, len(boundary))
        if ranked:
            self.budget.reserve(2 * rows.nbytes)
            rows = rows[representative_rows(rows, problem.directed)]

        def backtrace(rows: Ints) -> Choices:
            halves = zip(below, (LEFT, RIGHT), strict=False)
            steps = tuple((half.backtrace, rows[:, column]) for half, column in halves)
            return Choices(numbers, rows[:, EDGES], steps)

        if whole[0, LOW] >= 0:
            self.offer(int(whole[0, LENGTH]), lambda: trace_back(backtrace(whole), 0)[0])
        self.budget.block_done()
        return Table(boundary, rows, backtrace(rows))

    def _search(self, level: Level, halves: Halves, boundary: int) -> tuple[Ints, Ints]:
        stack, state, whole = fresh_search(len(level.nodes))
        out = rehashed(_NOTHING, 8 << min(boundary, 8))
        while not advance(level, halves, stack, state, out, whole, self.budget.flag):
            out = self._enlarged(out)
        self.budget.check()
        self.budget.reserve(out.nbytes // 2)
        return out[out[:, LOW] >= 0], whole

    def _index(self, table: Table) -> Ints:
        """Every row by its key, and every subset of a row, so that a dead end shows at once."""
        places = max(4 << len(table.rows).bit_length(), 256)
        while True:
            self.budget.reserve(8 * (ROW + 1) * places)
            index = rehashed(np.empty((0, ROW + 1), np.int64), places)
            if _index_rows(table.rows, FIRST_PORT + len(table.boundary), index, self.budget.flag):
                return index
            self.budget.check()
            places *= 4

    def _enlarged(self, out: Ints) -> Ints:
        self.budget.check()
        self.budget.reserve(2 * out.nbytes)
        return rehashed(out, 2 * len(out))


@kernel
def _index_rows(rows: Ints, slots: int, index: Ints, flag: Ints) -> bool:
    """Fill an empty index; False if it is too small, or the flag is raised."""
    stack, count = np.empty((slots * slots + 2, 2), np.int64), 0
    for row in range(len(rows)):
        stack[0, 0], stack[0, 1] = rows[row, LOW], rows[row, HIGH]
        stack[1, 0], stack[1, 1] = rows[row, LOW] & ~1, rows[row, HIGH]  # Unsealed.
        top = 2
        while top:
            top -= 1
            low, high = stack[top, 0], stack[top, 1]
            place = place_of(index, low, high)
            if index[place, LOW] < 0:
                count += 1
                if 4 * count > 3 * len(index) or is_raised(flag):
                    return False
                index[place, LOW], index[place, HIGH], index[place, ROW] = low, high, -1
                if low & 1:  # The subsets of a sealed row are those of its unsealed twin.
                    continue
                for slot in range(LOOSE, slots):
                    mate, sense = segment_at(low, high, slot)
                    if mate:
                        stack[top, 0], stack[top, 1] = toggle_segment(low, high, slot, mate, sense)
                        top += 1
        index[place_of(index, rows[row, LOW], rows[row, HIGH]), ROW] = row
    return True
