"""The bottom of a hierarchy: its leaves' searches and its cheapest joins, many in one call.

Nine in ten blocks are down here, and each takes a few microseconds. A call from Python for each
step of each would cost many times that, and would hold the GIL.
"""

from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.compiled import Array, Bytes, Flags, Ints, is_raised, kernel, subkernel
from ...runtime.sorting import sorted_order
from ..hierarchy.tree import Hierarchy, Roles
from . import backtrace, segments, table
from .backtrace import EDGE_BITS, FIRST_EDGE, LEFT_STEP, NO_STEP, RIGHT_STEP, Steps
from .filling import NO_HALVES
from .levels import LEAF, Graph, level_graph
from .lineup import end_cases, find_partners, line_up, match_ports, rewrite
from .pairing import JOINED_COLUMNS, LEFT, RIGHT, TAKEN, TOTAL, USED, pair_up
from .ranking import PAIRED, VECTORS, heaviest_bases, undominated
from .rows import ENDLESS, MOST_PORTS, EdgeTable, Rows, Whole, row_words, too_wide
from .segments import Halves, Level, advance, fresh_search, rehashed
from .spreading import cut_edges, spread
from .table import EITHER, NO_LENGTH, SEALED, TOWARDS

_WIDEST_JOIN = 22  # So that a row has three words, and a step's bits fit 31.
# A batch takes leaves until they have `_LEAF_ROWS`. No leaf has more than 26,000.
_ROOM, _LEAF_ROWS, _MOST_LEAVES = 1 << 16, 1 << 13, 1 << 10
_WHOLE = 0  # The row of the best whole solution.
_BLOCK, _START, _STOP, _WIDTH = range(4)  # The columns of a table.
_ROWS, _EDGES = range(2)


class _Plan(NamedTuple):
    """What the hierarchy and the question say of each block."""

    order: Ints
    starts: Ints
    sizes: Ints
    parents: Ints
    most_ends: Ints
    complete: Flags
    allowed: Flags
    directed: bool
    has_senses: bool
    cycle: bool


class _Batch(NamedTuple):
    """Tables that lie end to end, in rows as wide as the widest's."""

    mates: Bytes
    used: Ints
    lengths: Ints
    steps: Array
    edges: Ints
    tables: Ints
    ports: Ints  # By table.
    counts: Ints  # The `_ROWS` and `_EDGES` so far.


class Bottom(NamedTuple):
    """The tables that remain, the leaves' number of rows, and the best whole solution."""

    tables: dict[int, EdgeTable]
    leaf_rows: int
    whole: Whole | None


def fill_bottom(
    problem: Problem, hierarchy: Hierarchy, leaves: Ints, pairs: int, allowed: Flags, budget: Budget
) -> Bottom:
    """Search neighbouring leaves, and make most `allowed` joins of at most that many pairs."""
    graph, roles = Graph.of(problem, hierarchy), Roles.of(problem, hierarchy)
    places = hierarchy.order, hierarchy.starts, hierarchy.sizes, hierarchy.parents
    kind = problem.directed, problem.is_mixed, problem.cycle
    plan = _Plan(*places, roles.most_ends, roles.complete, allowed, *kind)
    if (widest := int(hierarchy.widths[leaves].max())) > MOST_PORTS:
        raise too_wide(widest)
    tables: dict[int, EdgeTable] = {}
    leaf_rows, best = 0, None
    while len(leaves):
        budget.reserve(_ROOM * 100)
        some = leaves[:_MOST_LEAVES]
        batch = _empty_batch(len(some), max(int(hierarchy.widths[some].max()), _WIDEST_JOIN))
        count = _search_leaves(graph, plan, some, batch, NO_HALVES, VECTORS, budget.flag)
        budget.check()
        leaves, leaf_rows = leaves[count:], leaf_rows + int(batch.counts[_ROWS]) - 1
        count = _join_cheaply(graph.weights, plan, count, pairs, batch, VECTORS, budget.flag)
        budget.check()
        rows, edges = batch.counts.tolist()
        steps = Steps(batch.edges[:edges].copy(), batch.steps[:rows].copy())
        tables |= _tables_of(batch, count, steps)
        if (length := int(batch.lengths[_WHOLE])) > (best.length if best else NO_LENGTH):
            best = Whole(length, steps)
    return Bottom(tables, leaf_rows, best)


def _empty_batch(leaves: int, width: int) -> _Batch:
    return _Batch(
        np.empty((_ROOM, 8 * row_words(width)), np.uint8),
        np.empty(_ROOM, np.int64),
        np.empty(_ROOM, np.int64),
        np.empty((_ROOM, backtrace.STEP_COLUMNS), np.int32),
        np.empty(2 * leaves * segments.MOST_EDGES, np.int64),
        np.empty((leaves, 4), np.int64),
        np.empty((leaves, width), np.int64),
        np.array([_WHOLE + 1, 0]),
    )


def _tables_of(batch: _Batch, count: int, steps: Steps) -> dict[int, EdgeTable]:
    tables = {}
    for i, (block, start, stop, width) in enumerate(batch.tables[:count].tolist()):
        rows = Rows(
            batch.mates[start:stop, : 8 * row_words(width)].copy(),
            batch.used[start:stop].copy(),
            batch.lengths[start:stop].copy(),
            np.zeros(stop - start, np.int64),
            np.arange(start, stop),
        )
        tables[block] = EdgeTable(batch.ports[i, :width].copy(), rows, steps)
    return tables


@subkernel
def _add_edges(batch: _Batch, edges: Ints) -> int:
    """Gives where they begin."""
    first = batch.counts[_EDGES]
    for i in range(len(edges)):
        batch.edges[first + i] = edges[i]
    batch.counts[_EDGES] += len(edges)
    return first


@subkernel
def _add_table(
    batch: _Batch, at: int, block: int, ports: Ints, mates: Bytes, used: Ints, kept: Ints
) -> int:
    """Append the kept rows, without their lengths and steps. Gives where they begin."""
    start = batch.counts[_ROWS]
    for i, row in enumerate(kept):
        batch.used[start + i] = used[row]
        for slot in range(mates.shape[1]):
            batch.mates[start + i, slot] = mates[row, slot]
    for i in range(len(ports)):
        batch.ports[at, i] = ports[i]
    batch.counts[_ROWS] = batch.tables[at, _STOP] = start + len(kept)
    batch.tables[at, _BLOCK], batch.tables[at, _START] = block, start
    batch.tables[at, _WIDTH] = len(ports)
    return start


@subkernel
def _set_step(
    batch: _Batch, row: int, length: int, left: int, right: int, first: int, bits: int
) -> None:
    batch.lengths[row] = length
    batch.steps[row, LEFT_STEP], batch.steps[row, RIGHT_STEP] = left, right
    batch.steps[row, FIRST_EDGE], batch.steps[row, EDGE_BITS] = first, bits


@kernel
def _search_leaves(
    graph: Graph, plan: _Plan, leaves: Ints, batch: _Batch, none: Halves, vectors: Ints, flag: Ints
) -> int:
    """Fill the tables of as many leaves as the batch has room for. Gives their number."""
    batch.lengths[_WHOLE], last_sense = NO_LENGTH, TOWARDS if plan.directed else EITHER
    for at, block in enumerate(leaves):
        if batch.counts[_ROWS] > _LEAF_ROWS or is_raised(flag):
            return at
        start, size, most_ends = plan.starts[block], plan.sizes[block], plan.most_ends[block]
        sides = np.empty(size, np.int64)
        for i in range(size):
            sides[i] = LEAF
        nodes, edges, numbers, boundary, required, forced, virtual = level_graph(
            graph, start, start + size, plan.order[start : start + size], sides, False, most_ends
        )
        closing_ends = (0 if plan.cycle else 2) if plan.complete[block] else -1
        level = Level(nodes, edges, required, forced, virtual, most_ends, closing_ends, last_sense)
        stack, state, whole = fresh_search(len(nodes))
        out = rehashed(none.left_rows, 8 << min(len(boundary), 8))
        while not advance(level, none, stack, state, out, whole, flag) and not is_raised(flag):
            out = rehashed(out, 2 * len(out))
        ports, firsts, slots, forced = cut_edges(graph, start, start + size, boundary)
        words = row_words(len(ports))
        mates, used, lengths, origins = spread(out, firsts, slots, forced, words, plan.has_senses)
        if plan.has_senses:
            kept = undominated(mates, used, lengths, sorted_order(used))
        else:
            kept = heaviest_bases(mates, used, lengths, sorted_order(used), PAIRED, vectors)
        first, base = (
            _add_edges(batch, numbers),
            _add_table(batch, at, block, ports, mates, used, kept),
        )
        for i, row in enumerate(kept):
            bits = out[origins[row], table.EDGES]
            _set_step(batch, base + i, lengths[row], NO_STEP, NO_STEP, first, bits)
        if whole[0, table.LENGTH] > batch.lengths[_WHOLE]:
            length, bits = whole[0, table.LENGTH], whole[0, table.EDGES]
            _set_step(batch, _WHOLE, length, NO_STEP, NO_STEP, first, bits)
    return len(leaves)


@kernel
def _join_cheaply(
    weights: Ints, plan: _Plan, count: int, pairs: int, batch: _Batch, vectors: Ints, flag: Ints
) -> int:
    """Put each table on a stack, and join the top two while they are siblings. Gives its height."""
    tables, top, room = batch.tables, 0, ENDLESS - 1
    zeros, closing = np.zeros(_ROOM, np.int64), 0 if plan.cycle else 1 << SEALED
    for at in range(count):
        for column in range(tables.shape[1]):
            tables[top, column] = tables[at, column]
        for column in range(tables[top, _WIDTH]):
            batch.ports[top, column] = batch.ports[at, column]
        top += 1
        while top > 1:
            a, b, block = top - 2, top - 1, plan.parents[tables[top - 1, _BLOCK]]
            if plan.parents[tables[a, _BLOCK]] != block or not plan.allowed[block]:
                break
            ports, shared, left_to, right_to = match_ports(
                batch.ports[a, : tables[a, _WIDTH]], batch.ports[b, : tables[b, _WIDTH]]
            )
            if max(len(ports), len(shared)) > _WIDEST_JOIN:
                break
            i, j, k, m = tables[a, _START], tables[a, _STOP], tables[b, _START], tables[b, _STOP]
            lefts = Rows(batch.mates[i:j], batch.used[i:j], batch.lengths[i:j], zeros, zeros)
            rights = Rows(batch.mates[k:m], batch.used[k:m], batch.lengths[k:m], zeros, zeros)
            cases = end_cases(lefts.used, rights.used, plan.most_ends[block])
            shape = len(shared), row_words(len(ports)), plan.has_senses
            left = line_up(lefts, zeros[: j - i], room, left_to, shape, cases, True)
            right = line_up(rights, zeros[: m - k], room, right_to, shape, cases, False)
            spans = np.empty((len(left.order), 2), np.int64)
            found = find_partners(left, right, room, 1, spans)
            if found > min(pairs, _ROOM - batch.counts[_ROWS]):
                break
            shared_weights = np.empty(len(shared), np.int64)
            for edge in range(len(shared)):
                shared_weights[edge] = weights[shared[edge]]
            needed = np.ones(max(len(left.order), len(right.order)), np.bool_)
            rewrite(left, lefts, left_to, shared_weights, needed, 0, len(left.order))
            rewrite(right, rights, right_to, zeros[: len(shared)], needed, 0, len(right.order))
            mates = np.empty((found + 2, 8 * shape[1]), np.uint8)
            out = np.empty((found + 2, JOINED_COLUMNS), np.int64)
            out[-1, TOTAL] = batch.lengths[_WHOLE]
            made = pair_up(left, right, spans, 0, len(spans), room, closing, mates, out, flag)[0]
            used, lengths = np.empty(made, np.int64), np.empty(made, np.int64)
            for row in range(made):
                used[row], lengths[row] = out[row, USED], out[row, TOTAL]
            if plan.has_senses:
                kept = undominated(mates, used, lengths, sorted_order(used))
            else:
                kept = heaviest_bases(mates, used, lengths, sorted_order(used), PAIRED, vectors)
            first, base = (
                _add_edges(batch, shared),
                _add_table(batch, a, block, ports, mates, used, kept),
            )
            mask, top = (1 << len(shared)) - 1, top - 1
            for n, row in enumerate(kept):
                halves = i + out[row, LEFT], k + out[row, RIGHT]
                _set_step(batch, base + n, lengths[row], *halves, first, out[row, TAKEN] & mask)
            if plan.complete[block] and out[-1, TOTAL] > batch.lengths[_WHOLE]:
                halves = i + out[-1, LEFT], k + out[-1, RIGHT]
                _set_step(batch, _WHOLE, out[-1, TOTAL], *halves, first, out[-1, TAKEN] & mask)
    return top
