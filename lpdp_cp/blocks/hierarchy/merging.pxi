"""A greedy matching of clusters."""

from ...runtime.words cimport Flag, Int

import numpy as np


def match_greedily(const Int[::1] tails, const Int[::1] heads, Int[::1] into):
    """Take each link in turn whose clusters are both still single, and point one at the other."""
    cdef Flag[::1] is_matched = np.zeros(len(into), np.bool_)
    cdef Int i
    with nogil:
        for i in range(len(tails)):
            if not is_matched[tails[i]] and not is_matched[heads[i]]:
                is_matched[tails[i]] = is_matched[heads[i]] = True
                into[heads[i]] = tails[i]
