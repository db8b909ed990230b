import csv
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.records import Outcome, Record, Results, latest
from lpdp_cp import InputError

# Frozen: a file of this shape must load for ever. Its figures are made up.
STORED = Path(__file__).with_name("stored-results.csv")


def test_stored_results_keep_loading():
    records = Results(STORED).records
    assert records[0] == Record(
        *("maze-1", "maze", 70, "auto", 2, Outcome.SOLVED, 20, 4 << 30, 48, 48, 1, 0.25, 100 << 20),
        *("join", "", "a" * 12, "Example CPU, 2 cores", "python -m benchmarks example"),
    )
    assert (records[7].outcome, records[7].threads, records[7].seconds) == ("skipped", None, None)
    assert records[8].length == 2**53 + 1


def test_columns_are_read_and_written_by_name(tmp_path):
    file = tmp_path / "results.csv"
    with STORED.open() as old, file.open("w", newline="") as new:
        csv.writer(new).writerows([*reversed(row), "remark"] for row in csv.reader(old))
    records = Results(STORED).records
    Results(file).add(records[3])
    assert Results(file).records == [*records, records[3]]


def test_file_torn_anywhere_loses_only_its_last_line(tmp_path):
    file, (first, second, *_) = tmp_path / "results.csv", Results(STORED).records
    results = Results(file)
    results.add(first)
    one_line = file.stat().st_size
    results.add(replace(second, note="two\nlines, é"))
    whole = file.read_bytes()
    for size in range(len(whole)):
        file.write_bytes(whole[:size])
        Results(file).add(second)
        assert Results(file).records == [first] * (size >= one_line) + [second]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,price\ntea,3", "no results file"),
        ("notes", "no results file"),
        (STORED.read_text().replace("crash", "sunk"), "line 5: 'sunk'"),
        (STORED.read_text() + "maze-3,maze\n", "line 11: expected 18 fields"),
    ],
    ids=["other table", "other text", "bad value", "short line"],
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "results.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        Results(tmp_path / "results.csv")


def test_later_run_replaces_the_earlier():
    first, other, *_ = Results(STORED).records
    again = replace(first, seconds=3)
    assert latest([first, other, again]) == [again, other]
