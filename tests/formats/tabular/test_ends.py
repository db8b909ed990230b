"""Which columns of an edge list are the ends and the weight, and what the file says of itself."""

import networkx as nx
import pytest

from lpdp_cp import read

TOWNS = [("Ayr", "Bath", 7), ("Bath", "Cork", 9), ("Cork", "Derby", 8)]
NUMBERS = [("1", "2", 7), ("2", "3", 9), ("3", "4", 8)]


def table(header, row, edges=TOWNS):
    rows = (row.format(i=i, u=u, v=v, w=w) for i, (u, v, w) in enumerate(edges, 1))
    return "\n".join([header, *rows]).lstrip() + "\n"


@pytest.mark.parametrize("graph", [TOWNS, NUMBERS])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("edge_id,city1,city2,distance", "{i},{u},{v},{w}"),
        ("city2,city1,distance", "{v},{u},{w}"),
        ("line,kind,Station A,Station B,minutes", "Red,fast,{u},{v},{w}"),
        ("OBJECTID,FNODE_,TNODE_,LENGTH", "{i},{u},{v},{w}"),
        ("river,downstream,upstream,km", "Aar,{v},{u},{w}"),
        ("km,to_junction,road,from_junction", "{w},{v},A{i},{u}"),
        ("branch,fbus,tbus,length", "{i},{u},{v},{w}"),
        ("line,here,there,km", "Red,{u},{v},{w}"),
        ("cost,here,there", "{w},{u},{v}"),
        ("start,end,stop1,stop2,km", "9:0{i},9:3{i},{u},{v},{w}"),
        ("from_type,to_type,from_junction,to_junction,km", "bus,bus,{u},{v},{w}"),
        ("city1,city2,color1,color2,km", "{u},{v},c{i},c2,{w}"),
        ("here,there,km,color1,color2", "{u},{v},{w},red,red"),
        ("user_id,friend_id,score", "{u},{v},{w}"),
        (",0,1,2", "{i},{u},{v},{w}"),
        ("seq,from,to,km", "{i},{u},{v},{w}"),
        ("from,to,km,toll,created,is_open", "{u},{v},{w},0,160000000{i},1"),
        ("", "{u},{v},{w},160000000{i}"),
        ("", "Red,{u},{v},{w}"),
        ("", "{u} -> {v} {w}"),
        ("", "{v} <- {u} {w}"),
        ("", "{u} - {v} {w}"),
        ("segment,here,there,km", "{i},{u},{v},{w}"),
    ],
)
def test_the_ends_and_the_weight_are_found_wherever_they_stand(edges, graph, header, row):
    assert edges(table(header, row, graph)) == graph


def test_a_header_over_words_alone_is_known_by_its_paired_names(edges):
    plain = [(u, v, 1) for u, v, _ in TOWNS]
    assert edges(table("line,station_a,station_b", "Red,{u},{v}")) == plain
    assert edges(table("upstream,downstream", "{u},{v}")) == plain


def test_an_index_before_numbered_vertices_gives_way_with_a_warning(edges, warning):
    ring = [(str(v), str((v + 7) % 30), 2.5) for v in range(30)][::-1]
    assert edges(text := table("", "{i} {u} {v} {w}", ring)) == ring
    assert "columns 2 and 3 are read as the ends" in warning(text)


def test_a_third_column_of_numbers_stays_the_weight(edges, warning):
    text = "line,here,there\nRed,1,2\nRed,2,3\n"
    assert edges(text) == [("Red", "1", 2), ("Red", "2", 3)]
    assert "--ends 2,3" in warning(text)
    assert "--ends 1,3" in warning("1 binds 2\n2 binds 3\n")


@pytest.mark.parametrize("text", ["a->b\nb->c\n", "a -> b;\n", "a -> b, 5\n", "1 -> 2\n2 <- 3\n"])
def test_arrows_in_another_form_are_refused(refusal, text):
    assert "arrow" in refusal(text).partition(":")[2]


def test_ends_names_the_columns_or_numbers_them(edges, refusal, warning):
    text = table("Person,Friend", "{u},{v}")
    assert "pass --ends 'Person,Friend'" in warning(text)
    assert edges(text, ends=("friend", "Person")) == [(v, u, 1) for u, v, _ in TOWNS]
    assert edges(table("from,to,x,y", "a,b,{u},{v}"), ends=(3, 4))[0] == ("Ayr", "Bath", 1)
    assert "no column is named 'z'; there are 'from', 'to'" in refusal(
        "from,to\na,b\n", ends="to,z"
    )


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [("bridge", "0 1", "a flag"), ("time", "1600000001 1600000061", "a timestamp")],
)
def test_what_measures_nothing_is_a_weight_only_if_asked_for(loaded, warning, name, cells, kind):
    text = "from,to,{}\na,b,{}\nb,c,{}\n".format(name, *cells.split())
    assert loaded(text).weights == [1, 1] and f"look like {kind}" in warning(text)
    assert loaded(text, weight=name).weights == list(map(int, cells.split()))


def test_large_round_numbers_are_weights(loaded):
    assert loaded("a b 1500000000\nb c 1200000000\n").weights == [1500000000, 1200000000]


@pytest.mark.parametrize("counts", ["4 3", "4\n3", "4", "3 4 4 \n", "4 4 3", "9 3"])
def test_a_first_line_of_counts_is_no_edge(edges, counts):
    row = "{u} {v}" if counts.startswith("3") else "{u} {v} {w}"
    assert [edge[:2] for edge in edges(table(counts, row, NUMBERS))] == [e[:2] for e in NUMBERS]


@pytest.mark.parametrize("text", ["3 2\n2 1\n1 0\n", "3 3\n1 2\n2 3\n3 1\n", "9 2\n1 2\n2 3\n"])
def test_a_first_line_that_may_well_be_an_edge_is_one(edges, warning, text):
    assert len(edges(text, "g.edges")) == text.count("\n")
    assert "line 1: this line is read as an edge" in warning(text, "g.edges")


def test_counts_that_do_not_fit_are_refused(refusal):
    assert "line 1: '9 5' is neither an edge" in refusal(table("9 5", "{u} {v} {w}"))


@pytest.mark.parametrize(
    ("comment", "directed"),
    [
        ("% asym posweighted", True),
        ("% sym posweighted", False),
        ("# Directed graph (each unordered pair of nodes is saved once): a.txt", True),
        ("# directed: true", True),
        ("# directed: false", False),
        ("# Undirected graph: a.txt", False),
        ("# Directed by the same man: a film network", False),
    ],
)
def test_a_comment_gives_the_direction_unless_a_flag_does(loaded, comment, directed):
    text = table(comment, "{u} {v} {w}", NUMBERS)
    assert loaded(text).directed == directed
    assert loaded(text, directed=not directed).directed != directed


def test_snaps_graphs_with_every_edge_both_ways_are_undirected(loaded):
    text = "# Directed graph (each unordered pair of nodes is saved once)\n1 2\n2 1\n"
    assert not loaded(text).directed


def test_the_sides_of_a_bipartite_graph_are_kept_apart(loaded):
    assert loaded("% bip unweighted\n1 1\n1 2\n").names == ["L1", "R1", "R2"]
    assert loaded("% bip unweighted\n1 3\n2 3\n").names == ["1", "3", "2"]


def test_a_directed_column_gives_each_edges_direction(edges, refusal):
    text = "from,to,directed\na,b,TRUE\nb,c,false\n"
    assert edges(text) == [("a", "b", 1), ("b", "c", 1), ("c", "b", 1)]
    assert "line 3: the column 'directed' holds 'maybe'" in refusal(text.replace("false", "maybe"))


@pytest.mark.parametrize(
    "text", ["0 4 9\n4 0 6\n9 6 0\n", "5 3\n1 2\n2 3\n4 5\n", "% bip x\n1 1\n", "1 2.0\n2 3.0\n"]
)
def test_format_and_ends_give_the_plain_reading(edges, text):
    rows = [tuple(line.split()[:2]) for line in text.splitlines() if line[0] != "%"]
    assert [edge[:2] for edge in edges(text, format="edgelist", ends=(1, 2))] == rows


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("data", [True, False, ["weight"]])
def test_networkx_tuples_are_names(tmp_path, delimiter, data):
    graph = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(graph, 4, "weight")
    nx.write_edgelist(graph, tmp_path / "g", delimiter=delimiter, data=data)
    found = read(tmp_path / "g")
    assert nx.utils.edges_equal(found.edges, nx.relabel_nodes(graph, str).edges)
    assert found.size("weight") == (28 if data else 7)


def test_networkx_names_with_spaces_need_another_delimiter(refusal):
    assert "write the file with delimiter" in refusal("New York Boston {}\n")


def test_read_says_how_it_read_and_warns(save):
    with pytest.warns(UserWarning, match="looks like a date"):
        graph = read(save("from,to,year,time\na,b,1999,1:30\n"))
    assert graph.graph["read_as"].endswith(
        "as edgelist: undirected, 2 vertices, 1 edge; ends from column 'from' and column 'to'; "
        "weights from column 'year'; unused: column 'time' ('1:30' is no number)"
    )


@pytest.mark.parametrize("text", ["p edge 1 0\nn 1 5\n", "1 0 010\n5\n"])
def test_unused_vertex_weights_are_named(loaded, text):
    assert "unused: vertex weights" in loaded(text).read_as
