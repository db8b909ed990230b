"""Back-pointers: enough to rebuild the segments of a table's rows, once the rows are gone."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array, Ints
from .kernels import NO_STEP


class Choices(NamedTuple):
    """The back-pointers of one table."""

    edges: Ints
    taken: Array  # For each row, bits that index `edges`.
    halves: tuple[tuple["Backtrace", Array], ...] = ()  # And for each row, its row in each half.


class Steps(NamedTuple):
    """The back-pointers of many small tables and all those below them, with one row numbering."""

    edges: Ints
    # A step has the two steps that it builds on, a place in `edges`, and as bits the edges from
    # there on that it adds.
    steps: Array


class Elsewhere(NamedTuple):
    """In place of back-pointers that stayed behind where this block's table was made."""

    block: int


Backtrace = Choices | Steps | Elsewhere
Traced = tuple[Ints, list[tuple[int, int]]]


def trace_back(start: Backtrace, row: int) -> Traced:
    """The edges inside its block that a row uses, and the blocks and rows that are `Elsewhere`."""
    found: list[int] = []
    missing, todo = [], [(start, row)]
    while todo:
        backtrace, row = todo.pop()
        if isinstance(backtrace, Elsewhere):
            missing.append((backtrace.block, row))
        elif isinstance(backtrace, Steps):
            left, right, first, bits = backtrace.steps[row].tolist()
            found += _chosen(backtrace.edges[first : first + bits.bit_length()], bits)
            if left != NO_STEP:
                todo += [(backtrace, left), (backtrace, right)]
        else:
            found += _chosen(backtrace.edges, int(backtrace.taken[row]))
            todo += [(half, int(rows[row])) for half, rows in backtrace.halves]
    return np.array(found, np.int64), missing


def _chosen(edges: Ints, bits: int) -> list[int]:
    return [edge for i, edge in enumerate(edges.tolist()) if bits >> i & 1]
