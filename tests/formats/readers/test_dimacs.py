import gzip
import random

import pytest

from lpdp_cp.formats import read

PATH = "c a path\np sp 3 4\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 7\n"
ONE_WAY = "p sp 3 5\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 8\na 3 1 2\n"


def test_arcs_with_equal_reverses_are_one_edge_each(loaded, edges):
    assert edges(PATH) == [(1, 2, 5), (2, 3, 7)]
    assert not loaded(PATH).directed
    assert {type(weight) for weight in loaded(PATH).weights} == {int}


def test_one_way_arcs_are_counted_and_a_flag_is_asked_for(refusal):
    message = refusal(ONE_WAY)
    assert message.startswith("graph, line 4: the arc from 2 to 3 has no reverse")
    assert all(part in message for part in ("3 of 5", "--directed", "--undirected"))


def test_the_flags_settle_one_way_arcs(loaded, edges):
    assert edges(ONE_WAY, directed=False) == [(1, 2, 5), (2, 3, 7), (3, 2, 8), (3, 1, 2)]
    assert loaded(ONE_WAY, directed=True).directed
    assert len(edges(ONE_WAY, directed=True)) == 5


def test_unweighted_arcs_need_no_reverse_of_equal_weight(edges):
    assert edges("p sp 2 2\na 1 2 5\na 2 1 6\n", unweighted=True) == [(1, 2, 1)]


def test_parallel_edges_loops_and_isolated_vertices_are_kept(loaded, edges):
    text = "p sp 4 7\n" + "a 1 2 5\na 2 1 5\n" * 2 + "a 1 2 6\na 2 1 6\na 3 3 1\n"
    assert edges(text) == [(1, 2, 5), (1, 2, 5), (1, 2, 6), (3, 3, 1)]
    assert loaded(text).names == [1, 2, 3, 4]


@pytest.mark.parametrize("weight", [-3, 0, 2.5, 1e-7, 2**63 - 1, 2**63, -(2**63) - 1, 10**400 + 1])
def test_weights_are_exact(edges, weight):
    [(_, _, found)] = edges(f"p sp 2 2\na 1 2 {weight}\na 2 1 {weight}\n")
    assert found == weight and type(found) is type(weight)


def test_huge_weights_that_differ_by_one_are_not_equal(refusal):
    assert "2 of 2" in refusal(f"p sp 2 2\na 1 2 {2**63}\na 2 1 {2**63 + 1}\n")


def test_p_edge_has_optional_weights_and_skips_vertex_weights(edges):
    assert edges("p edge 3 2\ne 1 2\ne 3 2\n") == [(1, 2, 1), (3, 2, 1)]
    assert edges("p col 3 1\nn 1 9\ne 1 2 4\n") == [(1, 2, 4)]
    assert edges("p edge 3 0\n") == []


def test_bulk_and_line_by_line_reading_agree(edges):
    rng = random.Random(0)
    arcs = [(rng.randint(1, 9), rng.randint(1, 9), rng.randint(-5, 5)) for _ in range(200)]
    for indent in "", " ":
        text = "p sp 9 200\n" + "".join(f"{indent}a {u} {v} {w}\nc\n" for u, v, w in arcs)
        assert edges(text, directed=True) == arcs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p sp 2 2\na 1 2 5\n", "line 2: the file ends after 1 of the 2 arcs that line 1"),
        ("p sp 2 2\na 1 2 5\na 2 1", "line 3: expected 'a FROM TO WEIGHT', found 'a 2 1'"),
        ("p sp 2 1\na 1 2 5\na 2 1 5\n", "line 3: more arcs than the 1"),
        ("p sp 2 1\na 1 3 5\n", "line 2: vertex 3 is out of range: vertices run from 1 to 2"),
        ("p sp 2 1\na 0 1 5\n", "line 2: vertex 0 is out of range"),
        ("p sp 2 1\na x 1 5\n", "line 2: 'x' is not a vertex number"),
        ("p sp 2 1\na 1 2 nan\n", "line 2: the weight 'nan' of the edge from 1 to 2 is not a num"),
        ("p sp 2 1\na 1 2 -inf\n", "from 1 to 2 is not a finite number"),
        ("p sp 2 1\na 1 2 1e999\n", "is too large for a decimal"),
        ("p sp 2 1\na 1 2 1_0\n", "is not a number"),
        ("p sp 2 1\na 1 2 " + "9" * 5000, "limit of 4,000 digits"),
        ("p edge 3 2\ne 1 2 4\ne 2 3\n", "line 3: expected 'e FROM TO WEIGHT'"),
        ("c\na 1 2 5\n", "line 2: expected the header"),
        ("c only\n", "but the file ends"),
        ("p sp 100000000000 1\na 1 2 5\n", "line 1: 100,000,000,000 vertices are more than"),
        ("p sp 2 100000000000\n", "edges are more than the limit of 20,000,000"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text, "graph.gr")


def test_coordinates_are_read_only_on_request(save, loaded):
    save(gzip.compress(b"c\np aux sp co 3\nv 1 -7 4\nv 2 0 0\nv 3 1.5 2\n"), "roads.co.gz")
    assert loaded(PATH, "roads.gr").positions is None
    graph = read(save(gzip.compress(PATH.encode()), "roads.gr.gz"), positions=True)
    assert dict(graph.nodes(data="pos")) == {1: (-7, 4), 2: (0, 0), 3: (1.5, 2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [("v 1 0 0\n", "placing 1 of the graph's 3"), ("v 1 0\n", "expected 'v VERTEX X Y'")],
)
def test_faulty_coordinates_are_reported(save, refusal, text, message):
    save(text, "roads.co")
    found = refusal(PATH, "roads.gr", positions=True)
    assert found.startswith("roads.co, line 1: ") and message in found
