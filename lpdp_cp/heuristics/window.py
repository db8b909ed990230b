"""A window: a ball of vertices as a problem of its own, with the rest of the cycle held fixed."""

import numpy as np

from ..graph.adjacency import Adjacency
from ..model.problem import Problem
from ..runtime.compiled import Flags, Ints, kernel, subkernel
from ..runtime.sorting import sorted_order
from .tours import NONE, OUT, Tours, link, place_of, rebuild

_HUB = 30  # A vertex with more edges joins a ball only if the cycle leads to it.
_OUTSIDE = -1


class Window:
    """The ball's own edges, and a required vertex in place of each stretch outside it.

    Making and applying a window take time in its own size, whatever the size of the graph. `local`
    is scratch space by vertex, which holds -1 before and after.
    """

    def __init__(self, whole: Problem, tours: Tours, centre: int, size: int, local: Ints) -> None:
        self._whole = whole
        self.ball, self._own = _ball(whole.around, whole.forced, tours, centre, size, local)
        tails, heads = local[whole.tails[self._own]], local[whole.heads[self._own]]
        self._exits, self._outer = _exits(tours, whole.degrees, whole.forced, self.ball, local)
        leaving, entering = local[self._exits[0::2]], local[self._exits[1::2]]
        local[self.ball] = _OUTSIDE
        stretches = len(self.ball) + np.arange(len(leaving))
        self.problem = Problem.of(
            np.concatenate([tails, leaving, stretches]),
            np.concatenate([heads, stretches, entering]),
            np.concatenate([whole.weights[self._own], np.zeros(len(self._exits), np.int64)]),
            whole.directed,
            np.concatenate([whole.required[self.ball], np.ones(len(stretches), np.bool_)]),
            cycle=True,
        )
        self._links = tours.links[self.ball]
        is_taken = (self._links[tails] == self._own[:, None]).any(axis=1)
        self.length = whole.length(self._own[is_taken])
        self.touches_the_cycle = bool(is_taken.any())

    def apply(self, tours: Tours, solution: Ints) -> bool:
        """Put a solution of the window's problem in place of what the cycle did there.

        Other windows may have changed the cycle meanwhile: within the ball, or so that both changes
        together would split it. Then it stays as it is, and this gives False.
        """
        before = tours.links[self.ball]
        if not np.array_equal(np.sort(before), np.sort(self._links)):
            return False
        is_outer = (before[:, :, None] == self._outer).any(axis=2)
        tours.links[self.ball] = np.where(is_outer, before, NONE)
        link(tours, self._whole.tails, self._own[solution[solution < len(self._own)]])
        if rebuild(tours, self.ball) == 1:
            return True
        tours.links[self.ball] = before
        rebuild(tours, self.ball)
        return False


@subkernel
def _is_linked(tours: Tours, u: int, v: int) -> bool:
    for edge in (tours.links[u, 0], tours.links[u, 1]):
        if edge != NONE and tours.end_sums[edge] - u == v:
            return True
    return False


@kernel
def _ball(
    graph: Adjacency, forced: Flags, tours: Tours, centre: int, size: int, local: Ints
) -> tuple[Ints, Ints]:
    """The vertices nearest to the centre, and about `size` edges among them. Numbers the first."""
    ball = np.empty(size + 1, np.int64)
    ball[0], local[centre], done, found, pairs = centre, 0, 0, 1, 0
    while done < found and pairs < size:
        v, done = ball[done], done + 1
        for slot in range(graph.starts[v], min(graph.starts[v + 1], graph.starts[v] + _HUB)):
            u = graph.neighbours[slot]
            is_hub = graph.starts[u + 1] - graph.starts[u] > _HUB
            if local[u] == _OUTSIDE and found <= size and (not is_hub or _is_linked(tours, v, u)):
                ball[found], local[u], found = u, found, found + 1
            elif 0 <= local[u] < done:
                pairs += 1
    for v in ball[done:found]:
        local[v] = _OUTSIDE
    own, count = np.empty(done * (_HUB + 2), np.int64), 0
    for v in ball[:done]:
        if graph.starts[v + 1] - graph.starts[v] > _HUB:  # Its edges are found from their far ends.
            continue
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            u, edge = graph.neighbours[slot], graph.edges[slot]
            is_hub = graph.starts[u + 1] - graph.starts[u] > _HUB
            if local[u] != _OUTSIDE and (u < v or is_hub) and not forced[edge]:
                own[count], count = edge, count + 1
    return ball[:done], own[:count]


@kernel
def _exits(
    tours: Tours, degrees: Ints, forced: Flags, ball: Ints, local: Ints
) -> tuple[Ints, Ints]:
    """Where each stretch leaves the ball and comes back, in pairs, and its edges there."""
    vertices, edges = np.empty(2 * len(ball), np.int64), np.empty(2 * len(ball), np.int64)
    keys, count = np.empty(2 * len(ball), np.int64), 0
    for v in ball:
        for side in range(2):
            edge = tours.links[v, side]
            if edge == NONE:
                continue
            u = tours.end_sums[edge] - v
            if local[u] == _OUTSIDE or forced[edge] or min(degrees[u], degrees[v]) > _HUB:
                place, size = place_of(tours, v)
                is_leaving = (
                    side == OUT if tours.directed else place_of(tours, u)[0] == (place + 1) % size
                )
                vertices[count], edges[count], keys[count] = v, edge, 2 * place + is_leaving
                count += 1
    order = sorted_order(keys[:count])
    exits, outer = np.empty(count, np.int64), np.empty(count, np.int64)
    for i in range(count):
        at = order[(i + 1 - keys[order[0]] % 2) % count]
        exits[i], outer[i] = vertices[at], edges[at]
    return exits, outer
