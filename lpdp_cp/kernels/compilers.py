"""The processes that compile kernels into the store, while this one goes on solving."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from types import FunctionType

from . import store
from .source import seconds_to_compile

_MOST_PROCESSES = 2  # Each takes some 400 MB, and kernels share much of their code.
_IDLE_SECONDS = 3.0  # After which a process ends. Starting one takes about one.
_QUICK = 4.0  # Seconds to compile.


@dataclass(eq=False)
class Order:
    """One kernel to compile, for one signature."""

    message: bytes
    cost: float  # Seconds to compile, by a guess.
    interpreted: float = 0.0  # Seconds.
    foreseen: float = 0.0  # Seconds of interpreting that a rehearsal says are to come.
    slowest: float = 0.0  # Seconds for an item of the first array, if the kernel polls a flag.
    last_call: float = field(default_factory=time.monotonic)
    is_awaited: bool = False
    done: threading.Event = field(default_factory=threading.Event)

    @property
    def urgency(self) -> tuple[bool, bool, float]:
        """A slow order cannot be broken off, so it would hold up the quick ones that follow it.

        Past calls count for less as they recede, since many kernels serve only one early stage.
        """
        gain = self.interpreted / (1 + time.monotonic() - self.last_call) + self.foreseen
        return self.is_awaited, self.cost < _QUICK, gain / self.cost

    def note_call(self, seconds: float, foresight: float) -> None:
        """Count a call that was interpreted."""
        self.interpreted += seconds
        self.foreseen += seconds * foresight
        self.last_call = time.monotonic()


class NotCompiled(Exception):
    """The kernel is on order."""

    def __init__(self, order: Order) -> None:
        self.order = order


class Compilers:
    """The most urgent order goes first. The processes end when this one does, at the latest."""

    def __init__(self) -> None:
        self.in_process = not sys.executable or hasattr(sys, "frozen")
        self._changed = threading.Condition()
        self._orders: dict[str, Order] = {}
        self._waiting: list[Order] = []
        self._processes: list[subprocess.Popen] = []
        self._idle = 0

    @property
    def unfinished(self) -> list[Order]:
        """The orders that are waiting or in hand."""
        return [order for order in list(self._orders.values()) if not order.done.is_set()]

    def order(self, name: str, function: FunctionType, signature: tuple) -> None:
        """Raise `NotCompiled`, unless it falls to this process to compile the file of that name."""
        with self._changed:
            if name not in self._orders and not self.in_process:
                message = pickle.dumps((function.__module__, function.__name__, signature))
                self._orders[name] = Order(message, seconds_to_compile(function))
                self._waiting.append(self._orders[name])
                self._changed.notify()
                self._hire()
            if self.in_process or self._orders[name].done.is_set():  # And its file is missing.
                self._give_up()
                return
        raise NotCompiled(self._orders[name])

    def hurry(self, order: Order) -> None:
        """Learn that a thread has nothing to do until an order is done."""
        with self._changed:
            order.is_awaited = True
            self._hire()

    def close(self) -> None:
        """End the processes. What they have finished is in the store."""
        for process in list(self._processes):
            process.kill()
            process.wait()

    def disown(self) -> None:
        """Start afresh in a forked child, and leave the processes to its parent."""
        for process in self._processes:
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
        for order in self._orders.values():
            order.done = threading.Event()
            order.done.set()
        in_process = self.in_process
        Compilers.__init__(self)
        self.in_process = in_process

    def _hire(self) -> None:
        """Leave a core to the solve, unless it is waiting."""
        cores = os.cpu_count() or 1
        if not any(order.is_awaited for order in self._waiting):
            cores -= 1
        most = max(min(_MOST_PROCESSES, cores), 1)
        if len(self._waiting) <= self._idle or len(self._processes) >= most:
            return
        try:
            self._processes.append(process := _started())
        except OSError:
            self._give_up()
            return
        threading.Thread(target=self._serve, args=[process], name="lpdp-cp", daemon=True).start()

    def _serve(self, process: subprocess.Popen) -> None:
        assert process.stdin and process.stdout
        with suppress(OSError, ValueError), process:
            is_well = bool(process.stdout.read(1))  # It is ready, so now see what is most urgent.
            while is_well and (order := self._next_order(process)):
                process.stdin.write(order.message)
                if is_well := bool(process.stdout.read(1)):
                    order.done.set()
        with self._changed:
            if process in self._processes:  # It has died.
                self._processes.remove(process)
                self._give_up()

    def _next_order(self, process: subprocess.Popen) -> Order | None:
        with self._changed:
            self._idle += 1
            self._changed.wait_for(lambda: self._waiting, _IDLE_SECONDS)
            self._idle -= 1
            order = max(self._waiting, key=lambda order: order.urgency, default=None)
            if order:
                self._waiting.remove(order)
            else:
                self._processes.remove(process)
            return order

    def _give_up(self) -> None:
        self.in_process = True
        self._waiting.clear()
        for order in self._orders.values():
            order.done.set()


def _started() -> subprocess.Popen:
    if (root := store.writable_root()) is None:
        raise OSError("no folder is writable")
    paths = [os.path.abspath(os.path.join(__file__, "../../..")), *map(os.path.abspath, sys.path)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.compiler"],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), store.VARIABLE: str(root)},
        start_new_session=True,  # Ctrl-C is for the solve.
    )


COMPILERS = Compilers()
atexit.register(COMPILERS.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=COMPILERS.disown)
