"""Getting the kernels ready before a solve's clock starts."""

from collections.abc import Callable

from ..kernels.compilers import COMPILERS
from ..kernels.dispatch import THIS_PROCESS, compile_from_now_on
from ..model.network import Network

_FEW_EDGES = 300  # With more, interpreting would take longer than importing Numba.
_TICK = 0.1


def prepare_for(network: Network) -> None:
    """Import Numba now, unless this graph may well be solved without it."""
    if len(network.tails) > _FEW_EDGES:
        compile_from_now_on()


def compile_all(between: Callable[[], None] = lambda: None) -> None:
    """Order every kernel that is not in the store, and wait. Calls `between` now and then."""
    from .samples import solve_samples

    compile_from_now_on()
    THIS_PROCESS.waits = False
    try:
        solve_samples(between)
    finally:
        THIS_PROCESS.waits = True
    for order in COMPILERS.unfinished:
        COMPILERS.hurry(order)
    for order in COMPILERS.unfinished:
        while not order.done.wait(_TICK):
            between()
    solve_samples(between)  # For any that the other processes could not compile.
