import random

import networkx as nx
import pytest

import lpdp_cp
from lpdp_cp.model.network import Network
from tests import brute
from tests.brute import seeds


@pytest.mark.parametrize("directed", [False, True])
@seeds(300)
def test_forests_and_acyclic_digraphs_equal_brute_force_with_no_blocks(directed, seed):
    r = random.Random(seed)
    graph = nx.empty_graph(r.randint(1, 10), nx.MultiDiGraph if directed else nx.MultiGraph)
    order = r.sample(list(graph), len(graph))
    for i in range(1, len(order)):
        for u in r.choices(order[:i], k=r.randint(0, 3)) if directed else [r.choice(order[:i])]:
            graph.add_edges_from([(u, order[i])] * r.choice([0, 1, 1, 1, 1, 2]))
    question = brute.random_question(r, brute.weighted(graph, r))
    result = lpdp_cp.solve(graph, **question)
    brute.expect(graph, result, brute.longest(graph, **question), **question)
    assert result.stats["blocks"] == 0


@pytest.mark.parametrize("directed", [False, True])
def test_a_path_of_200000_vertices_needs_no_recursion(directed):
    size = 200_000
    network = Network(range(size), range(size - 1), range(1, size), [1] * (size - 1), directed)
    assert lpdp_cp.solve(network).length == size - 1
