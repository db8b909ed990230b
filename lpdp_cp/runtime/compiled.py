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

_WORD, _SIGN = (1 << 64) - 1, 1 << 63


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


# Compiled, each of the next five is a machine instruction or two.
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


def multiply_add(word: int, factor: int, term: int) -> int:
    """`word * factor + term`, wrapped around. The compiler assumes that `*` and `+` never are."""
    return (int(word) * factor + int(term) + _SIGN & _WORD) - _SIGN


@subkernel
def scramble(word: int) -> int:
    """A hash of 62 bits, which is also good as the next state of a random sequence."""
    word = multiply_add(word ^ word >> 31, 0x2545F4914F6CDD1D, 0x1B873593)
    word = multiply_add(word ^ word >> 29, 0x369DEA0F31A53F85, 0)
    return (word ^ word >> 32) & (1 << 62) - 1
