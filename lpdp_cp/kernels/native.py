"""Kernels as Numba's machine code. No other module imports Numba.

Numba's own cache misses a change to another file, fails on a damaged one, and can mix up the
signatures that two processes store at once. `_Cache` takes its place, and so reaches into Numba.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.core import serialize, types
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from . import store
from .compilers import COMPILERS
from .source import Source, fingerprint, is_subkernel, rebound

_KERNEL = {"nogil": True}
_SUBKERNEL = {"forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
_NO = ir.Constant(ir.IntType(1), 0)


@cache
def compiled(function: FunctionType) -> Any:
    """Numba's dispatcher. A call raises `NotCompiled` while another process is at work on it."""
    twin = rebound(function, _for_numba)
    twin.__qualname__ += "_" + fingerprint(function)
    options = _SUBKERNEL if is_subkernel(function) else _KERNEL
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(twin)
    if not is_subkernel(function):
        dispatcher._cache = _Cache(function)
    # Or Numba would compile it again for each constant that it is called with.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def is_disabled() -> bool:
    """Whether the user has told Numba to compile nothing."""
    return bool(numba.config.DISABLE_JIT)


def _for_numba(value: Any) -> Any:
    if isinstance(value, Source):
        return compiled(value.function)
    if is_subkernel(value):
        return compiled(value)
    return _INSTRUCTIONS[value.__name__] if isinstance(value, FunctionType) else value


class _Cache:
    """What a dispatcher asks before it compiles, and tells afterwards."""

    cache_path = None

    def __init__(self, function: FunctionType) -> None:
        self._function = function

    def load_overload(self, signature: tuple, context: Any) -> Any:
        name = self._file_name(signature, context.codegen())
        if (content := store.read(name)) is None:
            COMPILERS.order(name, self._function, signature)
            return None
        rtsys.initialize(context)  # Far quicker than loading the rest of the compiler.
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: tuple, result: Any) -> None:
        store.write(self._file_name(signature, result.codegen), serialize.dumps(result._reduce()))

    def _file_name(self, signature: tuple, generator: Any) -> str:
        function = self._function
        terms = _setting(generator), fingerprint(function), [_described(t) for t in signature]
        digest = hashlib.sha256(repr(terms).encode()).hexdigest()[:20]
        return f"{function.__module__.partition('.')[2]}.{function.__name__}-{digest}.nbc"


@cache
def _setting(generator: Any) -> str:
    """What all machine code depends on."""
    versions = sys.version, numba.__version__, numba.config.BOUNDSCHECK, generator.magic_tuple()
    return hashlib.sha256(repr(versions).encode() + Path(__file__).read_bytes()).hexdigest()


def _described(kind: Any) -> object:
    if isinstance(kind, types.BaseNamedTuple):
        return kind.instance_class, kind.fields, [_described(field) for field in kind]
    return str(kind)


def _counting(emit: Callable[[Any, Any], Any]) -> Any:
    def instruction(_context: Any, _word: Any) -> Any:
        return numba.int64(numba.int64), lambda _c, builder, _s, words: emit(builder, words[0])

    return intrinsic(instruction)


@intrinsic
def _is_raised(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        value = builder.load_atomic(data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return numba.boolean(flag), generate


@intrinsic
def _multiply_add(_context: Any, _word: Any, _factor: Any, _term: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
        return builder.add(builder.mul(words[0], words[1]), words[2])

    return numba.int64(numba.int64, numba.int64, numba.int64), generate


_INSTRUCTIONS = {
    "count_bits": _counting(lambda builder, word: builder.ctpop(word)),
    "lowest_bit": _counting(lambda builder, word: builder.cttz(word, _NO)),
    "leading_zeros": _counting(lambda builder, word: builder.ctlz(word, _NO)),
    "is_raised": _is_raised,
    "multiply_add": _multiply_add,
}
