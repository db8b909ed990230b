"""The solvers that lpdp-cp is measured against. None of them reduces or partitions the graph.

Each finds the longest path from a network's first vertex to its last, for whole weights of at
least 0 on undirected edges, and returns an `lpdp_cp.Result`.
"""

SEARCHES = ("exhaustive-dfs", "astar", "dfbnb")
CIRCUIT = "plain-cpsat"
