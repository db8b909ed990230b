"""Running a kernel as Python, with the arithmetic that it has when compiled.

Compiled code widens a narrow integer to 64 bits as it reads it, and NumPy does not. So here
narrow arrays are wrapped. Python's own integers never wrap, so a kernel that means a word to
overflow, or to reach its sign bit, calls `multiply_add`.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from .source import Source, rebound


class _Narrow(np.ndarray):
    """An array of integers with fewer than 64 bits, whose items come out with 64."""

    def __getitem__(self, index: Any) -> Any:
        item = _get(self, index)
        return item if type(item) is _Narrow else _ZERO + item

    def __iter__(self) -> Any:
        return (self[i] for i in range(len(self)))


_get, _ZERO = np.ndarray.__getitem__, np.int64(0)


def interpret(function: FunctionType, arguments: tuple) -> Any:
    """Call a kernel's function, and through it those of other kernels."""
    with np.errstate(all="ignore"):
        return _unwrapped(_interpreted(function)(*map(_wrapped, arguments)))


@cache
def _interpreted(function: FunctionType) -> FunctionType:
    def replace(value: Any) -> Any:
        if isinstance(value, Source):
            return _interpreted(value.function)
        return _numpy() if value is np else value

    return rebound(function, replace)


@cache
def _numpy() -> SimpleNamespace:
    def wrapping(make: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *arguments: _wrapped(make(*arguments))

    makers = {name: wrapping(getattr(np, name)) for name in ("empty", "zeros", "ones", "full")}
    return SimpleNamespace(**vars(np) | makers)


def _wrapped(value: Any) -> Any:
    if type(value) is np.ndarray:
        return value.view(_Narrow) if value.itemsize < 8 and value.dtype.kind in "iu" else value
    return _each(value, _wrapped) if isinstance(value, tuple) else value


def _unwrapped(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if type(value) is _Narrow:
        return value.view(np.ndarray)
    return _each(value, _unwrapped) if isinstance(value, tuple) else value


def _each(values: tuple, change: Callable[[Any], Any]) -> tuple:
    return tuple.__new__(type(values), map(change, values))
