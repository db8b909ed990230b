"""A maximum flow within one part of a graph of clusters, and the minimum cut that it shows."""

from typing import NamedTuple

import numpy as np

from ...graph.adjacency import Adjacency
from ...runtime.compiled import Ints, kernel, subkernel

UNREACHED = 1 << 40
SOURCE, SINK = 1, 2


class Part(NamedTuple):
    """Some clusters, numbered afresh, and the links among them. A link has a slot at each end."""

    starts: Ints
    neighbours: Ints  # By slot.
    twins: Ints  # By slot: the same link's other slot.
    links: Ints  # By slot: the edges that it stands for.
    spare: Ints  # By slot: what more can flow out along it.
    outer: Ints  # By cluster: its edges that leave the part.
    roles: Ints  # By cluster: `SOURCE`, `SINK` or 0.
    distances: Ints  # By cluster, to the sinks.
    queue: Ints


@kernel
def part_of(
    graph: Adjacency, links: Ints, widths: Ints, members: Ints, local: Ints, slots: Ints
) -> Part:
    """`local` is scratch space by cluster, which holds -1 throughout, and `slots` by link."""
    size, most = len(members), 0
    for i in range(size):
        local[members[i]] = i
        most += graph.starts[members[i] + 1] - graph.starts[members[i]]
    part = Part(
        np.zeros(size + 1, np.int64),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    count = 0
    for i in range(size):
        part.outer[i] = widths[members[i]]
        for slot in range(graph.starts[members[i]], graph.starts[members[i] + 1]):
            other, link = local[graph.neighbours[slot]], graph.edges[slot]
            if other < 0:
                continue
            part.neighbours[count], part.links[count] = other, links[link]
            part.outer[i] -= links[link]
            if other < i:
                part.twins[count], part.twins[slots[link]] = slots[link], count
            slots[link], count = count, count + 1
        part.starts[i + 1] = count
    for v in members:
        local[v] = -1
    return part


@subkernel
def empty(part: Part) -> None:
    """Take away the flow, the sources and the sinks."""
    for v in range(len(part.roles)):
        part.roles[v] = 0
    for slot in range(part.starts[len(part.roles)]):
        part.spare[slot] = part.links[slot]


@kernel
def saturate(part: Part) -> int:
    """Send all the flow that fits. Counts the clusters that still have a distance to the sinks."""
    while True:
        reached, has_sent = _measure(part), False
        for v in range(len(part.roles)):
            if part.roles[v] == SOURCE and part.distances[v] != UNREACHED:
                has_sent |= _send_from(part, v)
        if not has_sent:
            return reached


@subkernel
def _measure(part: Part) -> int:
    done = found = 0
    for v in range(len(part.roles)):
        part.distances[v] = UNREACHED
        if part.roles[v] == SINK:
            part.distances[v], part.queue[found], found = 0, v, found + 1
    while done < found:
        v, done = part.queue[done], done + 1
        if part.roles[v] == SOURCE:
            continue
        for slot in range(part.starts[v], part.starts[v + 1]):
            u = part.neighbours[slot]
            if part.distances[u] == UNREACHED and part.spare[slot] < 2 * part.links[slot]:
                part.distances[u], part.queue[found], found = part.distances[v] + 1, u, found + 1
    return found


@subkernel
def _send_from(part: Part, source: int) -> bool:
    """Search depth first, always towards the sinks, and strike out each cluster on the way."""
    v, depth, trail = source, 0, part.queue
    while depth >= 0 and part.roles[v] != SINK:
        best, nearest = -1, UNREACHED
        for slot in range(part.starts[v], part.starts[v + 1]):
            u = part.neighbours[slot]
            if part.distances[u] < nearest and part.spare[slot] and part.roles[u] != SOURCE:
                best, nearest = slot, part.distances[u]
        if best >= 0:
            trail[depth], v, depth = best, part.neighbours[best], depth + 1
            part.distances[v] = UNREACHED if nearest else 0
        else:
            depth -= 1
            v = part.neighbours[trail[depth - 1]] if depth > 0 else source
    amount = UNREACHED
    for i in range(depth):
        amount = min(amount, part.spare[trail[i]])
    for i in range(depth):
        part.spare[trail[i]] -= amount
        part.spare[part.twins[trail[i]]] += amount
    return depth > 0
