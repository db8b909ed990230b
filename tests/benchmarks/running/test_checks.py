from dataclasses import replace

import pytest

from benchmarks.problems.instances import Instance
from benchmarks.records import Outcome, Record
from benchmarks.running.checks import failures, fault_in
from benchmarks.running.claims import Claim
from lpdp_cp.model.network import Network

# From 1 to 4: 1-2-4 measures 6, and 1-2-3-4 measures 7.
KITE = Instance("kite", Network([1, 2, 3, 4], [0, 1, 2, 1], [1, 2, 3, 3], [1, 2, 4, 5]), 7, 7)


@pytest.mark.parametrize(
    "claim",
    [
        Claim(True, 7, 7, [1, 2, 3, 4]),
        Claim(True, 7, 7),
        Claim(False, 6, 9, [1, 2, 4]),
        Claim(False),
    ],
)
def test_true_claim_passes(claim):
    assert fault_in(claim, KITE) is None


@pytest.mark.parametrize(
    ("claim", "fault"),
    [
        (Claim(True), "there is one"),
        (Claim(True, 7, 8), "gives the bound 8"),
        (Claim(True, 7, 7, []), "no vertices"),
        (Claim(True, 7, 7, [1, 3, 4]), "no edge"),
        (Claim(True, 7, 7, [1, 2, 3, 2, 4]), "twice"),
        (Claim(True, 7, 7, [3, 2, 4]), "runs from 3 to 4"),
        (Claim(True, 7, 7, [1, 2, 4]), "measures 6"),
        (Claim(True, 6, 6, [1, 2, 4]), "but one measures 7"),
        (Claim(True, 8, 8), "no path is longer than 7"),
        (Claim(False, None, 5), "longer than 5"),
        (Claim(False, 6, 5, [1, 2, 4]), "but one measures 6"),
    ],
)
def test_false_claim_is_caught(claim, fault):
    assert fault in fault_in(claim, KITE)


def test_bound_below_another_solver_s_path_is_a_conflict():
    proof = Record("kite", "kite", 4, "a", None, Outcome.SOLVED, 1, 1, length=7, upper_bound=7)
    partial = replace(proof, solver="b", outcome=Outcome.TIMEOUT, length=None)
    assert (
        failures([proof, partial, replace(proof, instance="other", length=9, upper_bound=9)]) == []
    )
    assert failures([proof, replace(partial, upper_bound=6)]) == [
        "kite: a found 7, but b says that no path is longer than 6"
    ]
