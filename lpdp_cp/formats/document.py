"""Turn a file into clean text. Unzipping, decoding and the size limits happen here alone."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import BinaryIO

from ..errors import InputError

File = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20
MAX_LINES = 20_000_000
MAX_COLUMNS = 20_000
MAX_VERTICES = 10_000_000
MAX_EDGES = 20_000_000

_ARCHIVES = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Decoding with "surrogateescape" leaves byte B, where it is not UTF-8, as code point 0xDC00 + B.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# What Western text does not hold: a whole word of accented letters, a byte that Windows-1252
# leaves undefined or all but unused, a sign such as the pound inside a word, or an accented letter
# beside bytes that happen to be UTF-8.
_NOT_WESTERN = re.compile(
    "[\udc80-\udc9f\udca1-\udcff]{4}|[\udc81\udc83\udc8d\udc8f\udc90\udc9d]"
    "|[\udc9f\udca3\udca5\udcaf\udcb3\udcb9\udcbe][a-z\udce0-\udcff]"
    "|[\udc80-\udcff][^\0-\x7f\udc80-\udcff]|[^\0-\x7f\udc80-\udcff][\udc80-\udcff]"
)


@dataclass(frozen=True)
class Document:
    """A file's text, in which every line ends with a line feed, and its name for messages."""

    name: str
    text: str
    undecoded_line: int | None = None  # the first line that is in an unknown code page

    def error(self, line: int | None, message: str) -> InputError:
        where = self.name if line is None else f"{self.name}, line {line}"
        return InputError(f"{where}: {message}")

    def lines(self) -> list[str]:
        # Not splitlines(), which also splits at characters that editors show inside a line.
        return self.text.split("\n")[:-1]

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    def check_size(self, line: int | None, vertices: int = 0, edges: int = 0) -> None:
        for count, limit, what in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
            if count > limit:
                raise self.error(line, f"{count:,} {what} are more than the limit of {limit:,}")

    def check_decoded(self) -> None:
        """For formats that hold names, which a wrong code page would garble."""
        if self.undecoded_line:
            raise self.error(
                self.undecoded_line,
                "the text is neither UTF-8 nor Western European; name its code page, "
                "as in --encoding cp1251, or save it as UTF-8",
            )


def quote(text: object) -> str:
    """A piece of a file for a message: short, and with no control characters."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def open_document(file: File, encoding: str | None = None) -> Document:
    """Read a file, or standard input for `-`."""
    name = os.fspath(file)
    try:
        if name == "-":
            name = "standard input"
            if sys.stdin is None:
                raise InputError("standard input is closed")
            data = b"".join(_chunks(sys.stdin.buffer, name))
        else:
            with open(name, "rb") as stream:
                _check_bytes(os.fstat(stream.fileno()).st_size, name)
                data = b"".join(_chunks(stream, name))
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    return _decode(_unzip(data, name), name, encoding)


def _check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: holds more than the limit of {MAX_BYTES // 2**20} MiB of text")


def _chunks(stream: BinaryIO, name: str) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(2**20):
        size += len(chunk)
        _check_bytes(size, name)
        yield chunk


def _unzip(data: bytes, name: str) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{name}: is a zip archive or a workbook; unpack it, or save it as CSV")
    kind = next((kind for kind, magic in _ARCHIVES.items() if re.match(magic, data)), None)
    if kind is None:
        return data
    module = import_module(kind)
    try:
        # The first pass keeps nothing, so a file that unzips without end takes no memory.
        for _ in _chunks(module.open(io.BytesIO(data)), name):
            pass
        return module.open(io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"{name}: the compressed data is truncated or damaged ({error})") from None


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves show, if it is not UTF-8."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 32 > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]{0,99}encoding=["']([\w.-]+)""", data)
    # A declaration that reads as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode(data: bytes, name: str, encoding: str | None) -> Document:
    encoding = encoding or _marked_encoding(data)
    try:
        text, stray_bytes = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f"{name}: there is no text encoding named {quote(encoding)}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name}: is truncated, or not {encoding} text ({error})") from None
        text, stray_bytes = data.decode("utf-8", "surrogateescape"), True
    if "\0" in text:
        raise InputError(f"{name}: is not a text file")
    # Two carriage returns are what a CSV writer leaves in a text-mode file on Windows.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name}: is empty")
    if not text.endswith("\n"):
        text += "\n"
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{name}: has more than the limit of {MAX_LINES:,} lines")
    if not stray_bytes:
        return Document(name, text)
    foreign = _NOT_WESTERN.search(text)
    line = text.count("\n", 0, foreign.start()) + 1 if foreign else None
    return Document(name, text.translate(_WESTERN), line)
