"""Joining the tables of a block's halves into the block's own."""

from itertools import accumulate, pairwise

import numpy as np

from ...model.problem import Problem
from ...runtime.budget import Budget
from ...runtime.compiled import Bytes, Ints
from ...runtime.ranges import running
from ...runtime.threads import ALONE
from . import lineup, pairing
from .backtrace import Choices
from .lineup import Side
from .pairing import LEFT, RIGHT, TAKEN, TOTAL, TOTAL_SLACK, USED
from .ranking import representatives
from .rows import ENDLESS, MOST_PORTS, EdgeTable, Rows, Whole, row_words, too_wide
from .table import NO_LENGTH, SEALED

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
        self.has_senses = problem.is_mixed
        self.closing = 0 if problem.cycle else 1 << SEALED
        left, right = halves
        self.ports, self.shared, *slots = lineup.match_ports(left.ports, right.ports)
        if len(self.ports) > MOST_PORTS or len(self.shared) > lineup.MOST_SHARED:
            raise too_wide(max(len(self.ports), len(left.ports), len(right.ports)))
        cases = lineup.end_cases(left.rows.used, right.rows.used, most_ends)
        rows = len(left) + len(right)
        budget.reserve(rows * cases.bit_count() * (120 + len(self.ports) + len(self.shared)))
        self.team, self._slots, self._weights = budget.team, slots, problem.weights[self.shared]
        self._helpers = budget.team if rows > _TASK // 4 else ALONE

        shape = len(self.shared), row_words(len(self.ports)), self.has_senses

        def line_up(i: int) -> Side:
            own = halves[i].rows, costs[i]
            return lineup.line_up(*own, self.room, slots[i], shape, cases, i == 0)

        self.left, self.right = self._helpers.map(line_up, (0, 1))
        self.spans = np.empty((len(self.left.order), 2), np.int64)
        self.pairs = self._count(self.room)

    def narrow(self, pairs: int) -> None:
        """Keep about that many of the cheapest pairs, and each row's cheapest.

        The table is then no longer exact. Without the second kind, the rows that remain are so
        alike that soon none agrees with its neighbours.
        """
        full, stride = self.spans.copy(), len(self.spans) // _SAMPLE + 1
        room = lineup.room_for(self.left, self.right, self.room, pairs, stride, self.spans)
        share = min(1.0, 2 * pairs / max(self._count(room), 1))  # Ties can leave far too many.
        self.pairs = lineup.thin_out(self.left, len(self.right.order), full, share, self.spans)

    def run(self) -> tuple[EdgeTable, Whole | None]:
        """Make the table. Also gives the best row that closes, and so may be a whole solution."""
        self._rewrite()
        tasks = self.team.map(self._pair_up, self._tasks())
        parts = [part for parts, _ in tasks for part in parts]
        whole = max((whole for _, whole in tasks), key=lambda row: row[0, TOTAL])
        del tasks
        if whole[0, TOTAL] == NO_LENGTH:
            return self._gather(parts), None
        closing = self._blank_backtrace(1)
        self._write_backtrace(closing, slice(1), whole)
        return self._gather(parts), Whole(int(whole[0, TOTAL]), closing)

    def _gather(self, parts: list[tuple[Bytes, Ints]]) -> EdgeTable:
        """Lay the tasks' rows end to end, dropping each task's as soon as they are copied."""
        starts = [0, *accumulate(len(out) for _, out in parts)]
        size, width = starts[-1], 8 * self.left.settled.shape[1]
        self.budget.reserve(size * (width + 48))
        used, lengths, slack, origins = (np.empty(size, np.int64) for _ in range(4))
        rows = Rows(np.empty((size, width), np.uint8), used, lengths, slack, origins)
        backtrace = self._blank_backtrace(size)

        def copy(i: int) -> None:
            (mates, out), span = parts[i], slice(starts[i], starts[i + 1])
            parts[i] = mates[:0].copy(), out[:0].copy()
            rows.mates[span], origins[span] = mates, np.arange(span.start, span.stop)
            used[span], lengths[span], slack[span] = (
                out[:, USED],
                out[:, TOTAL],
                out[:, TOTAL_SLACK],
            )
            self._write_backtrace(backtrace, span, out)

        self.team.map(copy, range(len(parts)))
        return EdgeTable(self.ports, rows, backtrace)

    def _count(self, room: int) -> int:
        return lineup.find_partners(self.left, self.right, room, 1, self.spans)

    def _rewrite(self) -> None:
        """Put the rows that have partners in the parent's terms."""
        sides = self.left, self.right
        lefts, rights = needed = [np.zeros(len(side.order), np.bool_) for side in sides]
        lineup.mark_paired(self.spans, lefts, rights)
        weights = self._weights, np.zeros_like(self._weights)

        def rewrite(task: tuple[int, int]) -> None:
            i, start = task
            stop = min(start + _TASK // 4, len(needed[i]))
            lineup.rewrite(
                sides[i], self.halves[i].rows, self._slots[i], weights[i], needed[i], start, stop
            )

        self._helpers.map(
            rewrite, [(i, at) for i in (0, 1) for at in range(0, len(needed[i]), _TASK // 4)]
        )

    def _tasks(self) -> list[tuple[int, int, int]]:
        """Ranges of left rows that split no group, and their numbers of pairs."""
        if self.pairs <= _TASK:
            return [(0, len(self.spans), self.pairs)]
        before = running(self.spans[:, 1] - self.spans[:, 0])
        marks = np.linspace(0, self.pairs, min(self.pairs // _TASK, len(self.spans)) + 2)[1:-1]
        groups = self.left.order[np.searchsorted(before, marks) - 1]
        cuts = {0, len(self.spans), *np.searchsorted(self.left.order, groups).tolist()}
        return [(a, b, int(before[b] - before[a])) for a, b in pairwise(sorted(cuts))]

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
            used, lengths = out[:count, USED].copy(), out[:count, TOTAL].copy()
            kept = representatives(mates, used, lengths, self.has_senses)
            parts.append((mates.take(kept, axis=0), out.take(kept, axis=0)))
            if reached == stop:
                return parts, whole
            start, size = reached, size * (4 if reached == start else 1)

    def _blank_backtrace(self, size: int) -> Choices:
        """Backtraces last as long as the solve, so they take the smallest types that will do."""
        steps = tuple((half.backtrace, np.empty(size, np.int32)) for half in self.halves)
        kind = np.min_scalar_type((1 << len(self.shared)) - 1)
        return Choices(self.shared, np.empty(size, kind), steps)

    def _write_backtrace(self, backtrace: Choices, span: slice, out: Ints) -> None:
        backtrace.taken[span] = out[:, TAKEN]
        for (_, rows), half, column in zip(
            backtrace.halves, self.halves, (LEFT, RIGHT), strict=True
        ):
            rows[span] = half.rows.origins[out[:, column]]
