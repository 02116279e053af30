"""A bounded queue in front of a pool of warm processes."""

import itertools
import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from shopwright.server import work
from shopwright.workers.child import Child
from shopwright.workers.line import ClusterLine, Line, LocalLine
from shopwright.workers.pool import Pool, result_of

_WARMING_SECONDS = 120


class FullError(Exception):
    """No more work can wait."""


@dataclass
class Ticket:
    """`call` gives the function and its arguments when their turn has come, or `None` to pass.

    Until then a job's request, which may be large, can stay on disk.
    """

    call: Callable[[], tuple[Any, ...] | None]
    seconds: float
    line: Line
    future: "Future[Any]" = field(default_factory=Future)


class Desk:
    """Work for which a client is waiting goes ahead of jobs; each has a limit of its own."""

    def __init__(self, pool: Pool, most_waiting: int, solvers: bool) -> None:
        self._pool, self._most_waiting, self._solvers = pool, most_waiting, solvers
        self._queue: queue.PriorityQueue[tuple[float, int, Ticket | None]] = queue.PriorityQueue()
        self._waiting: dict[bool, set[int]] = {False: set(), True: set()}
        self._numbers = itertools.count()
        self._threads = [
            threading.Thread(target=self._serve, daemon=True) for _ in range(pool.size)
        ]
        for thread in self._threads:
            thread.start()

    def require_room(self, is_job: bool) -> None:
        if len(self._waiting[is_job]) >= self._most_waiting:
            raise FullError

    def enqueue(
        self, call: Callable[[], tuple[Any, ...] | None], seconds: float, is_job: bool = False
    ) -> Ticket:
        """Whoever calls this has asked for room. Cancelling the future gives the place up."""
        client = self._pool.client
        ticket = Ticket(call, seconds, LocalLine() if client is None else ClusterLine(client))
        number = next(self._numbers)
        self._waiting[is_job].add(number)
        ticket.future.add_done_callback(lambda _: self._waiting[is_job].discard(number))
        self._queue.put((is_job, number, ticket))
        return ticket

    def close(self) -> None:
        for _ in self._threads:
            self._queue.put((-math.inf, next(self._numbers), None))
        self._pool.close()

    def _serve(self) -> None:
        self._warm_up()
        while True:
            is_job, number, ticket = self._queue.get()
            if ticket is None:
                return
            self._waiting[bool(is_job)].discard(number)
            if ticket.future.set_running_or_notify_cancel() and not self._run(ticket):
                self._warm_up()

    def _run(self, ticket: Ticket) -> bool:
        """Returns whether the process is still the warm one."""
        try:
            call, value, is_warm = ticket.call(), None, True
            if call is not None:
                value, is_warm = result_of(
                    self._pool.submit(_called, call, ticket.seconds, ticket.line, self._solvers)
                )
            ticket.future.set_result(value)
        except BaseException as error:
            ticket.future.set_exception(error)
            is_warm = isinstance(error, work.RequestError)
        with suppress(Exception):
            ticket.line.close()
        return is_warm

    def _warm_up(self) -> None:
        with suppress(Exception):
            self._pool.submit(_warmed, self._solvers).result()


def _warmed(child: Child, solvers: bool) -> None:
    if child.is_new:
        child.call(work.warm_up, solvers, seconds=_WARMING_SECONDS)


def _called(
    child: Child, call: tuple[Any, ...], seconds: float, line: Line, solvers: bool
) -> tuple[Any, bool]:
    _warmed(child, solvers)
    value = child.call(*call, seconds=seconds, on_note=line.report, should_stop=line.is_stopped)
    return value, not child.is_new
