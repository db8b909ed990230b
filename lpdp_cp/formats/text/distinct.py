"""Refuse a huge file that names too many vertices, before it is parsed.

Parsing takes far more time and memory than the text. So a reader picks out the names roughly, a
batch at a time, and only a 64-bit hash of each is kept. The exact count is checked after parsing.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from . import document as limits
from .document import Document

Batch = tuple[int, list[str]]  # Some names, and the offset in the text that has been reached.

# A batch comes from whole lines of some 2**18 characters, or from so many matches of a pattern.
PIECE = re.compile(r"(?s).{0,262144}[^\n]*\n")
_MATCHES = 2**14


def check_distinct(document: Document, batches: Iterable[Batch], at_most: int) -> None:
    """Raise a LimitError if too many names differ. The text has room for `at_most` names."""
    if at_most <= limits.MAX_VERTICES:
        return
    parts, offset = [np.array([hash("")])], 0  # An empty name has this hash, and is not counted.
    for offset, names in batches:
        parts.append(np.fromiter(map(hash, names), np.int64, len(names)))
        # Repeats are dropped only now and then, as that takes a sort of all the hashes.
        if sum(map(len, parts)) > limits.MAX_VERTICES * 9 // 8:
            _drop_repeats(document, parts, offset)
    _drop_repeats(document, parts, offset)


def _drop_repeats(document: Document, parts: list[np.ndarray], offset: int) -> None:
    """Merge the parts into one, and check its length."""
    parts[:] = [hashes := np.concatenate(parts)]
    hashes.sort()
    parts[0] = hashes[np.append(True, hashes[1:] != hashes[:-1])]
    if len(parts[0]) - 1 > limits.MAX_VERTICES:
        raise document.too_many_vertices(document.line_at(offset - 1))


def batches_of_matches(pattern: re.Pattern[str], text: str) -> Iterator[Batch]:
    """The names that are the pattern's groups. Lines may be too long to take the text by those."""
    matches = pattern.finditer(text)
    while batch := list(islice(matches, _MATCHES)):
        groups = range(1, pattern.groups + 1)
        yield batch[-1].end(), [match[group] or "" for group in groups for match in batch]
