"""All answers but one, split by where they first leave it (Yen, 1971; Lawler, 1972).

The answers of a *branch* share their beginning. What follows it answers a smaller query.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model.answers import Answer, verified, weights_along
from ..model.query import Query
from ..model.weights import exact, exact_total
from ..runtime.arrays import Flags


class Branch(NamedTuple):
    """The answers that begin with the first `shared` of these vertices, and the edges between.

    None takes a `banned` edge from there on, or starts at a `barred` vertex.
    """

    vertices: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()
    shared: int = 0
    banned: tuple[int, ...] = ()
    barred: tuple[int, ...] = ()

    @property
    def beginning(self) -> tuple[list[int], list[int]]:
        """The vertices and the edges that are shared."""
        return list(self.vertices[: self.shared]), list(self.edges[: max(self.shared - 1, 0)])


class Branches:
    """The branches of one query. `Branch()` holds all its answers."""

    def __init__(self, query: Query) -> None:
        self.query, network = query, query.network
        self._tails, self._heads = (np.array(v, np.int64) for v in (network.tails, network.heads))
        self._is_reversible = not network.directed and np.array_equal(
            self._or_anywhere(query.starts), self._or_anywhere(query.finishes)
        )

    def rest(self, branch: Branch) -> Query | None:
        """The query for what follows the beginning. None if it plainly has no answer."""
        query, (vertices, edges) = self.query, branch.beginning
        banned = np.zeros(len(self._tails), np.bool_)
        banned[[*branch.banned, *edges]] = True
        query = replace(self._without(branch.barred), banned=banned)
        if query.cycle and len(vertices) == 1:
            query = replace(query, through=self._marks(vertices))
        elif vertices:
            query = self._after(query, vertices, edges)
        sets = [marks for marks in (query.starts, query.finishes) if marks is not None]
        if (query.required & query.avoided).any() or not all(map(np.any, sets)):
            return None
        return query

    def head_start(self, branch: Branch) -> Fraction:
        """By how much an answer is longer than what follows its beginning."""
        if self.query.cycle and branch.shared == 1:
            return Fraction()
        return exact_total(weights_along(self.query, *branch.beginning))

    def whole(self, branch: Branch, rest: Answer) -> Answer:
        """The beginning and what follows it, verified as one answer."""
        names, (vertices, edges) = self.query.network.names, branch.beginning
        path = [names[v] for v in vertices[:-1]] + rest.path
        return verified(self.query, path, edges + rest.edges)

    def split(self, branch: Branch, answer: Answer) -> Iterator[Branch]:
        """The branch's other answers, made on demand. The smallest queries come first."""
        query = self.query
        vertices = tuple(query.network.index[name] for name in answer.path)
        along = branch._replace(vertices=vertices, edges=tuple(answer.edges))
        if query.trail or not query.cycle:
            yield from self._one_step_on(
                along._replace(shared=len(vertices)), self._leaving(vertices[-1])
            )
        for place in reversed(range(max(branch.shared - 1, 0), len(answer.edges))):
            here, edge = along._replace(shared=place + 1), answer.edges[place]
            if query.trail:  # It may come back for the edge, so that cannot be banned.
                leaving = self._leaving(vertices[place])
                yield here._replace(banned=tuple(leaving))
                yield from self._one_step_on(here, [e for e in leaving if e != edge])
            else:
                yield here._replace(banned=(*branch.banned, *self._alike(edge)))
        if not branch.shared:
            yield branch._replace(barred=(*branch.barred, vertices[0]))

    def _one_step_on(self, branch: Branch, leaving: list[int]) -> Iterator[Branch]:
        (vertices, edges), rest = branch.beginning, self.rest(branch)
        if rest is None:
            return
        is_open, weights = rest.open_edges, self.query.weights
        for edge in sorted(leaving, key=lambda edge: -exact(weights[edge])):
            far = int(self._tails[edge] + self._heads[edge]) - vertices[-1]
            if is_open[edge] and (self.query.trail or far != vertices[-1]):
                is_open[self._alike(edge)] = False
                yield Branch((*vertices, far), (*edges, edge), branch.shared + 1, *branch[3:])

    def _without(self, barred: tuple[int, ...]) -> Query:
        query, marks = self.query, self._marks(list(barred))
        if not barred:
            return query
        if query.cycle:
            return replace(query, avoided=query.avoided | marks)
        starts = self._or_anywhere(query.starts) & ~marks
        # An answer that ends at a barred vertex would be the reversal of one that starts there.
        finishes = starts if self._is_reversible else query.finishes
        return replace(query, starts=starts, finishes=finishes)

    def _after(self, query: Query, vertices: list[int], edges: list[int]) -> Query:
        visited, first, last = self._marks(vertices), vertices[0], vertices[-1]
        if not query.trail:
            behind = self._marks(vertices[1 if query.cycle else 0 : -1])
            if query.induced:
                chords = behind[self._tails] | behind[self._heads]
                behind[self._tails[chords]] = behind[self._heads[chords]] = True
                behind[[first, last] if query.cycle else last] = False
            query = replace(query, avoided=query.avoided | behind)
        if query.cycle:
            query = replace(query, cycle=False, through=None, finishes=self._marks([first]))
            if len(edges) == 1 and not query.trail:
                query = replace(query, joined=(first, last))
                if not query.network.directed:  # Two parallel edges are no cycle.
                    banned = self._parallel_to(edges[0]) | ~query.open_edges
                    query = replace(query, banned=banned)
        if query.vertex_weights is not None:
            weights = zip(query.vertex_weights, visited, strict=True)
            query = replace(query, vertex_weights=[0 if seen else w for w, seen in weights])
        allowances = tuple(
            one._replace(limit=exact(one.limit) - exact_total([one.amounts[e] for e in edges]))
            for one in query.allowances
        )
        starts = self._marks([last])
        return replace(query, starts=starts, via=query.via & ~visited, allowances=allowances)

    def _leaving(self, v: int) -> list[int]:
        backwards = (self._heads == v) & (not self.query.network.directed)
        return np.flatnonzero((self._tails == v) | backwards).tolist()

    def _parallel_to(self, edge: int) -> Flags:
        u, v = self._tails[edge], self._heads[edge]
        backwards = (self._tails == v) & (self._heads == u) & (not self.query.network.directed)
        return ((self._tails == u) & (self._heads == v)) | backwards

    def _alike(self, edge: int) -> list[int]:
        """The edges that make the same answer in its place."""
        if self.query.tells_parallels_apart:
            return [edge]
        return np.flatnonzero(self._parallel_to(edge)).tolist()

    def _marks(self, vertices: list[int]) -> Flags:
        marks = np.zeros_like(self.query.avoided)
        marks[vertices] = True
        return marks

    def _or_anywhere(self, marks: Flags | None) -> Flags:
        return np.ones_like(self.query.avoided) if marks is None else marks
