"""Background jobs: each is stored, queued for a solver, and stored again with its result."""

import json
import threading
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

from shopwright.server.handlers import Limits, Workload, solve
from shopwright.server.store import Job, Store
from shopwright.server.task_queue import Task, TaskQueue
from shopwright.solvers.core.outcome import Progress
from shopwright.workers.child import deadline_for

# A job that was running each time the server died may be the cause.
_MOST_STARTS = 5
_CANCELLING_SECONDS = 10


class JobManager:
    """Its methods wait for the disk, so the server calls them on threads."""

    def __init__(self, store: Store, queue: TaskQueue, workers: int) -> None:
        self.store, self._queue, self._workers = store, queue, workers
        self._unfinished: dict[str, tuple[Task, threading.Event]] = {}
        self._adding = threading.Lock()
        self._is_closing = False
        store.expire()
        for job in store.unfinished():
            if job.starts < _MOST_STARTS:
                self._enqueue(job.id, Workload(job.time_limit, job.operations))
            else:
                error = f"the server died {job.starts} times while it ran"
                store.finish(job.id, None, (None, None), error)

    def require_room(self) -> None:
        self._queue.require_room(is_job=True)

    def add(self, request: bytes, workload: Workload) -> str:
        with self._adding:
            self.require_room()
            self.store.expire()
            self._enqueue(id := self.store.add(request, *workload), workload)
        return id

    def cancel(self, id: str) -> None:
        """Returns when the best so far has been stored."""
        task, stored = self._unfinished.get(id, (None, None))
        self.store.cancel(id)
        if task is not None and stored is not None and not task.future.cancel():
            task.channel.stop()
            stored.wait(_CANCELLING_SECONDS)

    def as_json(self, id: str) -> bytes | None:
        """The stored result is not parsed, since a large one would hold up other requests."""
        task, _ = self._unfinished.get(id, (None, None))
        if (job := self.store.get(id)) is None:
            return None
        if task is not None and job.state == "running":
            objective, bound = _latest(task)
            job = job._replace(objective=objective, bound=bound)
        fields = json.dumps(self._fields(job)).encode().removesuffix(b"}")
        return fields + b', "result": ' + (job.result or b"null") + b"}"

    def close(self) -> None:
        self._is_closing = True
        self.store.requeue_running()

    def _fields(self, job: Job) -> dict[str, Any]:
        return {
            **{name: getattr(job, name) for name in ("id", "state", "objective", "bound")},
            "gap": Progress(0, job.objective, job.bound).gap,
            "time_limit": job.time_limit,
            "created": _timestamp(job.created),
            "finished": _timestamp(job.finished),
            "expires": _timestamp(self.store.expiry(job)),
            "error": job.error,
        }

    def _enqueue(self, id: str, workload: Workload) -> None:
        def call() -> tuple[Any, ...] | None:
            if self._is_closing:
                return None
            self.store.start(id)
            return solve, self.store.request(id), Limits(workload.time_limit, self._workers)

        task = self._queue.enqueue(call, deadline_for(*workload), is_job=True)
        self._unfinished[id] = task, threading.Event()
        task.future.add_done_callback(partial(self._finish, id))

    def _finish(self, id: str, future: "Future[Any]") -> None:
        task, stored = self._unfinished[id]
        try:
            if future.cancelled() or self._is_closing:
                return
            if (error := future.exception()) is None:
                result, objective, bound = future.result()
                self.store.finish(id, result, (objective, bound), None)
            else:
                message = getattr(error, "message", None) or str(error) or repr(error)
                self.store.finish(id, None, _latest(task), message)
        finally:
            del self._unfinished[id]
            stored.set()


def _timestamp(at: float | None) -> str | None:
    return None if at is None else datetime.fromtimestamp(at, UTC).isoformat(timespec="seconds")


def _latest(task: Task) -> tuple[Any, Any]:
    """The best value and bound so far. If a cluster does not answer, the job goes on without."""
    with suppress(Exception):
        objective, bound = task.channel.latest()
        return objective, bound
    return None, None
