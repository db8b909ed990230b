"""The compiled parts of filling tables: the paper's exhaustive DFS, and hash joins.

The classes here keep their arrays between uses, and take the GIL only to enlarge them. So a batch
of thousands of small tables is made in one call.
"""

# Python code reads these too.
globals().update(ENDLESS=ENDLESS, MOST_SLACK=MOST_SLACK, NO_LENGTH=NO_LENGTH)

include "keys.pxi"
include "auxiliary_graph.pxi"
include "dfs.pxi"
include "ranking.pxi"
include "spreading.pxi"
include "side.pxi"
include "lineup.pxi"
include "pairing.pxi"
include "bottom.pxi"
