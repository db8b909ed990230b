"""What the caller's thread does meanwhile: it reports progress, and hears Ctrl-C."""

import time
from collections.abc import Callable

from ..errors import Interrupted
from ..result import Progress, Result
from ..runtime.machine import memory_in_use
from ..runtime.supervision import supervise
from .pipeline import Solve
from .warmup import warm_up


def compile_kernels(on_progress: Callable[[Progress], object] | None) -> None:
    """Before any clock starts."""
    began = time.perf_counter()

    def report() -> None:
        if on_progress:
            seconds = time.perf_counter() - began
            on_progress(Progress("compiling", 0, 0, None, None, seconds, memory_in_use()))

    warm_up(report)


def watched(run: Solve, on_progress: Callable[[Progress], object] | None) -> Result:
    """Run a solve to its result."""

    def report() -> None:
        if on_progress:
            on_progress(run.progress())

    try:
        supervise(run.run, run.budget, report)
        report()
        return run.result()
    except KeyboardInterrupt:
        raise Interrupted(run.result()) from None
