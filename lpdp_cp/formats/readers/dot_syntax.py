"""Parse Graphviz's DOT language into nodes and edge statements, as Graphviz itself reads it.

pydot is not used, because it refuses valid files, such as those with a negative number for a name,
and leaves default attributes and subgraphs to its caller. PyGraphviz prints a fault instead of
raising it, and builds all the edges of `{...} -> {...}` before they can be counted.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError
from ..text.distinct import batches_of_matches, check_distinct
from ..text.document import Document, quote
from .elements import Element

_COMMENT = r"//.*|\#.*|/\*(?s:.*?)\*/"
_WORD = r"[A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*+"
_NUMBER = r"-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?+)"
_IN_QUOTES = r'(?:[^"\\]++|\\(?s:.))*+'
_TOKEN = re.compile(
    rf"""(?:[ \t\n\f\v]+|{_COMMENT})*+
    (?: (?P<word>{_WORD}) | (?P<number>{_NUMBER}) | "(?P<string>{_IN_QUOTES})"
      | (?P<mark>--|->|/\*|.|\Z) )""",
    re.VERBOSE,
)
_ID = rf'(?:{_WORD}|{_NUMBER}|"{_IN_QUOTES}"?)'
# Each match passes over what is no node, such as attributes and ports, up to the next node's name.
_NEXT_NODE = re.compile(
    rf"""(?: [\s;,{{}}]++ | -[->] | \[(?:[^]"]++|"{_IN_QUOTES}"?)*+\]? | {_COMMENT} | /\*(?s:.*)
           | :\s*+{_ID} | {_ID}\s*+=\s*+{_ID} | (?i:(?:sub|di)?graph)\b\s*+{_ID}?
           | (?i:strict|node|edge)\b )*+
    (?: "?((?<="){_IN_QUOTES}|{_WORD}|{_NUMBER})"? )?""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r'\\(?:\n|(")|(\\))')
_GLUED = re.compile(r"[\w.]")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_ANGLES = re.compile("[<>]")
_NAME, _END = "a name", "the end of the file"


class Token(NamedTuple):
    kind: str  # `_NAME`, `_END`, or the keyword or mark itself.
    text: str
    line: int


class Statement(NamedTuple):
    """An edge from each of the `tails` to each of the `heads`.

    Its `own` attributes override the `defaults`.
    """

    line: int
    tails: list[str]
    heads: list[str]
    defaults: dict[str, str]
    own: dict[str, str]


@dataclass
class Scope:
    """A graph or a subgraph: its nodes in order, and the defaults that it sets itself."""

    nodes: dict[str, None] = field(default_factory=dict)
    defaults: dict[str, dict[str, str]] = field(default_factory=lambda: {"node": {}, "edge": {}})
    subgraphs: dict[str, "Scope"] = field(default_factory=dict)


def _tokens(document: Document) -> Iterator[Token]:
    text, offset, counted, line = document.text, 0, 0, 1
    while found := _TOKEN.match(text, offset):
        group = str(found.lastgroup)
        kind, value, start, offset = _NAME, found[group], found.start(group), found.end()
        line += text.count("\n", counted, start)
        counted = start
        if group == "string" and "\\" in value:
            value = _ESCAPE.sub(r"\1\2\2", value)
        elif group == "word" and value.lower() in _KEYWORDS:
            kind = value.lower()
        elif group == "number" and _GLUED.match(text, offset):
            # Graphviz warns too, and then makes two names of `2nd`, or of the weight `1e3`.
            word = re.match(r"[-\w.]+", text[start : start + 60])
            problem = f"{quote(word and word[0])} is neither a name nor a number in DOT"
            raise document.error(line, f"{problem}; put double quotes round it")
        elif group == "mark" and value == "<":
            offset = _html_end(document, line, start)
            value = text[start + 1 : offset - 1]
        elif group == "mark" and value in ('"', "/*"):
            raise document.error(line, f"the {value} on this line is never closed")
        elif group == "mark":
            kind = value or _END
        yield Token(kind, value, document.last_line if kind == _END else line)


def _html_end(document: Document, line: int, start: int) -> int:
    depth = 0
    for angle in _ANGLES.finditer(document.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise document.error(line, "the < on this line is never closed")


class DotGraph:
    """The one graph of a file, read by recursive descent."""

    def __init__(self, document: Document) -> None:
        # Among millions of distinct names, each takes at least four characters and a separator.
        room = len(document.text) // 5
        check_distinct(document, batches_of_matches(_NEXT_NODE, document.text), room)
        self.document = document
        self.nodes: dict[str, Element] = {}
        self.statements: list[Statement] = []
        self._edges = 0
        self._scopes: list[Scope] = []
        self._tokens = _tokens(document)
        self._next = next(self._tokens)

        self.is_strict = self._accept("strict")
        self.is_directed = self._accept("digraph")
        if not self.is_directed and not self._accept("graph"):
            raise self._unexpected("'graph' or 'digraph'")
        if self._next.kind == _NAME:
            self._name()
        try:
            self._body(Scope())
        except RecursionError:
            raise document.error(self._next.line, "the subgraphs are nested too deeply") from None
        self._accept(";")
        if self._next.kind in ("strict", "graph", "digraph"):
            raise document.error(self._next.line, "the file holds several graphs; keep one of them")
        if self._next.kind != _END:
            raise self._unexpected(_END)

    def _accept(self, kind: str) -> bool:
        if self._next.kind != kind:
            return False
        self._next = next(self._tokens)
        return True

    def _expect(self, kind: str) -> str:
        text = self._next.text
        if not self._accept(kind):
            raise self._unexpected(kind if kind == _NAME else quote(kind))
        return text

    def _unexpected(self, expected: str) -> InputError:
        found = _END if self._next.kind == _END else quote(self._next.text)
        return self.document.error(self._next.line, f"expected {expected} in DOT, found {found}")

    def _name(self) -> str:
        pieces = [self._expect(_NAME)]
        while self._accept("+"):
            pieces.append(self._expect(_NAME))
        return "".join(pieces)

    def _body(self, scope: Scope) -> None:
        self._scopes.append(scope)
        self._expect("{")
        while not self._accept("}"):
            if self._next.kind == _END:
                raise self._unexpected("'}'")
            self._statement()
            self._accept(";")
        self._scopes.pop()

    def _statement(self) -> None:
        kind, _, line = self._next
        if kind in ("graph", "node", "edge"):
            self._accept(kind)
            if self._next.kind != "[":
                raise self._unexpected("'['")
            self._scopes[-1].defaults.get(kind, {}).update(self._attributes())
            return
        first = self._name() if kind == _NAME else None
        if first is not None and self._accept("="):
            self._name()
            return
        groups = [self._group(line, first)]
        operator, wrong = ("->", "--") if self.is_directed else ("--", "->")
        while self._accept(operator):
            groups.append(self._group(self._next.line))
        if self._next.kind == wrong:
            owner = "digraph" if self.is_directed else "graph"
            problem = f"the edges of a {owner} are written {operator}, not {wrong}"
            raise self.document.error(self._next.line, problem)
        attributes = self._attributes()
        if len(groups) == 1 and first is not None:
            for name in groups[0]:
                self.nodes[name].data.update(attributes)
        for tails, heads in pairwise(groups):
            if not tails or not heads:
                continue
            self._edges += len(tails) * len(heads)
            self.document.check_size(line, edges=self._edges)
            self.statements.append(
                Statement(line, list(tails), list(heads), self._defaults("edge"), attributes)
            )

    def _group(self, line: int, first: str | None = None) -> Collection[str]:
        """The nodes of a subgraph, or of a list with commas whose `first` may have been read."""
        if first is None and self._next.kind in ("subgraph", "{"):
            scope = Scope()
            if self._accept("subgraph") and self._next.kind == _NAME:
                scope = self._scopes[-1].subgraphs.setdefault(self._name(), scope)
            self._body(scope)
            return scope.nodes
        names = [self._node(line, self._name() if first is None else first)]
        while self._accept(","):
            names.append(self._node(line, self._name()))
        return names

    def _node(self, line: int, name: str) -> str:
        while self._accept(":"):  # A port only says where on the node an edge is drawn.
            self._name()
        if name not in self.nodes:
            self.nodes[name] = Element(line, [name], self._defaults("node"))
            self.document.check_size(line, len(self.nodes))
        for scope in self._scopes[1:]:
            scope.nodes[name] = None
        return name

    def _defaults(self, kind: str) -> dict[str, str]:
        return {key: value for scope in self._scopes for key, value in scope.defaults[kind].items()}

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                self._expect("=")
                attributes[key] = self._name()
                if not self._accept(","):
                    self._accept(";")
        return attributes
