"""The results file: a CSV that grows by one line a run, and is the report's only input.

Old files must keep loading, so columns are found by name and a new one needs a default.
"""

import csv
import io
from collections.abc import Callable, Iterable
from dataclasses import MISSING, dataclass, fields
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from lpdp_cp import InputError


class Outcome(StrEnum):
    SOLVED = "solved"  # Proved, with the whole process inside both caps.
    TIMEOUT = "timeout"
    MEMORY = "memory"
    UNPROVED = "unproved"  # Gave up for a reason of its own.
    CRASH = "crash"
    WRONG = "wrong"
    SKIPPED = "skipped"


class Entrant(NamedTuple):
    """A solver at one thread count, which is None if the solver takes no such option."""

    solver: str
    threads: int | None


@dataclass(frozen=True)
class Record:
    """One run. `seconds` and `peak_bytes` are the whole process's; limits are seconds and bytes."""

    instance: str
    family: str
    vertices: int
    solver: str
    threads: int | None
    outcome: Outcome
    time_limit: float
    memory_limit: int
    length: float | None = None
    upper_bound: float | None = None
    seconds: float | None = None
    solver_seconds: float | None = None
    peak_bytes: int | None = None
    backend: str = ""
    note: str = ""
    digest: str = ""
    machine: str = ""
    command: str = ""

    @property
    def entrant(self) -> Entrant:
        return Entrant(self.solver, self.threads)


def _number_or_none(text: str) -> float | None:
    if not text:
        return None
    return int(text) if text.lstrip("-").isdigit() else float(text)


COLUMNS = [column.name for column in fields(Record)]
_REQUIRED = [column.name for column in fields(Record) if column.default is MISSING]
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(COLUMNS, str),
    **dict.fromkeys(
        ("threads", "length", "upper_bound", "seconds", "solver_seconds", "peak_bytes"),
        _number_or_none,
    ),
    "vertices": int,
    "outcome": Outcome,
    "time_limit": float,
    "memory_limit": int,
}


def latest(records: Iterable[Record]) -> list[Record]:
    """A run that was made again counts as it ended the last time."""
    return list({(record.instance, record.entrant): record for record in records}.values())


class Results:
    """The file at `path`, which need not exist yet. Only `add` writes to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = path.read_bytes() if path.exists() else b""
        # A last line without its newline was torn by an interruption, and is run again.
        self._intact = content.rfind(b"\n") + 1
        text = content[: self._intact].decode("utf-8-sig", errors="replace")
        rows = csv.DictReader(io.StringIO(text, newline=""))
        self._columns = list(rows.fieldnames or COLUMNS)
        foreign = not text.strip() and not ",".join(COLUMNS).encode().startswith(content)
        if foreign or not set(_REQUIRED) <= set(self._columns):
            raise InputError(f"{path} is no results file: it needs {', '.join(_REQUIRED)}")
        self.records = [self._parse(row, rows.line_num) for row in rows]

    def _parse(self, row: dict[str, str], line: int) -> Record:
        try:
            if None in row or None in row.values():
                raise ValueError(f"expected {len(self._columns)} fields")
            return Record(**{name: _PARSERS[name](row[name]) for name in COLUMNS if name in row})
        except ValueError as error:
            raise InputError(f"{self.path}, line {line}: {error}") from None

    def add(self, record: Record) -> None:
        if missing := [name for name in COLUMNS if name not in self._columns]:
            raise InputError(f"cannot add to {self.path}, which lacks the column {missing[0]}")
        lines = io.StringIO()
        writer = csv.DictWriter(lines, self._columns, lineterminator="\n")
        if not self._intact:
            writer.writeheader()
        # One line a record, or a torn record could end in a newline and pass for whole.
        cells = {name: value for name, value in vars(record).items() if value is not None}
        writer.writerow({name: " ".join(str(value).splitlines()) for name, value in cells.items()})
        with self.path.open("ab") as file:
            file.truncate(self._intact)
            self._intact += file.write(lines.getvalue().encode(errors="replace"))
        self.records.append(record)
