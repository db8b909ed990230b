"""Find an edge list's structure: its title and header, its columns, and the two ends."""

import re
from collections import Counter
from itertools import chain, product
from typing import NamedTuple

from ..readers.metis import IF_ADJLIST
from ..readers.weight_column import names_measure
from ..text.document import MAX_BYTES, Document, quote
from ..text.headings import MEASURE_WORDS, NEIGHBOURS, named_ends, paired_columns, words
from ..text.numerals import looks_numeric
from ..text.options import Options
from .cells import SEPARATORS, SPACE, Table
from .counts import without_counts
from .end_columns import SAMPLE_ROWS, Ends, choose_ends
from .header import find_header, is_column_numbers

_ASK = "--ends names the two columns that hold the ends"
# What separates the names in a list: the first if they may hold spaces, and else the second.
_LIST_MARKS = re.compile(r"\s*+[,;|]\s*"), re.compile(r"[\s\[\]',;/+&]+")


class Sheet(NamedTuple):
    """The rows that are edges, and the same cells by column."""

    table: Table
    columns: list[list[str]]
    header: list[str]
    header_line: int | None
    ends: Ends
    lone: dict[int, list[str]]  # The rows that name a vertex and no edge, by their lines.

    def by_name(self) -> dict[str, int]:
        """Each column's place. One with no name of its own goes by its number, from 1."""
        header, uses = self.header, Counter(self.header)
        places = {}
        for i in range(len(self.columns)):
            has_name = header and uses[header[i]] == 1 and (header[i] or i == 0)
            name = header[i] if has_name else str(i + 1)
            places[name if has_name or name not in uses else f"column {name}"] = i
        return places


def lay_out(document: Document, table: Table, options: Options) -> Sheet:
    table = table.without_empty_columns()
    place = find_header(table, options)
    header, header_line = [], None
    if place is not None:
        header, header_line = table.rows[place], table.lines[place]
        asked = set(map(words, options.ends or ()))
        is_sure = named_ends(header) or asked.intersection(map(words, header))
        if not is_sure and any(len(row) == len(header) for row in table.rows[:place]):
            problem = "this row is read as the header, and those above it as a title"
            advice = "if they are edges, put a header such as 'from to' above them"
            document.warn(header_line, f"{problem}; {advice}")
        table = table.below(place + 1)
        # Concatenated files repeat their header. A repeat of only two cells could be an edge.
        if len(header) > 2 and header in table.rows and not is_column_numbers(header):
            table = table.without({i for i, row in enumerate(table.rows) if row == header})
    else:
        # A title is single cells, which an empty line sets apart from the edges.
        first = next((i for i, row in enumerate(table.rows) if len(row) > 1), 0)
        if first and table.lines[first] > table.lines[first - 1] + 1:
            table = table.below(first)
        if table.rows and not options.plain and table.separator in SEPARATORS:
            table = without_counts(document, table)
    if not table.rows:
        raise document.error(header_line, "holds no edges")
    columns = _columns(document, table, len(header), options)
    ends = choose_ends(document, header_line, header, columns, options)
    sheet = Sheet(table, columns, header, header_line, ends, {})
    if not options.plain and (doubt := _doubt(document, sheet, options)):
        raise document.error(header_line, doubt)
    sheet = _without_lone_vertices(document, sheet)
    if not header and not options.ends:
        _warn_of_possible_header(document, sheet)
    return sheet


def _doubt(document: Document, sheet: Sheet, options: Options) -> str | None:
    """Say why the two columns are unlikely to be the ends. A slight doubt is only a warning."""
    header, ends = sheet.header, sheet.ends
    columns = [column[:SAMPLE_ROWS] for column in sheet.columns]
    tails, heads = (columns[end] for end in ends)
    titles = [quote(name) for name in header] or list(map(str, range(1, len(columns) + 1)))
    lists = [(0, i) for i, name in enumerate(header) if NEIGHBOURS.search(name)]
    for key, place in ends, ends[::-1], *lists:
        if cell := _list_of_keys(columns[key], columns[place]):
            return (
                f"column {titles[place]} lists several vertices in {quote(cell)}; give each edge a "
                f"row (if that is one name, pass --format edgelist --ends {key + 1},{place + 1})"
            )
    if len(tails) > 1 and sheet.columns[ends[0]] == sheet.columns[ends[1]]:
        document.warn(sheet.header_line, "every edge is a loop; is this a table of vertices?")
    if options.ends:
        return None
    pairs = Counter(filter(all, zip(tails, heads, strict=True)))
    names, are_apart = set(chain(*pairs)), (set(tails) - {""}).isdisjoint(heads)
    for end in ends:
        name = words(header[end]) if header else ""
        is_measure = name in MEASURE_WORDS and all(map(looks_numeric, columns[end]))
        if name == "weight" or (is_measure and are_apart):
            return f"the header lacks a column for one end, as {titles[end]} is a measure; {_ASK}"
    named = named_ends(header), *(pair.columns for pair in paired_columns(header))
    if len(columns) < 3 or ends in named:
        return None
    is_odd = len(pairs) < pairs.total() or (header and not any(map(names_measure, header)))
    pair_off, both = are_apart and len(names) == 2 * len(pairs), [titles[end] for end in ends]
    if pair_off and is_odd and len(pairs) > 1:
        return f"columns {both[0]} and {both[1]} pair off like codes and their names; {_ASK}"
    # Where most rows meet no other, they are more likely places with their coordinates than edges.
    if (pair_off and header) or (10 <= len(tails) < SAMPLE_ROWS and len(names) > 1.5 * len(tails)):
        problem = (
            f"by columns {both[0]} and {both[1]} the rows hardly meet, as in a table of vertices"
        )
        document.warn(sheet.header_line, f"{problem}; {_ASK}")
    third = set(columns[min({0, 1, 2} - set(ends))]) - {""}
    has_keys = not header and len(set(tails)) == len(tails)
    is_ragged = has_keys and "" in columns[-1]
    may_be_vertices = not header and (is_ragged or not any(map(looks_numeric, third)))
    is_adjacency = has_keys and not options.weight and _lists_neighbours(*sheet.columns)
    if is_adjacency or (may_be_vertices and 2 * len(third & names) > len(third)):
        return f"a third column names vertices too; {IF_ADJLIST}; otherwise {_ASK}"
    return None


def _lists_neighbours(keys: list[str], *others: list[str]) -> bool:
    """Whether each row lists other rows' keys, as small weights in one column may do by chance."""
    if not all(map(set(keys).issuperset, others)):
        return False
    arcs = {(u, v) for column in others for u, v in zip(keys, column, strict=True) if u != v}
    is_mutual = len(keys) > 3 and all((v, u) in arcs for u, v in arcs)
    return len(arcs) == len(keys) * len(others) and (len(others) > 2 or is_mutual)


def _list_of_keys(keys: list[str], cells: list[str]) -> str | None:
    """Find a cell that lists several of the `keys`, in a table that has one row for each key."""
    known = set(keys)
    for cell, marks in product(cells if len(known) == len(keys) else (), _LIST_MARKS):
        if cell not in known and len(known.intersection(marks.split(cell[:1000])) - {""}) > 1:
            return cell
    return None


def _warn_of_possible_header(document: Document, sheet: Sheet) -> None:
    """Warn if the first row, which is read as an edge, may be a header."""
    top, *below = zip(*(sheet.columns[end][:1001] for end in sheet.ends), strict=True)
    first, names = sheet.table.rows[0], Counter(chain.from_iterable(below))
    others_meet = 2 < len(below) < 1000 and all(names[u] > 1 or names[v] > 1 for u, v in below)
    if is_column_numbers(first) and below and (first[2:] or not any(map(looks_numeric, names))):
        advice = "if it is the header that pandas writes, pass --ends 0,1"
    elif others_meet and names.keys().isdisjoint(top) and not any(map(looks_numeric, first)):
        advice = f"it meets no other, so if it is the header, pass --ends {quote(','.join(top))}"
    else:
        return
    document.warn(sheet.table.lines[0], f"this row is read as an edge; {advice}")


def _columns(document: Document, table: Table, width: int, options: Options) -> list[list[str]]:
    """The table by column. A row may have another width only if it is clear which cells differ."""
    rows, separator = table.rows, table.separator
    widths = Counter(map(len, rows))
    width = max(width or max(widths, key=lambda size: (size > 1, widths[size])), 2)
    if widths.keys() != {width}:
        # Between commas, an extra cell may be the decimals of a weight.
        is_told = options.ends and (options.unweighted or separator != ",")
        for line, row in zip(table.lines, rows, strict=True):
            is_short = len(row) == 1 or (len(row) < width and separator != SPACE)
            if len(row) != width and not (is_told or is_short or _has_remark(row, width)):
                raise document.error(
                    line,
                    f"expected {width} columns as in the other rows, found {len(row)} in "
                    f"{quote(separator.join(row))}; quote a cell that holds {separator!r}; "
                    f"{IF_ADJLIST}; if only two columns matter, pass --ends and --unweighted",
                )
        if max(widths) > width:
            document.warn(None, f"some rows have cells beyond column {width}, which are ignored")
        # Filling short rows must not take more memory than the largest file could.
        if len(rows) * width > MAX_BYTES // 8:
            raise document.error(None, f"{len(rows):,} rows of {width:,} columns are too many")
        rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    cells = list(chain.from_iterable(rows))
    return [cells[column::width] for column in range(width)]


def _has_remark(row: list[str], width: int) -> bool:
    """Whether the extra cells are words after a number, which shows that no cell has shifted."""
    return len(row) > width > 2 and looks_numeric(row[width - 1]) and not looks_numeric(row[width])


def _without_lone_vertices(document: Document, sheet: Sheet) -> Sheet:
    """Set apart the rows that name only one vertex, and refuse those that seem damaged instead."""
    table, (tails, heads) = sheet.table, (sheet.columns[end] for end in sheet.ends)
    if all(tails) and all(heads) and "\n" not in "".join(tails) + "".join(heads):
        return sheet
    texts, uses, places = document.lines(), Counter(tails + heads), set()
    has_edges = any(map(all, zip(tails, heads, strict=True)))
    for i, (line, tail, head) in enumerate(zip(table.lines, tails, heads, strict=True)):
        if "\n" in tail + head:
            raise document.error(line, "a name runs over several lines; is a quote missing?")
        if tail and head:
            continue
        places.add(i)
        name, text = tail or head, texts[line - 1].strip(SPACE)
        # A line without a separator may be a remark, or a row that is cut off.
        is_whole = table.separator in text or (uses[name] == 1 and re.fullmatch(r"\w+", text))
        if not name or not is_whole or not has_edges:
            problem = f"expected the two ends of an edge, found {quote(text)}"
            raise document.error(line, f"{problem} (a comment starts with '# ')")
    lone = {table.lines[i]: [column[i] for column in sheet.columns] for i in sorted(places)}
    document.warn(min(lone), "a row with only one end, as here, is read as a vertex and no edge")
    columns = [[cell for i, cell in enumerate(cells) if i not in places] for cells in sheet.columns]
    return sheet._replace(table=table.without(places), columns=columns, lone=lone)
