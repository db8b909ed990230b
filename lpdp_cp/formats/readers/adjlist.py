"""Read an adjacency list: on each line a vertex, perhaps a colon, and then its neighbours.

networkx's reader is not used, because it knows no colons or quotes, cuts a name at `#`, and takes a
weight such as `b(3)` for part of the name.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...model.network import Network
from ..text.distinct import PIECE, Batch, check_distinct
from ..text.document import Document, quote
from ..text.options import Options
from ..text.spelling import composed
from .arcs import orient_all, pair_arcs

# The start of a line such as `a: b c` or `a -> b, c`, up to the first neighbour.
_OWNER = re.compile(r'("[^"]*"\s*|[^"]+?)(?::|->)(?:\s+|$)')
# A neighbour that carries a weight: `b(3)`, `(b, 3)`, `b:3`, `2,3`, `b 3` or `{'weight': 3}`.
_WEIGHTED = re.compile(r"^[({\[]|[(:,=\s]-?[0-9.]+\)?$")
# No separator splits a name in quotes, or a tuple such as networkx writes for the cell of a grid.
_ENCLOSED = r'"[^"\n]*+"|\([^()\n]*+\)'
# Comments, and the marks round the names in a line such as `a: [b, c]`.
_BESIDE_NAMES = re.compile(r"^\s*[#%].*|\s#\s.*|(?::|->)\s+\[?|\],?$", re.MULTILINE)

Row = tuple[int, list[str]]


def read_adjacency_list(document: Document, options: Options) -> Network:
    options.refuse_weight_name(document, "an adjacency list")
    document.check_decoded()
    # Among millions of distinct names, each takes at least four characters and a separator.
    check_distinct(document, _batches(document), len(document.text) // 5)
    rows = _rows(document)
    index: dict[str, int] = {}
    names: list[str] = []
    tails, heads = [], []
    owners = {composed(row[0]) for _, row in rows}
    for line, row in rows:
        numbers = []
        for name in row:
            if (key := composed(name)) not in index:
                if key not in owners and _WEIGHTED.search(name):
                    raise document.error(
                        line,
                        f"{quote(name)} seems to hold a weight, and an adjacency list has none; "
                        "write a line 'FROM TO WEIGHT' for each edge, or if this is a name, "
                        "give it a line of its own",
                    )
                index[key] = len(names)
                names.append(name)
            numbers.append(index[key])
        tails += numbers[:1] * (len(numbers) - 1)
        heads += numbers[1:]
        document.check_size(line, len(names), len(tails))
    document.report.weighted = False
    arcs = Network(names, tails, heads, [1] * len(tails))
    if options.directed is not None:
        return orient_all(arcs, True, options.directed)

    # An undirected edge may be listed at both its ends, or, as networkx does, at only one.
    edges, one_way = pair_arcs(arcs)
    unanswered = [arc for arc in one_way if composed(names[heads[arc]]) in owners]
    if unanswered and len(edges.tails) < len(tails):
        tail, head = (quote(names[ends[unanswered[0]]]) for ends in (tails, heads))
        document.warn(
            None,
            f"some edges are listed at both ends, but {head} does not list {tail}; "
            "all are read as undirected, unless you pass --directed",
        )
    return edges


def _batches(document: Document) -> Iterator[Batch]:
    """The names in a huge file, without its rows. The first lines give the separator."""
    name = _name_pattern(*_lines(replace(document, text=document.start)))
    for piece in PIECE.finditer(document.text):
        text = composed(piece[0])
        if any(mark in text for mark in "#%:>]"):
            text = _BESIDE_NAMES.sub("\n", text)
        yield piece.end(), [cell.strip(' \t"') for cell in name.findall(text)]


def _rows(document: Document) -> list[Row]:
    """Each line's vertex and neighbours."""
    lines, owners = _lines(document)
    if not lines:
        raise document.error(None, "holds only comments")
    name = _name_pattern(lines, owners)
    rows = []
    for line, text in lines.items():
        if text.count('"') % 2:
            raise document.error(line, "a quote on this line is never closed")
        names = [_unquoted(cell.strip()) for cell in name.findall(text)]
        if not owners and not name.match(text) and any(names):
            raise document.error(line, "this line has neighbours, but no vertex before them")
        if row := [*filter(None, [owners.get(line), *names])]:
            rows.append((line, row))
    return rows


def _lines(document: Document) -> tuple[dict[int, str], dict[int, str]]:
    """The lines without comments. If all start like `a:`, those vertices are given apart."""
    lines = {
        line: re.sub(r"\s#\s.*", "", text) if '"' not in text else text
        for line, text in document.numbered_lines()
        if text[0] not in "#%"
    }
    owners = {}
    if all(map(_OWNER.match, lines.values())):
        for line, text in lines.items():
            if owner := _OWNER.match(text):
                owners[line] = owner[1].strip().strip('"')
                lines[line] = re.sub(r"^\[(.*)\],?$", r"\1", text[owner.end() :])
    return lines, owners


def _name_pattern(lines: dict[int, str], owners: dict[int, str]) -> re.Pattern[str]:
    """What lies between two separators. Spaces separate only if nothing else does."""
    text = re.sub(_ENCLOSED, "_", "\n".join(lines.values()))
    separator = r"\s"
    if not re.fullmatch(r"[0-9\s]*", text):
        default = "," if any(" " in name for name in owners.values()) else separator
        separator = next((mark for mark in "\t;,|" if mark in text), default)
    return re.compile(rf'(?:[^{separator}\n"(]++|{_ENCLOSED}|["(])++')


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') and name.endswith('"') else name
