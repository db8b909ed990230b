"""Tables that are more, or less, than one row for each edge."""

import networkx as nx
import pytest

PATH = [("1", "2", 1), ("2", "3", 1), ("3", "4", 1)]
ROADS = [("a", "b", 4), ("b", "c", 5)]


@pytest.mark.parametrize(
    ("comment", "directed"),
    [
        ("# Directed, weighted", True),
        ("# Roads\n# This is a directed graph.", True),
        ("% type = DIRECTED", True),
        ("# weighted digraph", True),
        ("# (directed)", True),
        ("# not a directed graph", False),
        ("# non-directed network", False),
        ("# bi-directed edges", False),
        ("# films directed in Rome", False),
    ],
)
def test_a_comment_may_give_the_direction_in_its_own_words(loaded, comment, directed):
    network = loaded(f"{comment}\na b 4\nb c 5\n")
    assert (network.directed, network.warnings) == (directed, ())


def test_comments_that_disagree_get_a_warning_which_a_flag_settles(loaded, warning):
    text = "# Undirected copy of a directed graph\na b\n"
    assert not loaded(text).directed and "both directed and undirected" in warning(text)
    assert not loaded(text, directed=False).warnings


@pytest.mark.parametrize("end", ["0 0", "-1 -1", "0", "-1", "0 0 0"])
@pytest.mark.parametrize("counts", ["4 3", "7 3", "4", "1\n4 3"])
@pytest.mark.parametrize("separator", " \t,")
def test_a_closing_row_below_counts_is_no_edge(edges, counts, end, separator):
    assert edges(f"{counts}\n1 2\n2 3\n3 4\n{end}\n".replace(" ", separator), "g.edges") == PATH


def test_a_contests_file_with_a_shorter_closing_row_is_not_taken_for_metis(edges):
    assert edges("4 3\n1 2 1\n2 3 1\n3 4 1\n0 0\n", "input.txt") == PATH


@pytest.mark.parametrize("counts", ["", "4 4\n"])
def test_a_last_loop_that_no_counts_leave_out_is_an_edge(edges, counts):
    assert edges(f"{counts}1 2\n2 3\n0 3\n0 0\n", "g.edges")[-1] == ("0", "0", 1)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("4 3\n1 2\n2 3\n3 4\n5 3\n1 2\n1 3\n1 4\n", 5),
        ("2\n2 1\n1 2\n2 1\n2 1\n", 4),
        ("2 1\n1 2 7\n\n3 1\n1 3 8\n", 4),
        ("2 1\n0 1\n2 1\n1 0\n-1 -1\n", 3),
        ("3\n0 1\n1 2\n2\n0 1\n0\n", 4),
    ],
)
@pytest.mark.parametrize("name", ["g.edges", "input.txt"])
def test_several_graphs_are_refused_where_the_second_starts(refusal, text, line, name):
    message = refusal(text, name)
    assert f"line {line}:" in message and "several graphs" in message


def test_rows_that_only_happen_to_count_can_be_read_as_edges(edges, refusal):
    text = "4 3\n1 2\n2 3\n3 4\n5 3\n1 2\n1 3\n1 4\n"
    assert "--format edgelist --ends 1,2" in refusal(text)
    assert len(edges(text, format="edgelist", ends=(1, 2))) == 8


def test_edges_that_would_end_in_a_graph_of_one_edge_only_get_a_warning(edges, warning):
    text = "8,4\n4,7\n6,8\n4,5\n3,7\n6,1\n4,6\n"
    assert len(edges(text)) == 7
    assert "line 6: all rows are read as edges, but may be several graphs" in warning(text)


def test_wrong_counts_between_tabs_are_no_edge_without_a_weight(refusal):
    assert "neither an edge" in refusal("4\t9\n1\t2\t5\n2\t3\t6\n", "g.tsv", unweighted=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("code,name,next_code,next_name", "{u},N{u},{v},N{v}"),
        ("iso,country,other,neighbour", "{u},N{u},{v},N{v}"),
        ("id,name,neighbor_id", "{u},N{u},{v}"),
    ],
)
@pytest.mark.parametrize("names", ["abcd", "5678"])
def test_a_code_is_not_joined_to_its_name(edges, header, row, names):
    pairs = [(names[u], names[v]) for u, v in ((0, 1), (1, 2), (2, 3), (0, 2), (3, 0))]
    text = "\n".join([header, *(row.format(u=u, v=v) for u, v in pairs)])
    found = edges(text, unweighted=True)
    assert [(u.removeprefix("N"), v.removeprefix("N")) for u, v, _ in found] == pairs


def test_columns_that_pair_off_are_asked_about(edges, refusal):
    text = "code,name,next_code\nAV,Avalon,BR\nAV,Avalon,CO\nDR,Dorado,CO\n"
    assert "pair off like codes and their names; --ends" in refusal(text)
    assert edges(text, ends=(1, 3)) == [("AV", "BR", 1), ("AV", "CO", 1), ("DR", "CO", 1)]


@pytest.mark.parametrize(
    "text",
    [
        "code,name,borders\nA,Al,B\n",
        "iso,country,iso2,neighbour\nA,Al,B,Bo\nA,Al,D,Di\n",
        "iso,country,other,neighbour,km\nA,Al,B,Bo,3\nC,Cy,D,Di,4\n",
        "".join(f"{town} {town * 7} {town * town % 41}\n" for town in range(1, 30)),
        "Id,Label,type\nAl,Al,author\nBo,Bo,editor\n",
    ],
)
def test_a_table_whose_rows_hardly_meet_gets_a_warning(warning, text):
    assert "a table of vertices" in warning(text)


@pytest.mark.parametrize("cell", ['"{},{}"', '"{}, {}"', "{};{}", "{} {}", "\"['{}', '{}']\""])
@pytest.mark.parametrize("names", ["ABC", "123"])
@pytest.mark.parametrize("options", [{}, {"unweighted": True}, {"ends": (1, 3)}])
def test_a_list_in_one_cell_is_refused(refusal, cell, names, options):
    a, b, c = names
    text = f"Task,Days,Depends on\n{a},2,\n{b},3,{a}\n{c},1,{cell.format(a, b)}\n"
    assert "column 'Depends on' lists several vertices" in refusal(text, **options)


def test_a_name_that_only_looks_like_a_list_can_be_read(edges, refusal):
    text = 'from,to\nParis,"Paris, Texas"\nTexas,Paris\n'
    assert "--format edgelist --ends 1,2" in refusal(text)
    assert edges(text, format="edgelist", ends=(1, 2))[0] == ("Paris", "Paris, Texas", 1)


@pytest.mark.parametrize("text", ["a b c\nb a c\nc a b\n", "1,2,3\n2,3\n3,4,1\n", "a b\nb c d\n"])
@pytest.mark.parametrize("unweighted", [False, True])
def test_rows_of_neighbours_are_not_cut_down_to_edges(refusal, text, unweighted):
    assert "--format adjlist" in refusal(text, unweighted=unweighted)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(5),
        nx.petersen_graph(),
        nx.random_regular_graph(3, 6000, seed=1),
        nx.circulant_graph(9, [1, 2, 4], create_using=nx.DiGraph),
    ],
)
@pytest.mark.parametrize("unweighted", [False, True])
def test_even_rows_of_numbered_neighbours_are_no_edges(loaded, refusal, graph, unweighted):
    text = "".join(" ".join(map(str, [u, *graph[u]])) + "\n" for u in graph)
    assert "--format adjlist" in refusal(text, unweighted=unweighted)
    found = loaded(text, format="adjlist", directed=graph.is_directed() or None)
    assert len(found.tails) == graph.number_of_edges()


@pytest.mark.parametrize("text", ["1 2 3\n2 3 1\n3 1 2\n", "1 2 3\n2 3 4\n3 4 1\n4 1 2\n"])
def test_weights_may_happen_to_name_vertices(loaded, text):
    assert loaded(text).weights == [int(row[-1]) for row in text.splitlines()]


@pytest.mark.parametrize("text", [",x,y,z\np,3,1,2\nq,1,4,2\n", "who,x,y,z\n1,1,0,0\n2,0,1,1\n"])
def test_a_matrix_of_two_kinds_of_things_is_no_edge_list(refusal, text):
    assert "a matrix needs the same names above and beside" in refusal(text, unweighted=True)


@pytest.mark.parametrize(
    "text",
    [
        "here,there,far,note\na,b,4,\nb,c,5,\n",
        "here;there;far;note;more\na;b;4\nb;c;5\n",
        "from,to,km,length\na,b,4,\nb,c,5,\n",
    ],
)
def test_the_last_columns_may_be_empty(edges, text):
    assert edges(text) == ROADS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,km\na,b,4,closed\nb,c,5\n", {}),
        ("a b 4\nb c 5 steep hill\n", {}),
        ("a\tb\t4\nb\tc\t5\t1999\n", {"ends": (1, 2)}),
    ],
)
def test_extra_cells_are_dropped_with_a_warning(edges, warning, text, options):
    assert edges(text, **options) == ROADS and "beyond column 3" in warning(text, **options)


@pytest.mark.parametrize("row", ["b,c,5,5", "Paris, TX,c,5"])
def test_extra_cells_that_may_have_shifted_the_row_are_refused(refusal, row):
    assert "line 3: expected 3 columns" in refusal(f"from,to,km\na,b,4\n{row}\n", ends=(1, 2))


@pytest.mark.parametrize("row", ["z,,", "z", ",z,", "z,,0"])
def test_a_row_with_one_end_is_a_vertex(loaded, edges, warning, row):
    text = f"from,to,km\na,b,4\n{row}\nb,c,5\n"
    assert edges(text) == ROADS and loaded(text).names == ["a", "b", "c", "z"]
    assert "line 3: a row with only one end" in warning(text)


@pytest.mark.parametrize("row", ["b", "c;d;6", "end of the list", "z,,6"])
def test_a_damaged_row_is_no_vertex(refusal, row):
    assert "line 4:" in refusal(f"from,to,km\na,b,4\nb,c,5\n{row}\n")


@pytest.mark.parametrize("mark", "/-")
def test_dominoes_are_edges(edges, mark):
    assert edges("1/2\n2/3\n3/4\n".replace("/", mark)) == PATH


def test_the_gaps_of_a_lone_vertex_do_not_make_two_columns_the_ends(edges):
    rows = ["next_name,next_code,name,code", "Bo,B,Al,A", "Cy,C,Bo,B", "Al,A,Cy,C", ",,Di,D"]
    assert edges("\n".join(rows)) == [("Bo", "Al", 1), ("Cy", "Bo", 1), ("Al", "Cy", 1)]


def test_a_title_that_could_be_edges_is_skipped_with_a_warning(edges, warning):
    text = "foo bar\nbar boo\nraz maz\n9 0\n"
    assert "line 3: this row is read as the header" in warning(text)
    assert len(edges("from to\n" + text)) == 4
