import json
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from lpdp_cp import Comparison, Result, Status


def result(status="optimal", length=7, bound=7, path=(1, 2, 3), backend="dfs", **stats):
    return Result(status, length, bound, path and list(path), backend, 0.25, stats)


NO_PATH = result("infeasible", None, None, None)


def cells(html):
    return [["".join(cell.itertext()) for cell in row] for row in ElementTree.fromstring(html)]


def test_a_result_stored_by_the_first_release_is_read_and_written_back_unchanged():
    stored = (
        '{"status": "optimal", "length": 62, "upper_bound": 62, "path": [1, 2, 10], '
        '"backend": "cpsat", "seconds": 0.04, "stats": {}}'
    )
    restored = Result(**json.loads(stored))
    assert restored.status is Status.OPTIMAL
    assert json.dumps(restored.to_dict()) == stored


def test_a_stopped_result_prints_its_bound_gap_and_reason():
    assert str(result("feasible", 6, 8, stopped="time is up")).splitlines() == [
        "status       feasible",
        "length       6",
        "upper bound  8",
        "gap          25.00%",
        "stopped      time is up",
        "backend      dfs",
        "seconds      0.25",
        "edges        2",
        "path         1 -> 2 -> 3",
    ]


def test_a_result_without_a_path_prints_no_length():
    assert str(NO_PATH).split() == ["status", "infeasible", "backend", "dfs", "seconds", "0.25"]


def test_an_open_gap_never_prints_as_zero():
    assert "<0.01%" in str(result("feasible", 10**9, 10**9 + 1))


def test_a_length_prints_with_all_its_digits():
    assert str(10**20 + 1) in str(result(length=10**20 + 1))
    assert "0.30000000000000004" in str(result(length=0.30000000000000004))
    assert "length   3\n" in str(result(length=3.0))


def test_a_long_path_prints_its_two_ends():
    shown = str(result(path=range(100))).splitlines()[-1].split()[1::2]
    assert " ".join(shown) == "0 1 2 3 4 5 ... 94 95 96 97 98 99"


def test_control_characters_in_a_name_are_spelled_out():
    assert str(result(path=["a\x1b[2J", "b\nc", "é"])).endswith(r"a\x1b[2J -> b\nc -> é")


def test_a_notebook_shows_names_as_text():
    html = result(path=["<b>&", "$x$"])._repr_html_()
    assert cells(html)[-1] == ["path", "<b>& -> $x$"]
    assert "$x$" not in html


def test_a_comparison_is_a_table_in_a_terminal_and_in_a_notebook():
    comparison = Comparison(auto=result(backend="join"), dfs=result("unknown", None, 12, None))
    assert str(comparison).splitlines() == [
        "backend      status   length  upper bound    gap  seconds",
        "auto (join)  optimal       7            7  0.00%     0.25",
        "dfs          unknown       -           12      -     0.25",
    ]
    assert cells(comparison._repr_html_())[1:] == [
        ["auto (join)", "optimal", "7", "7", "0.00%", "0.25"],
        ["dfs", "unknown", "-", "12", "-", "0.25"],
    ]


@pytest.mark.parametrize(
    ("finder", "denier"),
    [
        (result(length=8, bound=8), result()),
        (result("feasible", 8, 20), result()),
        (result(), result("unknown", None, 6, None)),
        (result(length=0, bound=0, path=[1]), NO_PATH),
        (result(length=10**20 + 1, bound=10**20 + 1), result(length=10**20, bound=10**20)),
        (result(length=Decimal("7.1"), bound=Decimal("7.1")), result(resolution=1e-9)),
    ],
)
def test_a_path_that_another_backend_ruled_out_is_a_contradiction(finder, denier):
    assert Comparison(a=finder, b=denier).contradictions() == [("a", "b")]
    assert Comparison(b=denier, a=finder).contradictions() == [("a", "b")]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (result(), result(path=[1, 4, 3])),
        (result(), result("feasible", 5, 9)),
        (NO_PATH, NO_PATH),
        (NO_PATH, result("unknown", None, 9, None)),
        (result(length=0.1 + 0.2, bound=0.1 + 0.2), result(length=0.3, bound=0.3)),
        (result(length=7.001, bound=7.001, resolution=0.001), result(resolution=0.001)),
    ],
)
def test_results_that_can_both_be_right_do_not_contradict(one, other):
    assert Comparison(a=one, b=other).contradictions() == []
