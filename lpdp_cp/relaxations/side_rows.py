"""Caps and chords as inequalities on a closure's variables, found when a solution breaks them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..model.closure import Closure
from ..model.float_bounds import Constraints
from ..runtime.arrays import Floats

# Each variable's coefficient, and what the terms add up to at least.
Row = tuple[Mapping[int, int], int]
LEAST_VIOLATION = 0.02
_LARGEST_COST = 1 << 16  # About. HiGHS is not asked to scale its rows.


def as_constraints(rows: Sequence[Row], equations: int = 0) -> Constraints:
    """The first so many rows are to hold exactly."""
    terms = [[(column, c) for column, c in row.items() if c] for row, _ in rows]
    starts = np.cumsum([0, *map(len, terms)])
    flat = np.array([term for row in terms for term in row], np.int64).reshape(-1, 2)
    sides = np.array([side for _, side in rows], np.int64)
    return Constraints(starts, flat[:, 0].copy(), flat[:, 1].copy(), sides, equations)


class SideRows:
    """A closure's first edges are its problem's, since those are all arcs or none is."""

    def __init__(self, closure: Closure) -> None:
        self._problem, self._first_vertex = closure.problem, len(closure.origins)
        assert self._problem.rules is not None
        self._rules = self._problem.rules
        self._caps = [
            cap.coarse(_LARGEST_COST * len(cap.costs) // 8 + 1) for cap in self._rules.caps
        ]
        self._beside: defaultdict[int, set[int]] = defaultdict(set)
        self._between: defaultdict[int, list[int]] = defaultdict(list)
        if self._rules.chords is not None:
            for u, v in self._rules.chords.tolist():
                self._beside[u].add(v)
                self._beside[v].add(u)
            for edge, pair in enumerate(self._problem.pairs.tolist()):
                self._between[pair].append(edge)

    def broken(self, values: Floats) -> list[Row]:
        """Those that the values break."""
        taken = values[: len(self._problem.tails)]
        rows: list[Row] = [
            (dict(enumerate((-costs).tolist())), -limit)
            for costs, limit in self._caps
            if costs @ taken > limit + LEAST_VIOLATION + 1e-7 * abs(limit)
        ]
        return rows + (self._cliques(values) if self._beside else [])

    def _cliques(self, values: Floats) -> list[Row]:
        """An induced path has at most one more vertex in a clique than it has edges in it."""
        problem, chords, size = self._problem, self._rules.chords, self._problem.size
        assert chords is not None
        visits, along = values[self._first_vertex :], Counter[int]()
        for edge in np.flatnonzero(values[: len(problem.tails)] > 0).tolist():
            along[int(problem.pairs[edge])] += values[edge]

        def gain(members: list[int], v: int) -> float:
            return visits[v] - sum(along[min(u, v) * size + max(u, v)] for u in members)

        rows: dict[tuple[int, ...], Row] = {}
        for u, v in chords[visits[chords].sum(axis=1) > 0.5].tolist():
            members, excess = [u, v], visits[u] + gain([u], v) - 1
            common = self._beside[u] & self._beside[v]
            while common:
                most, x = max((gain(members, x), x) for x in common)
                if most < 0:
                    break
                members, excess, common = [*members, x], excess + most, common & self._beside[x]
            if excess > LEAST_VIOLATION:
                pairs = (a * size + b for a in members for b in members if a < b)
                row = {edge: 1 for pair in pairs for edge in self._between[pair]}
                rows[tuple(sorted(members))] = (
                    row | {self._first_vertex + x: -1 for x in members},
                    -1,
                )
        return list(rows.values())
