import copy
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import lpdp_cp
from lpdp_cp.api.describing import block_numbers, describe
from lpdp_cp.model.answers import InvalidPath, path_length
from lpdp_cp.model.network import Network
from lpdp_cp.model.verify import in_order
from tests import brute


def test_vertices_may_be_any_hashables_and_the_graph_is_left_alone():
    names = ["a", 1, (2, 3), frozenset("x"), 2.5]
    graph = nx.cycle_graph(names)
    before = copy.deepcopy(graph)
    assert lpdp_cp.longest_path(graph, "a", 2.5) == names
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize(
    ("weight", "length"),
    [("weight", 5), ("cost", 8), (None, 2), (lambda u, v, d: None if 1 in (u, v) else 3, 3)],
)
def test_weight_is_read_as_networkx_reads_it(weight, length):
    graph = nx.Graph([(0, 1, {"cost": 7}), (1, 2), (0, 2, {"weight": 5})])
    assert lpdp_cp.solve(graph, 0, 2, weight=weight).length == length


def test_longest_path_raises_what_shortest_path_would():
    graph = nx.Graph([(0, 1), (2, 3)])
    with pytest.raises(nx.NetworkXNoPath):
        lpdp_cp.longest_path(graph, 0, 3)
    with pytest.raises(nx.NodeNotFound, match="'0'"):
        lpdp_cp.longest_path(graph, "0", 3)


def test_an_empty_graph_has_no_path():
    assert lpdp_cp.solve(nx.Graph()).status == "infeasible"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "quick"}, "choose from auto, dfs, cpsat, join"),
        ({"gap": -0.1}, "the gap must be a share"),
        ({"gap": 5}, "such as 0.01 for 1%"),
        ({"initial_path": "01"}, "list of vertices"),
        ({"initial_path": [[0], 1]}, "list of vertices"),
        ({"partition": "best"}, "choose from fast, eco, strong"),
        ({"threads": 0}, "threads"),
        ({"max_boundary": -1}, "boundary"),
        ({"seed": 0.5}, "seed"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"time_limit": "10"}, "time limit"),
        ({"memory_limit": "lots"}, "memory limit"),
        ({"memory_limit": 0}, "memory limit"),
        ({"via": 1}, "list of vertices"),
        ({"via": [1], "avoid": [1]}, "both visited and avoided"),
        ({"cycle": True, "target": 1}, "no target"),
    ],
)
def test_a_bad_option_gets_one_message(options, message):
    with pytest.raises(lpdp_cp.InputError, match=message):
        lpdp_cp.solve(nx.DiGraph([(0, 1)]), **options)


def test_compare_defaults_to_all_three_backends():
    assert list(lpdp_cp.compare(nx.petersen_graph(), via=iter([3]))) == ["dfs", "cpsat", "join"]
    assert list(lpdp_cp.compare(nx.DiGraph([(0, 1), (1, 0)]))) == ["dfs", "cpsat", "join"]


def test_the_library_prints_nothing_and_leaves_nothing_behind(capfd):
    def state():
        handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
        return handlers, random.getstate(), np.random.get_state()[2], set(threading.enumerate())

    before = state()
    lpdp_cp.compare(brute.holey_grid(random.Random(0), 8, 8, "wide"), 0, 63, threads=2)
    assert capfd.readouterr() == ("", "")
    assert state() == before


def test_several_threads_may_solve_at_once():
    graphs = [brute.holey_grid(random.Random(seed), 9, 9, "wide") for seed in range(6)]

    def length(i):
        return lpdp_cp.solve(graphs[i], cycle=True, backend=["join", "cpsat"][i % 2]).length

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(length, range(6))) == [length(i) for i in range(6)]


def test_progress_comes_on_the_callers_thread_and_ends_on_the_answer():
    events = []
    graph = brute.holey_grid(random.Random(0), 14, 14, "wide")
    result = lpdp_cp.solve(
        graph, 0, 195, on_progress=lambda p: events.append((p, threading.get_ident()))
    )
    assert {thread for _, thread in events} == {threading.get_ident()}
    assert all((p.length or 0) <= result.length <= p.upper_bound for p, _ in events)
    assert (events[-1][0].length, events[-1][0].gap) == (result.length, 0)


@pytest.mark.parametrize("backend", ["auto", "dfs"])
def test_a_long_ladder_needs_no_recursion(backend):
    graph = nx.ladder_graph(5000)
    assert lpdp_cp.solve(graph, 0, 9999, backend=backend).length == 9998


def test_describe_and_block_numbers_show_the_reduced_graph():
    graph = nx.grid_2d_graph(12, 12)
    graph.add_edge((5, 5), "dead end")
    facts = describe(graph, (0, 0), (11, 11))
    assert (facts["vertices"], facts["reduced_vertices"], facts["backend"]) == (145, 142, "join")
    numbers = block_numbers(graph, (0, 0), (11, 11))
    assert set(numbers) == set(graph) - {"dead end"}
    assert len(set(numbers.values())) == 12


@pytest.mark.parametrize(
    ("path", "cycle", "message"),
    [
        ([], False, "no vertices"),
        ([0, 9], False, "vertex 9 is not in the graph"),
        ([0, 1, 0], False, "visited twice"),
        ([0, 2], False, "no edge from 0 to 2"),
        ([0, 1, 2], True, "ends at 2"),
        ([0, 1, 0], True, "at least 3"),
    ],
)
def test_what_is_not_a_path_is_refused(path, cycle, message):
    with pytest.raises(InvalidPath, match=message):
        path_length(Network.from_networkx(nx.cycle_graph(4)), path, cycle)


@pytest.mark.parametrize(
    "edges", [[(0, 1)], [(0, 5), (1, 2), (2, 3), (1, 3)], [(0, 1), (1, 5), (1, 2)], [(1, 5)]]
)
def test_the_solver_cannot_pass_off_other_edges_as_a_solution(edges):
    graph = nx.complete_graph(6)
    problem = brute.board_of(graph, source=0, target=5).problem
    with pytest.raises(AssertionError):
        in_order(problem, np.array([list(graph.edges).index(edge) for edge in edges]))
