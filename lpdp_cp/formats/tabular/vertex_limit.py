"""Count a huge edge list's vertices a piece at a time, before the whole is split into cells."""

from collections.abc import Iterator
from dataclasses import replace

from ...errors import InputError
from ..text.distinct import PIECE, Batch, check_distinct
from ..text.document import Document
from ..text.options import Options
from ..text.report import ReadReport
from ..text.spelling import composed, without_float_suffix
from .cells import split_table
from .sheet import Sheet, lay_out


def check_vertex_limit(document: Document, options: Options, separators: str) -> None:
    """Raise a LimitError if the edges name too many vertices. The first rows give the layout."""
    check_distinct(document, _batches(document, options, separators), 2 * document.text.count("\n"))


def _batches(document: Document, options: Options, separators: str) -> Iterator[Batch]:
    start = replace(document, text=document.start, report=ReadReport())
    try:
        table = split_table(start, separators)
        # Only the whole file could confirm counts, so the first rows are skipped if they may be.
        skipped = sum(all(map(str.isdigit, row)) for row in table.rows[:2])
        sheet = lay_out(start, table.below(skipped), options)
    except InputError:
        return  # The full reading will report any fault and its line.
    offset = sum(len(text) + 1 for text in start.lines()[: sheet.table.lines[0] - 1])
    for piece in PIECE.finditer(document.text, offset):
        yield piece.end(), _ends(replace(document, text=composed(piece[0])), sheet)


def _ends(piece: Document, sheet: Sheet) -> list[str]:
    text, separator, width = piece.text, sheet.table.separator, len(sheet.columns)
    cells = text.replace("\n", separator).split(separator)[:-1]
    # Regular rows need no list each, which is several times as quick.
    if len(cells) == width * text.count("\n") and not any(mark in text for mark in '"#%('):
        tails, heads = (list(map(str.strip, cells[end::width])) for end in sheet.ends)
    else:
        try:
            rows = split_table(piece, separator).without_empty_columns().rows
        except InputError:
            rows = []
        tails, heads = ([row[end] for row in rows if len(row) > end] for end in sheet.ends)
    tails, heads = without_float_suffix(tails, heads) or (tails, heads)
    return tails + heads
