"""Tiny solves that between them call every kernel, so that all are compiled."""

from collections.abc import Callable

import numpy as np

from ..model.network import Network
from ..model.strategy import Settings
from ..runtime.budget import Budget
from ..runtime.supervision import supervise
from ..runtime.threads import is_raised_soon
from .asking import ask
from .pipeline import Solve
from .portfolio import STRATEGIES
from .ruled import RULED_STRATEGIES

_SIDE = 7
_SAMPLES = [  # Whether the graph is directed, and the strategies.
    (False, ["first-path", "dfs"]),
    (True, ["dfs"]),
    (True, ["flow"]),
    (False, ["joins", "beams"]),
    (False, ["first-path", "windows"]),
    (False, ["flow", "patches"]),
    (False, ["branch-and-cut"]),
]


def solve_samples(between: Callable[[], None]) -> None:
    """Call `between` now and then meanwhile, on the calling thread."""
    is_raised_soon(0, np.zeros(1, np.int64))
    cells = range(_SIDE * _SIDE)
    edges = [(v, v + 1) for v in cells if (v + 1) % _SIDE] + [(v - _SIDE, v) for v in cells[_SIDE:]]
    for directed, names in _SAMPLES:
        arcs = edges + [(v, u) for u, v in edges[5:]] if directed else edges
        _solve(arcs, directed, 0, cells[-1], names, between)
    ring = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 4)]
    _solve(ring, False, None, None, ["dfs"], between)
    _solve(ring[1:], True, None, None, ["dfs"], between)
    corner = [(u, v) for u, v in edges if v < 3 * _SIDE]
    for name in "rerouting", "search":
        _solve(corner, False, None, None, [name], between, max_edges=_SIDE)


def _solve(
    edges: list[tuple[int, int]],
    directed: bool,
    source: int | None,
    target: int | None,
    names: list[str],
    between: Callable[[], None],
    max_edges: int | None = None,
) -> None:
    tails, heads = zip(*edges, strict=True)
    weights = [1 + (u + v) ** 2 % 11 for u, v in edges]
    network = Network(range(max(tails + heads) + 1), tails, heads, weights, directed)
    question, budget = ask(network, source, target, max_edges=max_edges), Budget()
    strategies = {name: (STRATEGIES | RULED_STRATEGIES)[name] for name in names}
    solve = Solve(question, Settings(threads=2, first_pairs=50, region_rows=1), budget, strategies)
    supervise(solve.run, budget, between)
    solve.result()
