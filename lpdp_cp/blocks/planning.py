"""Choosing a hierarchy, with effort in proportion to what the solve is expected to cost."""

import copy

import numpy as np

from ..budget import Budget
from ..problem import Adjacency, Problem, adjacency
from ..threads import Team
from .annealing import WIDEST, anneal
from .hierarchy import Hierarchy
from .merging import Clusters
from .partition import RECIPES, split_tree


def plan(
    problem: Problem, partition: str | None, seed: int, budget: Budget, team: Team
) -> Hierarchy:
    """Partition with KaHIP, then anneal."""
    with budget.timing("partition"):
        clusters = Clusters(problem.size, problem.tails, problem.heads)
        clusters.absorb()
        graph = problem.around
        tree = split_tree(copy.deepcopy(clusters), RECIPES[partition or "fast"], seed, budget)
        best = Hierarchy.of(graph, tree)
    with budget.timing("anneal"):
        if best.widest <= WIDEST and problem.size > 3:
            tree = anneal(graph, best.children_first(), best.widest, 300, seed, budget)
            best = Hierarchy.of(graph, tree)
    return best
