"""How kernels are compiled and cached, and the machine instructions that they share."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core.runtime import rtsys
from numba.core.types import unliteral
from numba.extending import intrinsic
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])

PACKAGE = Path(__file__).parents[1]
# Numba's cache does not notice a change to another file's subkernels or constants. So the content
# of the files that a folder's kernels draw on is made part of their names.
_EVERYWHERE = ["runtime/compiled.py", "runtime/heap.py", "runtime/sorting.py"]
_SHARED = {
    "blocks": ["blocks/part_flow.py", "blocks/segments.py", "blocks/table.py"],
    "combine": ["heuristics/walks.py"],
    "heuristics": ["heuristics/alternating.py", "heuristics/tours.py", "heuristics/walks.py"],
    "joins": ["blocks/levels.py", "blocks/table.py", "joins/lineup.py", "joins/rows.py"],
    "joins/bottom.py": [
        *(f"blocks/{name}.py" for name in ("backtrace", "ranking", "segments")),
        *(f"joins/{name}.py" for name in ("pairing", "spreading")),
    ],
    "prices": ["blocks/table.py", "joins/rows.py", "prices/seams.py"],
    "reductions": ["model/problem.py", "reductions/links.py"],
}


@cache
def _salt(file: Path) -> str:
    folder = file.parent.name
    files = _EVERYWHERE + _SHARED.get(folder, []) + _SHARED.get(f"{folder}/{file.name}", [])
    return hashlib.sha1(b"".join((PACKAGE / name).read_bytes() for name in files)).hexdigest()[:8]


def kernel(function: F) -> F:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk.

    Numba cannot type `:=` reliably, so compiled code does without it.
    """
    function.__qualname__ += "_" + _salt(Path(function.__code__.co_filename))
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):  # No folder is writable: compile in every process.
        dispatcher.enable_caching()
        _load_directly(dispatcher)
    return _for_types_only(dispatcher)


def _load_directly(dispatcher: Any) -> None:
    """Load cached code without importing the rest of Numba's compiler, a fifth of a small solve.

    This reaches into Numba, so a version that is built otherwise keeps its own way.
    """

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with guard():
            return load(signature, context)

    with suppress(AttributeError):
        store = dispatcher._cache
        load, guard = store._load_overload, store._guard_against_spurious_io_errors
        store.load_overload = load_overload


def subkernel(function: F) -> F:
    """Compile a function that only kernels call. It may not allocate or return arrays.

    In exchange it counts no references, which would cost more than most hot loops do.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _for_types_only(numba.njit(error_model="numpy", forceinline=True, **options)(function))


def _for_types_only(dispatcher: Any) -> Any:
    """Keep Numba from compiling a function again for each constant that it is called with."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return dispatcher


@intrinsic
def count_bits(_context: Any, _word: Any) -> Any:
    """The number of set bits."""
    return numba.int64(numba.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_context: Any, _word: Any) -> Any:
    """The index of the lowest set bit; 64 if there is none."""
    no = ir.Constant(ir.IntType(1), 0)
    return numba.int64(numba.int64), lambda _c, builder, _s, args: builder.cttz(args[0], no)


@intrinsic
def leading_zeros(_context: Any, _word: Any) -> Any:
    """The number of clear bits above the highest set one."""
    no = ir.Constant(ir.IntType(1), 0)
    return numba.int64(numba.int64), lambda _c, builder, _s, args: builder.ctlz(args[0], no)


@intrinsic
def is_raised(_context: Any, flag: Any) -> Any:
    """Whether another thread has set `flag[0]`; a plain read could be moved out of its loop."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        data = context.make_array(flag)(context, builder, args[0]).data
        value = builder.load_atomic(data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return numba.boolean(flag), generate


@subkernel
def scramble(word: int) -> int:
    """A non-negative hash of a word, also good as the next state of a random sequence."""
    word = (word ^ (word >> 31)) * 0x2545F4914F6CDD1D + 0x1B873593
    word = (word ^ (word >> 29)) * 0x369DEA0F31A53F85
    return (word ^ (word >> 32)) & 0x7FFFFFFFFFFFFFFF
