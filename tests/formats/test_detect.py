import gzip

import pytest

from lpdp_cp import InputError

TRIANGLE = "3 3\n2 3\n1 3\n1 2\n"  # METIS, and also four edges


def test_the_option_overrides_the_extension_which_overrides_the_content(loaded):
    assert loaded(TRIANGLE, "g.txt").names == [1, 2, 3]
    assert loaded(gzip.compress(TRIANGLE.encode()), "G.EDGES.GZ").names == ["3", "2", "1"]
    assert loaded(TRIANGLE, "g.edges", format="metis").names == [1, 2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n",
        "3 1\n1 2\n2 3\n3 4\n",
        "0 1 5\n1 2 6\n",
        "c d 2\np q 3\n",
        "a 1 2\n",
        "S T\n",
        "S,T\n",
    ],
)
def test_an_edge_list_that_resembles_another_format_is_an_edge_list(edges, text):
    assert len(edges(text)) == text.count("\n")


def test_a_message_says_which_format_was_guessed(refusal):
    message = refusal("5 4\n2\n1 3\n2 4\n")
    assert "ends after 3 of the 5 vertices" in message and "read as metis; --format" in message


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", "Matrix Market"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("digraph g {\na -> b\n}\n", "Graphviz"),
        ('{"nodes": [], "links": []}', "JSON"),
    ],
)
def test_other_formats_are_refused_by_name(refusal, text, kind):
    assert f"{kind} files are not supported" in refusal(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "dot"}, "no format 'dot'; choose from dimacs, metis"),
        ({"weight": "km", "unweighted": True}, "contradict"),
        ({"weight": "km"}, "a METIS file has no weight named 'km'"),
        ({"encoding": "klingon"}, "no text encoding named 'klingon'"),
    ],
)
def test_bad_options_are_refused(loaded, options, message):
    with pytest.raises(InputError, match=message):
        loaded(TRIANGLE, "g.graph", **options)
