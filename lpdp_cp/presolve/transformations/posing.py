"""The transformations in their order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.problem import FREE, Problem
from ...model.query import Query, only_one
from ...model.question import ADDED, Question
from ...model.weights import Scaled, exact, scale
from ...runtime.arrays import Flags, Ints
from ..reductions.pieces import find_pieces, heaviest_edges
from .caps import at_least_one, cap_of, with_caps, within_reach
from .draft import BARRED, Draft
from .end_sets import with_ends
from .induced import without_chords
from .trails import trail_pieces
from .vertex_weights import onto_edges, onto_loops


def transformed(query: Query) -> Question:
    """A question that is not plain, as a problem with or without rules."""
    draft, backwards = _bare(query)
    weights = [query.weights[edge] for edge in draft.origins.tolist()]
    numbers = _numbers(query, draft.problem, weights)
    scaled, count = scale(numbers), len(weights)
    draft = replace(draft, problem=replace(draft.problem, weights=scaled.integers[:count]))
    draft = _with_rules(query, draft, weights, scaled)
    prizes = np.zeros(draft.problem.size, np.int64)
    if query.vertex_weights is not None:
        prizes = scaled.integers[count : count + len(prizes)]
        draft = (onto_loops if query.trail else onto_edges)(draft, prizes)
        if query.trail and query.cycle:  # A vertex's own loop is no closed trail.
            draft = with_caps(draft, [at_least_one(draft.origins != ADDED)])
    links, lone = None, _lone(query, draft, prizes)
    if not query.cycle and _may_have_edges(query, draft):
        draft, links = with_ends(draft)
    elif not query.cycle:
        draft = draft.only(np.empty(0, np.int64))
    draft, pieces = _in_pieces(draft)
    ledger = draft.ledger
    lone_length = 0 if lone is None else ledger.factor * int(prizes[lone]) + ledger.offset
    return Question(
        query,
        draft.problem,
        draft.origins,
        pieces,
        numbers,
        scaled,
        backwards,
        lone,
        lone_length,
        ledger,
        links,
    )


def _bare(query: Query) -> tuple[Draft, bool]:
    """The graph without weights, turned round if that gives the first end fewer choices."""
    network = query.network
    tails, heads = np.array(network.tails, np.int64), np.array(network.heads, np.int64)
    first, last = (
        np.where(~query.avoided if marks is None else marks & ~query.avoided, 0, BARRED)
        for marks in (query.starts, query.finishes)
    )
    if backwards := bool(np.count_nonzero(last == 0) < np.count_nonzero(first == 0)):
        tails, heads, first, last = heads, tails, last, first
    problem = Problem.of(tails, heads, np.zeros_like(tails), network.directed, query.required)
    if query.cycle:
        fewest = 1 if query.trail else 2 if network.directed else 3
        problem = replace(problem, cycle=True, shortest_cycle=fewest)
    draft = Draft(problem, np.arange(len(tails)), network.directed, (first, last))
    return draft.only(np.flatnonzero(query.open_edges)), backwards


def _numbers(query: Query, problem: Problem, weights: list[Any]) -> list[Any]:
    """The edges' weights, the vertices', and copies that leave room for moving these onto those."""
    if query.vertex_weights is None:
        return weights
    own = list(query.vertex_weights)
    if query.trail:
        return weights + own
    shares = [own[v] for v in np.concatenate([problem.tails, problem.heads]).tolist()]
    shifts = [min([0, *own])] * len(own)
    return weights + 3 * own + weights + shares + 2 * shifts


def _with_rules(query: Query, draft: Draft, weights: Sequence[Any], scaled: Scaled) -> Draft:
    problem = draft.problem
    caps = [cap_of(one, draft.origins, weights, scaled) for one in query.allowances]
    if query.through is not None and only_one(query.through) == FREE:
        caps.append(at_least_one(query.through[problem.tails] | query.through[problem.heads]))
    draft = with_caps(draft.under(trail=query.trail), caps)
    if query.induced:
        draft = without_chords(draft, query)
    if draft.problem.rules and not query.tells_parallels_apart:
        draft = draft.only(np.sort(heaviest_edges(draft.problem)))
    return draft


def _lone(query: Query, draft: Draft, prizes: Ints) -> int | None:
    problem = draft.problem
    allowed: Flags = (draft.gains[0] != BARRED) & (draft.gains[1] != BARRED)
    if problem.required_count:
        allowed &= problem.required
    if query.through is not None:
        allowed &= query.through
    overdrawn = any(exact(one.limit) < 0 for one in query.allowances)
    if query.cycle or overdrawn or problem.required_count > 1 or not allowed.any():
        return None
    return int(np.argmax(np.where(allowed, prizes, BARRED)))


def _may_have_edges(query: Query, draft: Draft) -> bool:
    """Whether the ends leave room for a path of more than one vertex."""
    first, last = (gains != BARRED for gains in draft.gains)
    stays_put = not query.trail and np.count_nonzero(first | last) == 1
    return bool(first.any() and last.any() and not stays_put)


def _in_pieces(draft: Draft) -> tuple[Draft, Ints]:
    draft = draft.only(within_reach(draft.problem))
    if not len(draft.origins):
        return draft, draft.origins
    edges, labels = (trail_pieces if draft.problem.is_trail else find_pieces)(draft.problem)
    return draft.only(edges), labels
