"""The further questions in a manifest: they reach the solver, and its answers are checked."""

import json
from pathlib import Path

import pytest

from benchmarks.problems.manifest import read_manifest
from benchmarks.running.checks import fault_in
from benchmarks.running.claims import read_json
from benchmarks.running.runs import Job, run
from benchmarks.running.solvers import available

ANSWERS = Path(__file__).parents[2] / "presolve" / "transformations" / "cases" / "answers.csv"


def instance(ending):
    [found] = read_manifest(ANSWERS, lambda name: name.endswith(ending))
    return found


def attempt(solver_name, ending):
    [solver] = (solver for solver in available() if solver.name == solver_name)
    return run(Job(instance(ending), solver, 1, time_limit=120, memory_limit=2 << 30))


def result(path, length, status="optimal", **more):
    return {"status": status, "length": length, "upper_bound": length, "path": list(path)} | more


@pytest.mark.parametrize(
    ("ending", "length"),
    [("two-streets --trail", 13), ("--vertex-weight weight", 15), ("--top 4", 12)],
)
def test_the_solver_is_asked_the_whole_question(ending, length):
    record = attempt("auto", ending)
    assert (record.outcome, record.length) == ("solved", length)


@pytest.mark.parametrize(
    ("ending", "printed", "fault"),
    [
        ("--max-edges 3", result("ABCDE", 16), "more than 3"),
        ("--budget minutes=6", result("ACDE", 14), "more than 6"),
        ("--top 4", [result("ACBDEF", 12)] * 2, "answer 2 is answer 1 again"),
        ("--top 4", [result("ABCDEF", 17)], "no path is longer than 12"),
        (
            "two-streets --trail --cycle",
            result("ABA", 11, edges=[["A", "B", 1], ["B", "A", 1]]),
            "taken twice",
        ),
    ],
)
def test_an_answer_to_another_question_is_caught(ending, printed, fault):
    assert fault in fault_in(read_json(json.dumps(printed)), instance(ending))


def test_a_list_that_was_cut_short_proves_nothing():
    cut_short = [result("ABCDEF", 17), result("ACDEF", 15, "feasible", upper_bound=17)]
    claim = read_json(json.dumps(cut_short))
    assert (claim.proved, claim.length, claim.upper_bound) == (False, None, 17)
