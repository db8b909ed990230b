"""Spreading kernels, which run without the GIL, over threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


class Team:
    """The calling thread and up to `size - 1` others."""

    def __init__(self, size: int) -> None:
        self.size = size
        # A thread that waits for others lends its turn, so that nested calls keep every core busy.
        self._turns = threading.Semaphore(size - 1)
        self._pool = ThreadPoolExecutor(3 * size, thread_name_prefix="lpdp-cp")

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Apply a function to each item, in order of the items as far as threads allow.

        Calls may nest: the caller works too, and never waits for a thread that has not begun.
        """
        if self.size == 1 or len(items) < 2:
            return [function(item) for item in items]
        results: dict[int, R] = {}
        errors: list[BaseException] = []
        todo = iter(range(len(items)))

        def work() -> None:
            try:
                for i in todo:
                    if errors:
                        return
                    results[i] = function(items[i])
            except BaseException as error:
                errors.append(error)

        def help_out() -> None:
            with self._turns:
                work()

        others = [self._pool.submit(help_out) for _ in range(min(self.size, len(items)) - 1)]
        work()
        self._turns.release()
        wait([other for other in others if not other.cancel()])
        self._turns.acquire()
        try:
            if errors:
                raise errors[0]
            return [results[i] for i in range(len(items))]
        finally:  # Cancelled work stays queued, and must not keep tables alive.
            errors.clear()
            results.clear()

    def close(self) -> None:
        """End the threads."""
        self._pool.shutdown()


ALONE = Team(1)
