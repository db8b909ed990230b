"""The second half of a join: tracing the segments of each pair of rows, and keeping the best."""

import numpy as np

from ...runtime.compiled import (
    Array,
    Bytes,
    Ints,
    is_raised,
    kernel,
    lowest_bit,
    multiply_add,
    scramble,
    subkernel,
)
from .lineup import (
    COST,
    ENTERING,
    EXITS,
    KEY,
    LEAVING,
    LENGTH,
    ONE_EACH,
    OUTER,
    ROW,
    SHARED,
    SLACK,
    Side,
)
from .rows import MOST_SLACK
from .table import AWAY, BLOCKED, EITHER, SENSE_SHIFT, TOWARDS

# The columns of a joined row, and of the best whole solution.
USED, TOTAL, TOTAL_SLACK, LEFT, RIGHT, TAKEN = range(6)
JOINED_COLUMNS = 6


@subkernel
def _follow(near: Bytes, i: int, far: Bytes, j: int, edge: int, todo: int) -> tuple[int, int]:
    """Cross a shared edge into `far` and follow the segment to a slot of the parent.

    Gives that slot, or `SHARED` after going round a cycle, and the edges still to be crossed.
    """
    while todo >> edge & 1:
        todo ^= 1 << edge
        goal = far[j, edge]
        if goal < SHARED:
            return goal, todo
        todo ^= 1 << goal - SHARED
        edge = near[i, goal - SHARED]
        if edge < SHARED:
            return edge, todo
        edge -= SHARED
    return SHARED, todo


@subkernel
def _trace(left: Side, i: int, right: Side, j: int, todo: int, mates: Bytes, at: int) -> int:
    """Pair the parent's slots whose segments cross. Gives the shared edges that lie on cycles."""
    while todo & left.facts[i, EXITS]:
        edge = lowest_bit(todo & left.facts[i, EXITS])
        goal, todo = _follow(left.across, i, right.across, j, edge, todo)
        mates[at, goal], mates[at, left.across[i, edge]] = left.across[i, edge], goal
    while todo & right.facts[j, EXITS]:
        edge = lowest_bit(todo & right.facts[j, EXITS])
        goal, todo = _follow(right.across, j, left.across, i, edge, todo)
        mates[at, goal], mates[at, right.across[j, edge]] = right.across[j, edge], goal
    return todo


@subkernel
def _sense_along(near: Bytes, i: int, far: Bytes, j: int, first: int, out: int, back: int) -> int:
    """The sense of the segment or cycle that crosses from `near` to `far` by the edge `first`.

    The edges in `out` can only be crossed in that direction, and those in `back` in the other.
    """
    edge, along, against = first, 0, 0
    while True:
        along, against = along | out & 1 << edge, against | back & 1 << edge
        edge = far[j, edge] - SHARED
        if edge < 0:
            break
        along, against = along | back & 1 << edge, against | out & 1 << edge
        edge = near[i, edge] - SHARED
        if edge < 0 or edge == first:
            break
    return (AWAY if along else EITHER) | (TOWARDS if against else EITHER)


@subkernel
def _orient(
    near: Side, i: int, far: Side, j: int, out: int, back: int, mates: Bytes, at: int
) -> bool:
    """Give a sense to each slot whose segment crosses from `near`. False if one is blocked."""
    exits = near.facts[i, EXITS]
    while exits:
        edge, exits = lowest_bit(exits), exits & exits - 1
        sense = _sense_along(near.across, i, far.across, j, edge, out, back)
        if sense == BLOCKED:
            return False
        mates[at, near.across[i, edge]] |= sense << SENSE_SHIFT
    return True


@subkernel
def _hash(words: Ints, row: int) -> int:
    value = 0
    for word in range(words.shape[1]):
        value = multiply_add(value ^ value >> 29, 0x2545F4914F6CDD1D, words[row, word])
    return scramble(value)


@subkernel
def _find(places: Array, mask: int, words: Ints, row: int, first: int) -> int:
    """Where the hash table holds a row like this one. Rows before `first` count as absent."""
    place = _hash(words, row) & mask
    while places[place] >= first:
        different = 0
        for word in range(words.shape[1]):
            different |= words[row, word] ^ words[places[place], word]
        if not different:
            break
        place = place + 1 & mask
    return place


@subkernel
def _write(out: Ints, at: int, left: Side, i: int, right: Side, j: int) -> None:
    out[at, USED] = left.facts[i, OUTER] | right.facts[j, OUTER]
    out[at, TOTAL] = left.facts[i, LENGTH] + right.facts[j, LENGTH]
    out[at, TOTAL_SLACK] = min(left.facts[i, SLACK] + right.facts[j, SLACK], MOST_SLACK)
    out[at, LEFT], out[at, RIGHT] = left.facts[i, ROW], right.facts[j, ROW]
    out[at, TAKEN] = left.facts[i, KEY]


@kernel
def pair_up(
    left: Side,
    right: Side,
    spans: Ints,
    start: int,
    stop: int,
    room: int,
    closing: int,
    mates: Bytes,
    out: Ints,
    flag: Ints,
) -> tuple[int, int]:
    """Join the groups of left rows in `start:stop`, keeping the longest row for each pairing.

    Gives the number of rows, and the left row at which `out` ran full, or `stop`. A single cycle
    that leaves just the slots `closing` used is a whole solution: the best goes last in `out`.
    """
    words, shared = mates.view(np.int64), left.across.shape[1] - 1
    whole, size, directed = len(out) - 1, 64, len(left.senses) > 0
    rightward = leftward = 0  # The shared edges that can only be crossed in that direction.
    while size < 2 * whole:
        size *= 2
    # Only the part of the hash table that the largest group so far needed is used, so that it
    # stays in the cache. Earlier groups' entries need no clearing.
    places, mask = np.empty(size, np.int32), 63
    for place in range(mask + 1):
        places[place] = -1
    count, first, group = 0, 0, start
    for i in range(start, stop):
        if left.order[i] != left.order[group]:
            first, group = count, i
        if is_raised(flag) or count + spans[i, 1] - spans[i, 0] >= whole:
            return first, group
        spare, key = room - left.facts[i, COST], left.facts[i, KEY]
        key = key & (1 << shared) - 1 | (key >> shared == ONE_EACH) << shared
        for j in range(spans[i, 0], spans[i, 1]):
            if right.facts[j, COST] > spare:
                continue
            if directed:
                rightward = left.senses[i, LEAVING] | right.senses[j, ENTERING]
                leftward = left.senses[i, ENTERING] | right.senses[j, LEAVING]
                if rightward & leftward:
                    continue
            for word in range(words.shape[1]):
                words[count, word] = left.settled[i, word] | right.settled[j, word]
            length = left.facts[i, LENGTH] + right.facts[j, LENGTH]
            cycles = _trace(left, i, right, j, key, mates, count)
            if cycles:
                alone = left.facts[i, OUTER] | right.facts[j, OUTER] == closing
                if alone and length > out[whole, TOTAL]:
                    edge = lowest_bit(cycles)
                    others = _follow(left.across, i, right.across, j, edge, cycles)[1]
                    sense = _sense_along(left.across, i, right.across, j, edge, rightward, leftward)
                    if not others and sense != BLOCKED:
                        _write(out, whole, left, i, right, j)
                continue
            if rightward | leftward and not (
                _orient(left, i, right, j, rightward, leftward, mates, count)
                and _orient(right, j, left, i, leftward, rightward, mates, count)
            ):
                continue
            place = _find(places, mask, words, count, first)
            if places[place] < first:
                places[place] = count
                count += 1
            elif length <= out[places[place], TOTAL]:
                continue
            _write(out, places[place], left, i, right, j)
            if 3 * (count - first) > mask and mask + 1 < size:
                mask = 2 * mask + 1
                for place in range(mask + 1):
                    places[place] = -1
                for row in range(first, count):
                    places[_find(places, mask, words, row, first)] = row
    return count, stop
