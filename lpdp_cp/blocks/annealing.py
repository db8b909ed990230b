"""Improving a tree by rotations, `((b c) a) -> ((a c) b)`, so that its joins get cheaper."""

from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..compiled import Array, Floats, Ints, is_raised, kernel, scramble, subkernel
from ..problem import Adjacency

# A table of a block with k cut edges has about GROWTH**k rows.
GROWTH = 2.3
WIDEST = 60
_ROW_COST = 8.0


def join_cost(left: Array, right: Array, parent: Array) -> Floats:
    """The pairs of rows that joins of blocks so wide try, and a price for the rows they make."""
    left, right, parent = (np.minimum(width, 200) for width in (left, right, parent))
    shared = np.maximum(left + right - parent, 0) / 2
    return GROWTH ** (left + right) / 2.0**shared + _ROW_COST * GROWTH**parent


class _Tree(NamedTuple):
    children: Ints  # Of inner node `size + i`.
    cuts: Array  # Each node's cut edges, sorted.
    widths: Ints
    pair_costs: Floats  # By the children's total width and their shared edges.
    row_costs: Floats  # By the parent's width.


def anneal(
    graph: Adjacency, children: Ints, widest: int, sweeps: int, seed: int, budget: Budget
) -> Ints:
    """A tree that is no costlier than this one, whose children must come before their parents."""
    nodes, room = 2 * len(children) + 1, widest + 4
    budget.reserve(4 * nodes * room)
    widths = np.arange(2 * room + 1)
    tree = _Tree(
        children.copy(),
        np.empty((nodes, room), np.int32),
        np.zeros(nodes, np.int64),
        GROWTH ** widths[:, None] / 2.0 ** widths[None, :],
        _ROW_COST * GROWTH**widths,
    )
    best = children.copy()
    _anneal(graph, tree, best, sweeps, seed % (1 << 62), budget.flag)
    budget.check()
    return best


@subkernel
def _shared(tree: _Tree, a: int, b: int) -> int:
    """How many edges run between two nodes."""
    i = j = count = 0
    while i < tree.widths[a] and j < tree.widths[b]:
        x, y = tree.cuts[a, i], tree.cuts[b, j]
        count += x == y
        i += x <= y
        j += y <= x
    return count


@subkernel
def _set_cut(tree: _Tree, parent: int, a: int, b: int) -> None:
    """The parent's cut is the edges that just one of its children has."""
    i = j = count = 0
    while i < tree.widths[a] or j < tree.widths[b]:
        x = tree.cuts[a, i] if i < tree.widths[a] else 1 << 31
        y = tree.cuts[b, j] if j < tree.widths[b] else 1 << 31
        if x != y:
            tree.cuts[parent, count] = min(x, y)
            count += 1
        i += x <= y
        j += y <= x
    tree.widths[parent] = count


@subkernel
def _cost(tree: _Tree, left: int, right: int, parent: int) -> float:
    return tree.pair_costs[left + right, (left + right - parent) >> 1] + tree.row_costs[parent]


@subkernel
def _try_rotation(tree: _Tree, i: int, size: int, dice: int, coldness: float) -> None:
    children, widths, side, inner_side = tree.children, tree.widths, dice & 1, dice >> 1 & 1
    if children[i, side] < size:
        side = 1 - side
    x, a = children[i, side], children[i, 1 - side]
    if x < size:
        return
    b, c = children[x - size, inner_side], children[x - size, 1 - inner_side]
    wa, wb, wc, old, top = widths[a], widths[b], widths[c], widths[x], widths[size + i]
    new = wa + wc - 2 * _shared(tree, a, c)
    if new > tree.cuts.shape[1]:
        return
    before = _cost(tree, wb, wc, old) + _cost(tree, old, wa, top)
    after = _cost(tree, wa, wc, new) + _cost(tree, new, wb, top)
    if after > before:
        if coldness * (1 - before / after) > 10:  # Too unlikely to be worth a power.
            return
        if (dice >> 8 & 0xFFFFFF) / 0x1000000 >= (before / after) ** coldness:
            return
    children[i, 1 - side], children[x - size, inner_side] = b, a
    _set_cut(tree, x, a, c)


@kernel
def _anneal(graph: Adjacency, tree: _Tree, best: Ints, sweeps: int, dice: int, flag: Ints) -> None:
    children, widths = tree.children, tree.widths
    size = len(children) + 1
    for v in range(size):
        widths[v] = graph.starts[v + 1] - graph.starts[v]
        for k in range(widths[v]):
            tree.cuts[v, k] = graph.edges[graph.starts[v] + k]
    for i in range(size - 1):
        _set_cut(tree, size + i, children[i, 0], children[i, 1])
    lowest = np.inf
    for sweep in range(sweeps + 1):
        if sweep % 10 == 0 or sweep == sweeps:
            cost = 0.0
            for i in range(size - 1):
                cost += _cost(
                    tree, widths[children[i, 0]], widths[children[i, 1]], widths[size + i]
                )
            if cost < lowest:
                lowest = cost
                for i in range(size - 1):
                    best[i, 0], best[i, 1] = children[i, 0], children[i, 1]
        if is_raised(flag):
            return
        coldness = 3 + 17 * sweep / sweeps
        for i in range(size - 1):
            dice = scramble(dice + i)
            _try_rotation(tree, i, size, dice, coldness)
