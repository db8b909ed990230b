"""Read GML, the Graph Modelling Language.

networkx's reader is not used, because it refuses igraph's parallel edges and unlabelled nodes, and
reads the weight `1e+06` as 1.
"""

import html
import re
from dataclasses import replace
from typing import NamedTuple

from ...model.network import Network
from ..text.document import Document, quote
from ..text.options import Options
from .elements import Element, add_layout, build_network

# GML has no escapes, but OGDF writes \" inside a string, which then ends before white space.
_TOKEN = re.compile(r'\n|#.*|"(?:[^"\\\n]|\\.)*+"(?=\s)|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,32};")


class Block(NamedTuple):
    """What stands between `key [` and `]`."""

    line: int
    key: str
    data: dict[str, str]
    blocks: list["Block"]


def read_gml(document: Document, options: Options) -> Network:
    document.check_decoded()
    document.check_vertex_count(r"node\s*\[")
    graphs = [block for block in _parse(document).blocks if block.key == "graph"]
    if not graphs:
        raise document.error(None, "holds no 'graph [ ... ]'")
    if len(graphs) > 1:
        raise document.error(graphs[1].line, "a second graph; a file must hold one")
    directed = graphs[0].data.get("directed", "0").lower() not in ("0", "false")
    vertices, edges = [], []
    for block in graphs[0].blocks:
        if block.key == "node":
            for inner in block.blocks:
                if inner.key == "graphics":
                    add_layout(block.data, inner.data)
            vertices.append(Element(block.line, _take(document, block, "id"), block.data))
        elif block.key == "edge":
            ends = _take(document, block, "source", "target")
            block.data.update((inner.key, "[ ... ]") for inner in block.blocks)
            edges.append(Element(block.line, ends, block.data, two_way=not directed))
    network = build_network(document, vertices, edges, options, labels=("label", "name"))
    return replace(network, crs=graphs[0].data.get("crs"))


def _take(document: Document, block: Block, *keys: str) -> list[str]:
    try:
        return [block.data.pop(key) for key in keys]
    except KeyError as key:
        raise document.error(block.line, f"this {block.key} has no {key}") from None


def _parse(document: Document) -> Block:
    stack = [Block(1, "", {}, [])]
    line, key = 1, None
    for token in map(re.Match.group, _TOKEN.finditer(document.text)):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            pass
        elif token == '"':
            raise document.error(line, "a quote on this line is never closed")
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not token[0].isalpha() and token[0] != "_":
                raise document.error(line, f"expected a key, found {quote(token)}")
            key = token
        elif token == "]":
            raise document.error(line, f"the key {quote(key)} has no value")
        elif token == "[":
            block = Block(line, key.lower(), {}, [])
            # Nothing deeper than a node's graphics is needed, and a deep chain is costly to free.
            if len(stack) <= 3:
                stack[-1].blocks.append(block)
            stack.append(block)
            key = None
        else:
            if token[0] == '"':
                line += token.count("\n")
                text = token[1:-1].replace('\\"', '"')
                token = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
            data = stack[-1].data
            if key == "pos" and key in data:  # networkx writes a pair as the same key twice.
                add_layout(data, {"x": data[key], "y": token})
            is_end = stack[-1].key == "edge" and key in ("source", "target")
            if is_end and data.get(key, token) != token:
                raise document.error(line, f"a second {key}; give each edge its own 'edge [ ... ]'")
            data[key], key = token, None
    if len(stack) > 1 or key:
        inside = f"the {quote(stack[-1].key)} of line {stack[-1].line}" if stack[1:] else quote(key)
        raise document.error(document.last_line, f"the file ends inside {inside}; it is truncated")
    return stack[0]
