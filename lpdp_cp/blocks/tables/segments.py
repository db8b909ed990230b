"""The paper's exhaustive depth-first search over sets of segments.

One search serves at every level. In a leaf it walks the block's own edges. Above, it walks the
auxiliary graph: the edges between two halves, and *hops* between the auxiliary vertices of one
half, which stand for segments whose best length is looked up in that half's table.

The ends of the path are handled by a virtual node next to every vertex where the path may end.
An arc may be walked backwards too, as long as all arcs of a segment then point the same way.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Ints, count_bits, is_raised, kernel, lowest_bit, subkernel
from .table import (
    BLOCKED,
    COLUMNS,
    EDGES,
    EITHER,
    HIGH,
    LEFT,
    LENGTH,
    LOOSE,
    LOW,
    NO_LENGTH,
    RIGHT,
    opposite,
    place_of,
    toggle_segment,
)

MOST_EDGES = 62

# The columns of a node. Nodes are numbered so that the block's boundary comes first, by slot.
SLOT = 0  # Its slot in the block's table, or 0.
CUT_EDGES = 1  # How many edges leave the block from it.
INCIDENT = 2  # Its edges, as bits.
HALF = 3  # Which half it is an auxiliary vertex of, or -1 in a leaf.
HALF_SLOT = 4  # Its slot in that half's table.
CLIQUE = 5  # The nodes that it can hop to, as bits.
NODE_COLUMNS = 6
# The columns of an edge: its two nodes combined by exclusive or, one of them, its weight, and its
# sense as seen from that one.
BOTH, ONE, WEIGHT, SENSE = range(4)
EDGE_COLUMNS = 4
# The columns of an index of a half's table, after the key: its row, or -1 for a mere subset.
ROW = 2

# The columns of a stack frame: a partial solution whose open segment has reached `_AT`.
_AT, _START, _HOPPED, _VISITED, _TAKEN, _LENGTH, _LOW, _HIGH, _SENSE = range(9)
_KEYS = 9  # Four words: the key so far in each half.
_EDGES_LEFT, _HOPS_LEFT, _HOP_SENSE, _STARTS_LEFT, _MAY_CLOSE = range(13, 18)
_FRAME = 18
# What a search that paused for more room resumes from.
_DEPTH, _OPENING, _ROWS = range(3)


class Level(NamedTuple):
    """The graph that one search walks, and what its rows must satisfy."""

    nodes: Ints
    edges: Ints
    required: int  # Nodes that every row visits, as bits.
    forced: int  # Edges that every row takes, as bits.
    virtual: int  # The edges to the virtual node, as bits.
    most_ends: int
    closing_ends: int  # How many ends a whole solution has, or -1 if none fits in this block.
    last_sense: int  # Hops are tried in each sense up to this.


class Halves(NamedTuple):
    """The tables below a level, and their indexes. They have no rows in a leaf."""

    left_index: Ints
    right_index: Ints
    left_rows: Ints
    right_rows: Ints


@subkernel
def _look_up(halves: Halves, half: int, low: int, high: int) -> int:
    """A key's row in a half; -1 if it is only part of some row; -2 if it is part of none."""
    index = halves.right_index if half else halves.left_index
    place = place_of(index, low, high)
    return index[place, ROW] if index[place, LOW] >= 0 else -2


@subkernel
def _demand(
    level: Level, halves: Halves, stack: Ints, top: int, u: int, v: int, sense: int
) -> bool:
    """Ask a half for a segment from `u` to `v`, or to keep off `u` if they are the same."""
    half = level.nodes[u, HALF]
    if half < 0:
        return True
    at, a, b = _KEYS + 2 * half, level.nodes[u, HALF_SLOT], level.nodes[v, HALF_SLOT]
    low, high = toggle_segment(stack[top, at], stack[top, at + 1], a, b, sense)
    stack[top, at], stack[top, at + 1] = low, high
    return _look_up(halves, half, low, high) > -2


@subkernel
def _record(level: Level, halves: Halves, stack: Ints, top: int, out: Ints, closed: bool) -> int:
    """Keep a finished set of segments if it is the best of its kind. Counts the new rows.

    If `closed`, it is a whole solution, and `out` has one row for the best of those.
    """
    if level.required & ~stack[top, _VISITED] or level.forced & ~stack[top, _TAKEN]:
        return 0
    if closed and count_bits(stack[top, _VISITED]) < 3:  # Two opposite arcs are no cycle here.
        return 0
    new, leaf = 0, len(halves.left_index) == 0
    for seals in range(1 if leaf or level.most_ends < 2 else 3):  # Neither half, or one of them.
        length, left, right = stack[top, _LENGTH], 0, 0
        ends = count_bits(stack[top, _TAKEN] & level.virtual)
        if not leaf:
            left_low, right_low = stack[top, _KEYS] | seals & 1, stack[top, _KEYS + 2] | seals >> 1
            left = _look_up(halves, 0, left_low, stack[top, _KEYS + 1])
            right = _look_up(halves, 1, right_low, stack[top, _KEYS + 3])
            if left < 0 or right < 0:
                continue
            length += halves.left_rows[left, LENGTH] + halves.right_rows[right, LENGTH]
            ends = 2 * (seals > 0) + (left_low >> 5 & 31 > 0) + (right_low >> 5 & 31 > 0)
        if ends > level.most_ends or (closed and ends != level.closing_ends):
            continue
        low, high = stack[top, _LOW] | (ends == 2), stack[top, _HIGH]
        place = 0 if closed else place_of(out, low, high)
        new += out[place, LOW] < 0
        if out[place, LOW] < 0 or length > out[place, LENGTH]:
            out[place, LOW], out[place, HIGH], out[place, LENGTH] = low, high, length
            out[place, EDGES] = stack[top, _TAKEN] & ~level.virtual
            out[place, LEFT], out[place, RIGHT] = left, right
    return new


@subkernel
def _arrive(level: Level, stack: Ints, top: int, v: int, hopped: bool, allowed: int) -> None:
    """Put the open segment's tip on `v`, and list the moves from there."""
    stack[top, _AT], stack[top, _HOPPED] = v, hopped
    stack[top, _VISITED] |= 1 << v
    stack[top, _EDGES_LEFT] = level.nodes[v, INCIDENT] & allowed & ~stack[top, _TAKEN]
    stack[top, _HOPS_LEFT] = 0 if hopped else level.nodes[v, CLIQUE] & ~stack[top, _VISITED]
    stack[top, _HOP_SENSE], stack[top, _STARTS_LEFT], stack[top, _MAY_CLOSE] = EITHER, 0, 1


@subkernel
def _between_segments(level: Level, stack: Ints, top: int, above: int) -> None:
    """List where the next segment may start: only above the last start, which breaks symmetry."""
    starts = 0
    for v in range(len(level.nodes)):
        if level.nodes[v, SLOT] == 0:
            break
        starts |= (level.nodes[v, SLOT] > above) << v
    stack[top, _STARTS_LEFT], stack[top, _SENSE] = starts & ~stack[top, _VISITED], EITHER
    stack[top, _EDGES_LEFT] = stack[top, _HOPS_LEFT] = stack[top, _MAY_CLOSE] = 0


@subkernel
def _may_end(level: Level, start: int, v: int, goal: int) -> bool:
    """Whether a segment may end here: only above its start, which breaks symmetry."""
    if goal >= 0:
        return v == goal
    if v == start:
        return level.nodes[v, CUT_EDGES] > 1
    return level.nodes[v, SLOT] > level.nodes[start, SLOT]


@subkernel
def _next_move(stack: Ints, depth: int, column: int) -> int:
    """Take the first of the moves that a frame has left."""
    moves = stack[depth, column]
    stack[depth, column] = moves & moves - 1
    return lowest_bit(moves)


@subkernel
def _next_hop(level: Level, stack: Ints, depth: int) -> tuple[int, int]:
    """Take the first of the hops that a frame has left: its node and its sense."""
    sense = stack[depth, _HOP_SENSE]
    if sense < level.last_sense:
        stack[depth, _HOP_SENSE] += 1
        return lowest_bit(stack[depth, _HOPS_LEFT]), sense
    stack[depth, _HOP_SENSE] = EITHER
    return _next_move(stack, depth, _HOPS_LEFT), sense


@subkernel
def _sense_from(level: Level, edge: int, v: int) -> int:
    sense = level.edges[edge, SENSE]
    return sense if v == level.edges[edge, ONE] else opposite(sense)


@subkernel
def _search(
    level: Level, halves: Halves, stack: Ints, state: Ints, out: Ints, whole: Ints, flag: Ints
) -> None:
    """Go on until the stack is empty or `out` is half full.

    With an opening edge, look instead for the whole solutions whose first edge it is.
    """
    nodes, opening, depth = level.nodes, state[_OPENING], state[_DEPTH]
    goal = level.edges[opening, ONE] if opening >= 0 else -1
    allowed = -1 << opening + 1
    while depth >= 0 and 2 * state[_ROWS] < len(out) and not is_raised(flag):
        v, top = stack[depth, _AT], depth + 1
        for column in range(_EDGES_LEFT):
            stack[top, column] = stack[depth, column]
        if stack[depth, _MAY_CLOSE]:
            stack[depth, _MAY_CLOSE], start = 0, stack[depth, _START]
            if not _may_end(level, start, v, goal):
                continue
            if v == goal:
                stack[depth, _EDGES_LEFT] = stack[depth, _HOPS_LEFT] = 0
            if stack[top, _HOPPED] or _demand(level, halves, stack, top, v, v, EITHER):
                if v != goal:
                    a, b, low, high = nodes[start, SLOT], nodes[v, SLOT], _LOW, _HIGH
                    key = toggle_segment(
                        stack[top, low], stack[top, high], a, b, stack[top, _SENSE]
                    )
                    stack[top, low], stack[top, high] = key
                    _between_segments(level, stack, top, a)
                    depth = top
                new = _record(level, halves, stack, top, whole if v == goal else out, v == goal)
                state[_ROWS] += new * (v != goal)
        elif stack[depth, _EDGES_LEFT]:
            edge = _next_move(stack, depth, _EDGES_LEFT)
            u = level.edges[edge, BOTH] ^ v
            stack[top, _SENSE] |= _sense_from(level, edge, v)
            if stack[top, _VISITED] >> u & 1 or stack[top, _SENSE] == BLOCKED:
                continue
            if stack[top, _HOPPED] or _demand(level, halves, stack, top, v, v, EITHER):
                stack[top, _TAKEN] |= 1 << edge
                stack[top, _LENGTH] += level.edges[edge, WEIGHT]
                _arrive(level, stack, top, u, False, allowed)
                depth = top
            else:
                stack[depth, _EDGES_LEFT] = 0
        elif stack[depth, _HOPS_LEFT]:
            u, sense = _next_hop(level, stack, depth)
            stack[top, _SENSE] |= sense
            if stack[top, _SENSE] != BLOCKED and _demand(level, halves, stack, top, v, u, sense):
                _arrive(level, stack, top, u, True, allowed)
                depth = top
        elif stack[depth, _STARTS_LEFT]:
            stack[top, _START] = _next_move(stack, depth, _STARTS_LEFT)
            _arrive(level, stack, top, stack[top, _START], False, allowed)
            depth = top
        else:
            depth -= 1
    state[_DEPTH] = depth


@kernel
def rehashed(index: Ints, places: int) -> Ints:
    """An open-addressed table of another size with the same entries."""
    larger = np.empty((places, index.shape[1]), np.int64)
    for place in range(places):
        larger[place, LOW] = -1
    for old in range(len(index)):
        if index[old, LOW] >= 0:
            place = place_of(larger, index[old, LOW], index[old, HIGH])
            for column in range(index.shape[1]):
                larger[place, column] = index[old, column]
    return larger


@kernel
def advance(
    level: Level, halves: Halves, stack: Ints, state: Ints, out: Ints, whole: Ints, flag: Ints
) -> bool:
    """Search on from `state`, and say whether the search is done or needs a larger `out`."""
    while not is_raised(flag):
        if state[_DEPTH] < 0:
            opening = state[_OPENING] = state[_OPENING] + 1
            if opening == (len(level.edges) if level.closing_ends >= 0 else 0):
                break
            for column in range(_FRAME):
                stack[0, column] = 0
            state[_DEPTH] = 0
            if opening < 0:
                state[_ROWS] += _record(level, halves, stack, 0, out, False)
                _between_segments(level, stack, 0, LOOSE - 1)
            else:
                stack[0, _TAKEN], stack[0, _LENGTH] = 1 << opening, level.edges[opening, WEIGHT]
                stack[0, _SENSE] = level.edges[opening, SENSE]
                v = level.edges[opening, BOTH] ^ level.edges[opening, ONE]
                _arrive(level, stack, 0, v, False, -1 << opening + 1)
        _search(level, halves, stack, state, out, whole, flag)
        if state[_DEPTH] >= 0:
            return False
    return True


@kernel
def fresh_search(nodes: int) -> tuple[Ints, Ints, Ints]:
    """The stack, the state and the best whole solution of a search that has not begun."""
    stack = np.empty((2 * nodes + 3, _FRAME), np.int64)
    state, whole = np.empty(3, np.int64), np.empty((1, COLUMNS), np.int64)
    state[_DEPTH], state[_OPENING], state[_ROWS] = -1, -2, 0
    whole[0, LOW], whole[0, LENGTH] = -1, NO_LENGTH
    return stack, state, whole
