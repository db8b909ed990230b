"""Choosing the rows of the core, which is the active set of one stage of the dual descent."""

from libc.math cimport INFINITY
from libc.stdint cimport uint16_t

from ...runtime.words cimport Flag, Int

import numpy as np


def mark_core_rows(
    seams,
    const double[::1] values,
    const double[::1] least,
    Int most_states,
    Flag[::1] is_kept,
    const Int[::1] chunks,
):
    """In these chunks, keep each state's best row, and all with their table's `least` value."""
    cdef SeamArrays view = SeamArrays(seams)
    cdef double[::1] best = np.empty(most_states)
    cdef Int[::1] best_rows = np.empty(most_states, np.int64)
    cdef Int chunk, table, start, stop, row, i, face, entries, state
    cdef double enough
    with nogil:
        for chunk in chunks:
            table = view.chunks[chunk, TABLE]
            start, stop, enough = view.chunks[chunk, START], view.chunks[chunk, STOP], least[table]
            for row in range(start, stop):
                is_kept[row] = not values[row] < enough  # That keeps a row whose value is NaN too.
            for i in range(view.first_face[table], view.first_face[table + 1]):
                face = view.faces[i]
                entries = view.entry_offset(face)
                for state in range(view.state_count(face)):
                    best[state], best_rows[state] = -INFINITY, start
                for row in range(start, stop):
                    state = view.entries[entries + row]
                    if values[row] > best[state]:
                        best[state], best_rows[state] = values[row], row
                for state in range(view.state_count(face)):
                    is_kept[best_rows[state]] = True


def entries_of_core(seams, core, const Int[::1] rows):
    """The `entries` for the core's seams, whose other fields are set. It has these old `rows`."""
    cdef SeamArrays old = SeamArrays(seams), new = SeamArrays(core)
    cdef uint16_t[::1] entries = np.empty(new.first_entry[len(new.table)], np.uint16)
    cdef Int face, table, source, target, row
    with nogil:
        for face in old.faces:
            table, source, target = old.table[face], old.entry_offset(face), new.entry_offset(face)
            for row in range(new.first_row[table], new.first_row[table + 1]):
                entries[target + row] = old.entries[source + rows[row]]
    return entries.base
