import networkx as nx
import pytest

from lpdp_cp.formats import read

IGRAPH = """Creator "igraph"
Version 1
graph
[
  directed 1
  node [ id 0 name "Al" ]
  node [ id 1 name "Bo" ]
  edge [ source 0 target 1 weight 1e+06 ]
  edge [ source 0 target 1 weight 2 ]
]
"""


def test_igraph_names_exponents_and_parallel_edges_are_read(loaded, edges):
    assert edges(IGRAPH) == [("Al", "Bo", 1e6), ("Al", "Bo", 2)]
    assert loaded(IGRAPH).directed


def test_ids_name_the_nodes_if_labels_do_not_tell_them_apart(edges):
    text = 'graph [ node [ id 4 label "x" ] node [ id 5 label "x" ] edge [ source 4 target 5 '
    assert edges(text + 'value 3 label "9" ] ]') == [("4", "5", 3)]


def test_a_backslash_may_escape_a_quote_or_end_a_label(loaded):
    text = r'graph [ node [ id 1 label "the \"old\" mill" ] node [ id 2 label "C:\" name "c" ] ]'
    assert loaded(text).names == ['the "old" mill', "C:\\"]


def test_positions_come_from_graphics_or_pos(loaded, tmp_path):
    assert loaded("graph [ node [ id 1 graphics [ x 2 y 3.5 ] ] ]").positions == {"1": (2, 3.5)}
    graph = nx.Graph()
    graph.add_node("a", pos=(2, 3.5))
    nx.write_gml(graph, tmp_path / "g.gml")
    assert read(tmp_path / "g.gml").nodes["a"]["pos"] == (2, 3.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (IGRAPH[:-2], "line 9: the file ends inside the 'graph' of line 4; it is truncated"),
        (IGRAPH.replace("1e+06", "+INF"), "line 8: the weight '+INF' of the edge from 'Al' to"),
        (IGRAPH.replace("target 1", "target 2"), "line 8: this edge ends at '2'"),
        (IGRAPH.replace("weight 2", "source 1 target 0"), "line 9: a second source; give each"),
        (IGRAPH.replace("weight 2", "target 0"), "line 9: a second target; give each"),
        (IGRAPH.replace("id 1", ""), "line 7: this node has no 'id'"),
        (IGRAPH.replace('"Bo"', '"Bo'), "line 7: a quote on this line is never closed"),
        (IGRAPH + "]", "line 11: expected a key, found ']'"),
        (IGRAPH + "graph [ ]", "line 11: a second graph"),
        ("graph [ " * 5000, "it is truncated"),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text, "g.gml")
