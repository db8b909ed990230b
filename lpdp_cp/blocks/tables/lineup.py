"""The first half of a join: lining up both halves' rows by the shared edges that they use."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import Bytes, Flags, Ints, kernel, lowest_bit, subkernel
from ...runtime.sorting import first_at_least, sorted_order
from .rows import END_BITS, RANK_BITS, Rows, ends_of, slack_rank
from .table import AWAY, FIRST_PORT, LOOSE, MATE_BITS, SEALED, SENSE_SHIFT, TOWARDS

# A slot of a half leads to a slot of the parent, or to `SHARED` plus a shared edge's number.
SHARED = 64
# A key is the shared edges used, as bits, and two more bits for where the path's ends lie:
_NONE_LEFT, _NONE_RIGHT, ONE_EACH = range(3)
MOST_SHARED = 62 - RANK_BITS - 3

# The columns of a lined-up row.
ROW, KEY, COST, SLACK, LENGTH, OUTER, EXITS = range(7)
_COLUMNS = 7
# The columns of `Side.senses`: the shared edges by which the path must enter or leave this half.
ENTERING, LEAVING = range(2)

# A join's number of shared edges, the words in a row of the parent, and whether it is directed.
Shape = tuple[int, int, bool]


class Side(NamedTuple):
    """One half's rows, rewritten in terms of the parent's slots and the shared edges.

    `settled` has the segments that touch no shared edge, as words of the parent's `mates`.
    `across` says where each shared edge leads in this half, and `EXITS` marks those that lead to a
    slot of the parent. When each half holds one end, the virtual edge is the last shared edge.
    """

    facts: Ints
    settled: Ints
    across: Bytes
    senses: Ints  # It has no rows for an undirected graph.
    order: Ints  # What the rows are sorted by.


@kernel
def match_ports(left: Ints, right: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The parent's ports, the shared edges, and where each slot of either half leads."""
    ports, shared = np.empty(len(left) + len(right), np.int64), np.empty(len(left), np.int64)
    left_to = np.zeros(FIRST_PORT + len(left), np.int64)
    right_to = np.zeros(FIRST_PORT + len(right), np.int64)
    outer = inner = 0
    for i in range(len(left)):
        for j in range(len(right)):
            if left[i] == right[j] ^ 1:
                left_to[FIRST_PORT + i] = right_to[FIRST_PORT + j] = SHARED + inner
                shared[inner] = left[i] >> 1
                inner += 1
        if left_to[FIRST_PORT + i] == 0:
            left_to[FIRST_PORT + i], ports[outer] = FIRST_PORT + outer, left[i]
            outer += 1
    for j in range(len(right)):
        if right_to[FIRST_PORT + j] == 0:
            right_to[FIRST_PORT + j], ports[outer] = FIRST_PORT + outer, right[j]
            outer += 1
    return ports[:outer], shared[:inner], left_to, right_to


@kernel
def end_cases(left: Ints, right: Ints, most_ends: int) -> int:
    """Which of the three placings of the ends can occur, as bits."""
    if most_ends == 0:
        return 1 << _NONE_LEFT
    lefts = rights = cases = 0  # Bit `n` says that some row of that half holds `n` ends.
    for used in left:
        lefts |= 1 << ends_of(used)
    for used in right:
        rights |= 1 << ends_of(used)
    if lefts & 1:
        cases |= 1 << _NONE_LEFT
    if lefts > 1 and rights & 1:
        cases |= 1 << _NONE_RIGHT
    if most_ends == 2 and lefts & rights & 2:
        cases |= 1 << ONE_EACH
    return cases


@subkernel
def _fits(case: int, ends: int, is_left: bool) -> bool:
    if case == ONE_EACH:
        return ends == 1
    if is_left:
        return (ends == 0) == (case == _NONE_LEFT)
    return ends == 0 or case == _NONE_LEFT


@kernel
def line_up(
    rows: Rows, costs: Ints, room: int, to: Ints, shape: Shape, cases: int, left: bool
) -> Side:
    """A `Side` of the rows that fit the room, filled in as far as their `COST`.

    Left rows are sorted by the parent's slots that they use, so that each group of them makes
    rows that no other group does. Right rows are sorted by key, then by cost.
    """
    shared, words, directed = shape
    most, count = len(costs) * ((cases & 1) + (cases >> 1 & 1) + (cases >> 2)), 0
    entries, ranks = np.empty((most, 2), np.int64), np.empty(most, np.int64)
    seen, key, outer = -1, 0, 0
    for row in range(len(costs)):
        if costs[row] > room:
            continue
        if rows.used[row] != seen:
            seen, key, outer = rows.used[row], 0, 0
            rest = seen & ~END_BITS
            while rest:
                goal, rest = to[lowest_bit(rest)], rest & rest - 1
                key |= (goal >= SHARED) << (goal & 63)
                outer |= (goal < SHARED) << (goal & 63)
        for case in range(3):
            if cases >> case & 1 and _fits(case, ends_of(seen), left):
                entries[count, ROW], entries[count, KEY] = row, case << shared | key
                ranks[count] = (
                    outer if left else entries[count, KEY] << RANK_BITS | slack_rank(costs[row])
                )
                count += 1
    order = sorted_order(ranks[:count])
    facts = np.empty((count, _COLUMNS), np.int64)
    for i in range(count):
        facts[i, ROW], facts[i, KEY] = entries[order[i], ROW], entries[order[i], KEY]
        facts[i, COST], order[i] = costs[facts[i, ROW]], ranks[order[i]]
    settled, across = np.zeros((count, words), np.int64), np.empty((count, shared + 1), np.uint8)
    return Side(facts, settled, across, np.empty((count if directed else 0, 2), np.int64), order)


@kernel
def rewrite(
    side: Side, rows: Rows, to: Ints, weights: Ints, needed: Flags, start: int, stop: int
) -> None:
    """Fill in the rest of a side's `needed` rows. Their shared edges add `weights`."""
    facts, across, settled, shared = (
        side.facts,
        side.across,
        side.settled.view(np.uint8),
        len(weights),
    )
    for i in range(start, stop):
        if not needed[i]:
            continue
        row, linked = facts[i, ROW], facts[i, KEY] >> shared == ONE_EACH
        loose = SHARED + shared if linked else LOOSE
        outer = settled[i, SEALED] = rows.used[row] & 1 | linked
        rest, exits, length = rows.used[row] & ~1, 0, rows.lengths[row]
        entering = leaving = 0
        while rest:
            slot, rest = lowest_bit(rest), rest & rest - 1
            mate, sense = rows.mates[row, slot] & MATE_BITS, rows.mates[row, slot] >> SENSE_SHIFT
            near, far = loose if slot == LOOSE else to[slot], loose if mate == LOOSE else to[mate]
            if near >= SHARED:
                across[i, near - SHARED] = far
                exits |= (far < SHARED) << near - SHARED
                entering |= (sense == AWAY) << near - SHARED
                leaving |= (sense == TOWARDS) << near - SHARED
                length += weights[near - SHARED] if slot != LOOSE else 0
            else:
                outer |= 1 << near
                settled[i, near] = far | sense << SENSE_SHIFT if far < SHARED else 0
        facts[i, SLACK], facts[i, LENGTH] = rows.slack[row], length
        facts[i, OUTER], facts[i, EXITS] = outer, exits
        if len(side.senses):
            side.senses[i, ENTERING], side.senses[i, LEAVING] = entering, leaving


@kernel
def mark_paired(spans: Ints, lefts: Flags, rights: Flags) -> None:
    """Mark the rows of either side that are in some pair."""
    for i in range(len(spans)):
        lefts[i], j = spans[i, 1] > spans[i, 0], spans[i, 1] - 1
        while j >= spans[i, 0] and not rights[j]:  # Spans that overlap start together.
            rights[j], j = True, j - 1


@kernel
def find_partners(left: Side, right: Side, room: int, stride: int, spans: Ints) -> int:
    """For every `stride`-th left row, the span of right rows that may be within `room` of it.

    Gives the number of such pairs.
    """
    pairs = 0
    for i in range(0, len(left.facts), stride):
        key, spare = left.facts[i, KEY] << RANK_BITS, room - left.facts[i, COST]
        start = stop = 0
        if spare >= 0:
            start = first_at_least(right.order, stop, len(right.order), key)
            last, stop, step = key | slack_rank(spare), start, 1
            while stop + step < len(right.order) and right.order[stop + step] <= last:
                stop, step = stop + step, 2 * step
            stop = first_at_least(right.order, stop, min(stop + step, len(right.order)), last + 1)
        spans[i, 0], spans[i, 1] = start, stop
        pairs += stop - start
    return pairs


@kernel
def room_for(left: Side, right: Side, most: int, pairs: int, stride: int, spans: Ints) -> int:
    """About the least room that leaves so many pairs, by a sample. It scribbles on `spans`."""
    low, high = 0, most
    while high - low > 1 + low // 20:
        middle = max(int((float(max(low, high >> 8)) * float(high)) ** 0.5), low + 1)
        too_many = stride * find_partners(left, right, middle, stride, spans) > pairs
        low, high = (low, middle) if too_many else (middle, high)
    return high


@kernel
def thin_out(left: Side, right_rows: int, full: Ints, share: float, spans: Ints) -> int:
    """Cut `spans` to a share, but leave each row of either side its cheapest partner in `full`."""
    cheapest, owed, pairs = np.zeros(right_rows + 1, np.int64), 0.0, 0
    for i in range(len(spans)):
        rival = cheapest[full[i, 0]] - 1
        if full[i, 1] > full[i, 0] and (rival < 0 or left.facts[i, COST] < left.facts[rival, COST]):
            cheapest[full[i, 0]] = i + 1
    for i in range(len(spans)):
        owed += share * (spans[i, 1] - spans[i, 0])
        size = right_rows if cheapest[full[i, 0]] == i + 1 else max(int(owed), 1)
        owed -= int(owed)
        spans[i, 0], spans[i, 1] = full[i, 0], min(full[i, 0] + size, full[i, 1])
        pairs += spans[i, 1] - spans[i, 0]
    return pairs
