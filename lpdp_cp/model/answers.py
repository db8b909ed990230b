"""The check that every answer passes: against the user's own graph, trusting nothing else."""

from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from ..runtime.arrays import Flags
from .arguments import checked_query
from .network import Network
from .parallels import best_edges, has_parallels, step_choices
from .query import Query, only_one
from .weights import edge_name, exact, exact_total, total

_ENDS_SHOWN = 5


class InvalidPath(ValueError):
    """What was given does not answer the question."""


class Answer(NamedTuple):
    """The vertices' names, the length, and the network's edge for each step."""

    path: list[Hashable]
    length: Any
    edges: list[int]


def verified(query: Query, path: Sequence[Hashable], edges: Sequence[int] | None = None) -> Answer:
    """Measure a path that answers the query, or raise `InvalidPath` with the reason.

    Without `edges`, it takes the heaviest of parallel edges that the query allows.
    """
    vertices = _vertices(query, path)
    if edges is None:
        edges = _best_edges(query, vertices)
    _check_steps(query, vertices, edges)
    _check_visits(query, vertices)
    if query.induced:
        _check_chords(query, vertices)
    for name, amounts, limit in query.allowances:
        spent = [amounts[edge] for edge in edges]
        if exact_total(spent) > exact(limit):
            what = f"it has {len(edges)} edges" if name is None else f"its {name} is {total(spent)}"
            raise InvalidPath(f"{what}, which is more than {limit}")
    return Answer(list(path), total(weights_along(query, vertices, edges)), list(edges))


def keyed_edges(query: Query, path: Sequence[Hashable], keys: Sequence[Hashable]) -> list[int]:
    """The edges that a result names by their keys."""
    if len(keys) != len(path) - 1:
        raise InvalidPath(f"it has {len(path) - 1} steps, but names {len(keys)} edges")
    known, choices = query.network.edge_keys(), step_choices(query.network, _vertices(query, path))
    edges = []
    for (u, v), key, (parallels, _) in zip(pairwise(path), keys, choices, strict=True):
        if not (named := [edge for edge in parallels if known[edge] == key]):
            raise InvalidPath(f"there is no edge from {u} to {v} with the key {key!r}")
        edges.append(named[0])
    return edges


def path_length(network: Network, path: Sequence[Hashable], cycle: bool = False) -> Any:
    """The length of a simple path or cycle, wherever its ends lie."""
    anywhere = None if cycle or not network.maze else network.names
    query = checked_query(network, cycle=cycle, sources=anywhere, targets=anywhere)
    return verified(query, path).length


def exact_length(query: Query, answer: Answer) -> Fraction:
    """Its length before any rounding to a float."""
    vertices = [query.network.index[name] for name in answer.path]
    return exact_total(weights_along(query, vertices, answer.edges))


def identity(query: Query, answer: Answer) -> Hashable:
    """What an answer shares with just its rotations and, without directions, its reversals."""
    vertices = [query.network.index[name] for name in answer.path]
    edges = answer.edges if query.tells_parallels_apart else [0] * len(answer.edges)
    ways = [(vertices, edges)]
    if not query.network.directed:
        ways.append((vertices[::-1], edges[::-1]))
    if query.cycle:
        least = min(vertices)
        ways = [
            (around[i:-1] + around[: i + 1], steps[i:] + steps[:i])
            for around, steps in ways
            for i, v in enumerate(around[:-1])
            if v == least
        ]
    return tuple(map(tuple, min(ways)))


def named_steps(query: Query, answer: Answer) -> list[tuple[Hashable, Hashable, Hashable]] | None:
    """Each step as `(u, v, key)`, where the vertices alone may not tell which edge it took.

    A graph with keys of its own always gets them, so that a caller's code holds for any data.
    """
    network = query.network
    if not (query.tells_parallels_apart and (network.keys is not None or has_parallels(network))):
        return None
    keys = network.edge_keys()
    return [(*step, keys[e]) for step, e in zip(pairwise(answer.path), answer.edges, strict=True)]


def weights_along(query: Query, vertices: Sequence[int], edges: Sequence[int]) -> list[Any]:
    """All that a path's length adds up."""
    weights = [query.weights[edge] for edge in edges]
    if query.vertex_weights is not None:
        weights += [query.vertex_weights[v] for v in set(vertices)]
    return weights


def _vertices(query: Query, path: Sequence[Hashable]) -> list[int]:
    network = query.network
    if not path:
        raise InvalidPath("the path has no vertices")
    if query.cycle and path[0] != path[-1]:
        raise InvalidPath(f"the cycle starts at {path[0]} but ends at {path[-1]}")
    fewest = 2 if network.directed else 3
    if query.cycle and query.trail and len(path) < 2:
        raise InvalidPath("a closed trail has at least one edge")
    if query.cycle and not query.trail and len(path) <= fewest:
        raise InvalidPath(f"a cycle of this graph has at least {fewest} vertices")
    try:
        vertices = list(map(network.index.__getitem__, path))
    except KeyError as error:
        raise InvalidPath(f"vertex {error.args[0]} is not in the graph") from None
    distinct = vertices[:-1] if query.cycle else vertices
    if not query.trail and len(set(distinct)) < len(distinct):
        twice = next(v for v, count in Counter(distinct).items() if count > 1)
        raise InvalidPath(f"vertex {network.names[twice]} is visited twice")
    return vertices


def _best_edges(query: Query, vertices: list[int]) -> list[int]:
    names, choices = query.network.names, step_choices(query.network, vertices)
    for (u, v), (parallels, times) in zip(pairwise(vertices), choices, strict=True):
        if not parallels:
            raise InvalidPath(f"there is no edge from {names[u]} to {names[v]}")
        if times > len(parallels):
            raise InvalidPath(f"an edge from {names[u]} to {names[v]} is taken twice")
    return best_edges(query, choices)


def _check_steps(query: Query, vertices: list[int], edges: Sequence[int]) -> None:
    network = query.network
    tails, heads, directed = network.tails, network.heads, network.directed
    if len(edges) != len(vertices) - 1:
        raise InvalidPath(f"it has {len(vertices) - 1} steps, but names {len(edges)} edges")
    for edge, u, v in zip(edges, vertices, vertices[1:], strict=False):
        tail, head = tails[edge], heads[edge]
        if (tail != u or head != v) and (directed or tail != v or head != u):
            step = f"from {network.names[u]} to {network.names[v]}"
            raise InvalidPath(f"the step {step} names {edge_name(network, edge)}")
    if query.trail and len(set(edges)) < len(edges):
        twice = next(edge for edge, count in Counter(edges).items() if count > 1)
        raise InvalidPath(f"{edge_name(network, twice)} is taken twice")


def _check_visits(query: Query, vertices: list[int]) -> None:
    names = query.network.names
    ends = (query.starts, vertices[0], "starts"), (query.finishes, vertices[-1], "ends")
    for marks, v, verb in ends:
        if marks is not None and not marks[v]:
            raise InvalidPath(f"it {verb} at {names[v]}, not at {_any_of(names, marks)}")
    if query.through is not None and not query.through[vertices].any():
        raise InvalidPath(f"it does not visit {_any_of(names, query.through)}")
    if query.via.any():
        missed = query.via.copy()
        missed[vertices] = False
        if missed.any():
            raise InvalidPath(f"it does not visit {names[int(missed.argmax())]}")
    if query.avoided.any() and (avoided := query.avoided[vertices]).any():
        name = names[vertices[int(avoided.argmax())]]
        raise InvalidPath(f"it visits {name}, which is to be avoided")


def _any_of(names: Sequence[Hashable], marks: Flags) -> str:
    if (v := only_one(marks)) >= 0:
        return str(names[v])
    shown = [str(names[v]) for v in marks.nonzero()[0][: _ENDS_SHOWN + 1]]
    return "any of " + ", ".join([*shown[:_ENDS_SHOWN], "..."][: len(shown)])


def _check_chords(query: Query, vertices: list[int]) -> None:
    network, visited, steps = query.network, set(vertices), {*pairwise(vertices), query.joined}
    for edge, (u, v) in enumerate(zip(network.tails, network.heads, strict=True)):
        if u != v and {u, v} <= visited and (u, v) not in steps and (v, u) not in steps:
            raise InvalidPath(f"{edge_name(network, edge)} is a chord")
