"""Tell an edge list's edges from the rows that programming contests put round them.

Those are a first line of counts, such as `VERTICES EDGES`, and a last line of zeros or of -1.
"""

from ..text.document import Document, quote
from ..text.numerals import parse_count
from .cells import SPACE, Table

# With at least this many edges, the first edge will hardly spell their number by chance.
_SURE_FROM = 10
_IF_EDGE = "if this row is an edge, pass --format edgelist --ends 1,2"


def without_counts(document: Document, table: Table) -> Table:
    """Drop the counts above the edges. Only below such counts does a row of zeros end the list."""
    *rows, last = table.rows
    # A last row that the count of edges includes is a loop.
    is_closed = len(rows) > 1 and set(last) in ({"0"}, {"-1"}) and rows[0][1:] != [str(len(rows))]
    inner = table._replace(rows=rows) if is_closed else table
    if len(starts := _graph_starts(inner.rows, is_closed)) > 1:
        problem = "several graphs, and the second starts here; keep only one"
        if is_closed or not _may_fit_by_chance(inner.rows, starts):
            raise document.error(table.lines[starts[1]], f"the file holds {problem} ({_IF_EDGE})")
        document.warn(table.lines[starts[1]], f"all rows are read as edges, but may be {problem}")
        return table
    if not (taken := starts[0] + 1 if starts else _count_rows(document, inner)):
        return table
    if lone := [i for i in range(taken, len(inner.rows)) if len(inner.rows[i]) == 1]:
        problem = "expected an edge; if the file holds several graphs, keep only one"
        raise document.error(table.lines[lone[0]], problem)
    closing = f", and the end on line {table.lines[-1]}" if is_closed else ""
    document.report.decisions.append(f"counts on line {table.lines[0]}{closing}")
    return Table(inner.rows[taken:], table.lines[taken : len(inner.rows)], table.separator)


def _graph_starts(rows: list[list[str]], is_closed: bool) -> list[int]:
    """Where each `VERTICES EDGES` stands, if the rows are such counts, each with its edges below.

    The number of graphs may come first. Any other rows give an empty list.
    """
    starts, place = [], int(len(rows[0]) == 1)
    while place < len(rows):
        vertices, edges, *_ = *map(parse_count, rows[place]), None
        body = rows[place + 1 : place + 1 + (edges or 0)]
        if not vertices or len(body) != edges or not _spans(vertices, body)[0]:
            return []
        starts.append(place)
        place += 1 + len(body)
    if len(rows[0]) == 1:
        return starts if rows[0] == [str(len(starts))] else []
    return starts if is_closed or (len(rows[0]) == 2 and len(starts) > 1) else []


def _may_fit_by_chance(rows: list[list[str]], starts: list[int]) -> bool:
    """Whether all rows have the form of edges, none repeats, and one graph would be very small."""
    are_edges = {len(row) for row in rows} == {2} and len(set(map(tuple, rows))) == len(rows)
    return are_edges and any(rows[start][1] in ("0", "1") for start in starts)


def _count_rows(document: Document, table: Table) -> int:
    """How many rows at the top hold counts."""
    rows = table.rows
    taken = 2 if len(rows) > 2 and len(rows[0]) == len(rows[1]) == 1 else 1
    cells = [cell for row in rows[:taken] for cell in row]
    counts = [count for count in map(parse_count, cells) if count is not None]
    if len(rows) <= taken or not 0 < len(counts) == len(cells) <= 3 or len(rows[taken]) < 2:
        return 0
    line, shown, body = table.lines[0], quote(" ".join(cells)), rows[taken:]
    if len(rows[0]) > 1 and len(rows[0]) in (len(body[0]), len(body[-1])):
        return int(_is_likely_counts(document, table, counts))
    has_room = len(body) in counts or _spans(counts[0], body)[0]
    if len(body) in counts or (len(counts) == 1 and has_room):
        return taken
    if table.separator != SPACE and len(rows[0]) > 1 and not has_room:
        return 0  # This may be an edge whose last cells are empty.
    document.check_size(line, counts[0], max(counts))
    raise document.error(
        line,
        f"{shown} is neither an edge like those below it nor their counts: there are "
        f"{len(body)} edges between {len(_names(body))} vertices; is the file truncated?",
    )


def _names(body: list[list[str]]) -> set[str]:
    return {name for row in body for name in row[:2]}


def _spans(vertices: int, body: list[list[str]]) -> tuple[bool, bool]:
    """Whether the edges' names fit in `vertices` vertices, and whether they need them all."""
    names = _names(body)
    numbers = [number for number in map(parse_count, names) if number is not None]
    if len(names) in (0, vertices) or len(numbers) < len(names):
        return len(names) <= vertices, len(names) == vertices
    highest = max(numbers) + 1 if min(numbers) == 0 else max(numbers)
    return highest <= vertices, highest == vertices


def _is_likely_counts(document: Document, table: Table, counts: list[int]) -> bool:
    """Whether a first row that has the form of an edge is more likely to hold counts."""
    body = table.rows[1:]
    vertices, edges = counts[0], counts[-1]
    # Of three counts, Matrix Market has the edges last, and KONECT has them first.
    if len(counts) == 3 and vertices != counts[1]:
        edges, vertices, same = counts
        if vertices != same or edges < _SURE_FROM:
            return False
    is_near = edges >= _SURE_FROM and len(body) / 2 <= edges <= 2 * len(body)
    if len(body) < 2 or not (edges == len(body) or is_near):
        return False
    has_room, is_filled = _spans(vertices, body)
    counts_down = all(row[0] == str(vertices - place) for place, row in enumerate(table.rows))
    # As an edge, `3 3` is a loop, which changes no simple path.
    is_loop = counts == [edges, edges] and str(edges) in _names(body)
    is_exact = edges == len(body) and has_room and (is_filled or edges >= _SURE_FROM)
    is_counts = is_exact and not counts_down and not is_loop
    if is_counts and edges < _SURE_FROM:
        document.warn(table.lines[0], f"this is read as counts of vertices and edges; {_IF_EDGE}")
    elif not is_counts and has_room and (edges == len(body) or edges > vertices):
        advice = "if it counts vertices and edges, start it with '# '"
        document.warn(table.lines[0], f"this line is read as an edge; {advice}")
    return is_counts
