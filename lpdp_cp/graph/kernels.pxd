cimport cython

from ..runtime.words cimport Int


@cython.final
cdef class Graph:
    cdef Int size
    cdef const Int[::1] starts, neighbours, edges


cdef inline Int degree(Graph graph, Int v) noexcept nogil:
    return graph.starts[v + 1] - graph.starts[v]
