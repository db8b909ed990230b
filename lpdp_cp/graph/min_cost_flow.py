"""Two ways to a flow of least cost, with the potentials that prove it.

OR-Tools' cost scaling is quick on assignments and dense graphs. But on an open map it takes seconds
where successive shortest paths take a tenth of that, and it cannot be interrupted.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from .adjacency import adjacency
from .kernels import bellman_ford, send_excess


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
    return flows, bellman_ford(residual, np.concatenate([costs[forward], -costs[backward]]), flag)


def by_shortest_paths(network: Network, potentials: Ints, flag: Ints) -> tuple[Ints, Ints] | None:
    """The same, from a guess of the potentials."""
    tails, heads, capacities, costs, supplies = network
    flows = np.where(costs + potentials[tails] < potentials[heads], capacities, 0)
    sent, received = (np.bincount(ends, flows, len(supplies)) for ends in (tails, heads))
    excess, potentials = supplies + (received - sent).astype(np.int64), potentials.copy()
    graph = adjacency(len(supplies), tails, heads)
    is_feasible = send_excess(graph, network, flows, excess, potentials, flag)
    return (flows, potentials) if is_feasible else None
