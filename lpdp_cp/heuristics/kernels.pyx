"""The compiled heuristics: detours, patching, windows, and annealing under side constraints."""

include "detours.pxi"
include "tours.pxi"
include "alternating.pxi"
include "patching.pxi"
include "window.pxi"
include "routes.pxi"
