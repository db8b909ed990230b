"""The caller's side of a cluster: a crew whose places are the threads of Dask's workers.

The board stays with the caller, which verifies each path and adds up each bound. So a worker that
dies takes nothing with it that was relied on.
"""

import itertools
import pickle
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from .. import __version__
from ..errors import InputError
from ..runtime.budget import Budget, OutOfReach
from ..runtime.crew import Crew, Place, WorkerLost, drained
from .connection import connect
from .host import Call, Host

T = TypeVar("T")
R = TypeVar("R")

_POLL = 0.02
_WIND_DOWN = 0.4
_MOST_THREADS = 4096  # They only wait for answers, and start when needed.


@contextmanager
def cluster_crew(
    workers: int | None, scheduler: str | None, client: Any, memory_limit: int | None
) -> Iterator[Crew]:
    """The crew of one solve. The memory limit is a worker's."""
    with connect(workers, scheduler, client) as connected:
        crew = Workers(connected, memory_limit)
        try:
            yield crew
        finally:
            crew.close()


class Workers(Crew):
    """Workers may come and go. Those that come are used from the next `places` on."""

    least_rows = 100_000

    def __init__(self, client: Any, memory_limit: int | None) -> None:
        self._client, self._memory_limit = client, memory_limit
        self._links: dict[str, Link] = {}
        self._lock = threading.Lock()
        self._waiters = ThreadPoolExecutor(_MOST_THREADS, "lpdp-cp")
        self._regions = self._size = 1

    def places(self, budget: Budget) -> list[Place]:
        while not (places := self._roll_call()):
            budget.check()
            time.sleep(_POLL)
        self._size = len(places)
        return places

    def size(self, threads: int) -> int:
        return self._size

    def map(self, function: Callable[[T], R], items: Sequence[T], budget: Budget) -> list[R]:
        others = [self._waiters.submit(function, item) for item in items[1:]]
        try:
            first = [function(item) for item in items[:1]]
        finally:
            wait(others)
        return first + [other.result() for other in others]

    def note_regions(self, count: int) -> None:
        self._regions = max(self._regions, count)

    @property
    def stats(self) -> dict[str, int]:
        return {"slices": self._regions}

    def close(self) -> None:
        """Stop what is running, and leave nothing on the cluster."""
        with suppress(OSError, RuntimeError):  # The connection may be gone.
            stops = [link.stop() for link in self._links.values()]
            deadline = time.perf_counter() + _WIND_DOWN
            while time.perf_counter() < deadline and not all(s.done() for s in stops if s):
                time.sleep(_POLL / 4)
            self._client.cancel([link.future for link in self._links.values()])
        self._waiters.shutdown(wait=False)

    def _roll_call(self) -> list[Place]:
        with self._lock:
            threads = _threads_by_worker(self._client)
            for address in threads:
                if address not in self._links or self._links[address].is_lost:
                    self._links[address] = Link(self._client, address, self._memory_limit)
            return [Remote(self._links[a], None) for a in threads for _ in range(threads[a])]


class Link:
    """The line to one worker's `Host`."""

    def __init__(self, client: Any, address: str, memory_limit: int | None) -> None:
        self._client, self._address = client, address
        self.future = client.submit(
            Host, __version__, memory_limit, actor=True, workers=[address], pure=False
        )
        self.is_lost = False
        self.unwanted: deque[int] = deque()
        self._numbers = itertools.count()
        self._host: Any = None

    def call(self, budget: Budget, held: int | None, keeps: bool, work: tuple) -> tuple[int, Any]:
        """Gives the call's number, and its result."""
        host, number = self._started(budget), next(self._numbers)
        budget.check()
        call = Call(number, held, keeps, budget.frugal, list(drained(self.unwanted)))
        try:
            answer = host.run(pickle.dumps(call), pickle.dumps(work, pickle.HIGHEST_PROTOCOL))
            result, obstacle = pickle.loads(self._awaited(answer, number, budget))
        except (OSError, RuntimeError):
            raise self._lost() from None
        if obstacle:
            raise obstacle
        return number, result

    def stop(self) -> Any:
        """Gives a future, if there was anything to stop."""
        with suppress(RuntimeError):  # The worker is gone.
            return self._host and self._host.stop()
        return None

    def _started(self, budget: Budget) -> Any:
        from distributed import Actor

        while self._host is None:
            budget.check()
            if self.future.status == "finished":
                with self._client.as_current():  # Or it would use whichever client is the default.
                    self._host = Actor(Host, self._address, self.future.key)
            elif self.future.status == "error":
                raise self._failure(self.future.exception())
            elif self._address not in _threads_by_worker(self._client):
                raise self._lost()
            else:
                time.sleep(_POLL)
        return self._host

    def _awaited(self, answer: Any, number: int, budget: Budget) -> bytes:
        while self.future.status == "finished":
            with suppress(TimeoutError):
                return answer.result(timeout=_POLL)
            try:
                budget.check_within_turn()
            except BaseException:
                self.unwanted.append(number)
                with suppress(RuntimeError):
                    self._host.cancel(number)
                raise
        raise self._lost()

    def _failure(self, error: BaseException) -> BaseException:
        from distributed import KilledWorker

        if isinstance(error, KilledWorker):
            return self._lost()
        if isinstance(error, ImportError):
            return InputError(f"the cluster's workers need this version of lpdp-cp: {error}")
        return error

    def _lost(self) -> WorkerLost:
        self.is_lost = True
        return WorkerLost(f"the worker at {self._address} was lost")


class Remote(Place):
    """What it holds is dropped on its worker once this is."""

    def __init__(self, link: Link, number: int | None) -> None:
        self._link, self._number = link, number
        if number is not None:
            weakref.finalize(self, link.unwanted.append, number)

    def run(self, budget: Budget, function: Callable[..., R], *arguments: Any) -> R:
        return self._link.call(budget, self._number, False, (function, *arguments))[1]

    def keep(self, budget: Budget, function: Callable[..., Any], *arguments: Any) -> Place:
        number, _ = self._link.call(budget, self._number, True, (function, *arguments))
        return Remote(self._link, number)


def _threads_by_worker(client: Any) -> dict[str, int]:
    with suppress(OSError, RuntimeError):
        if client.status == "running":
            return client.nthreads()
    raise OutOfReach("the connection to the scheduler was lost")
