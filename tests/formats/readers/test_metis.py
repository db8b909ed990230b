import pytest


@pytest.mark.parametrize("weight", [5, -5, 2.5, 10**30])
@pytest.mark.parametrize(
    ("fmt", "start"),
    [
        *[("", ""), ("0", ""), ("1", ""), ("001", ""), ("10", "9 "), ("11", "9 ")],
        *[("100", "8 "), ("101", "8 "), ("110", "8 9 "), ("111", "8 9 "), ("011 3", "9 9 9 ")],
    ],
)
def test_every_fmt_is_read(edges, fmt, start, weight):
    weighted = fmt.partition(" ")[0].endswith("1")
    w = f" {weight}" * weighted
    text = (
        f"% a path\n4 2 {fmt}\n{start}2{w}\n% no vertex\n{start}1{w} 4{w}\n{start}\n{start}2{w}\n"
    )
    expected = weight if weighted else 1
    assert edges(text, "g.graph") == edges(text) == [(1, 2, expected), (2, 4, expected)]


@pytest.mark.parametrize("end", ["\n", "\n\n", "\n\n\n\n"])
def test_a_last_isolated_vertex_needs_no_exact_count_of_line_ends(loaded, end):
    assert loaded(f"3 1\n2\n1{end}", "g.graph").names == [1, 2, 3]


def test_empty_lines_that_cannot_be_vertices_are_skipped(edges):
    assert edges("2 1\n\n2\n\n1\n", "g.graph") == [(1, 2, 1)]


def test_directed_gives_both_arcs(edges):
    assert edges("2 1\n2\n1\n", directed=True) == [(1, 2, 1), (2, 1, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 2\n2\n1 3\n", "line 3: the file ends after 2 of the 4 vertices"),
        ("3 2\n2\n1 3\n", "line 3: the file ends after 2 of the 3 vertices"),
        ("2 1\n2\n1\n1\n", "line 4: more vertices than the 2"),
        ("2 2\n2\n1\n", "line 1: the header announces 2 edges, but the file holds 1"),
        ("2 1\n2\n3\n", "line 3: vertex 3 is out of range"),
        ("2 1\n1\n0\n", "line 3: vertex 0 is out of range"),
        ("3 1\n2\n3\n2\n", "line 2: vertex 1 lists 2, but 2 (line 3) does not list 1"),
        ("2 1 1\n2 4\n1 5\n", "does not list 1 with the same weight"),
        ("2 1 1\n2 4\n1\n", "line 3: the edge from 2 to 1 has no weight"),
        ("2 1 1\n2 inf\n1 inf\n", "line 2: the weight 'inf' of the edge from 1 to 2"),
        ("2 1 2\n2\n1\n", "line 1: FMT is up to three digits"),
        (f"2 1 10 {10**30}\n2\n1\n", "line 2: vertex 1 lacks the size or weights"),
        ("two one\n", "line 1: expected the METIS header"),
        ("100000000000 1\n2\n1\n", "more than the limit of 10,000,000"),
    ],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text, "g.graph")
