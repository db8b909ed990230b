"""Numbers as files spell them. Python's own `int` and `float` accept too much."""

import math
import re

from .document import quote

Number = int | float

# Python refuses to print an integer of over 4,300 digits, and a path's length is a sum.
MAX_DIGITS = 4000

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def parse_count(text: str) -> int | None:
    """A count or a vertex number, or None if the text is neither."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= MAX_DIGITS else None


def parse_weight(text: str) -> Number:
    """An exact int or a finite float. The ValueError's text completes "the weight ..."."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(text):
        if len(text) > MAX_DIGITS:
            raise ValueError(f"has more than the limit of {MAX_DIGITS:,} digits")
        return int(text)
    if _DECIMAL.fullmatch(text):
        if math.isinf(number := float(text)):
            raise ValueError("is too large for a decimal; write it as a whole number")
        return number
    if text.lstrip("+-").lower() in ("inf", "infinity"):
        raise ValueError("is not a finite number")
    raise ValueError("is not a number")


def bad_weight(tail: object, head: object, text: str, reason: object) -> str:
    edge = " to ".join(quote(end) if isinstance(end, str) else str(end) for end in (tail, head))
    if not text:
        return f"the edge from {edge} has no weight; give it one, or pass --unweighted"
    return f"the weight {quote(text)} of the edge from {edge} {reason}"
