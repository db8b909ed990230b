import pytest

TRIANGLE = [("a", "b", 4), ("a", "c", 9), ("b", "c", 6)]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,4,9\nb,4,0,6\nc,9,6,0\n",
        "x,a,b,c\na,-,4,9\nb,4,-,6\nc,9,6,-\n",
        "Distances\n\n;;a;b;c\n;a;;4;9\n;b;4;;6\n;c;9;6;\n",
        "  a b c\na 0 4 9\nb 4 0 6\nc 9 6 0\n",
        "a,b,c\n0,4,9\n4,0,6\n9,6,0\n",
        "a,0,4,9\nb,4,0,6\nc,9,6,0\n",
        ",a,b,c\na,,4,9\nb,,,6\nc,,,\n",
        ",a,b,c\na\nb,4\nc,9,6\n",
        ",c,a,b\na,9,0,4\nb,6,4,0\nc,0,9,6\n",
    ],
)
def test_a_named_matrix_as_people_save_it_gives_the_same_graph(loaded, edges, text):
    assert sorted((*sorted(edge[:2]), edge[2]) for edge in edges(text)) == TRIANGLE
    assert not loaded(text, "g.csv").directed


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 0\n1 0 2 0\n0 2 0 1\n0 0 1 0\n",
        "4\n0 1 0 0\n1 0 2 0\n0 2 0 1\n0 0 1 0\n",
        "4 4\n0 1 0 0\n1 0 2 0\n0 2 0 1\n0 0 1 0\n",
        "0.0e+00 1.0e+00 0 0\n1.0 0.0 2.0 0\n0 2 0 1\n0 0 1 0\n",
        "0 1 inf inf\n1 0 2 inf\ninf 2 0 1\ninf inf 1 0\n",
    ],
)
def test_a_matrix_without_names_is_numbered_from_one(edges, text):
    assert edges(text) == [(1, 2, 1), (2, 3, 2), (3, 4, 1)]


def test_a_matrix_that_is_not_symmetric_runs_from_row_to_column(loaded, edges):
    assert edges(text := "0,5,0\n0,0,7\n0,0,0\n") == [(1, 2, 5), (2, 3, 7)]
    assert loaded(text).directed and not loaded(text, directed=False).directed


def test_beside_inf_zero_is_a_weight(edges):
    assert edges("0 0\ninf 0\n", format="matrix") == [(1, 2, 0)]


def test_what_is_nearly_a_matrix_is_no_edge_list(refusal):
    totalled = "City,a,b\na,0,4\nb,4,0\nTotal,4,4\n"
    assert "line 1: these names make it a matrix" in refusal(totalled, unweighted=True)
    assert "zeros and ones are no edges" in refusal("1.0,0.0,1.0,1.0\n" * 3, unweighted=True)


def test_three_rows_that_may_be_either_are_edges(edges, warning):
    assert edges(text := "0,1,5\n2,0,3\n1,2,0\n")[0] == ("0", "1", 5)
    assert "pass --format matrix" in warning(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,0,far\nb,1,0\n", "line 2: the weight 'far' of the edge from 'a' to 'b'"),
        ("a,0,1\na,1,0\n", "line 2: a second row is named 'a'"),
        ("0,1,2,3\n1,0,2,3\n", "line 1: a matrix of 2 rows cannot have 4 columns"),
    ],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text, format="matrix")
