"""The folder of compiled kernels: one file for each, which is either whole or ignored."""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

VARIABLE = "NUMBA_CACHE_DIR"
_FOLDER = "lpdp-cp-kernels"
_CHECKSUM_BYTES = 32


def read(name: str) -> bytes | None:
    """A file's content, from the first folder that has it whole. That may be read-only."""
    for root in _roots():
        with suppress(OSError):
            stored = (root / _FOLDER / name).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                return content
    return None


def write(name: str, content: bytes) -> None:
    """Store a file in one step, if there is anywhere to."""
    if (root := writable_root()) is None:
        return
    draft = root / _FOLDER / f"{name}.{os.urandom(6).hex()}"
    with suppress(OSError):
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(draft.with_name(name))
        finally:
            draft.unlink(missing_ok=True)


@cache
def lasting_root() -> Path | None:
    """Where new kernels are kept for later processes."""
    return next(filter(_is_writable, _named_roots() + _usual_roots()), None)


def writable_root() -> Path | None:
    """The same, or else a folder that goes when this process does."""
    if root := lasting_root():
        return root
    with suppress(OSError):
        return Path(_temporary_folder().name)
    return None


@cache
def _roots() -> list[Path]:
    root, named = writable_root(), _named_roots()
    return named if root in named else [*named, *_usual_roots(), *filter(None, [root])]


def _named_roots() -> list[Path]:
    return [Path(os.environ[VARIABLE]).absolute()] if os.environ.get(VARIABLE) else []


def _usual_roots() -> list[Path]:
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    roots = [Path(__file__).parents[1] / "__pycache__", user / "numba"]
    return [root for root in roots if root.is_absolute()]


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory(prefix="lpdp-cp-", ignore_cleanup_errors=True)


def _is_writable(root: Path) -> bool:
    try:
        (root / _FOLDER).mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(root / _FOLDER, os.W_OK)
