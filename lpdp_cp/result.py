"""What a solve hands back, while it runs and when it ends."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Status(StrEnum):
    """How far a solve got."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def _gap(length: float | None, upper_bound: float | None) -> float | None:
    if length is None or upper_bound is None:
        return None
    if length == upper_bound:
        return 0.0
    return float((upper_bound - length) / max(abs(upper_bound), abs(length)))


@dataclass(frozen=True)
class Result:
    """The answer to one question.

    Attributes
    ----------
    status
        `optimal`, `feasible` (stopped, with a path), `infeasible` or `unknown` (stopped, without).
    length
        The path's length, summed from the graph's own weights; None without a path.
    upper_bound
        No path is longer than this. None if there is provably no path.
    path
        The vertices in order; a cycle ends on its first vertex. None without a path.
    backend
        The backend that ran, never `auto`.
    seconds
        The solve alone: reductions and partitioning count, reading and compiling do not.
    stats
        Seconds per stage, sizes, and under `stopped` the reason why a proof ended early.
    """

    status: Status
    length: float | None
    upper_bound: float | None
    path: list[Hashable] | None
    backend: str
    seconds: float
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """How far the length may be from the optimum, as a share of the bound."""
        return _gap(self.length, self.upper_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**vars(self), "status": self.status.value}


@dataclass(frozen=True)
class Progress:
    """A running solve, as `on_progress` sees it. `memory` is the process's, in bytes."""

    stage: str
    blocks_done: int
    blocks_total: int
    length: float | None
    upper_bound: float | None
    seconds: float
    memory: int

    @property
    def gap(self) -> float | None:
        """How far the length may be from the optimum, as a share of the bound."""
        return _gap(self.length, self.upper_bound)


class Comparison(dict[str, Result]):
    """Each backend's result on one problem, by the backend's name."""
