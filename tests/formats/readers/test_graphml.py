import networkx as nx
import pytest

from lpdp_cp.formats import find_vertex, read


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">\n{body}\n</graph></graphml>\n'


NODES = '<node id="a"/><node id="b"/>'
WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes_comes_back(tmp_path, write, kind):
    graph = kind()
    graph.add_node("alone")
    graph.add_weighted_edges_from(
        [("007", "7", 1e-7), ("007", "7", 10**20 + 1), ("7", 'é <"&>', -2.5), ("7", "7", 3)]
    )
    write(graph, tmp_path / "graph")
    found = read(tmp_path / "graph")
    assert type(found) is kind
    assert list(found) == list(graph)
    assert list(found.edges(data="weight")) == list(graph.edges(data="weight"))


def test_osmnx_strings_give_lengths_and_positions(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(11, {"x": "12.5", "y": "41.9"}), (12, {"x": "12.6", "y": "42"})])
    graph.add_edge(11, 12, osmid="5", length="80.25", lanes="2", maxspeed="50", oneway="True")
    graph.add_edge(11, 12, osmid="[6, 7]", length="95", lanes="1", maxspeed="30", oneway="True")
    nx.write_graphml(graph, path := tmp_path / "city.graphml")
    assert list(read(path).edges(data="weight")) == [("11", "12", 80.25), ("11", "12", 95)]
    assert dict(read(path).nodes(data="pos")) == {"11": (12.5, 41.9), "12": (12.6, 42)}
    assert [w for *_, w in read(path, weight="lanes").edges(data="weight")] == [2, 1]


@pytest.mark.parametrize(("second", "ends"), [("Bo", ("Al", "Bo")), ("Al", ("n0", "n1"))])
def test_igraph_names_are_used_if_they_differ(edges, second, ends):
    body = (
        '<node id="n0"><data key="v_name">Al</data></node>'
        f'<node id="n1"><data key="v_name">{second}</data></node>'
        '<edge source="n0" target="n1"><data key="w">1e+06</data></edge>'
    )
    keys = WEIGHT + '<key id="v_name" for="node" attr.name="name" attr.type="string"/>'
    assert edges(graphml(body, keys)) == [(*ends, 1e6)]


def test_a_missing_weight_is_the_keys_default_or_one(edges):
    body = NODES + '<edge source="a" target="b"/>'
    assert edges(graphml(body, WEIGHT)) == [("a", "b", 1)]
    keys = WEIGHT.replace("/>", "><default>4</default></key>")
    assert edges(graphml(body, keys)) == [("a", "b", 4)]


def test_an_undirected_edge_among_directed_ones_runs_both_ways(loaded, edges):
    text = graphml(NODES + '<edge source="a" target="b" directed="false"/>' * 2, "", "directed")
    assert not loaded(text).directed
    mixed = text.replace(' directed="false"', "", 1)
    assert edges(mixed) == [("a", "b", 1), ("a", "b", 1), ("b", "a", 1)]


def test_yeds_labels_are_names_and_may_be_weights(loaded, edges):
    def label(kind, text):
        return f'<data key="d"><y:{kind}Label>{text}<y:Model> </y:Model>\n</y:{kind}Label></data>'

    nodes = f'<node id="n0">{label("Node", "Old  Ash")}</node><node id="n1">{label("Node", "Elm")}'
    text = graphml(f'{nodes}</node><edge source="n0" target="n1">{label("Edge", "12")}</edge>')
    assert edges(text, weight="label") == [("Old Ash", "Elm", 12)]
    assert find_vertex(loaded(text), "n1") == "Elm"
    assert "pass --weight 'label'" in loaded(text).warnings[0]
    assert edges(text.replace("Old  Ash", "Elm")) == [("n0", "n1", 1)]


def test_a_declared_encoding_is_followed(loaded):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + graphml('<node id="Москва"/>')
    assert loaded(text.encode("cp1251")).names == ["Москва"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml(NODES + '\n<edge source="a" target="c"/>'), "line 3: this edge ends at 'c'"),
        ("\n\n" + graphml('<node id="a"/>\n' * 2), "line 5: the id 'a' is taken by the node on"),
        (graphml("<node/>"), "line 2: this <node> has no 'id'"),
        (graphml(NODES)[:-25], "line 2: the file ends inside <graph>; it is truncated"),
        (graphml('<node id="a&b"/>'), "line 2: is not well-formed XML"),
        (graphml("<hyperedge/>"), "line 2: hyperedges are not supported"),
        (graphml("</graph><graph>"), "line 2: a second <graph>"),
        ('<?xml version="1.0"?><osm/>', "line 1: expected <graphml>, found '<osm>'"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml(""), "entity declarations are not supported"),
        (
            graphml(NODES + '<edge source="a" target="b"><data key="w">NaN</data></edge>', WEIGHT),
            "line 2: the weight 'NaN' of the edge from 'a' to 'b' is not a number",
        ),
        (
            graphml(
                NODES + '<edge source="a" target="b"><data key="km">1</data>'
                '<data key="min">2</data></edge>'
            ),
            "several attributes could hold the weights: 'km', 'min'; name one with --weight",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text)
