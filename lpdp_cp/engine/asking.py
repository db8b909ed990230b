"""From a user's graph and question to a `Problem`."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.answers import InvalidPath, verified
from ..model.arguments import checked_query
from ..model.network import Network
from ..model.problem import FREE, Problem
from ..model.query import Query, only_one
from ..model.question import Question
from ..model.weights import scale
from ..presolve.reductions.pieces import find_pieces
from ..runtime.arrays import Ints


def ask(network: Network, *arguments: Any, **keywords: Any) -> Question:
    """Check the question that `solve`'s arguments ask against the graph, and put it in numbers."""
    return pose(checked_query(network, *arguments, **keywords))


def pose(query: Query) -> Question:
    """The problem whose solutions answer a query."""
    if not query.is_plain:
        from ..presolve.transformations.posing import transformed

        return transformed(query)
    network, weights = query.network, query.weights
    avoided, required = query.avoided, query.required
    first, last = only_one(query.starts), only_one(query.finishes)
    tails, heads = np.array(network.tails, np.int64), np.array(network.heads, np.int64)
    backwards = first == FREE and last != FREE
    if backwards:
        tails, heads, first, last = heads, tails, last, first
    stays_put = first == last != FREE
    edges = np.flatnonzero(query.open_edges & (not stays_put))
    problem = Problem.of(tails, heads, np.zeros_like(tails), network.directed, required)
    if query.cycle:
        problem = replace(problem, cycle=True, shortest_cycle=2 if network.directed else 3)
    else:
        problem = replace(problem, source=first, target=last)
    # Weights come last, so that those of useless edges cannot coarsen the others.
    usable, labels = find_pieces(problem.only(edges)) if len(edges) else (edges, edges)
    edges = edges[usable]
    if len(edges) < len(weights):
        weights = [weights[edge] for edge in edges.tolist()]
    scaled = scale(weights)
    problem = replace(problem.only(edges), weights=scaled.integers)
    lone = None
    if (stays_put or problem.free_ends) and problem.required_count < 2 and not avoided.all():
        lone = int(np.argmax(required if problem.required_count else ~avoided))
    return Question(query, problem, edges, labels, weights, scaled, backwards, lone)


def initial_solution(question: Question, path: Iterable[Hashable]) -> Ints:
    """A user's path as a solution. One that does not answer the question is refused."""
    if isinstance(path, str | bytes) or not isinstance(path, Iterable):
        raise InputError(f"initial_path takes a list of vertices, not {path!r}")
    try:
        return question.solution(verified(question.query, list(path)))
    except InvalidPath as error:
        raise InputError(f"the starting path does not answer the question: {error}") from None
    except TypeError as error:  # A vertex that cannot be hashed.
        raise InputError(f"initial_path takes a list of vertices: {error}") from None
