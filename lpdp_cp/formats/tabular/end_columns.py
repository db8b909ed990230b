"""Choose the two columns that hold the ends: as told, by their names, or by their values."""

import re
from itertools import combinations

from ..readers.measures import holds_timestamps, is_counter, names_measure, names_rows, quoted
from ..text.document import Document, quote
from ..text.headings import Pair, named_ends, paired_columns, words
from ..text.numerals import looks_numeric, parse_count
from ..text.options import Options
from .declarations import ARROWS, BACKWARD_ARROWS, read_comments

_SAMPLE = 5000  # rows
_WIDEST = 30  # columns whose values are compared
_ENOUGH = 0.25  # of two columns' values are in both, if they are the ends
_MOMENT = re.compile(r"\d{1,2}:\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b")

Ends = tuple[int, int]


class Evidence:
    """What the first rows' values say about each column."""

    def __init__(self, columns: list[list[str]]) -> None:
        self.columns = columns
        self.values = [set(column[:_SAMPLE]) - {""} for column in columns[:200]]

    def is_text(self, ends: Ends) -> bool:
        return not any(all(map(looks_numeric, self.values[end])) for end in ends)

    def distinct(self, ends: Ends) -> int:
        return len(self.values[ends[0]] | self.values[ends[1]])

    def overlap(self, ends: Ends) -> float:
        """The share of the two columns' values that both hold. `2.0` counts as `2`."""
        one, other = ({cell.removesuffix(".0") for cell in self.values[end]} for end in ends)
        return len(one & other) / max(len(one | other), 1)

    def meet(self, ends: Ends) -> bool:
        """Whether any value, in any row, is in both columns."""
        tails, heads = (self.columns[end] for end in ends)
        return self.overlap(ends) > 0 or not set(tails).isdisjoint(heads)

    def looks_like_edges(self, ends: Ends, usual: Ends) -> bool:
        """A property of both ends, such as their colours, has few values, often the same two."""
        tails, heads = (self.columns[end][:_SAMPLE] for end in ends)
        loops = [tail for tail, head in zip(tails, heads, strict=True) if tail == head]
        fewest = min(4, self.distinct(usual)) if set(ends).isdisjoint(usual) else 3
        return 10 * len(loops) <= len(tails) and self.distinct(ends) >= fewest

    def holds_moments(self, column: int) -> bool:
        cells = self.columns[column][:20]
        return all(map(_MOMENT.match, cells)) or holds_timestamps(cells)

    def could_name(self, column: int) -> bool:
        cells = self.columns[column][:_SAMPLE]
        has_fraction = any(re.fullmatch(r"-?\d*[.,]0*+\d+", cell) for cell in cells[:100])
        return all(cells) and not has_fraction and not self.holds_moments(column)


def choose_ends(
    document: Document,
    line: int | None,
    header: list[str],
    columns: list[list[str]],
    options: Options,
) -> Ends:
    if options.ends:
        tail, head = (_given(document, line, header, len(columns), end) for end in options.ends)
        if tail == head:
            raise document.error(line, "--ends names one column twice")
        return tail, head
    named = named_ends(header)
    if len(columns) == 2:
        return named or next((pair.columns for pair in paired_columns(header)), (0, 1))
    if not header and all(cell in ARROWS for cell in columns[1]):
        backward = [cell in BACKWARD_ARROWS for cell in columns[1]]
        if any(backward) and not all(backward):
            raise document.error(None, "the arrows point both left and right; write all as '->'")
        return (2, 0) if any(backward) else (0, 2)
    if named and not words(header[named[0]]).startswith("start"):
        return named
    evidence = Evidence(columns)
    # `start` and `end` may be times.
    if named and (len(columns) < 4 or max(named) >= 200 or not evidence.holds_moments(named[0])):
        return named
    usual = _usual(header, evidence, options.weight)
    pairs = [p for p in paired_columns(header) if not evidence.holds_moments(p.columns[0])]
    if pair := _by_names(pairs, evidence, usual):
        if not pair.names_vertices and set(pair.columns).isdisjoint(usual):
            _warn(document, line, header, pair.columns, usual)
        return pair.columns
    if not header and read_comments(document).is_konect:
        return usual
    found = _by_values(header, evidence, usual, options.weight)
    if found is None:
        if not header and _may_be_triples(evidence):
            _warn(document, line, header, usual, (0, 2))
        return usual
    if not evidence.is_text(found) and len(columns) == 3:
        # A third column of numbers is far more often a weight.
        if header or not all(map(looks_numeric, evidence.values[0])):
            _warn(document, line, header, usual, found)
        return usual
    if not evidence.is_text(found) or set(found).isdisjoint(usual):
        _warn(document, line, header, found, usual)
    return found


def _may_be_triples(evidence: Evidence) -> bool:
    """`1 binds 2`: a word between two columns of numbers that share values."""
    is_word = not any(map(looks_numeric, evidence.values[1]))
    return is_word and not evidence.is_text((0, 2)) and evidence.overlap((0, 2)) >= _ENOUGH


def _given(document: Document, line: int | None, header: list[str], width: int, end: str) -> int:
    if end in header:
        return header.index(end)
    alike = [column for column, name in enumerate(header) if words(name) == words(end) != ""]
    if len(alike) == 1:
        return alike[0]
    number = parse_count(end)
    if number and number <= width:
        return number - 1
    there = f"there are {quoted(header)}" if header else f"they are numbered from 1 to {width}"
    raise document.error(line, f"--ends: no column is named {quote(end)}; {there}")


def _warn(
    document: Document, line: int | None, header: list[str], taken: Ends, other: Ends
) -> None:
    tail, head = (quote(header[end]) if header else str(end + 1) for end in taken)
    document.warn(
        line,
        f"columns {tail} and {head} are read as the ends; "
        f"for others, pass them as in --ends {other[0] + 1},{other[1] + 1}",
    )


def _usual(header: list[str], evidence: Evidence, weight: str | None) -> Ends:
    """The first two columns that are neither an index nor a measure."""
    if not header or (evidence.is_text((0, 1)) and evidence.overlap((0, 1))):
        return 0, 1
    taken = {"weight", words(weight or "weight")}
    free = [i for i, name in enumerate(header[:200]) if not name or words(name) not in taken]
    unmeasured = [i for i in free if len(header[i]) < 2 or not names_measure(header[i])]
    if len(unmeasured) > 1:
        free = unmeasured
    if len(free) > 2 and names_rows(header[free[0]]) and "parent" not in words(header[free[1]]):
        del free[0]
    return (free[0], free[1]) if len(free) > 1 else (0, 1)


def _by_names(pairs: list[Pair], evidence: Evidence, usual: Ends) -> Pair | None:
    """Of several pairs, the ends share values, and have more of them than a property has."""
    usual_meet = bool(pairs) and evidence.meet(usual)
    usual_pair = next((pair for pair in pairs if set(pair.columns) == set(usual)), None)

    def is_likely(pair: Pair) -> bool:
        if not set(pair.columns).isdisjoint(usual):
            return True
        is_named = bool(pair.stem) and pair.names_vertices
        if usual_pair or (usual_meet and evidence.is_text(usual)):
            has_more = evidence.distinct(pair.columns) > evidence.distinct(usual)
            return is_named and has_more and not (usual_pair and usual_pair.names_vertices)
        if usual_meet:
            return is_named  # numbers meet by chance
        if pair.names_vertices:
            return True
        return evidence.overlap(pair.columns) > 0 and evidence.looks_like_edges(pair.columns, usual)

    def merit(pair: Pair) -> tuple[bool, int]:
        return evidence.overlap(pair.columns) > 0, evidence.distinct(pair.columns)

    return max(filter(is_likely, pairs), key=merit, default=None)


def _by_values(
    header: list[str], evidence: Evidence, usual: Ends, weight: str | None
) -> Ends | None:
    """Two columns that share far more of their values than the usual two."""
    width = min(len(evidence.columns), _WIDEST)
    names = header or [""] * width
    free = [
        column
        for column in range(width)
        if weight not in (names[column], str(column + 1))
        and not names_measure(names[column])
        and evidence.could_name(column)
    ]
    first = evidence.columns[usual[0]][:_SAMPLE]
    labels_rows = len(set(first)) == len(first) or not all(map(looks_numeric, first))

    def may_be_numbered(ends: Ends) -> bool:
        """Numbers meet by chance, so the column that gives way must be an id or text."""
        return labels_rows and usual[0] not in ends and (bool(header) or ends == (1, 2))

    shares = {ends: evidence.overlap(ends) for ends in combinations(free, 2) if ends != usual}
    likely = [
        ends
        for ends, share in shares.items()
        if share > 0 and evidence.looks_like_edges(ends, usual)
        if evidence.is_text(ends) or (share >= _ENOUGH and may_be_numbered(ends))
    ]
    best = max(likely, key=lambda ends: (evidence.is_text(ends), shares[ends]), default=None)
    if best is None or not evidence.meet(usual):
        return best
    # An index shares values with numbered vertices by chance, but a path's first column counts too.
    if usual == (0, 1) and width > 3 and (1, 2) in likely and is_counter(evidence.columns[0]):
        leeway = 0.75 if len(evidence.columns[0]) >= 20 else 1
        if shares[1, 2] > leeway * evidence.overlap(usual):
            return 1, 2
    return None
