"""A solution under rules as a sequence, and simulated annealing on it.

A move takes a stretch out, searches the free ground near it for other ways between its ends, and
draws one of them, the heavier the likelier.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Floats, Ints, kernel, subkernel
from .walks import LENGTH, Walk, aim, fits, mark, may_enter, may_finish, take, visit

DICE = 6  # Random numbers for each move.
_LONGEST_STRETCH, _MOST_DEPTH = 24.0, 64
_AT_THE_END = 0.1  # The share of a path's moves that replace its last edges.
SIZE, BEST_SIZE, RECORD, _STAMP = range(4)  # A route's counts.
_SEEN, _HOPS, _QUEUE = range(3)
_VERTEX, _TRIED, _EDGE, _NEW_VERTEX, _NEW_EDGE = range(5)


class Route(NamedTuple):
    """The first `SIZE` of `edges` and one more of `vertices`, and room for the searches.

    The `best` edges that it has had number `BEST_SIZE`, and their length is the `RECORD`.
    """

    vertices: Ints
    edges: Ints
    best: Ints
    counts: Ints
    ball: Ints  # By vertex.
    stack: Ints
    sums: Floats  # By depth: the score so far.

    @classmethod
    def empty(cls, walk: Walk) -> "Route":
        """Room for any solution."""
        vertices, edges, best = np.zeros((3, len(walk.used) + 1), np.int64)
        ball, stack = np.zeros((len(walk.visits), 3), np.int64), np.zeros((_MOST_DEPTH + 1, 5), int)
        return cls(vertices, edges, best, np.zeros(4, np.int64), ball, stack, np.zeros(len(stack)))

    def now(self) -> tuple[Ints, Ints]:
        """Its vertices and its edges."""
        return self.vertices[: self.counts[SIZE] + 1].copy(), self.edges[: self.counts[SIZE]].copy()

    def load(self, walk: Walk, vertices: Ints, edges: Ints, limits: Ints) -> None:
        """Begin from a solution."""
        self.vertices[: len(vertices)], self.edges[: len(edges)] = vertices, edges
        self.counts[SIZE] = len(edges)
        mark(walk, vertices[:-1] if walk.shortest_cycle else vertices, edges, limits)


@subkernel
def _hold(walk: Walk, route: Route, first: int, last: int, sign: int) -> None:
    """Put the stretch between two places on the walk, or take it off."""
    for i in range(first, last):
        take(walk, route.edges[i], sign)
        visit(walk, route.vertices[i + 1], sign)
    if first < last:
        visit(walk, route.vertices[last], -sign)


@subkernel
def _spread(walk: Walk, route: Route, goal: int, reach: int) -> bool:
    """Mark the free vertices near the goal with their hops to it. False if it is a hub."""
    graph, ball, done, found = walk.backward, route.ball, 0, 1
    route.counts[_STAMP] += 1
    if graph.starts[goal + 1] - graph.starts[goal] > reach:
        return False
    ball[0, _QUEUE], ball[goal, _SEEN], ball[goal, _HOPS] = goal, route.counts[_STAMP], 0
    while done < found and reach > 0:
        v, done = ball[done, _QUEUE], done + 1
        reach -= graph.starts[v + 1] - graph.starts[v]
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            u = graph.neighbours[slot]
            is_free = not (walk.used[graph.edges[slot]] or (walk.once[u] and walk.visits[u]))
            if is_free and ball[u, _SEEN] != route.counts[_STAMP] and walk.near[u] <= 2:
                ball[u, _SEEN], ball[u, _HOPS] = route.counts[_STAMP], ball[v, _HOPS] + 1
                ball[found, _QUEUE], found = u, found + 1
    return True


@subkernel
def _splice(route: Route, first: int, last: int, size: int) -> None:
    """Replace a stretch by the new one on the stack."""
    shift, count = size - (last - first), route.counts[SIZE]
    for step in range(count - last if shift else 0):
        i = count - 1 - step if shift > 0 else last + step
        route.edges[i + shift], route.vertices[i + 1 + shift] = (
            route.edges[i],
            route.vertices[i + 1],
        )
    for i in range(size):
        route.edges[first + i] = route.stack[i, _NEW_EDGE]
        route.vertices[first + i + 1] = route.stack[i, _NEW_VERTEX]
    route.counts[SIZE] = count + shift


@kernel
def anneal(
    walk: Walk, route: Route, scores: Floats, dice: Floats, noise: Floats, head: int, tail: int
) -> None:
    """One move for each row of `dice`. The first `head` and the last `tail` edges stay.

    A way counts by its edges' `scores` and one of the `noise`, but a record length always wins.
    """
    graph, stack, sums, draws = walk.onward, route.stack, route.sums, 0
    for move in range(len(dice)):
        end = route.counts[SIZE] - tail
        span = int(_LONGEST_STRETCH ** dice[move, 0])
        first = head + int(dice[move, 1] * (end - head))
        if dice[move, 2] < _AT_THE_END and not walk.shortest_cycle:
            first = max(end - span, head)
        elif not walk.once[route.vertices[first]]:
            span -= 1
        last = min(first + span, end)
        start, goal = route.vertices[first], route.vertices[last]
        rest, top, size = route.counts[SIZE] - (last - first), noise[draws % len(noise)], -1
        for i in range(first, last):
            top += scores[route.edges[i]]
        _hold(walk, route, first, last, -1)
        aim(walk, goal, 1)
        steps = int((20 + 8 * span) * 8.0 ** dice[move, 3])
        is_guided = _spread(walk, route, goal, steps)
        deepest = min(int((span + 3) * (0.5 + 2 * dice[move, 4])), _MOST_DEPTH - 1)
        turn, depth = int(dice[move, 5] * 1e9), 0
        stack[0, _VERTEX], stack[0, _TRIED], sums[0] = start, 0, 0.0
        while depth >= 0:
            v, steps = stack[depth, _VERTEX], steps - 1
            degree = graph.starts[v + 1] - graph.starts[v]
            if stack[depth, _TRIED] == degree or steps < 0:
                depth -= 1
                if depth >= 0:
                    visit(walk, v, -1)
                    take(walk, stack[depth, _EDGE], -1)
                continue
            slot = graph.starts[v] + ((turn >> (depth & 15)) + stack[depth, _TRIED]) % degree
            u, edge = graph.neighbours[slot], graph.edges[slot]
            stack[depth, _TRIED] += 1
            if walk.used[edge]:
                continue
            stack[depth, _EDGE], stack[depth + 1, _VERTEX] = edge, u
            if u == goal and may_finish(walk, edge, rest + depth):
                draws += 1
                value = sums[depth] + scores[edge] + noise[draws % len(noise)]
                if walk.totals[LENGTH] + walk.weights[edge] > route.counts[RECORD]:
                    route.counts[RECORD], top = walk.totals[LENGTH] + walk.weights[edge], -np.inf
                    value = np.inf
                if value > top:
                    top, size = value, depth + 1
                    for i in range(size):
                        stack[i, _NEW_EDGE] = stack[i, _EDGE]
                        stack[i, _NEW_VERTEX] = stack[i + 1, _VERTEX]
            hops = 1
            if is_guided:
                hops = (
                    route.ball[u, _HOPS]
                    if route.ball[u, _SEEN] == route.counts[_STAMP]
                    else deepest
                )
            is_near = depth + hops < deepest and fits(walk, edge)
            if is_near and may_enter(walk, v, edge, u, goal, rest + depth):
                take(walk, edge, 1)
                visit(walk, u, 1)
                depth += 1
                stack[depth, _TRIED], sums[depth] = 0, sums[depth - 1] + scores[edge]
        aim(walk, goal, 0)
        if size >= 0:
            _splice(route, first, last, size)
            if first == last:  # A closed trail was put in, so its vertex has one more visit.
                visit(walk, goal, 1)
            last = first + size
        _hold(walk, route, first, last, 1)
        if top == np.inf:
            route.counts[BEST_SIZE] = route.counts[SIZE]
            for i in range(route.counts[SIZE]):
                route.best[i] = route.edges[i]
