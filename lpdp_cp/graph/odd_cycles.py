"""Short cycles with an odd number of odd edges, after Barahona and Mahjoub.

Each vertex has two *sides*, and an odd edge leads across. So such a cycle is a path between the two
sides of a vertex, and Dijkstra's search finds the shortest.
"""

import numpy as np

from ..runtime.compiled import Flags, Floats, Ints, is_raised, kernel
from ..runtime.heap import pop, push
from .adjacency import Adjacency

_STEP = 0.01  # What any edge adds to its length, so that cycles have few.
_MOST_STEPS = 2000  # In one search.
_SIDE, _BEFORE, _EDGE = range(3)  # The columns of a step.


@kernel
def odd_cycles(
    graph: Adjacency, is_odd: Flags, lengths: Floats, limit: float, flag: Ints
) -> tuple[Ints, Ints]:
    """One below the limit, if there is any, through each vertex that is on no earlier one.

    Cycle `i` has the edges `edges[starts[i]:starts[i + 1]]`.
    """
    size, cycles = len(graph.starts) - 1, 0
    starts, edges = np.zeros(size + 1, np.int64), np.empty(8 * size + _MOST_STEPS, np.int64)
    seen, least = np.zeros(2 * size, np.int64), np.empty(2 * size)  # By side.
    is_done = np.zeros(size, np.bool_)
    steps, keys = np.empty((_MOST_STEPS, 3), np.int64), np.empty(_MOST_STEPS)
    heap = np.empty(_MOST_STEPS, np.int64)
    for first in range(size):
        if is_done[first] or starts[cycles] > 8 * size or is_raised(flag):
            continue
        steps[0, _SIDE], keys[0], heap[0], made, waiting = 2 * first, 0.0, 0, 1, 1
        seen[2 * first], least[2 * first], step = first + 1, 0.0, 0
        while waiting and steps[step, _SIDE] != 2 * first + 1:
            step, waiting = pop(heap, waiting, keys), waiting - 1
            near = steps[step, _SIDE]
            if keys[step] > least[near]:
                continue
            for slot in range(graph.starts[near >> 1], graph.starts[(near >> 1) + 1]):
                edge = graph.edges[slot]
                far = 2 * graph.neighbours[slot] + (near + int(is_odd[edge])) % 2
                distance = keys[step] + lengths[edge] + _STEP
                to_beat = least[far] if seen[far] == first + 1 else limit
                if distance < to_beat and made < _MOST_STEPS:
                    seen[far], least[far], keys[made] = first + 1, distance, distance
                    steps[made, _SIDE], steps[made, _BEFORE], steps[made, _EDGE] = far, step, edge
                    push(heap, waiting, keys, made)
                    made, waiting = made + 1, waiting + 1
        if steps[step, _SIDE] == 2 * first + 1:
            count, cycles = starts[cycles], cycles + 1
            while step:
                is_done[steps[step, _SIDE] >> 1], edges[count] = True, steps[step, _EDGE]
                step, count = steps[step, _BEFORE], count + 1
            starts[cycles] = count
    return starts[: cycles + 1], edges[: starts[cycles]]
