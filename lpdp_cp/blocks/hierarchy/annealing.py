"""Improving a tree by rotations, `((b c) a) -> ((a c) b)`, so that its joins get cheaper."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...graph.adjacency import Adjacency
from ...kernels.dispatch import was_interpreted
from ...runtime.budget import Budget
from ...runtime.compiled import Array, Floats, Ints, is_raised, kernel, scramble, subkernel
from ...runtime.crew import Crew
from ...runtime.ranges import running, spans

if TYPE_CHECKING:
    from .tree import Hierarchy

WIDEST = 80  # Past this no table fits, however the tree is turned.
_ROW_COST = 8.0
_FITS = 58
_BALANCING_PASSES = 60
_INTERPRETED_SHARE = 6
_SUBTREE = 3000  # Vertices whose tree fits a core's cache, and is annealed in one place.
_SETTLED = _SUBTREE // 16  # Smaller blocks are not turned again with the top of the tree.


class CostModel(NamedTuple):
    """What makes a tree good for a backend."""

    growth: float  # A table of a block with k cut edges has about growth**k rows.
    pairing: float  # The exponent that pruning leaves of a join's pairs.
    lopsided: int  # No half may hold more than this many times its sibling's vertices; 0: any.
    spare: int  # By how many edges a block may get wider than the widest was.

    def pairs(self, both_widths: Array, shared: Array) -> Floats:
        """The cost of the pairs of rows that a join tries."""
        return (self.growth**both_widths / 2.0**shared) ** self.pairing

    def rows(self, width: Array) -> Floats:
        """The cost of the rows that it makes."""
        return _ROW_COST * self.growth**width


EXHAUSTIVE = CostModel(2.3, 1.0, 0, 12)
# Prices thin the tables, but only as far as the blocks around them have grown too: a scrap that
# waits for a giant sibling keeps the bound loose. So an even tree beats a narrow one.
PRICED = CostModel(1.7, 0.5, 16, 0)


class _Tree(NamedTuple):
    children: Ints  # Of inner node `size + i`.
    cuts: Array  # Each node's cut edges, sorted.
    widths: Ints
    sizes: Ints
    pair_costs: Floats  # By the children's total width and their shared edges.
    row_costs: Floats  # By the parent's width.


class _Terms(NamedTuple):
    model: CostModel
    room: int  # For a node's cut edges.
    sweeps: int
    dice: int


def anneal(
    graph: Adjacency,
    start: "Hierarchy",
    model: CostModel,
    sweeps: int,
    seed: int,
    crew: Crew,
    budget: Budget,
) -> Ints:
    """The children of a cheaper tree's inner nodes."""
    room = max(min(start.widest + model.spare, _FITS), start.widest + 1)
    terms, fixed = _Terms(model, room, sweeps, seed % (1 << 62)), 0
    if model.lopsided and len(start.order) > _SUBTREE:
        start, fixed = start.of(graph, _by_subtree(graph, start, terms, crew, budget)), _SETTLED
    tree, best = _turned(graph, start.children_first(), terms, fixed, budget)
    if not model.lopsided:
        return best
    _balance(tree, model.lopsided)
    return tree.children  # The last sweeps are cold, so the tree in hand is as good as the best.


def _by_subtree(
    graph: Adjacency, start: "Hierarchy", terms: _Terms, crew: Crew, budget: Budget
) -> Ints:
    """Anneal each of the largest small subtrees, as a tree of its own."""
    size, roots = len(start.order), start.largest(start.sizes <= _SUBTREE)
    blocks = np.flatnonzero(start.sizes <= _SUBTREE)
    owners = np.searchsorted(start.starts[roots], start.starts[blocks], "right")
    blocks = blocks[np.lexsort((start.sizes[blocks], owners))]
    subtrees = np.split(blocks, np.cumsum(2 * start.sizes[roots[:-1]] - 1))
    subtrees = sorted((nodes for nodes in subtrees if len(nodes) > 1), key=len, reverse=True)
    children, local, calls = start.children.copy(), np.empty_like(start.sizes), []
    for nodes in subtrees:
        local[nodes] = np.arange(len(nodes))
        own = local[children[nodes[nodes >= size] - size]]
        calls.append((_around(graph, nodes[nodes < size]), own, terms))
    for nodes, own in zip(subtrees, crew.spread(_turn_subtree, calls, budget), strict=True):
        children[nodes[nodes >= size] - size] = nodes[own]
    return children


def _around(graph: Adjacency, vertices: Ints) -> Adjacency:
    """The lists of these vertices alone."""
    starts, stops = graph.starts[vertices], graph.starts[vertices + 1]
    slots = spans(starts, stops)
    return Adjacency(running(stops - starts), graph.neighbours[slots], graph.edges[slots])


def _turn_subtree(budget: Budget, graph: Adjacency, children: Ints, terms: _Terms) -> Ints:
    return _turned(graph, children, terms, 0, budget)[0].children


def _turned(
    graph: Adjacency, children: Ints, terms: _Terms, fixed: int, budget: Budget
) -> tuple[_Tree, Ints]:
    """Rotate at the nodes of more than `fixed` vertices. Gives the last tree, and the best."""
    nodes, widths, sweeps = 2 * len(children) + 1, np.arange(2 * terms.room + 1), terms.sweeps
    budget.reserve(4 * nodes * terms.room)
    tree = _Tree(
        children.copy(),
        np.empty((nodes, terms.room), np.int32),
        np.zeros(nodes, np.int64),
        np.ones(nodes, np.int64),
        terms.model.pairs(widths[:, None], widths[None, :]),
        terms.model.rows(widths),
    )
    _find_cuts(graph, tree)
    if was_interpreted(_find_cuts):
        sweeps = sweeps // _INTERPRETED_SHARE + 1
    inner, best = np.flatnonzero(tree.sizes[len(children) + 1 :] > fixed), children.copy()
    _anneal(inner, tree, best, sweeps, terms.dice, budget.flag)
    budget.check()
    return tree, best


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
    tree.widths[parent], tree.sizes[parent] = count, tree.sizes[a] + tree.sizes[b]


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
def _find_cuts(graph: Adjacency, tree: _Tree) -> None:
    size = len(tree.children) + 1
    for v in range(size):
        tree.widths[v] = graph.starts[v + 1] - graph.starts[v]
        for k in range(tree.widths[v]):
            tree.cuts[v, k] = graph.edges[graph.starts[v] + k]
    for i in range(size - 1):
        _set_cut(tree, size + i, tree.children[i, 0], tree.children[i, 1])


@kernel
def _anneal(inner: Ints, tree: _Tree, best: Ints, sweeps: int, dice: int, flag: Ints) -> None:
    """Rotate at these inner nodes, and note their children whenever they cost least."""
    children, widths, size, lowest = tree.children, tree.widths, len(tree.children) + 1, np.inf
    for sweep in range(sweeps + 1):
        if sweep % 10 == 0 or sweep == sweeps:
            cost = 0.0
            for i in inner:
                left, right = widths[children[i, 0]], widths[children[i, 1]]
                cost += _cost(tree, left, right, widths[size + i])
            if cost < lowest:
                lowest = cost
                for i in inner:
                    best[i, 0], best[i, 1] = children[i, 0], children[i, 1]
        if is_raised(flag):
            return
        coldness = 3 + 17 * sweep / sweeps
        for i in inner:
            dice = scramble(dice + i)
            _try_rotation(tree, i, size, dice, coldness)


@kernel
def _balance(tree: _Tree, lopsided: int) -> None:
    """Rotate each scrap down into its sibling, towards the half that it borders most."""
    children, sizes, size = tree.children, tree.sizes, len(tree.children) + 1
    for _ in range(_BALANCING_PASSES):
        moved = False
        for i in range(size - 2, -1, -1):
            side = int(sizes[children[i, 1]] > sizes[children[i, 0]])
            x, a = children[i, side], children[i, 1 - side]
            if sizes[x] <= lopsided * sizes[a]:
                continue
            b, c = children[x - size, 0], children[x - size, 1]
            with_b, with_c = _shared(tree, a, b), _shared(tree, a, c)
            if (with_b, sizes[c]) > (with_c, sizes[b]):
                b, c = c, b
            fits = tree.widths[a] + tree.widths[c] - 2 * max(with_b, with_c) <= tree.cuts.shape[1]
            if fits and sizes[a] < sizes[b]:
                children[i, 1 - side], children[x - size, 0], children[x - size, 1] = b, a, c
                _set_cut(tree, x, a, c)
                moved = True
        if not moved:
            return
