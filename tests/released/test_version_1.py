"""Files of format version 1 open whole."""

import json
import pickle
from pathlib import Path

import pytest

import lpdp_cp
from benchmarks.__main__ import main as benchmark
from benchmarks.records import Results

ROUTE = ["Depot", "Łódź Road", "Mill", "Bridge", "Farm"]


@pytest.mark.parametrize(
    ("arguments", "length"),
    [("path.txt -s Depot -t Farm", 1.75), ("result.json", 1.75), ("cycle.txt --cycle", 1.3)],
)
def test_a_stored_path_verifies(printed, arguments, length):
    verdict = json.loads(printed(f"verify streets.csv {arguments} --json"))
    assert verdict == {"valid": True, "length": length, "edges": 4, "reason": None}


def test_json_results_are_restored_with_every_key():
    stored = [json.loads(Path("result.json").read_text())]
    stored += json.loads(Path("comparison.json").read_text())
    assert len(stored) == 4
    for fields in stored:
        result = lpdp_cp.Result(**fields)
        assert (result.status, result.path, result.gap) == (lpdp_cp.Status.OPTIMAL, ROUTE, 0)
        assert fields.items() <= result.to_dict().items()
        assert "1.75" in str(result)


def test_pickled_results_and_errors_load():
    stored = pickle.loads(Path("results.pickle").read_bytes())
    result, comparison, error = stored["result"], stored["comparison"], stored["error"]
    assert (type(result), result.length, result.path) == (lpdp_cp.Result, 1.75, ROUTE)
    assert lpdp_cp.Result(**result.to_dict()) == result
    assert "optimal" in str(result)
    assert (list(comparison), comparison.contradictions()) == (["dfs", "cpsat", "join"], [])
    assert type(error) is lpdp_cp.NotProved
    assert (error.result.length, error.result.upper_bound) == (3538, 3598)


@pytest.mark.parametrize(
    ("file", "recipe", "ends", "optimum"),
    [
        ("maze.txt", "maze --size 12 --seed 3", "", 54),
        ("maze.gr", "maze --size 12 --seed 3", "-s 1 -t 101", 54),
        ("subgraph.gr", "subgraph maze.gr --size 40 --seed 2", "-s 1 -t 40", 30),
    ],
)
def test_generated_instances_keep_their_optimum_and_their_seed(
    printed, file, recipe, ends, optimum
):
    assert json.loads(printed(f"solve {file} {ends} --json"))["length"] == optimum
    printed(f"generate {recipe} --output again-{file}")
    assert Path(f"again-{file}").read_bytes() == Path(file).read_bytes()


def test_a_benchmark_is_read_and_resumed():
    Path("out").mkdir()
    Path("benchmark.csv").rename("out/results.csv")
    before = Results(Path("out/results.csv")).records
    assert [(run.instance, run.solver, run.length, run.seconds) for run in before[::3]] == [
        ("maze30-010", "auto", 40, 1.1128),
        ("maze40-010", "dfs", 28, 1.2018),
    ]
    options = ["--maze-sizes", "10", "--threads", "2", "--output", "out"]
    assert benchmark([*options, "--solvers", "auto,dfs,join", "--only", "maze30-*"]) == 0
    after = Results(Path("out/results.csv")).records
    assert after[:4] == before
    assert [(run.instance, run.solver) for run in after[4:]] == [("maze30-010", "join")]
