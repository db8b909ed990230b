import re
from dataclasses import replace
from pathlib import Path

from benchmarks.records import Outcome, Results
from benchmarks.reporting import plots
from benchmarks.reporting.report import write_report
from benchmarks.reporting.standings import Standings

RECORDS = Results(Path(__file__).parents[1] / "stored-results.csv").records


def test_report_states_what_the_results_hold(tmp_path):
    text = write_report(RECORDS, tmp_path).read_text()
    for line in [
        "python -m benchmarks example",
        "- Machine: Example CPU, 2 cores",
        "- Limits: 20 s and 4 GiB, on 3 instances",
        "No answer was wrong, and no two conflict.",
        "| maze-1 | kalp-strong | Segmentation fault |",
        "| auto | 2 | 0 | **2** | 2.00 s | 200 MiB | 1 timeout |",
        "| auto (1 thread) | 1 |  | **1** | 2.00 s | 100 MiB | 2 not run |",
        "| astar | 0 |  | **0** |  |  | 1 memory, 1 not run, 1 skipped |",
        "| kalp-eco | **2.00** (least 0.50, of 2) |" + " **8.00** (least 8.00, of 1) |" * 3,
        "| maze-1 | 1.00 | kalp-eco | 0.50 |",
        "To another setting of lpdp-cp: nowhere.",
        "| maze-2 | 280 | 220 | 2.00 | 16.00 | not run | skipped |",
        "| road-1 | 50 | 9007199254740993 to 9007199254740999 | timeout, gap \\<0.01% | not run |",
    ]:
        assert line in text.splitlines()
    pictures = re.findall(r"!\[.*\]\((.*)\)", text)
    assert pictures == ["cactus.png", "speed-ups.png", "eco-against-strong.png"]
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in pictures)


def test_report_without_a_proof_has_no_pictures_and_says_that_it_failed(tmp_path):
    wrong = replace(RECORDS[0], outcome=Outcome.WRONG, note="too short")
    text = write_report([wrong], tmp_path).read_text()
    assert "FAILED.**\n\n- maze-1: auto is wrong: too short" in text
    assert list(tmp_path.glob("*.png")) == []


def test_pictures_place_proofs_at_their_times_and_the_rest_beyond_the_limit():
    standings = Standings(RECORDS)
    curves = {line.get_label(): line.get_xydata() for line in plots.cactus(standings).axes[0].lines}
    assert curves["kalp-eco"].tolist() == [[1, 0.5], [2, 16]]
    assert len(curves["astar"]) == 0
    points = plots.eco_against_strong(standings).axes[0].lines
    assert [p.get_xydata().tolist() for p in points if p.get_label() == "maze"] == [[[0.5, 30]]]
