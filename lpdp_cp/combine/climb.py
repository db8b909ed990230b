"""The record of one climb up a hierarchy, and whether another hierarchy would be a better bet.

On a map the gap is a sum of small ones where blocks meet. The last of them may lie where this
hierarchy joins last, and another would close it early.
"""

_ALL_BUT_CLOSED, _NO_GAIN = 0.15, 0.05  # Shares of the first gap, and of the last.
_SECONDS_PER_PAIR = 5e-8  # In a join that keeps few of them.
_DRAGGING = 3  # A climb that has taken this many times as long as its start.
_CLIMBS_PER_IDLE_ROUND = 3


class Climb:
    """Bounds and lengths are in one unit. Times are those that the tables have had."""

    def __init__(self, began: float) -> None:
        self.bounds: list[int] = []  # After each round.
        self.seconds: list[float] = []  # Of each round. The first includes the planning.
        self._began = began

    def record(self, bound: int, time: float) -> None:
        """Note the end of a round."""
        self.bounds.append(bound)
        self.seconds.append(time - self._began - sum(self.seconds))

    def is_dragging(self) -> bool:
        """Whether a few more starts would cost little beside the rounds so far."""
        return sum(self.seconds) > _DRAGGING * self.seconds[0]

    def is_stuck(self, best: int, pairs_ahead: int, earlier_climbs: int) -> bool:
        """Whether the gap is all but closed, and the rest looks dearer than starting again.

        Patience grows with each climb, so a proof still comes.
        """
        bounds, so_far = self.bounds, sum(self.seconds)
        if len(bounds) < 2 or bounds[-1] - best > _ALL_BUT_CLOSED * (bounds[0] - best):
            return False
        if _SECONDS_PER_PAIR * pairs_ahead > so_far * 2**earlier_climbs:
            return True
        return self._idle_rounds(best) > earlier_climbs // _CLIMBS_PER_IDLE_ROUND

    def _idle_rounds(self, best: int) -> int:
        """How many of the last rounds took longer than the start, and left the gap as it was."""
        bounds, seconds, idle = self.bounds, self.seconds, 0
        for i in range(len(bounds) - 1, 0, -1):
            has_gained = bounds[i - 1] - bounds[i] > _NO_GAIN * (bounds[i] - best)
            if has_gained or seconds[i] < seconds[0]:
                break
            idle += 1
        return idle
