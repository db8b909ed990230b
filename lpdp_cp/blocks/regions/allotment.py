"""Which region gets which tables: runs of neighbours, with about the same work in each."""

import numpy as np

from ...runtime.arrays import Flags, Ints
from ..hierarchy.tree import Hierarchy

_LEEWAY = 0.04  # The share of a region's load that a cut may move to get higher in the hierarchy.
_WORTH_MOVING = 1.08


def allot(hierarchy: Hierarchy, blocks: Ints, loads: Ints, count: int) -> Ints:
    """A region below `count` for each of these blocks, which are in order. Siblings share one."""
    regions = np.zeros(len(blocks), np.int64)
    gaps = np.flatnonzero(~are_siblings(hierarchy, blocks))
    if count == 1 or not len(gaps):
        return regions
    before, each = np.cumsum(loads)[gaps], loads.sum() / count
    heights = hierarchy.parted_at[hierarchy.starts[blocks[gaps + 1]]]
    for cut in range(1, count):
        misses = np.abs(before - cut * each)
        near = np.flatnonzero(misses <= max(misses.min(), _LEEWAY * each))
        regions[gaps[near[np.argmax(heights[near])]] + 1 :] += 1
    return regions


def reallot(
    hierarchy: Hierarchy, blocks: Ints, loads: Ints, regions: Ints, places: int, least: int
) -> Ints:
    """The regions as they are, unless siblings are apart or others would save enough time.

    Working in several regions takes as long as a further load of `least`.
    """

    def duration(regions: Ints) -> float:
        return np.bincount(regions, loads).max() + (least if np.ptp(regions) else 0)

    better = allot(hierarchy, blocks, loads, worth_having(loads, places, least))
    if (are_siblings(hierarchy, blocks) & (np.diff(regions) != 0)).any():
        return better
    return better if duration(regions) > _WORTH_MOVING * duration(better) else regions


def worth_having(loads: Ints, places: int, least: int) -> int:
    """How many regions to divide these loads among."""
    return min(max(int(loads.sum()) // least, 1), places)


def are_siblings(hierarchy: Hierarchy, blocks: Ints) -> Flags:
    """For each block but the last, whether the next one is its sibling."""
    return np.diff(hierarchy.parents[blocks]) == 0
