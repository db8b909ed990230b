"""From a user's graph and question to a `Problem`, and from a solution back to their terms."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .compiled import Ints
from .errors import InputError
from .network import Network
from .problem import FREE, Problem
from .reductions import find_pieces
from .verify import in_order, path_length
from .weights import Scaled, checked_weights, scale, total


@dataclass(frozen=True)
class Question:
    """`problem` has the network's vertices and those of its `edges` that a solution could use.

    `pieces` numbers each of them by the piece that it lies in. `lone` is a vertex that answers
    the question all by itself, with length 0, if there is one.
    """

    network: Network
    problem: Problem
    edges: Ints
    pieces: Ints
    weights: Sequence[Any]
    scaled: Scaled
    lone: int | None
    start: int  # Where a cycle is to begin.
    backwards: bool  # Whether the graph was turned round, to make a lone target the source.

    @classmethod
    def ask(
        cls,
        network: Network,
        source: Hashable | None,
        target: Hashable | None,
        cycle: bool,
        via: Iterable[Hashable],
        avoid: Iterable[Hashable],
    ) -> "Question":
        """Check the question against the graph, and put it in numbers."""
        if cycle and target is not None and target != source:
            raise InputError("a cycle has no target; name the vertices that it must visit with via")
        if network.maze and not cycle:
            source = network.maze.source if source is None else source
            target = network.maze.target if target is None else target
        first, last = (FREE if v is None else _number(network, v) for v in (source, target))
        required, avoided = _marks(network, via, "via"), _marks(network, avoid, "avoid")
        required[[end for end in (first, last) if end != FREE]] = True
        if (required & avoided).any():
            name = network.names[int(np.argmax(required & avoided))]
            raise InputError(f"vertex {name} cannot be both visited and avoided")
        weights = checked_weights(network)
        tails, heads = np.array(network.tails, np.int64), np.array(network.heads, np.int64)
        backwards = first == FREE and last != FREE
        if backwards:
            tails, heads, first, last = heads, tails, last, first
        stays_put = not cycle and first == last != FREE
        edges = np.flatnonzero(~avoided[tails] & ~avoided[heads] & (not stays_put))
        ends = (FREE, FREE) if cycle else (first, last)
        problem = Problem(tails, heads, tails, required, *ends, bool(cycle), network.directed)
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
        return cls(network, problem, edges, labels, weights, scaled, lone, first, backwards)

    def answer(self, solution: Ints) -> tuple[list[Hashable], Any]:
        """A solution's vertices, checked against the network's edges, and its true length."""
        names = self.network.names
        if not len(solution):
            assert self.lone is not None
            return [names[self.lone]], 0
        vertices = in_order(self.problem, solution, self.start)[0].tolist()
        path = [names[v] for v in (reversed(vertices) if self.backwards else vertices)]
        if self.scaled.rounded:  # Rounding may have tied parallel edges.
            return path, path_length(self.network, path, self.problem.cycle)
        return path, total([self.weights[edge] for edge in solution.tolist()])

    def in_user_units(self, length: int, like: Any) -> Any:
        """A scaled length, in the type of `like`. A float is never below the exact value."""
        value = self.scaled.value(length)
        if isinstance(like, Fraction) or (value.denominator == 1 and not isinstance(like, float)):
            return value if isinstance(like, Fraction) else int(value)
        nearest = float(value)
        if Fraction(Decimal(repr(nearest))) < value:
            nearest = math.nextafter(nearest, math.inf)
        return Decimal(repr(nearest)) if isinstance(like, Decimal) else nearest


def _number(network: Network, name: Hashable) -> int:
    try:
        return network.index[name]
    except (KeyError, TypeError):
        from networkx import NodeNotFound

        raise NodeNotFound(f"vertex {name!r} is not in the graph") from None


def _marks(network: Network, names: Iterable[Hashable] | None, option: str) -> np.ndarray:
    if names is None:
        names = ()
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"{option} takes a list of vertices, such as [{names!r}]")
    marks = np.zeros(len(network.names), np.bool_)
    marks[[_number(network, name) for name in names]] = True
    return marks
