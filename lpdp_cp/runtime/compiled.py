"""What the hot loops are written with: flat arrays, two decorators and a few instructions.

Each loop has one source, which Python interprets until Numba's machine code pays: see `kernels`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..kernels.dispatch import Kernel
from ..kernels.source import mark_as_subkernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])

_WORD = (1 << 64) - 1


def kernel(function: F) -> F:
    """Mark a function that Python calls. Compiled, it runs without the GIL.

    Its first array should be one that shows how large the work is. If its time can be far more than
    linear in that, it takes a `flag` to poll. It names other kernels without their modules, and
    does without `:=`, which Numba cannot type reliably.
    """
    return cast(F, Kernel(function))


def subkernel(function: F) -> F:
    """Mark a function that only kernels call. It may not allocate or return arrays.

    In exchange it counts no references, which would cost more than most hot loops do.
    """
    return mark_as_subkernel(function)


# Compiled, each of the next four is one machine instruction.
def count_bits(word: int) -> int:
    """The number of set bits."""
    return (int(word) & _WORD).bit_count()


def lowest_bit(word: int) -> int:
    """The index of the lowest set bit; 64 if there is none."""
    word = int(word)
    return (word & -word).bit_length() - 1 if word else 64


def leading_zeros(word: int) -> int:
    """The number of clear bits above the highest set one."""
    return 64 - (int(word) & _WORD).bit_length()


def is_raised(flag: Ints) -> bool:
    """Whether another thread has set `flag[0]`; a plain read could be moved out of its loop."""
    return bool(flag[0])


@subkernel
def scramble(word: int) -> int:
    """A non-negative hash of a word, also good as the next state of a random sequence."""
    mixed = np.int64(word)  # Python's own integers would not wrap around.
    mixed = (mixed ^ (mixed >> 31)) * 0x2545F4914F6CDD1D + 0x1B873593
    mixed = (mixed ^ (mixed >> 29)) * 0x369DEA0F31A53F85
    return int((mixed ^ (mixed >> 32)) & 0x7FFFFFFFFFFFFFFF)
