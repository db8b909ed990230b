"""Sets of vertices that a fractional solution visits more than it enters, by minimum cuts.

As in Hao and Orlin's algorithm, each vertex in turn sends flow to a sink and then joins it, and the
flow is kept. With the most visited vertices first, that misses no such set, and most searches end
after a few steps.

Once a set is found, the unused edges get a trickle of capacity too: Koch and Martin's creep flow.
That picks the minimum cut with the fewest edges, which the next solution cannot simply sidestep.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Flags, Floats, Ints, is_raised, kernel, subkernel
from .adjacency import Adjacency, adjacency
from .traversal import breadth_first, components

_NOTHING = 1e-6
# Searches look at only so many edges each, unless that finds few sets.
_NEAR, _ANYWHERE, _ENOUGH_SETS = 2000, 1 << 60, 4
_TRICKLE = 1e-5
_MOST_TRICKLES = 60
_SENT, _STARVED, _TOO_FAR = range(3)


def find_subtours(
    whole: Adjacency,
    tails: Ints,
    heads: Ints,
    taken: Floats,
    visits: Floats,
    violation: float,
    root: int | None,
    flag: Ints,
) -> tuple[int, list[Ints]]:
    """A root, and disjoint sets without it whose borders fall short by at least `violation`.

    A border should be taken twice as much as the set's first vertex is visited. Unless the root is
    given, it is the most visited vertex of the most visited component.
    """
    support = np.flatnonzero((taken > _NOTHING) & (tails != heads))
    used = adjacency(len(visits), tails[support], heads[support])
    used, labels = used._replace(edges=support[used.edges]), components(used)
    if root is None:
        root = int(np.argmax(visits * (labels == np.argmax(np.bincount(labels, visits)))))
    order = breadth_first(used, root)[0]
    order[1:] = order[1:][np.argsort(-np.round(visits[order[1:]], 3), kind="stable")]
    capacities, needs = np.where(taken > _NOTHING, taken, 0.0), 2 * visits - violation
    for reach in _NEAR, _ANYWHERE:
        reaches = np.where(labels == labels[root], reach, _ANYWHERE)
        starts, members = _starved_sets(used, whole, capacities, order, needs, reaches, flag)
        if len(starts) > _ENOUGH_SETS or len(used.edges) <= _NEAR:
            break
    return root, np.split(members, starts[1:-1]) if len(members) else []


class _Flow(NamedTuple):
    capacities: Floats
    flows: Floats  # By edge, counted from its lower vertex.
    in_sink: Flags
    seen: Flags
    parent: Ints
    by: Ints


@subkernel
def _spare(flow: _Flow, edge: int, near: int, far: int) -> float:
    return (
        flow.capacities[edge] + _TRICKLE - (flow.flows[edge] if near < far else -flow.flows[edge])
    )


@subkernel
def _send(
    graph: Adjacency, flow: _Flow, least: float, reach: int, queue: Ints
) -> tuple[int, int, float]:
    """Send flow from `queue[0]` by edges with more than `least` to spare, looking at `reach` edges.

    Gives the outcome, how many vertices of the queue were reached, and the amount.
    """
    source, done, found, reached = queue[0], 0, 1, -1
    flow.seen[source] = True
    while done < found and reached < 0 and reach > 0:
        v, done = queue[done], done + 1
        reach -= graph.starts[v + 1] - graph.starts[v]
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            u, edge = graph.neighbours[slot], graph.edges[slot]
            if not flow.seen[u] and _spare(flow, edge, v, u) > least:
                flow.parent[u], flow.by[u] = v, edge
                if flow.in_sink[u]:
                    reached = u
                    break
                flow.seen[u], queue[found], found = True, u, found + 1
    for v in queue[:found]:
        flow.seen[v] = False
    if reached < 0:
        return (_STARVED if done == found else _TOO_FAR), found, 0.0
    amount, v = 2.0, reached
    while v != source:
        amount, v = min(amount, _spare(flow, flow.by[v], flow.parent[v], v)), flow.parent[v]
    while reached != source:
        flow.flows[flow.by[reached]] += amount if flow.parent[reached] < reached else -amount
        reached = flow.parent[reached]
    return _SENT, found, amount


@kernel
def _starved_sets(
    used: Adjacency,
    whole: Adjacency,
    capacities: Floats,
    order: Ints,
    needs: Floats,
    reaches: Ints,
    flag: Ints,
) -> tuple[Ints, Ints]:
    """Disjoint sets without `order[0]`, each with a border below the need of its first vertex.

    `used` has the edges of the `whole` graph that have a capacity. A vertex is passed over if its
    search would pass more edges than it `reaches`. Set `i` is `members[starts[i]:starts[i + 1]]`.
    """
    size, sets = len(needs), 0
    marks = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    tree = np.empty(size, np.int64), np.empty(size, np.int64)
    flow = _Flow(capacities, np.zeros(len(capacities)), *marks, *tree)
    starts, members = np.zeros(size + 1, np.int64), np.empty(size, np.int64)
    flow.in_sink[order[0]] = True
    for source in order:
        if flow.in_sink[source] or needs[source] <= 0 or is_raised(flag):
            continue
        need, queue, outcome, found = needs[source], members[starts[sets] :], _SENT, 0
        queue[0] = source
        while need > 0 and outcome == _SENT:
            outcome, found, amount = _send(used, flow, 2 * _TRICKLE, reaches[source], queue)
            need -= amount
        flow.in_sink[source] = outcome != _STARVED
        if outcome != _STARVED:
            continue
        for _ in range(_MOST_TRICKLES):
            outcome, found, amount = _send(whole, flow, _TRICKLE / 4, reaches[source], queue)
            if outcome != _SENT:
                break
        if outcome != _STARVED:
            found = _send(used, flow, 3 * _TRICKLE, len(used.edges) + 1, queue)[1]
        for v in queue[:found]:
            flow.in_sink[v] = True
        starts[sets + 1] = starts[sets] + found
        sets += 1
    return starts[: sets + 1], members[: starts[sets]]
