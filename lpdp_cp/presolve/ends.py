"""The few places in a chain or a pendant tree where a longest path can end.

A path that ends in a pendant tree may as well take its deepest branch. One that ends in a chain
may as well stop where the gain from that side is greatest; with both ends there, at the best two
such places. A path that lies wholly in one of them matters only if it is the best of all such.
This holds for weights of either sign. The other vertices can then be dropped or contracted.
"""

from typing import NamedTuple

import numpy as np

from ..model.problem import FREE, NO_SOLUTION, Problem
from ..runtime.compiled import Flags, Ints, kernel, subkernel
from .links import MISSING, Links

# The columns of a vertex: the best path into its pendant trees and where that stops, and the best
# path out of them and where that starts. Either may be empty.
_OUT, _STOP, _IN, _START = range(4)
_NONE = (NO_SOLUTION, -1)


class _Search(NamedTuple):
    links: Links
    weights: Ints
    branches: Ints
    degrees: Ints  # Without the pendant trees; -1 within them.
    within: Ints  # The best path that lies in one tree or chain: its length and its ends.
    marks: Flags


def worthwhile_ends(problem: Problem) -> Flags:
    """Some longest path has its free ends among these, unless it is no longer than 0."""
    links, everywhere = Links.of(problem), np.arange(problem.size)
    stops = np.where(problem.ends, 0, NO_SOLUTION)
    starts = stops if problem.source == FREE else np.full(problem.size, NO_SOLUTION)
    branches = np.column_stack([stops, everywhere, starts, everywhere])
    within, marks = np.array([NO_SOLUTION, -1, -1]), np.zeros(problem.size, np.bool_)
    search = _Search(links, problem.weights, branches, np.diff(links.graph.starts), within, marks)
    _peel_trees(search, problem.required)
    _walk_chains(search, problem.required)
    if within[0] > NO_SOLUTION:
        marks[within[1:]] = True
    return marks & problem.ends


@subkernel
def _plus(a: int, b: int) -> int:
    return NO_SOLUTION if a == NO_SOLUTION or b == NO_SOLUTION else a + b


@subkernel
def _weight_from(search: _Search, link: int, v: int) -> int:
    edge = search.links.ways[link, 0 if search.links.ends[link, 0] == v else 1]
    return NO_SOLUTION if edge == MISSING else search.weights[edge]


@subkernel
def _note_within(search: _Search, length: int, start: int, stop: int) -> None:
    if length > search.within[0]:
        search.within[0], search.within[1], search.within[2] = length, start, stop


@subkernel
def _next_slot(search: _Search, v: int, behind: int) -> int:
    """The slot of a neighbour other than `behind` that lies in no pendant tree."""
    graph = search.links.graph
    slot = graph.starts[v]
    while graph.neighbours[slot] == behind or search.degrees[graph.neighbours[slot]] < 0:
        slot += 1
    return slot


@kernel
def _peel_trees(search: _Search, required: Flags) -> None:
    """Fold each leaf into its neighbour. A required vertex keeps all its branches."""
    graph, branches, degrees = search.links.graph, search.branches, search.degrees
    for v in range(len(degrees)):
        while degrees[v] == 1 and not required[v]:
            slot = _next_slot(search, v, -1)
            u, link = graph.neighbours[slot], graph.edges[slot]
            if required[u]:
                break
            down = _plus(_weight_from(search, link, u), branches[v, _OUT])
            up = _plus(_weight_from(search, link, v), branches[v, _IN])
            _note_within(
                search, _plus(branches[u, _IN], down), branches[u, _START], branches[v, _STOP]
            )
            _note_within(
                search, _plus(up, branches[u, _OUT]), branches[v, _START], branches[u, _STOP]
            )
            if down > branches[u, _OUT]:
                branches[u, _OUT], branches[u, _STOP] = down, branches[v, _STOP]
            if up > branches[u, _IN]:
                branches[u, _IN], branches[u, _START] = up, branches[v, _START]
            degrees[v], degrees[u], v = -1, degrees[u] - 1, u


@subkernel
def _walk_chain(search: _Search, anchors: Flags, walked: Flags, behind: int, slot: int) -> None:
    """Mark the ends of the best paths that run along a chain, from `behind` to the next anchor."""
    graph, branches, entered = search.links.graph, search.branches, 0
    before = branches[behind, _OUT]
    stopping = starting = _NONE  # The best length, and where that path stops or starts.
    both = (NO_SOLUTION, -1, -1)  # The same for one that stops, and starts again further on.
    while True:
        v, weight = graph.neighbours[slot], _weight_from(search, graph.edges[slot], behind)
        entered = _plus(entered, weight)
        starting = (_plus(starting[0], weight), starting[1])
        both = (_plus(both[0], weight), both[1], both[2])
        if anchors[v]:
            break
        walked[v] = True
        _note_within(search, _plus(starting[0], branches[v, _OUT]), starting[1], branches[v, _STOP])
        if _plus(stopping[0], branches[v, _IN]) > both[0]:
            both = (stopping[0] + branches[v, _IN], stopping[1], branches[v, _START])
        if branches[v, _IN] > starting[0]:
            starting = (branches[v, _IN], branches[v, _START])
        if _plus(entered, branches[v, _OUT]) > stopping[0]:
            stopping = (entered + branches[v, _OUT], branches[v, _STOP])
        behind, slot = v, _next_slot(search, v, behind)
    if stopping[0] > NO_SOLUTION:
        search.marks[stopping[1]] = True
    if starting[0] > NO_SOLUTION:
        search.marks[starting[1]] = True
    # One of the two ends may do as well at an anchor.
    if both[0] > max(_plus(stopping[0], branches[v, _IN]), _plus(before, starting[0])):
        search.marks[both[1]] = search.marks[both[2]] = True


@kernel
def _walk_chains(search: _Search, required: Flags) -> None:
    graph, branches, degrees = search.links.graph, search.branches, search.degrees
    anchors, walked = np.empty(len(degrees), np.bool_), np.zeros(len(degrees), np.bool_)
    for v in range(len(degrees)):
        anchors[v] = degrees[v] != 2 or required[v]
    for on_rings in range(2):  # A ring has no anchor until it is given one.
        for v in range(len(degrees)):
            if degrees[v] < 0 or walked[v] or not (anchors[v] or on_rings):
                continue
            anchors[v] = walked[v] = True
            if branches[v, _OUT] > NO_SOLUTION:
                search.marks[branches[v, _STOP]] = True
            if branches[v, _IN] > NO_SOLUTION:
                search.marks[branches[v, _START]] = True
            for slot in range(graph.starts[v], graph.starts[v + 1]):
                if degrees[graph.neighbours[slot]] >= 0:
                    _walk_chain(search, anchors, walked, v, slot)
