"""Connected components. The searches themselves are compiled: see `traversal.pxi`."""

from ..runtime.arrays import Ints
from .adjacency import Adjacency
from .kernels import breadth_first


def components(graph: Adjacency) -> Ints:
    """For each vertex, the lowest vertex that it is connected to."""
    return breadth_first(graph, 0)[1]
