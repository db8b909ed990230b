"""The small graph that the exhaustive search walks for one block."""

from typing import NamedTuple

import numpy as np

from ...graph.adjacency import Adjacency
from ...model.problem import FREE, Problem
from ...runtime.compiled import Flags, Ints, kernel, subkernel
from ..hierarchy.tree import Hierarchy
from .segments import (
    BOTH,
    CLIQUE,
    CUT_EDGES,
    EDGE_COLUMNS,
    HALF,
    HALF_SLOT,
    INCIDENT,
    MOST_EDGES,
    NODE_COLUMNS,
    ONE,
    SENSE,
    SLOT,
    WEIGHT,
)
from .table import AWAY, EITHER, FIRST_PORT, LOOSE, TOWARDS, lies_outside

LEAF = -1  # In place of a half.


class Graph(NamedTuple):
    """The whole problem, as kernels read it."""

    around: Adjacency
    tails: Ints
    weights: Ints
    one_way: Flags
    forced: Flags
    required: Flags
    may_end: Flags
    must_end: Flags
    end_senses: Ints  # By vertex: that of its edge from the virtual node.
    places: Ints

    @classmethod
    def of(cls, problem: Problem, hierarchy: Hierarchy) -> "Graph":
        """Gather the arrays."""
        must_end, senses = np.zeros(problem.size, np.bool_), np.full(problem.size, EITHER)
        must_end[problem.fixed_ends] = True
        for end, sense in (problem.source, AWAY), (problem.target, TOWARDS):
            if problem.directed and end != FREE:
                senses[end] = sense
        return cls(
            problem.around,
            problem.tails,
            problem.weights,
            problem.one_way,
            problem.forced,
            problem.required,
            problem.may_end,
            must_end,
            senses,
            hierarchy.places,
        )


@subkernel
def sense_from(graph: Graph, edge: int, v: int) -> int:
    """An edge's sense, seen from one of its vertices."""
    if not graph.one_way[edge]:
        return EITHER
    return AWAY if graph.tails[edge] == v else TOWARDS


@subkernel
def _link(nodes: Ints, edges: Ints, edge: int, a: int, b: int, weight: int, sense: int) -> int:
    """Add an edge and give its bit. One that has no room is left out, for the caller to refuse."""
    if edge >= MOST_EDGES:
        return 0
    edges[edge, BOTH], edges[edge, ONE] = a ^ b, a
    edges[edge, WEIGHT], edges[edge, SENSE] = weight, sense
    nodes[a, INCIDENT] |= 1 << edge
    nodes[b, INCIDENT] |= 1 << edge
    return 1 << edge


@kernel
def level_graph(
    whole: Graph,
    start: int,
    stop: int,
    vertices: Ints,
    sides: Ints,
    has_halves: bool,
    most_ends: int,
) -> tuple[Ints, Ints, Ints, Ints, int, int, int]:
    """The graph to search for the block at `start:stop`, with the virtual nodes first.

    Gives its nodes, its edges, their numbers in the problem and the block's boundary, and as bits
    the required nodes, the forced edges and the virtual edges.
    """
    graph, virtuals = whole.around, 0
    if most_ends > 0:
        virtuals = 2 if has_halves else 1
    nodes = np.zeros((virtuals + len(vertices), NODE_COLUMNS), np.int64)
    names, boundary = np.zeros(len(nodes), np.int64), np.zeros(len(vertices), np.int64)
    for node in range(virtuals):
        nodes[node, SLOT] = nodes[node, HALF_SLOT] = LOOSE
        nodes[node, HALF] = node if has_halves else LEAF
    ports, inner, half_slot = 0, len(nodes), FIRST_PORT
    for i, v in enumerate(vertices):
        cut_edges = 0
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            cut_edges += lies_outside(whole.places[graph.neighbours[slot]], start, stop)
        if cut_edges:
            node, boundary[ports] = virtuals + ports, v
            nodes[node, SLOT], nodes[node, CUT_EDGES] = FIRST_PORT + ports, cut_edges
            ports += 1
        else:
            node = inner = inner - 1
        half_slot = half_slot + 1 if i and sides[i] == sides[i - 1] else FIRST_PORT
        names[node], nodes[node, HALF], nodes[node, HALF_SLOT] = v, sides[i], half_slot
    edges = np.zeros((len(nodes) * len(nodes), EDGE_COLUMNS), np.int64)
    numbers = np.zeros(len(edges), np.int64)
    count = required = forced = virtual = 0
    if virtuals == 2:
        virtual, count = _link(nodes, edges, count, 0, 1, 0, EITHER), count + 1
    if has_halves:
        for a in range(len(nodes)):
            for b in range(len(nodes)):
                nodes[a, CLIQUE] |= (nodes[a, HALF] == nodes[b, HALF]) << b
    for a in range(virtuals, len(nodes)):
        v = names[a]
        if whole.required[v] and not has_halves:
            required |= 1 << a
        if virtuals == 1 and whole.may_end[v]:
            bit = _link(nodes, edges, count, 0, a, 0, whole.end_senses[v])
            virtual, count = virtual | bit, count + 1
            if whole.must_end[v]:
                forced |= bit
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            for b in range(virtuals, a):
                walkable = not has_halves or nodes[a, HALF] != nodes[b, HALF]
                if walkable and names[b] == graph.neighbours[slot]:
                    edge = numbers[count] = graph.edges[slot]
                    sense = sense_from(whole, edge, v)
                    bit = _link(nodes, edges, count, a, b, whole.weights[edge], sense)
                    count += 1
                    if whole.forced[edge]:
                        forced |= bit
    return nodes, edges[:count], numbers[:count], boundary[:ports], required, forced, virtual
