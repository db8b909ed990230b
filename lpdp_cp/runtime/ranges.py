"""Ranges of numbers that are laid end to end in one array."""

import numpy as np

from .arrays import Array, Ints


def running(counts: Array) -> Array:
    """Where each of these many items begins if they are laid end to end, and their total."""
    return np.concatenate([[0], np.cumsum(counts)])


def spans(starts: Ints, stops: Ints) -> Ints:
    """The numbers in each of these ranges, end to end."""
    counts = stops - starts
    return np.repeat(stops - np.cumsum(counts), counts) + np.arange(counts.sum())
