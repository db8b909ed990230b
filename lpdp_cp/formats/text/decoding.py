"""Turn bytes into text in which every line ends with a line feed."""

import codecs
import re

from ...errors import InputError

# Byte-order marks. UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Decoding with "surrogateescape" leaves a byte B that is not UTF-8 as the code point 0xDC00 + B.
# This table translates those code points as Windows-1252.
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


def decode(data: bytes | bytearray, name: str, encoding: str | None) -> tuple[str, int | None]:
    """Return the text, and the number of the first line in an unknown code page, or None.

    Without an `encoding`, the text is UTF-8 unless the bytes show another encoding. Bytes that are
    not valid UTF-8 are then read as Windows-1252.
    """
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: is an old .xls workbook, or has a password; save it as CSV")
    if data[4:15] == b"\x0a\x09OSMHeader":
        advice = "convert it with 'osmium cat FILE -o streets.osm', and then with OSMnx"
        raise InputError(f"{name}: OpenStreetMap's PBF is not read directly; {advice}")
    encoding = encoding or _detect_encoding(bytes(data[:4096]))
    try:
        text, stray_bytes = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f"{name}: there is no text encoding named {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name}: is truncated, or not {encoding} text ({error})") from None
        text, stray_bytes = data.decode("utf-8", "surrogateescape"), True
    if "\0" in text:
        raise InputError(f"{name}: is not a text file")
    # Two carriage returns are what a CSV writer leaves in a text-mode file on Windows.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Concatenated files have a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")
    if not re.search(r"[^\s\udca0]", text):  # \udca0 is Windows-1252's no-break space.
        raise InputError(f"{name}: is empty")
    if not text.endswith("\n"):
        text += "\n"
    if not stray_bytes:
        return text, None
    foreign = _NOT_WESTERN.search(text)
    line = text.count("\n", 0, foreign.start()) + 1 if foreign else None
    return text.translate(_WESTERN), line


def _detect_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves show, if it is not UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a byte-order mark: ASCII characters put zeros at only even or only odd offsets.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 32 > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]{0,99}encoding=["']([\w.-]+)""", data)
    # An XML declaration that reads as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
