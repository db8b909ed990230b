"""Choosing for each call of a kernel: interpret it, run its machine code, or wait for that.

Importing Numba takes as long as a small solve does interpreted. So a process interprets until it
has spent about that long, or meets a large graph. From then on it loads each kernel from the store,
or orders it and goes on interpreting, unless that might take longer than waiting.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any

import numpy as np

from .compilers import COMPILERS, NotCompiled, Order
from .interpreter import interpret
from .source import Source

_WORTH_LOADING = 0.4  # Seconds of interpreting.
# Seconds to interpret each item of a first array, in a plain kernel and in one that polls a flag.
# Those differ widely, so one that is on order goes by its own slowest call, once it has had one.
_PER_ITEM, _PER_ITEM_IF_POLLING = 1.2e-5, 7e-4
_TICK = 0.02


class _Process:
    interpreted = 0.0  # Seconds.
    compiles = False
    waits = True


class _Thread(threading.local):
    # How to leave the time to other work until a condition holds.
    step_aside: Callable[[Callable[[], bool]], None] | None = None
    foresight: float | None = None  # Set while it works `without_waiting`.


THIS_PROCESS, THIS_THREAD = _Process(), _Thread()


def compile_from_now_on() -> None:
    """Import Numba, since there is enough work ahead."""
    from . import native

    THIS_PROCESS.compiles = not native.is_disabled()


class Kernel(Source):
    """A function that gives the same results whichever way it is run."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        update_wrapper(self, function)
        parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
        self._flag_at = parameters.index("flag") if "flag" in parameters else None
        self._run: Callable[..., Any] = self._choose
        self._order: Order | None = None

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self._run(*arguments)
        except NotCompiled as missing:
            self._run, self._order = self._choose, missing.order
        return self(*arguments)

    def _choose(self, *arguments: Any) -> Any:
        order, flag = self._order, None if self._flag_at is None else arguments[self._flag_at]
        size = _size(arguments)
        guess = size * (_PER_ITEM if flag is None else _PER_ITEM_IF_POLLING)
        if THIS_PROCESS.interpreted + guess > _WORTH_LOADING and not THIS_PROCESS.compiles:
            compile_from_now_on()
        if order and _is_worth_waiting(order, size * order.slowest or guess):
            _wait(order, flag)
        if THIS_PROCESS.compiles and (order is None or order.done.is_set()):
            from .native import compiled

            self._run = compiled(self.function)
            return self._run(*arguments)
        began = time.thread_time()
        result = interpret(self.function, arguments)
        seconds = time.thread_time() - began
        THIS_PROCESS.interpreted += seconds
        if order:
            order.note_call(seconds, THIS_THREAD.foresight or 0)
        if order and size and flag is not None and not flag[0]:
            order.slowest = max(order.slowest, seconds / size)
        return result


@contextmanager
def without_waiting(foresight: float = 0.0) -> Iterator[None]:
    """Interpret whatever is on order. Each call foretells `foresight` times as much work."""
    THIS_THREAD.foresight = foresight
    try:
        yield
    finally:
        THIS_THREAD.foresight = None


def was_interpreted(kernel: Any) -> bool:
    """Whether a kernel's last call was. Work that only speeds up the rest may then not pay."""
    return kernel._run == kernel._choose


def is_compiling() -> bool:
    """Whether any kernel is on order."""
    return bool(COMPILERS.unfinished)


def is_interpreting() -> bool:
    """Whether kernels are likely to be interpreted for now."""
    return not THIS_PROCESS.compiles or is_compiling()


def _is_worth_waiting(order: Order, seconds: float) -> bool:
    """Whether a call of that length would bring the interpreting to more than the compiling."""
    may_wait = THIS_PROCESS.waits and THIS_THREAD.foresight is None
    return may_wait and order.interpreted + seconds > order.cost


def _wait(order: Order, flag: np.ndarray | None) -> None:
    """A kernel whose flag is raised returns at once, so there is no need to wait for it."""

    def is_over() -> bool:
        return order.done.is_set() or (flag is not None and bool(flag[0]))

    COMPILERS.hurry(order)
    if flag is not None and THIS_THREAD.step_aside:
        THIS_THREAD.step_aside(is_over)
    while not is_over():
        order.done.wait(_TICK)


def _size(arguments: tuple) -> int:
    """The items in the first array among them."""
    for value in arguments:
        if isinstance(value, np.ndarray):
            return value.size
        if isinstance(value, tuple) and (size := _size(value)):
            return size
    return 0
