"""The compiled graph algorithms. Each file below holds one family of them."""

include "adjacency.pxi"
include "traversal.pxi"
include "dominators.pxi"
include "shortest_paths.pxi"
include "odd_cycles.pxi"
include "min_cost_flow.pxi"
include "minimum_cuts.pxi"
