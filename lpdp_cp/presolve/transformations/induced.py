"""Induced paths and cycles, as a side constraint.

A *chord* is an edge, in either direction, between two vertices of a path that are not next to each
other on it. So neither a loop nor an edge that is parallel or opposite to a step is one.
"""

import numpy as np

from ...model.query import Query
from .draft import Draft


def without_chords(draft: Draft, query: Query) -> Draft:
    """Every edge of the network can be a chord, even one that no solution could take."""
    network = query.network
    pairs = np.sort(np.array([network.tails, network.heads], np.int64).T, axis=1)
    pairs = np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    if query.joined:
        pairs = pairs[(pairs != sorted(query.joined)).any(axis=1)]
    return draft.under(chords=pairs)
