"""Files of format version 2, whose results may hold `edges` or be lists, open whole."""

import json
import pickle
from pathlib import Path

import pytest

import lpdp_cp
from benchmarks.__main__ import main as benchmark
from benchmarks.records import Results

FORMAT_VERSION = 2
LINES = "lines.csv --weight metres"


def stored(name):
    return json.loads(Path(name).read_text())


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        (f"{LINES} trail.json --trail", {"length": 2780, "edges": 7}),
        (f"{LINES} trail.txt --trail", {"length": 2780, "edges": 7}),
        (f"{LINES} budget.json -s Depot -t Farm --budget minutes=10", {"length": 1900, "edges": 4}),
        (f"{LINES} list.json -s Depot -t Farm --top 2", {"lengths": [2150, 1500]}),
        (f"{LINES} trails.json --trail --top 3", {"lengths": [2780, 2780, 2780]}),
        ("stopped-maze.txt stopped.json", {"length": 674, "edges": 674}),
    ],
)
def test_a_stored_answer_verifies(printed, arguments, verdict):
    found = json.loads(printed(f"verify {arguments} --json"))
    assert (verdict | {"valid": True, "reason": None}).items() <= found.items()


def test_json_results_are_restored_with_every_key():
    results = [stored(name) for name in ("trail.json", "budget.json", "stopped.json")]
    results += stored("list.json") + stored("trails.json")
    results += [result for rank in stored("ranks.json") for result in rank]
    assert len(results) == 14
    for fields in results:
        result = lpdp_cp.Result(**fields)
        assert fields.items() <= json.loads(json.dumps(result.to_dict())).items()
        assert str(fields["length"]) in str(result)


def test_a_stopped_result_keeps_its_stats_and_starts_another_solve(printed):
    result = lpdp_cp.Result(**stored("stopped.json"))
    assert (result.status, result.upper_bound, result.stats["compiling"]) == ("feasible", 886, True)
    resumed = printed("solve stopped-maze.txt --start-from stopped.json --time-limit 0 --json")
    assert json.loads(resumed)["length"] >= 674


def test_pickled_results_progress_and_errors_load():
    objects = pickle.loads(Path("results.pickle").read_bytes())
    trail = objects["trail"]
    assert trail.edges == [("b", "a", "slow"), ("a", "b", "fast"), ("b", "c", 0)]
    assert lpdp_cp.Result(**trail.to_dict()) == trail == objects["interrupted"].result
    assert [result.length for result in objects["list"]] == [3, 3, 2, 2, 1]
    assert (type(objects["progress"]), objects["progress"].length) == (lpdp_cp.Progress, 12)
    assert [result.length for result in objects["comparison"].values()] == [12, 12, 12]


@pytest.mark.parametrize("route", ["route.geojson", "route.gpx"])
def test_a_route_keeps_its_places(printed, route):
    printed(f"solve town.json -s a -t c --route again-{route}")
    old, new = (Path(name).read_text() for name in (route, f"again-{route}"))
    if route.endswith(".gpx"):
        assert {line for line in old.splitlines() if "<trkpt" in line} <= set(new.splitlines())
    else:
        [old], [new] = json.loads(old)["features"], json.loads(new)["features"]
        assert old["geometry"] == new["geometry"]
        assert old["properties"].items() <= new["properties"].items()


def test_a_generated_maze_keeps_its_seed(printed):
    printed("generate maze --size 9 --obstacles 0.2 --seed 5 --output again.txt")
    assert Path("again.txt").read_bytes() == Path("maze.txt").read_bytes()


def test_a_benchmark_with_flags_and_traces_is_read_and_resumed(monkeypatch):
    Path("pin/out").mkdir(parents=True)
    Path("benchmark.csv").rename("pin/out/results.csv")
    for name in "manifest.csv", "lines.csv":
        Path(name).rename(f"pin/{name}")
    monkeypatch.chdir("pin")
    before = Results(Path("out/results.csv")).records
    assert [(run.solver, run.length, run.seconds) for run in before[::3]] == [
        ("auto", 2780, 0.5571),
        ("dfs", 1500, 0.3985),
    ]
    assert [tuple(point) for point in before[0].trace] == [(0.475, 0, 2780), (0.491, 2780, 2780)]
    options = ["manifest.csv", "--threads", "1", "--output", "out"]
    assert benchmark([*options, "--solvers", "auto,dfs,join", "--only", "*--trail"]) == 0
    after = Results(Path("out/results.csv")).records
    assert after[:4] == before
    assert [(run.solver, run.length) for run in after[4:]] == [("join", 2780)]
