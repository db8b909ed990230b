import pytest

COMPOSED, DECOMPOSED = "Zo\u00eb", "Zoe\u0308"


def test_two_normalisations_are_one_vertex_in_the_first_spelling(loaded):
    assert loaded(f"a,{DECOMPOSED}\n{COMPOSED},b\n").names == ["a", DECOMPOSED, "b"]
    edge = f'<edge source="{DECOMPOSED}" target="{COMPOSED}"/>'
    network = loaded(f'<graphml><graph><node id="{COMPOSED}"/>{edge}</graph></graphml>')
    assert (network.names, network.tails, network.heads) == ([COMPOSED], [0], [0])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1.0,2\n2.0,3\n", ["1", "2", "3"]),
        ("1.0,2.0\n2.0,3.0\n", ["1.0", "2.0", "3.0"]),
        ("1,2.0\n2,2.1\n", ["1", "2.0", "2", "2.1"]),
    ],
)
def test_only_a_column_turned_into_floats_loses_its_zeros(loaded, text, names):
    assert loaded(text).names == names


@pytest.mark.parametrize("pair", [("Rome", "ROME"), ("St. Ives", "St Ives"), ("A1", "\uff211")])
def test_lookalikes_stay_apart_with_a_warning(loaded, warning, pair):
    text = "x,{}\nx,{}\n".format(*pair)
    assert loaded(text).names == ["x", *pair]
    assert "{!r} and {!r} look alike".format(*pair) in warning(text)


def test_a_point_between_digits_is_no_full_stop(loaded):
    assert loaded("1.5,15\n10.1.11,10.11.1\n").warnings == ()
