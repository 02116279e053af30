"""A bounded queue of tasks for a pool of processes that have done their imports already."""

import itertools
import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from shopwright.server import handlers
from shopwright.server.bodies import RequestError
from shopwright.workers.channel import Channel, ClusterChannel
from shopwright.workers.child import Child
from shopwright.workers.pool import Pool, result_of

_WARMING_SECONDS = 120

GetCall = Callable[[], tuple[Any, ...] | None]


class QueueFullError(Exception):
    """No more work can wait."""


@dataclass
class Task:
    """At the task's turn, `get_call` gives a function and its arguments, or `None` to skip.

    Until then a job's request, which may be large, can stay on disk.
    """

    get_call: GetCall
    seconds: float
    channel: Channel
    future: "Future[Any]" = field(default_factory=Future)


class TaskQueue:
    """Requests, for which a client waits, go ahead of jobs. `most_waiting` of each may wait."""

    def __init__(self, pool: Pool, most_waiting: int, runs_solvers: bool) -> None:
        self._pool, self._most_waiting, self._runs_solvers = pool, most_waiting, runs_solvers
        self._queue: queue.PriorityQueue[tuple[float, int, Task | None]] = queue.PriorityQueue()
        self._waiting: dict[bool, set[int]] = {False: set(), True: set()}
        self._numbers = itertools.count()
        for _ in range(pool.size):
            threading.Thread(target=self._serve, daemon=True).start()

    def require_room(self, is_job: bool) -> None:
        if len(self._waiting[is_job]) >= self._most_waiting:
            raise QueueFullError

    def enqueue(self, get_call: GetCall, seconds: float, is_job: bool = False) -> Task:
        """Call `require_room` first. Cancelling the task's future frees its place in the queue."""
        client = self._pool.client
        task = Task(get_call, seconds, Channel() if client is None else ClusterChannel(client))
        number = next(self._numbers)
        self._waiting[is_job].add(number)
        task.future.add_done_callback(lambda _: self._waiting[is_job].discard(number))
        self._queue.put((is_job, number, task))
        return task

    def close(self) -> None:
        for _ in range(self._pool.size):
            self._queue.put((-math.inf, next(self._numbers), None))
        self._pool.close()

    def _serve(self) -> None:
        self._warm_up()
        while True:
            is_job, number, task = self._queue.get()
            if task is None:
                return
            self._waiting[bool(is_job)].discard(number)
            if task.future.set_running_or_notify_cancel() and not self._run(task):
                self._warm_up()

    def _run(self, task: Task) -> bool:
        """Returns whether the process survived, and so needs no new warm-up."""
        try:
            call, value, is_warm = task.get_call(), None, True
            if call is not None:
                arguments = call, task.seconds, task.channel, self._runs_solvers
                value, is_warm = result_of(self._pool.submit(_call_in_child, *arguments))
            task.future.set_result(value)
        except BaseException as error:
            task.future.set_exception(error)
            is_warm = isinstance(error, RequestError)
        with suppress(Exception):
            task.channel.close()
        return is_warm

    def _warm_up(self) -> None:
        with suppress(Exception):
            self._pool.submit(_warm_up_child, self._runs_solvers).result()


def _warm_up_child(child: Child, runs_solvers: bool) -> None:
    if child.is_new:
        child.call(handlers.warm_up, runs_solvers, seconds=_WARMING_SECONDS)


def _call_in_child(
    child: Child, call: tuple[Any, ...], seconds: float, channel: Channel, runs_solvers: bool
) -> tuple[Any, bool]:
    _warm_up_child(child, runs_solvers)
    value = child.call(
        *call, seconds=seconds, on_progress=channel.report, should_stop=channel.is_stopped
    )
    return value, not child.is_new
