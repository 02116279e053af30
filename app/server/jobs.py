"""Long work: from the store to a solver, and back."""

import json
import threading
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

from shopwright.server import work
from shopwright.server.desk import Desk, Ticket
from shopwright.server.store import Job, Store
from shopwright.solvers.core.outcome import Progress
from shopwright.workers.child import deadline_for

# A job that was running each time the server died may be the cause.
_MOST_STARTS = 5
_CANCELLING_SECONDS = 10


class Jobs:
    """Its methods wait for the disk, so the server calls them on threads."""

    def __init__(self, store: Store, desk: Desk, workers: int) -> None:
        self.store, self._desk, self._workers = store, desk, workers
        self._open: dict[str, tuple[Ticket, threading.Event]] = {}
        self._adding = threading.Lock()
        self._is_closing = False
        store.expire()
        for job in store.unfinished():
            if job.starts < _MOST_STARTS:
                self._enqueue(job.id, work.Admission(job.time_limit, job.operations))
            else:
                store.finish(
                    job.id, None, (None, None), f"the server died {job.starts} times while it ran"
                )

    def require_room(self) -> None:
        self._desk.require_room(is_job=True)

    def add(self, request: bytes, admission: work.Admission) -> str:
        with self._adding:
            self.require_room()
            self.store.expire()
            self._enqueue(name := self.store.add(request, *admission), admission)
        return name

    def cancel(self, name: str) -> None:
        """Returns when the best so far has been stored."""
        ticket, stored = self._open.get(name, (None, None))
        self.store.cancel(name)
        if ticket is not None and stored is not None and not ticket.future.cancel():
            ticket.line.stop()
            stored.wait(_CANCELLING_SECONDS)

    def view(self, name: str) -> bytes | None:
        """As JSON. The result is put in as it is, since parsing a large one would hold all up."""
        ticket, _ = self._open.get(name, (None, None))
        if (job := self.store.get(name)) is None:
            return None
        if ticket is not None and job.state == "running":
            job = job._replace(**dict(zip(("objective", "bound"), _latest(ticket), strict=True)))
        return (
            json.dumps(self._fields(job))[:-1].encode()
            + b', "result": '
            + (job.result or b"null")
            + b"}"
        )

    def close(self) -> None:
        self._is_closing = True
        self.store.put_back()

    def _fields(self, job: Job) -> dict[str, Any]:
        times = {
            "created": job.created,
            "finished": job.finished,
            "expires": self.store.expiry(job),
        }
        return {
            **{name: getattr(job, name) for name in ("id", "state", "objective", "bound")},
            "gap": Progress(0, job.objective, job.bound).gap,
            "time_limit": job.time_limit,
            **{
                name: at and datetime.fromtimestamp(at, UTC).isoformat(timespec="seconds")
                for name, at in times.items()
            },
            "error": job.error,
        }

    def _enqueue(self, name: str, admission: work.Admission) -> None:
        def call() -> tuple[Any, ...] | None:
            if self._is_closing:
                return None
            self.store.start(name)
            return (
                work.solve,
                self.store.request(name),
                work.Allowance(admission.time_limit, self._workers),
            )

        ticket = self._desk.enqueue(call, deadline_for(*admission), is_job=True)
        self._open[name] = ticket, threading.Event()
        ticket.future.add_done_callback(partial(self._finish, name))

    def _finish(self, name: str, future: "Future[Any]") -> None:
        ticket, stored = self._open[name]
        try:
            if future.cancelled() or self._is_closing:
                return
            if (error := future.exception()) is None:
                result, objective, bound = future.result()
                self.store.finish(name, result, (objective, bound), None)
            else:
                self.store.finish(
                    name,
                    None,
                    _latest(ticket),
                    getattr(error, "message", None) or str(error) or repr(error),
                )
        finally:
            del self._open[name]
            stored.set()


def _latest(ticket: Ticket) -> tuple[Any, Any]:
    """A cluster that does not answer costs the progress, and not the job."""
    with suppress(Exception):
        objective, bound = ticket.line.latest()
        return objective, bound
    return None, None
