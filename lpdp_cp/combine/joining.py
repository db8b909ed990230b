"""Joining the tables of a block's halves into the block's own."""

from itertools import pairwise

import numpy as np

from ..blocks.filling import Offer
from ..blocks.ranking import representatives
from ..blocks.table import NO_LENGTH, SEALED, Trail
from ..budget import Budget, OutOfReach
from ..compiled import Bytes, Ints
from ..problem import Problem
from ..threads import Team
from . import pairing
from .pairing import LEFT, RIGHT, TAKEN, TOTAL, TOTAL_SLACK, USED, Side
from .rows import ENDLESS, MOST_PORTS, EdgeTable, Rows

# Pairs in one task. Tasks do not depend on the number of threads, so neither does any table.
_TASK = 150_000
_SAMPLE = 200


class Join:
    """One join, lined up, so that its cost is known before it is paid.

    Only pairs of rows whose `costs` add up to at most `room` are tried.
    """

    def __init__(
        self,
        problem: Problem,
        halves: tuple[EdgeTable, EdgeTable],
        costs: tuple[Ints, Ints],
        room: int,
        most_ends: int,
        budget: Budget,
    ) -> None:
        self.halves, self.room, self.budget = halves, min(room, ENDLESS), budget
        self.closing = 0 if problem.cycle else 1 << SEALED
        left, right = halves
        self.ports, self.shared, *slots = pairing.match_ports(left.ports, right.ports)
        if len(self.ports) > MOST_PORTS or len(self.shared) > pairing.MOST_SHARED:
            widest = max(len(self.ports), len(left.ports), len(right.ports))
            raise OutOfReach(f"a block with {widest} cut edges is too wide for a table")
        cases = pairing.end_cases(left.rows.used, right.rows.used, most_ends)
        row_size = 130 + len(self.ports) + len(self.shared)
        budget.reserve((len(left) + len(right)) * cases.bit_count() * row_size)
        common = problem.weights[self.shared], len(self.ports), cases
        self.left, self.right = (
            Side(*pairing.line_up(half.rows, cost, self.room, to, *common, half is left))
            for half, cost, to in zip(halves, costs, slots, strict=True)
        )
        self.spans = np.empty((len(self.left.order), 2), np.int64)
        self.pairs = self._count(self.room, 1)

    def narrow(self, pairs: int) -> None:
        """Keep about that many of the cheapest pairs, and each row's cheapest.

        The table is then no longer exact. Without the second kind, the rows that remain are so
        alike that soon none agrees with its neighbours.
        """
        full, stride = self.spans.copy(), len(self.spans) // _SAMPLE + 1
        low, high = 0, self.room
        while high - low > 1 + low // 20:
            middle = max(int((max(low, high >> 8) * high) ** 0.5), low + 1)
            too_many = stride * self._count(middle, stride) > pairs
            low, high = (low, middle) if too_many else (middle, high)
        share = min(1.0, 2 * pairs / max(self._count(high, 1), 1))  # Ties can leave far too many.
        self.pairs = pairing.thin_out(self.left, len(self.right.order), full, share, self.spans)

    def run(self, offer: Offer | None, team: Team) -> EdgeTable:
        """Make the table. `offer` takes whole solutions, if the block can hold any."""
        tasks = team.map(self._pair_up, self._tasks())
        parts = [part for parts, _ in tasks for part in parts]
        whole = max((whole for _, whole in tasks), key=lambda row: row[0, TOTAL])
        del tasks
        if offer and whole[0, TOTAL] > NO_LENGTH:
            offer(int(whole[0, TOTAL]), lambda: self._trail(whole).rebuild(0))
        mates, out = parts[0]
        if len(parts) > 1:
            self.budget.reserve(sum(m.nbytes + 2 * o.nbytes for m, o in parts))
            mates, out = (np.concatenate(column) for column in zip(*parts, strict=True))
        del parts
        used, lengths, slack = (out[:, column].copy() for column in (USED, TOTAL, TOTAL_SLACK))
        rows = Rows(mates, used, lengths, slack, np.arange(len(out)))
        return EdgeTable(self.ports, rows, self._trail(out))

    def _count(self, room: int, stride: int) -> int:
        return pairing.find_partners(self.left, self.right, room, stride, self.spans)

    def _tasks(self) -> list[tuple[int, int, int]]:
        """Ranges of left rows that split no group, and their numbers of pairs."""
        if self.pairs <= _TASK:
            return [(0, len(self.spans), self.pairs)]
        running = np.concatenate([[0], np.cumsum(self.spans[:, 1] - self.spans[:, 0])])
        marks = np.linspace(0, self.pairs, min(self.pairs // _TASK, len(self.spans)) + 2)[1:-1]
        groups = self.left.order[np.searchsorted(running, marks) - 1]
        cuts = {0, len(self.spans), *np.searchsorted(self.left.order, groups).tolist()}
        return [(a, b, int(running[b] - running[a])) for a, b in pairwise(sorted(cuts))]

    def _pair_up(self, task: tuple[int, int, int]) -> tuple[list[tuple[Bytes, Ints]], Ints]:
        start, stop, pairs = task
        parts, size = [], min(pairs, 2 * _TASK) + 2
        whole = np.full((1, pairing.JOINED_COLUMNS), NO_LENGTH)
        while True:
            width = 8 * self.left.settled.shape[1]
            self.budget.reserve(2 * size * (width + 64))
            mates = np.empty((size, width), np.uint8)
            out = np.empty((size, pairing.JOINED_COLUMNS), np.int64)
            out[-1] = whole
            count, reached = pairing.pair_up(
                *(self.left, self.right, self.spans, start, stop, self.room, self.closing),
                *(mates, out, self.budget.flag),
            )
            self.budget.check()
            whole = out[-1:].copy()
            kept = representatives(mates, out[:count, USED].copy(), out[:count, TOTAL].copy())
            parts.append((mates.take(kept, axis=0), out.take(kept, axis=0)))
            if reached == stop:
                return parts, whole
            start, size = reached, size * (4 if reached == start else 1)

    def _trail(self, out: Ints) -> Trail:
        steps = tuple(
            (half.trail, half.rows.origins[out[:, column]].astype(np.int32))
            for half, column in zip(self.halves, (LEFT, RIGHT), strict=True)
        )
        kind = np.min_scalar_type((1 << len(self.shared)) - 1)
        return Trail(self.shared, out[:, TAKEN].astype(kind), steps)
