from pathlib import Path

import pytest

from lpdp_cp import generate


def test_a_maze_is_printed_or_written(cli):
    expected = generate.render(generate.maze(9, 0.2, seed=4), "m.maze")
    assert cli("generate maze --size 9 --obstacles 0.2 --seed 4") == (0, expected, "")
    assert cli("generate maze --size 9 --obstacles 0.2 --seed 4 --output m.txt -q") == (0, "", "")
    assert Path("m.txt").read_text() == expected


def test_a_maze_has_one_length_in_both_formats(cli):
    cli("generate maze --size 10 --output m.txt")
    assert "70 vertices" in cli("generate maze --size 10 --output m.gr").err
    as_dimacs = cli("solve m.gr -s 1 -t 70 --json").json["length"]
    assert as_dimacs == cli("solve m.txt --json").json["length"] >= 18


def test_a_subgraph_needs_no_decision_about_one_way_arcs(cli):
    assert cli("generate subgraph one-way.gr --size 3 --seed 1 --output part.gr").code == 0
    assert list(cli("info part.gr --json").json.values())[:3] == [3, 2, False]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("maze", "--size"),
        ("maze --size 5 --obstacles 30", "0.3"),
        ("maze --size 5 --output nowhere/m.txt", "no folder"),
        ("subgraph kite.gr --size 6", "6 vertices"),
        ("subgraph kite.gr --size 3 --output kite.gr", "would overwrite the graph"),
    ],
)
def test_bad_input_gets_one_message(cli, line, cause):
    assert cause in cli(f"generate {line}").error
