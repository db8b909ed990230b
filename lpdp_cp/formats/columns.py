"""Find an edge list's header, if it has one, and the columns of the two ends."""

import re

from .numerals import looks_numeric
from .weights import ID_WORDS, WEIGHT_WORDS, words

# In order of trust: `start` and `end` may be times in a table that also has `from` and `to`.
_TAILS = (
    *("source", "from", "src", "origin", "u", "start"),
    *("parent", "predecessor", "cue", "sender", "von"),
)
_HEADS = (
    *("target", "to", "dst", "dest", "destination", "tgt", "sink", "v", "end"),
    *("child", "successor", "response", "receiver", "recipient", "nach"),
)
_VERTEX_WORDS = {"id", "node", "vertex", "name", "label", "city", "station", "stop", "code"}
_HEADER_WORDS = {*_TAILS, *_HEADS, *WEIGHT_WORDS, "head", "tail", "node", "vertex", "neighbor"}
_MAX_TITLE_ROWS = 20


def named_ends(row: list[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold an edge's source and its target."""
    names = [words(cell[:100]).split() for cell in row[:1000]]
    tail, head = (_role(names, role) for role in (_TAILS, _HEADS))
    return None if tail is None or head is None or tail == head else (tail, head)


def _role(names: list[list[str]], role: tuple[str, ...]) -> int | None:
    found = []
    for column, name in enumerate(names):
        rest = [word for word in name if word not in _VERTEX_WORDS]
        if len(rest) == 1 and rest[0] in role:
            found.append((role.index(rest[0]), len(name) > 1, column))
    return min(found)[-1] if found else None


def end_columns(header: list[str], weight: str | None) -> tuple[int, int]:
    """The named ends, else the first two columns that are neither an index nor the weight."""
    if ends := named_ends(header):
        return ends
    taken = {"weight", words(weight or "weight")}
    free = [i for i, name in enumerate(header) if not name or words(name) not in taken]
    if len(free) > 2 and words(header[free[0]]) in ID_WORDS:
        del free[0]
    return (free[0], free[1]) if len(free) > 1 else (0, 1)


def find_header(rows: list[list[str]], weight: str | None) -> int | None:
    """The header's place. The rows above it are a title, so none of them may be an edge."""
    for place, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        below = rows[place + 1 : place + 1001]
        names = {cell for other in below for cell in other[:2]}
        if _is_header(row, below, names, weight):
            width = len(below[0]) if below else len(row)
            if not any(_is_edge(above, width, {*names, *row}) for above in rows[:place]):
                return place
    return None


def _is_edge(row: list[str], width: int, names: set[str]) -> bool:
    if len(row) < 2 or not row[0]:
        return False
    shares_a_vertex = row[0] in names or (row[1] in names and len(row) == width)
    return shares_a_vertex or (len(row) == width > 2 and _is_number(row[-1]))


def _is_number(cell: str) -> bool:
    """A number, or a spreadsheet's word for a missing one. `1st` and `2nd` name columns."""
    if re.fullmatch(r"(?i)n/?a|null|none|#[a-z/0]+[!?]|#n/a", cell):
        return True
    return looks_numeric(cell) and not re.fullmatch(r"\d+(?:st|nd|rd|th)", cell)


def _is_header(row: list[str], below: list[list[str]], names: set[str], weight: str | None) -> bool:
    if len(row) < 2:
        return False
    recurs = any(cell in names for cell in row[:2] if cell)
    has_number = any(map(_is_number, row))
    if ends := named_ends(row):
        if below and named_ends(below[0]) and len(below[0]) != len(row):
            return False  # a title such as "Roads from Rome to Milan"
        # `u,v` and `source,target,5` are as likely to be edges.
        letters = all(len(row[end]) == 1 for end in ends)
        if has_number:
            return bool(below) and not recurs and not letters and not _is_number(row[-1])
        return not (letters and recurs and len(row) == 2)
    if has_number or (below and len(row) < min(map(len, below))):
        return False
    if any(words(cell) in {*WEIGHT_WORDS, words(weight or "weight")} for cell in row[2:]):
        return True
    if recurs or not below:
        return False
    # Words above numbers are a header. If the next row is words too, this one is a title.
    if any(map(_is_number, below[0])) and _is_above_numbers(row, below[:50]):
        return len(row) <= max(map(len, below))
    return all(words(cell) in _HEADER_WORDS for cell in row[:2]) or _is_numbered_pair(row, names)


def _is_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Weights may have faults. Names may be numbers by chance, so they need more proof."""
    columns = [
        [_is_number(other[column]) for other in below if column < len(other)]
        for column in range(min(len(row), 50))
    ]
    if any(2 * sum(column) > len(column) for column in columns[2:]):
        return True
    numbered = [all(column) for column in columns[:2]]
    return all(numbered) or (any(numbered) and len(below) > 4)


def _is_numbered_pair(row: list[str], names: set[str]) -> bool:
    """`city1,city2` or `Node A,Node B`, unless the vertices are named in that way too."""
    found = re.fullmatch(r"(.+) (?:1\n\1 2|a\n\1 b)", "\n".join(map(words, row[:2])))
    return found is not None and not any(words(name).startswith(found[1]) for name in names)
