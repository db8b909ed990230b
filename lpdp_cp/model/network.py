"""The user's graph as plain lists, which is all that the solver reads of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError
from .attributes import Attributes, Records

if TYPE_CHECKING:
    import networkx as nx

Weight = str | Callable[[Any, Any, Any], Any] | None


class Maze(NamedTuple):
    """The grid behind a graph whose vertices are named `ROW,COL`, and its marked ends."""

    rows: int
    columns: int
    source: str | None = None
    target: str | None = None


@dataclass(frozen=True)
class Network:
    """Edge `i` runs from `names[tails[i]]` to `names[heads[i]]` and weighs `weights[i]`.

    An undirected edge is listed once. Parallel edges and self-loops may occur. Files are read
    into this form, so that the command line need not import networkx or build its graphs.
    """

    names: Sequence[Hashable]
    tails: Sequence[int]
    heads: Sequence[int]
    weights: Sequence[Any]
    directed: bool = False
    positions: dict[Hashable, tuple[float, float]] | None = None
    maze: Maze | None = None
    # Of a file: how it was read, what is doubtful, and the ids of vertices named by their labels.
    read_as: str | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    aliases: dict[str, Hashable] | None = field(default=None, compare=False)
    edge_attributes: Attributes = field(default_factory=dict, compare=False, repr=False)
    vertex_attributes: Attributes = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        """Each name's place in `names`."""
        return dict(zip(self.names, range(len(self.names)), strict=True))

    def edge_attribute(self, name: Hashable) -> Sequence[Any]:
        """One value for each edge, and None where it is missing."""
        return self.edge_attributes.get(name, [None] * len(self.tails))

    def vertex_attribute(self, name: Hashable) -> Sequence[Any]:
        """One value for each vertex, and None where it is missing."""
        return self.vertex_attributes.get(name, [None] * len(self.names))

    @classmethod
    def from_networkx(cls, graph: nx.Graph, weight: Weight = "weight") -> Network:
        """Read `weight` as networkx does: a function that returns None hides the edge."""
        names = list(graph)
        index = dict(zip(names, range(len(names)), strict=True))
        directed, multi = graph.is_directed(), graph.is_multigraph()
        tails, heads, weights, records = [], [], [], []
        for u, neighbours in graph.adjacency():
            tail = index[u]
            for v, data in neighbours.items():
                head = index[v]
                if head < tail and not directed:
                    continue
                parallels = data.values() if multi else [data]
                for record in parallels:
                    if callable(weight):
                        w = weight(u, v, data)
                        if w is None:
                            break
                    else:
                        w = 1 if weight is None else record.get(weight, 1)
                    tails.append(tail)
                    heads.append(head)
                    weights.append(w)
                    records.append(record)
                    if callable(weight):  # It speaks for all parallel edges at once.
                        break
        maze = None
        if "maze_rows" in graph.graph:
            maze = Maze._make(graph.graph.get(f"maze_{name}") for name in Maze._fields)
        return cls(
            names,
            tails,
            heads,
            weights,
            directed,
            maze=maze,
            edge_attributes=Records(records),
            vertex_attributes=Records([data for _, data in graph.nodes(data=True)]),
        )

    def to_networkx(self) -> nx.Graph:
        """The plainest of networkx's four classes that holds every edge."""
        import networkx as nx

        pairs = zip(self.tails, self.heads, strict=True)
        distinct = set(pairs) if self.directed else {(u, v) if u < v else (v, u) for u, v in pairs}
        graph: nx.Graph
        if len(distinct) < len(self.tails):
            graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        else:
            graph = nx.DiGraph() if self.directed else nx.Graph()
        names = self.names
        graph.add_nodes_from(names)
        edges = zip(self.tails, self.heads, self.weights, strict=True)
        graph.add_weighted_edges_from((names[u], names[v], w) for u, v, w in edges)
        if self.positions:
            nx.set_node_attributes(graph, self.positions, "pos")
        if self.maze:
            marks = self.maze._asdict().items()
            graph.graph.update({f"maze_{name}": mark for name, mark in marks if mark is not None})
        if self.read_as:
            graph.graph["read_as"] = self.read_as
        return graph


def as_network(graph: nx.Graph | Network, weight: Weight) -> Network:
    """Whichever of the two a caller gave."""
    if isinstance(graph, Network):
        return graph
    if not hasattr(graph, "adjacency"):
        kind = type(graph).__name__
        raise InputError(f"expected a networkx graph, not {kind}; lpdp_cp.read loads a file")
    return Network.from_networkx(graph, weight)
