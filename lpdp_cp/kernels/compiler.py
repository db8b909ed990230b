"""One process that compiles. It reads orders, and writes a byte whenever it is ready for one."""

import gc
import os
import pickle
import sys
import threading
from importlib import import_module
from queue import SimpleQueue

from .compilers import COMPILERS


def _listen(orders: SimpleQueue) -> None:
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # Its parent has no more orders, or has ended.


def _main() -> None:
    orders: SimpleQueue = SimpleQueue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()
    gc.set_threshold(200_000, 20, 20)  # Collecting would be a fifth of the time.
    COMPILERS.in_process = True
    from .native import compiled

    while True:
        os.write(sys.stdout.fileno(), b".")
        module, name, signature = orders.get()
        compiled(getattr(import_module(module), name).function).compile(signature)


if __name__ == "__main__":
    _main()
