"""Side constraints on a problem: what no transformation of the graph can express."""

from dataclasses import dataclass, replace

import numpy as np

from ..runtime.arrays import Array, Ints
from .weights import MOST

TRAIL, CAPS, INDUCED = "trail", "caps", "induced"


@dataclass(frozen=True)
class Cap:
    """The `costs` of a solution's edges, of either sign, add up to at most `limit`.

    Both are exact. Costs that would overflow are an array of Python's integers.
    """

    costs: Array
    limit: int

    def coarse(self, most: int = MOST) -> tuple[Ints, int]:
        """Costs whose sizes add up to about `most` or less, and a limit that all solutions keep."""
        shift = (max(int(np.abs(self.costs).sum()) - 1, 0) // most).bit_length()
        costs = (self.costs >> shift).astype(np.int64)
        size = int(np.abs(costs).sum())
        return costs, min(max(self.limit >> shift, -size - 1), size)


@dataclass(frozen=True)
class Rules:
    """A `trail` may pass any vertex but a fixed end more than once, and has loops and parallels.

    If a solution visits both vertices in a row of `chords`, one of its edges must join them.
    """

    trail: bool = False
    caps: tuple[Cap, ...] = ()
    chords: Ints | None = None  # Each pair once, the lower vertex first.

    @property
    def kinds(self) -> set[str]:
        """What a strategy must say that it takes."""
        held = {TRAIL: self.trail, CAPS: bool(self.caps), INDUCED: self.chords is not None}
        return {kind for kind, is_held in held.items() if is_held}

    def only(self, edges: Ints) -> "Rules":
        """The rules on some of the edges. Those that are left out can still be chords."""
        return replace(self, caps=tuple(Cap(cap.costs[edges], cap.limit) for cap in self.caps))

    def extended(self, count: int) -> "Rules":
        """The rules with more edges, which cost nothing."""
        caps = (
            Cap(np.concatenate([cap.costs, np.zeros(count, cap.costs.dtype)]), cap.limit)
            for cap in self.caps
        )
        return replace(self, caps=tuple(caps))

    def among(self, vertices: Ints) -> "Rules":
        """The rules on these vertices, which are in order and are numbered afresh."""
        if self.chords is None:
            return self
        kept = self.chords[np.isin(self.chords, vertices).all(axis=1)]
        return replace(self, chords=np.searchsorted(vertices, kept))
