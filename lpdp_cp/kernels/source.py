"""A kernel's source, and the other kernels and constants that it draws on."""

import hashlib
from collections.abc import Callable
from functools import cache
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0]
_BYTES_IN_A_SECOND = 1400  # Of bytecode.


class Source:
    """A function that Numba can compile and Python can call."""

    def __init__(self, function: Any) -> None:
        self.function: FunctionType = function


def mark_as_subkernel(function: F) -> F:
    """Python runs it as it stands."""
    function.is_subkernel = True  # type: ignore[attr-defined]
    return function


def is_subkernel(value: object) -> bool:
    """Whether it is a function that was marked as one."""
    return isinstance(value, FunctionType) and hasattr(value, "is_subkernel")


def names_used(function: FunctionType) -> dict[str, Any]:
    """The values of the globals that a function names."""
    known = function.__globals__
    return {name: known[name] for name in function.__code__.co_names if name in known}


def rebound(function: FunctionType, replace: Callable[[Any], Any]) -> FunctionType:
    """A copy of a function that sees a replacement for each global."""
    names = {name: replace(value) for name, value in names_used(function).items()}
    return FunctionType(function.__code__, function.__globals__ | names)


@cache
def seconds_to_compile(function: FunctionType) -> float:
    """A rough guess, from its own length and that of every function that it may come to call."""
    todo, seen = [function], {function}
    while todo:
        for value in names_used(todo.pop()).values():
            callee = value.function if isinstance(value, Source) else value
            if isinstance(callee, FunctionType) and callee not in seen:
                seen.add(callee)
                todo.append(callee)
    return sum(len(each.__code__.co_code) for each in seen) / _BYTES_IN_A_SECOND


@cache
def fingerprint(function: FunctionType) -> str:
    """A hash of all that its machine code depends on, in whichever file that stands."""
    code = function.__code__
    parts: list[object] = [code.co_code, code.co_consts, code.co_names, code.co_argcount]
    for value in names_used(function).values():
        if isinstance(value, ModuleType) and value.__name__.startswith(_PACKAGE):
            parts += [_described(getattr(value, name, None)) for name in code.co_names]
        else:
            parts.append(_described(value))
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _described(value: Any) -> object:
    if isinstance(value, Source):
        return "kernel", fingerprint(value.function)
    if isinstance(value, FunctionType):
        return fingerprint(value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    if isinstance(value, type | ModuleType):
        return value.__name__, getattr(value, "_fields", None)
    return value
