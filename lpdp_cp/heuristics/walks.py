"""A path under rules, built and taken back edge by edge: what the searches under rules share.

Every search heads for a *goal*, which counts as visited from the start. A vertex keeps an induced
path free of chords if the only visited vertices `near` it are the one before it and the goal; next
to the goal, it must be the last.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency, adjacency
from ..model.problem import FREE, Problem
from ..model.rules import Rules
from ..model.strategy import Task
from ..runtime.compiled import Flags, Ints, subkernel

LENGTH, MISSING = range(2)


class Walk(NamedTuple):
    """The graph and its rules, and from `room` on the state of the path in hand."""

    onward: Adjacency
    backward: Adjacency
    chords: Adjacency
    is_chord: Flags  # By edge.
    once: Flags  # By vertex: whether it may be visited only once.
    required: Flags
    weights: Ints
    costs: Ints  # By edge and cap.
    shortest_cycle: int  # 0 for a path.
    room: Ints  # By cap.
    used: Ints  # By edge.
    visits: Ints
    near: Ints
    by_goal: Ints
    totals: Ints  # Its `LENGTH`, and how many required vertices are `MISSING`.


@dataclass(frozen=True)
class Course:
    """A problem with rules as a cycle, or as a path between fixed ends that only lead one way.

    The first `count` edges are the real ones. The others are weightless links to free ends.
    """

    problem: Problem
    count: int
    costs: Ints  # By edge and cap, and coarse: the board has the last word.
    limits: Ints

    @property
    def rules(self) -> Rules:
        """Those of the problem."""
        assert self.problem.rules is not None
        return self.problem.rules

    def walk(self, costs: Ints, limits: Ints) -> Walk:
        """An empty path, under these caps."""
        problem, chords = self.problem, self.rules.chords
        lows, highs = (np.empty((0, 2), np.int64) if chords is None else chords).T.copy()
        once = np.full(problem.size, not problem.is_trail)
        once[problem.fixed_ends] = True
        visits, near, by_goal = np.zeros((3, problem.size), np.int64)
        return Walk(
            problem.onward,
            problem.backward,
            adjacency(problem.size, lows, highs),
            self.rules.along_chords(problem),
            once,
            problem.required,
            problem.weights,
            np.ascontiguousarray(costs),
            problem.shortest_cycle if problem.cycle else 0,
            limits.copy(),
            np.zeros(len(problem.tails), np.int64),
            visits,
            near,
            by_goal,
            np.array([0, problem.required_count]),
        )


def course_of(task: Task) -> Course:
    """For `Task.shared`."""
    real = task.board.problem
    assert real.rules is not None
    backwards = (real.heads == real.source) | (real.tails == real.target)
    at_ends = backwards | (real.tails == real.source) | (real.heads == real.target)
    problem = real.with_edges(
        np.where(backwards, real.heads, real.tails),
        np.where(backwards, real.tails, real.heads),
        real.weights,
        real.one_way | at_ends,
    )
    inner = np.flatnonzero(np.arange(real.size) != real.source)
    nothing = np.zeros(len(inner), np.int64)
    if not real.cycle and real.source == FREE:
        problem = problem.extended(1, nothing + problem.size, inner, nothing, True)
        problem = problem.between(problem.size - 1, problem.target)
    if not real.cycle and real.target == FREE:
        problem = problem.extended(1, inner, nothing + problem.size, nothing, True)
        problem = problem.between(problem.source, problem.size - 1)
    assert problem.rules is not None
    coarse = [cap.coarse() for cap in problem.rules.caps]
    costs = np.array([c for c, _ in coarse], np.int64).reshape(-1, len(problem.tails)).T.copy()
    limits = np.array([limit for _, limit in coarse], np.int64)
    return Course(problem, len(real.tails), costs, limits)


def mark(walk: Walk, vertices: Ints, edges: Ints, limits: Ints) -> None:
    """Make these the visits and the edges of the path in hand."""
    size = len(walk.visits)
    walk.used[:] = np.bincount(edges, minlength=len(walk.used))
    walk.visits[:] = np.bincount(vertices, minlength=size)
    owners = np.repeat(walk.visits, np.diff(walk.chords.starts))
    walk.near[:] = np.bincount(walk.chords.neighbours[owners > 0], minlength=size)
    walk.room[:] = limits - walk.costs[edges].sum(axis=0)
    walk.totals[:] = walk.weights[edges].sum(), np.count_nonzero(walk.required & (walk.visits == 0))


@subkernel
def take(walk: Walk, edge: int, sign: int) -> None:
    """Add an edge, or with a `sign` of -1 take it back."""
    walk.used[edge] += sign
    walk.totals[LENGTH] += sign * walk.weights[edge]
    for cap in range(len(walk.room)):
        walk.room[cap] -= sign * walk.costs[edge, cap]


@subkernel
def visit(walk: Walk, v: int, sign: int) -> None:
    """The same for a vertex."""
    if walk.required[v] and 2 * walk.visits[v] + sign == 1:  # The first visit, or the last.
        walk.totals[MISSING] -= sign
    walk.visits[v] += sign
    for slot in range(walk.chords.starts[v], walk.chords.starts[v + 1]):
        walk.near[walk.chords.neighbours[slot]] += sign


@subkernel
def aim(walk: Walk, goal: int, is_goal: int) -> None:
    """Head for a goal, or cease to."""
    for slot in range(walk.chords.starts[goal], walk.chords.starts[goal + 1]):
        walk.by_goal[walk.chords.neighbours[slot]] = is_goal


@subkernel
def fits(walk: Walk, edge: int) -> bool:
    """Whether the caps have room for an edge."""
    for cap in range(len(walk.room)):  # noqa: SIM110
        if walk.costs[edge, cap] > walk.room[cap]:
            return False
    return True


@subkernel
def may_finish(walk: Walk, edge: int, behind: int) -> bool:
    """Whether an unused edge to the goal completes a solution that has `behind` other edges."""
    return walk.totals[MISSING] == 0 and behind + 1 >= walk.shortest_cycle and fits(walk, edge)


@subkernel
def may_enter(walk: Walk, v: int, edge: int, u: int, goal: int, behind: int) -> bool:
    """Whether, caps aside, it may step from `v` to `u` by an unused edge, and go on from there."""
    if walk.once[u] and walk.visits[u]:
        return False
    if walk.by_goal[v] and not (walk.shortest_cycle and behind == 1):
        return False
    return walk.near[u] == walk.by_goal[u] + (1 if walk.is_chord[edge] and v != goal else 0)
