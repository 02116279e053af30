"""Background jobs: each is stored, queued for a solver, and stored again with its result."""

import threading
from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from shopwright.server.bodies import RequestError
from shopwright.server.handlers import Workload, run_job
from shopwright.server.requests import Limits
from shopwright.server.store import Ending, Job, NewJob, State, Store
from shopwright.server.task_queue import Task, TaskQueue
from shopwright.solvers.core.outcome import Progress
from shopwright.workers.child import deadline_for

# A job that was running each time the server died may be the cause.
_MOST_STARTS = 5
_CANCELLING_SECONDS = 10
_LISTED = ("id", "state", "name", "kind", "status", "time_limit", "error")


class JobView(NamedTuple):
    """The stored result is not parsed, since a large one would hold up other requests."""

    fields: dict[str, Any]
    notes: list[str]
    result: bytes | None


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
                store.finish(job.id, Ending(None, None, error=error))

    def require_room(self) -> None:
        self._queue.require_room(is_job=True)

    def repeated(self, key: str | None, fingerprint: str | None) -> str | None:
        """The job that an earlier request with this idempotency key has started."""
        if key is None or (job := self.store.with_key(key)) is None:
            return None
        if job.fingerprint != fingerprint:
            message = f"Idempotency-Key: it was used for another request, that of the job {job.id}"
            raise RequestError("Idempotency-Key", message)
        return job.id

    def add(self, job: NewJob) -> tuple[str, bool]:
        """The job's id, and whether it is new. A retry may have overtaken this request."""
        with self._adding:
            if (id := self.repeated(job.key, job.fingerprint)) is not None:
                return id, False
            self.require_room()
            self.store.expire()
            self._enqueue(id := self.store.add(job), Workload(job.time_limit, job.operations))
        return id, True

    def cancel(self, id: str) -> None:
        """Returns when the best so far has been stored."""
        self.store.cancel(id)
        if (stored := self._stop(id)) is not None:
            stored.wait(_CANCELLING_SECONDS)

    def erase(self, id: str) -> bool:
        """Whether there was such a job. Its solver's last result finds no row to be stored in."""
        try:
            return self.store.erase(id)
        finally:
            self._stop(id)

    def view(self, id: str) -> JobView | None:
        task = self._task(id)
        if (found := self.store.with_result(id)) is None:
            return None
        job, notes, result = found
        return JobView(self._fields(job, task), notes, result)

    def page(self, states: Collection[State], cursor: int | None, limit: int) -> dict[str, Any]:
        """The newest first. Jobs that come or go between two pages do not shift the others."""
        jobs, total = self.store.newest(states, cursor, limit + 1)
        return {
            "jobs": [self._fields(job, self._task(job.id)) for job in jobs[:limit]],
            "total": total,
            "next": jobs[limit - 1].number if len(jobs) > limit else None,
        }

    def close(self) -> None:
        self._is_closing = True
        self.store.requeue_running()

    def _task(self, id: str) -> Task | None:
        return self._unfinished.get(id, (None, None))[0]

    def _stop(self, id: str) -> threading.Event | None:
        """For a job that is running, the event that is set when its ending has been stored."""
        task, stored = self._unfinished.get(id, (None, None))
        if task is None or task.future.cancel():
            return None
        task.channel.stop()
        return stored

    def _fields(self, job: Job, task: Task | None) -> dict[str, Any]:
        figures = _latest(task) if task and job.state == "running" else (job.objective, job.bound)
        progress = Progress(0, *figures)
        return {
            **{name: getattr(job, name) for name in _LISTED},
            **{name: getattr(progress, name) for name in ("objective", "bound", "gap")},
            "created": _timestamp(job.created),
            "finished": _timestamp(job.finished),
            "expires": _timestamp(self.store.expiry(job)),
        }

    def _enqueue(self, id: str, workload: Workload) -> None:
        def call() -> tuple[Any, ...] | None:
            if self._is_closing or (request := self.store.request(id)) is None:
                return None
            self.store.start(id)
            return run_job, request, "jobs", Limits(workload.time_limit, self._workers)

        task = self._queue.enqueue(call, deadline_for(*workload), is_job=True)
        self._unfinished[id] = task, threading.Event()
        task.future.add_done_callback(partial(self._finish, id))

    def _finish(self, id: str, future: "Future[Ending | None]") -> None:
        task, stored = self._unfinished[id]
        try:
            if future.cancelled() or self._is_closing:
                return
            if (error := future.exception()) is not None:
                message = getattr(error, "message", None) or str(error) or repr(error)
                self.store.finish(id, Ending(*_latest(task), error=message))
            elif (ending := future.result()) is not None:
                self.store.finish(id, ending)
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
