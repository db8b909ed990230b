"""The compiled parts of the Lagrangian bounds. Each file belongs to the module of its name."""

from ...runtime.words cimport Int

# Multipliers are tuned in doubles, and then applied in integers, by the same code.
ctypedef fused Number:
    Int
    double

# The least odds that a row can have. It keeps sums above 0, and products from being subnormal.
cdef const double TINY = 1e-250

include "seams.pxi"
include "sweeps.pxi"
include "core.pxi"
include "charges.pxi"
include "cuts.pxi"
include "separation.pxi"
