import re
from pathlib import Path

import pytest

from lpdp_cp import Result
from lpdp_cp.api import solving


def test_the_lines_and_the_file_count_vertices_from_0(cli):
    code, out, err = cli(
        "kalp kite.gr --start_vertex=0 --target_vertex=1 --partition_configuration=strong "
        "--threads=2 --seed=5 --steps=3 --threshold=8 --print_path --output_filename=path.txt"
    )
    assert (code, err) == (0, "")
    assert re.sub(r"(?m)(Time.*? )[0-9][0-9.e-]*", r"\1T", out).splitlines() == [
        *("start vertex 0", "target vertex 1"),
        *("Time for Partitioning : T sec", "Time Longest Paths: T sec", "Total Time T"),
        *("Length = 12", "#Edges = 3", "0", "3", "2", "1"),
    ]
    assert Path("path.txt").read_text() == "0\n3\n2\n1\n"


def test_flags_may_be_abbreviated(cli):
    assert cli("kalp kite.gr --start=0 --tar 1").out.endswith("Length = 12\n#Edges = 3\n")
    assert "--st" in cli("kalp kite.gr --st=0 --tar 1").error


def test_no_path_exits_0_as_kalp_does(cli):
    code, out, _ = cli("kalp kite.gr --start_vertex=0 --target_vertex=5 --output_filename=path.txt")
    assert (code, out.splitlines()[-1]) == (0, "No path exists.")
    assert not Path("path.txt").exists()


@pytest.mark.parametrize("number", [-2, 6])
def test_a_vertex_out_of_range_is_refused(cli, number):
    assert "[0,5]" in cli(f"kalp kite.gr --start_vertex=0 --target_vertex={number}").error


@pytest.mark.parametrize(
    ("status", "length", "path"), [("feasible", 2, [1, 2]), ("unknown", None, None)]
)
def test_an_unproved_result_does_not_pass_for_a_proof(cli, monkeypatch, status, length, path):
    result = Result(status, length, 12, path, "join", 1.0, {"seconds": {}, "stopped": "no memory"})
    monkeypatch.setattr(solving, "solve", lambda **_: result)
    code, out, err = cli("kalp kite.gr --start_vertex=0 --target_vertex=1")
    assert code == 1
    assert "No path exists." not in out
    assert "not proved" in err and "no memory" in err
