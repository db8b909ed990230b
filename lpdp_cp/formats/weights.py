"""Which column or attribute holds the weights."""

import re
from collections.abc import Iterable, Mapping, Sequence

from .document import Document, quote
from .numerals import looks_numeric
from .options import Options

WEIGHT_WORDS = frozenset(
    {"weight", "weights", "w", "wt", "length", "len", "cost", "distance", "dist", "duration"}
)
# Numbers that label an edge and do not measure it. The empty name is pandas's index.
ID_WORDS = frozenset({"", "id", "index", "key", "label", "name", "osmid", "unnamed 0"})


def words(name: str) -> str:
    """A column's name without its case and punctuation: `FromNode_1` gives `from node 1`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def choose_weight(
    document: Document,
    line: int | None,
    columns: Mapping[str, Sequence[str]],
    options: Options,
    noun: str,
) -> str | None:
    """The name of the column to read, or None if every edge weighs 1."""
    if options.unweighted:
        return None
    wanted = options.weight or "weight"
    if wanted in columns:
        return wanted
    found = [name for name in columns if words(name) == words(wanted)]
    if not found and options.weight:
        others = f"there are {_listed(columns)}" if columns else "leave out --weight"
        raise document.error(line, f"no weight {noun} is named {quote(wanted)}; {others}")
    # OSMnx adds lanes, speed limits and more, and itself routes by length.
    if not found and "osmid" in columns and "length" in columns:
        return "length"
    found = found or [name for name, cells in columns.items() if _measures(name, cells)]
    if len(found) > 1:
        raise document.error(
            line,
            f"several {noun}s could hold the weights: {_listed(found)}; "
            "name one with --weight, or pass --unweighted",
        )
    return found[0] if found else None


def _measures(name: str, cells: Sequence[str]) -> bool:
    """Generous, so that a column of faulty weights gets a message and is not passed over."""
    if words(name) in ID_WORDS or words(name).endswith(" id"):
        return False
    if not WEIGHT_WORDS.isdisjoint(words(name).split()):
        return True
    filled = list(filter(None, cells))[:1000]
    return 2 * sum(map(looks_numeric, filled)) >= max(len(filled), 1)


def _listed(names: Iterable[str]) -> str:
    shown = [quote(name) for name in names]
    return ", ".join(shown[:20]) + ", ..." * (len(shown) > 20)
