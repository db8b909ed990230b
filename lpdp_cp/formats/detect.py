"""Tell a file's format from its extension, else from its content."""

import re
from pathlib import PurePath

from ..errors import InputError
from .document import Document
from .metis import read_header

_EXTENSIONS = {
    "dimacs": (".gr", ".dimacs", ".col", ".clq"),
    "metis": (".graph", ".metis"),
    "edgelist": (".csv", ".tsv", ".edges", ".edgelist"),
    "graphml": (".graphml",),
    "gml": (".gml",),
    "maze": (".maze",),
    "movingai": (".map",),
}
ZIPPED = (".gz", ".bz2", ".xz")

# Formats that are not read, but might pass for an edge list.
_FOREIGN = {
    "Matrix Market": r"%%MatrixMarket",
    "Pajek": r"\*(?:vertices|network)\s",
    "Graphviz": r"(?:strict\s+)?(?:di)?graph\b[^\n,;{]{0,99}\n?\{",
    "JSON": r"""(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[[^\]\[]*\]\s*[,\]]""",
}


def unzipped_name(name: str) -> PurePath:
    path = PurePath(name)
    return path.with_suffix("") if path.suffix.lower() in ZIPPED else path


def by_extension(name: str) -> str | None:
    suffix = unzipped_name(name).suffix.lower()
    return next((format for format, known in _EXTENSIONS.items() if suffix in known), None)


def by_content(document: Document) -> list[str]:
    """The formats to try, in order. If all fail, the last one's message is the one to show."""
    start = document.text[: 2**16].lstrip()
    for kind, pattern in _FOREIGN.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise document.error(
                None, f"{kind} files are not supported; save the graph as an edge list or GraphML"
            )
    lines = [line.strip() for line in start.split("\n")[:-1] if line.strip()] or [start]
    code = [line for line in lines if not line.startswith(("#", "%"))]
    if re.match(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)", start):
        return ["graphml"]
    if re.match(r"(?i)type\s+\w+\s+(?:height|width)\s", start):
        return ["movingai"]
    if re.search(r"(?m)^[ \t]*graph\s*\[(?:\s|\]|$)", start) or re.match(r"graph\s*\[", start):
        return ["gml"]
    if _is_dimacs(code):
        return ["dimacs"]
    if _is_maze(lines):
        return ["maze"]
    return _metis_or_edges(document, code)


def _is_dimacs(code: list[str]) -> bool:
    first = next((line for line in code if not line.startswith(("c", "C"))), "")
    if re.match(r"(?i)p\s+(?:sp|edges?|col)\s+\S+\s+\S|p\s+[a-z]+\s+[0-9]+\s+[0-9]+$", first):
        return True
    # Arcs that have lost their header would pass for edges from a vertex named "a".
    arcs = [line for line in code if not line.startswith("c")]
    return bool(arcs) and all(re.fullmatch(r"a(?:\s+[0-9]+){3}", line) for line in arcs)


def _is_maze(lines: list[str]) -> bool:
    """A few other characters are allowed, so that the maze reader can point at them."""
    cells = "".join(lines)
    strange = len(re.sub(r"[#.ST]", "", cells))
    if strange in (0, len(cells)):
        return strange == 0
    no_fields = not re.search(r"[\s,;|]", cells)
    return (no_fields and strange * 2 < len(cells)) or bool(re.fullmatch(r"[#. ST]*#", cells))


def _metis_or_edges(document: Document, code: list[str]) -> list[str]:
    """Both can be rows of numbers, but an edge list does not pass METIS's checks by chance."""
    rows = [line.split() for line in code]
    if not rows or not all(re.fullmatch(r"[0-9.eE+\s-]+", line) for line in code):
        return ["edgelist"]
    even = len({len(row) for row in rows}) == 1
    try:
        vertices = read_header(document).vertices
    except InputError:
        return ["edgelist"] if even and len(rows) > 1 else ["edgelist", "metis"]
    if vertices * 2 < len(rows) - 1:
        return ["edgelist"]
    return ["metis", "edgelist"] if even else ["metis"]
