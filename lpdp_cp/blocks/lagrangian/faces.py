"""Cutting the borders between tables into seams."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.ranges import running
from ..tables.kernels import FIRST_PORT
from ..tables.rows import EdgeTable
from .border import Surroundings


class Faces(NamedTuple):
    """Seam `j` has the faces `2j`, on the earlier table, and `2j + 1`."""

    tables: Ints  # Numbered across all regions.
    slots: Ints  # Padded with 0, and unknown on another region's table.
    ports: Ints  # Padded with -1.


def find_faces(tables: Sequence[EdgeTable], around: Surroundings, longest: int) -> Faces:
    """Edges near each other share a seam. The seams towards other regions come last."""
    ports = np.concatenate([table.ports for table in tables])
    widths = np.array([len(table.ports) for table in tables])
    near, far = np.repeat(around.own, widths), around.tables_at(ports ^ 1)
    ranks = np.minimum(around.places[ports], around.places[ports ^ 1])  # Alike on both sides.
    slot = FIRST_PORT + np.arange(len(ports)) - np.repeat(running(widths)[:-1], widths)
    is_abroad, count = around.regions[far] != around.region, len(around.regions)
    border = (is_abroad * count + np.minimum(near, far)) * count + np.maximum(near, far)
    listed = np.flatnonzero((near < far) | is_abroad)  # One port of each edge.
    listed = listed[np.lexsort((ports[listed] >> 1, ranks[listed], border[listed]))]
    seam, place = _cut_evenly(border[listed], longest)
    shape = (2 * (seam.max(initial=-1) + 1), place.max(initial=0) + 1)
    faces = Faces(np.zeros(shape[0], np.int64), np.zeros(shape, np.int64), np.full(shape, -1))
    face, by_port = 2 * seam + (near > far)[listed], np.argsort(ports)
    faces.tables[face], faces.tables[face ^ 1] = near[listed], far[listed]
    faces.ports[face, place], faces.ports[face ^ 1, place] = ports[listed], ports[listed] ^ 1
    inner = ~is_abroad[listed]
    opposite = by_port[np.searchsorted(ports[by_port], ports[listed[inner]] ^ 1)]
    faces.slots[face, place] = slot[listed]
    faces.slots[face[inner] ^ 1, place[inner]] = slot[opposite]
    return faces


def _cut_evenly(borders: Ints, longest: int) -> tuple[Ints, Ints]:
    """For edges that are sorted by their border, each one's seam and its place in that."""
    _, first, which, length = np.unique(
        borders, return_index=True, return_inverse=True, return_counts=True
    )
    cuts, along = -(-length // longest), np.arange(len(borders)) - first[which]
    seam = running(cuts)[which] + along * cuts[which] // length[which]
    return seam, np.arange(len(borders)) - np.searchsorted(seam, seam)
