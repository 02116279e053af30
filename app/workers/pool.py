"""Tasks that each get a child process, here or on the workers of a Dask cluster.

A task is a function of a `Child` and further arguments. It runs on a thread, where it
only waits for the child.
"""

import logging
import threading
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, Self, TypeVar

from shopwright.models.core.errors import InputError, ShopwrightError, SolverError, UnsupportedError
from shopwright.solvers.core.settings import cores, whole
from shopwright.workers.child import Child

T = TypeVar("T")

_MOST_PROCESSES = 1024
_CONNECTING_SECONDS = 10

# Children are kept by their pool's name, so that none has modules that another pool imported.
_idle: dict[str, list[Child]] = defaultdict(list)
_busy: dict[str, set[Child]] = defaultdict(set)
_closed: set[str] = set()
_lock = threading.Lock()


class Pool:
    """By default, as many processes as have a core for each of their `workers` threads."""

    def __init__(
        self,
        processes: int | None = None,
        cluster: str | None = None,
        workers: int = 1,
        forks: bool = False,
    ) -> None:
        """With `forks`, local children are forked from the template."""
        if processes is not None:
            processes = whole("processes", processes, 1, _MOST_PROCESSES)
        self._name = uuid.uuid4().hex
        self._forks = forks and cluster is None
        self.client: Any = None if cluster is None else _connected(cluster)
        threads = cores() if self.client is None else sum(self.client.nthreads().values())
        self.size = processes or max(1, threads // workers)
        self._executor: Executor = (
            ThreadPoolExecutor(self.size, "shopwright-pool")
            if self.client is None
            else self.client.get_executor(pure=False)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Work that is still under way is ended."""
        if self.client is None:
            _close(self._name)
            self._executor.shutdown(cancel_futures=True)
            return
        with suppress(Exception):
            self._executor.shutdown(wait=False)
            self.client.run(_close, self._name, on_error="ignore")
        self.client.close()

    def submit(self, task: Callable[..., T], *arguments: object) -> "Future[T]":
        # One opaque object, since Dask would look into the arguments for tasks of its own.
        return self._executor.submit(
            partial(_run_with_child, self._name, self._forks, task, arguments)
        )

    def map_unordered(
        self,
        task: Callable[..., T],
        items: Iterable[Sequence[object]],
        queues: Callable[[], bool] = lambda: True,
    ) -> Iterator[tuple[int, T]]:
        """The number and the result of each item, as they finish. Each comes exactly once.

        While it `queues`, items are drawn before a process is free for them.
        """
        waiting, running = enumerate(items), dict[Future[T], int]()
        while True:
            # A cluster is given no more than it should run.
            ahead = self.size * (2 if self.client is None and queues() else 1)
            for number, arguments in islice(waiting, max(0, ahead - len(running))):
                running[self.submit(task, *arguments)] = number
            if not running:
                return
            for future in wait_for_any(running):
                yield running.pop(future), result_of(future)

    def map(self, task: Callable[..., T], items: Iterable[Sequence[object]]) -> list[T]:
        results = dict(self.map_unordered(task, items))
        return [results[number] for number in sorted(results)]


def wait_for_any(futures: Iterable["Future[T]"]) -> set["Future[T]"]:
    """The futures that are done. It polls, so that Ctrl-C can interrupt it on every system."""
    pending = set(futures)
    while not (done := wait(pending, timeout=0.2, return_when=FIRST_COMPLETED).done):
        pass
    return done


def result_of(future: "Future[T]") -> T:
    try:
        return future.result()
    except ShopwrightError:
        raise
    except Exception as error:
        raise SolverError(f"a task was lost: {type(error).__name__}: {error}") from error


def _run_with_child(
    pool: str, forks: bool, task: Callable[..., T], arguments: Sequence[object]
) -> T:
    with _lock:
        child = _idle[pool].pop() if _idle[pool] else Child(forks)
        _busy[pool].add(child)
        if pool in _closed:
            child.close()
    try:
        return task(child, *arguments)
    finally:
        with _lock:
            _busy[pool].discard(child)
            _idle[pool].append(child)


def _close(pool: str) -> None:
    with _lock:
        _closed.add(pool)
        children = [*_idle.pop(pool, ()), *_busy.pop(pool, ())]
    for child in children:
        child.close()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UnsupportedError(
            "a cluster needs Dask: install Shopwright's extra 'cluster'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cluster: cannot reach a Dask scheduler at {address}: {error}") from None
    if not client.nthreads():
        logging.getLogger("shopwright").warning("The cluster has no workers yet; waiting for one.")
    return client
