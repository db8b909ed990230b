"""Two ways to a flow of least cost, with the potentials that prove it.

OR-Tools' cost scaling is quick on assignments and dense graphs. But on an open map it takes seconds
where successive shortest paths take a tenth of that, and it cannot be interrupted.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import Ints, is_raised, kernel
from ..runtime.heap import pop, push
from .adjacency import Adjacency, adjacency


class Network(NamedTuple):
    """Arcs, and each node's supply, which is negative for a demand."""

    tails: Ints
    heads: Ints
    capacities: Ints
    costs: Ints
    supplies: Ints


def by_cost_scaling(network: Network, flag: Ints) -> tuple[Ints, Ints] | None:
    """The flows and the potentials. None if there is no such flow."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    tails, heads, capacities, costs, supplies = network
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)
    status = solver.solve()
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:  # The costs are too large for it.
        return by_shortest_paths(network, np.zeros_like(supplies), flag)
    flows = solver.flows(arcs)
    forward, backward = flows < capacities, flows > 0
    near = np.concatenate([tails[forward], heads[backward]])
    far = np.concatenate([heads[forward], tails[backward]])
    residual = adjacency(len(supplies), near, far, False)
    return flows, _distances(residual, np.concatenate([costs[forward], -costs[backward]]), flag)


def by_shortest_paths(network: Network, potentials: Ints, flag: Ints) -> tuple[Ints, Ints] | None:
    """The same, from a guess of the potentials."""
    tails, heads, capacities, costs, supplies = network
    flows = np.where(costs + potentials[tails] < potentials[heads], capacities, 0)
    sent, received = (np.bincount(ends, flows, len(supplies)) for ends in (tails, heads))
    excess, potentials = supplies + (received - sent).astype(np.int64), potentials.copy()
    graph = adjacency(len(supplies), tails, heads)
    is_feasible = _augment(graph, network, flows, excess, potentials, flag)
    return (flows, potentials) if is_feasible else None


@kernel
def _augment(
    graph: Adjacency, network: Network, flows: Ints, excess: Ints, potentials: Ints, flag: Ints
) -> bool:
    """Send each excess to the nearest demand, by Dijkstra's search on the reduced costs."""
    size, slots = len(excess), len(graph.edges) + 1
    tails, heads, capacities, costs, _ = network
    seen, distances, by = (
        np.zeros(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    heap, keys, items = (
        np.empty(slots, np.int64),
        np.empty(slots, np.int64),
        np.empty(slots, np.int64),
    )
    settled, search = np.empty(size, np.int64), 0
    for source in range(size):
        while excess[source] > 0 and not is_raised(flag):
            search, settled[0], distances[source] = search + 1, source, 0
            seen[source], done, found, waiting, pushed, sink = search, 0, 1, 0, 0, -1
            while sink < 0:
                if done == found:  # Nodes at the same distance skip the heap.
                    if not waiting:
                        return False
                    item, waiting = pop(heap, waiting, keys), waiting - 1
                    v = items[item]
                    if keys[item] == distances[v]:
                        settled[found], found = v, found + 1
                        sink = v if excess[v] < 0 else -1
                    continue
                v, done = settled[done], done + 1
                for slot in range(graph.starts[v], graph.starts[v + 1]):
                    u, arc = graph.neighbours[slot], graph.edges[slot]
                    is_forward = tails[arc] == v
                    if flows[arc] == (capacities[arc] if is_forward else 0):
                        continue
                    cost = (
                        (costs[arc] if is_forward else -costs[arc]) + potentials[v] - potentials[u]
                    )
                    if seen[u] == search and distances[u] <= distances[v] + cost:
                        continue
                    seen[u], distances[u], by[u] = search, distances[v] + cost, arc
                    if cost:
                        keys[pushed], items[pushed] = distances[u], u
                        push(heap, waiting, keys, pushed)
                        waiting, pushed = waiting + 1, pushed + 1
                        continue
                    settled[found], found = u, found + 1
                    if excess[u] < 0:
                        sink = u
                        break
            for v in settled[:found]:
                potentials[v] += distances[v] - distances[sink]
            excess[source], excess[sink], v = excess[source] - 1, excess[sink] + 1, sink
            while v != source:
                flows[by[v]] += 1 if heads[by[v]] == v else -1
                v = tails[by[v]] + heads[by[v]] - v
    return True


@kernel
def _distances(graph: Adjacency, costs: Ints, flag: Ints) -> Ints:
    """The cheapest way to each node from anywhere, by Bellman and Ford with a queue."""
    size = len(graph.starts) - 1
    distances, queue = np.zeros(size, np.int64), np.empty(size, np.int64)
    is_done, first, last = np.zeros(size, np.bool_), 0, size
    for v in range(size):
        queue[v] = v
    while first < last and not is_raised(flag):
        v, first = queue[first % size], first + 1
        is_done[v] = True
        for slot in range(graph.starts[v], graph.starts[v + 1]):
            u, distance = graph.neighbours[slot], distances[v] + costs[graph.edges[slot]]
            if distance < distances[u]:
                distances[u] = distance
                if is_done[u]:
                    is_done[u], queue[last % size], last = False, u, last + 1
    return distances
