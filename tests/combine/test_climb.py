"""When the joins give a hierarchy up."""

import pytest

from lpdp_cp.combine.climb import Climb

BEST = 100


def climb_of(bounds, times):
    climb = Climb(0)
    for bound, time in zip(bounds, times, strict=True):
        climb.record(bound, time)
    return climb


@pytest.mark.parametrize(
    ("bounds", "times", "earlier_climbs", "is_stuck"),
    [
        ([200, 120, 102, 102], [1, 2, 4, 9], 0, True),
        ([200, 120, 102, 102], [1, 2, 4, 9], 3, False),  # Patience has grown.
        ([200, 120, 102, 102, 102], [1, 2, 4, 9, 20], 3, True),
        ([200, 120, 102, 102], [2, 3, 4, 5], 0, False),  # The round was cheap.
        ([200, 120, 104, 102], [1, 2, 4, 9], 0, False),  # It gained.
        ([102, 102, 102, 102], [1, 2, 4, 9], 0, False),  # No round ever did.
    ],
)
def test_a_costly_round_that_leaves_the_last_of_a_gap(bounds, times, earlier_climbs, is_stuck):
    assert climb_of(bounds, times).is_stuck(BEST, 0, earlier_climbs) == is_stuck


@pytest.mark.parametrize(
    ("last_bound", "pairs", "earlier_climbs", "is_stuck"),
    [
        (102, 10**9, 0, True),
        (102, 10**7, 0, False),
        (102, 10**9, 5, False),  # Patience has grown.
        (140, 10**9, 0, False),  # The gap is wide in any hierarchy.
    ],
)
def test_a_join_ahead_that_dwarfs_the_climb(last_bound, pairs, earlier_climbs, is_stuck):
    climb = climb_of([200, 150, last_bound], [1, 2, 3])
    assert climb.is_stuck(BEST, pairs, earlier_climbs) == is_stuck
