"""The routes of jobs, which run in the background."""

import json
from asyncio import to_thread
from typing import Annotated, Any, Literal, get_args

from fastapi import FastAPI, Header, HTTPException, Query, Request
from fastapi.responses import Response

from shopwright.server import downloads, handlers, requests
from shopwright.server.bodies import encoded
from shopwright.server.calls import Service, body_of, run
from shopwright.server.jobs import JobManager, JobView
from shopwright.server.replies import file_reply, json_reply, reply, with_field
from shopwright.server.store import NewJob, State

_KEY = Header(
    alias="Idempotency-Key",
    min_length=1,
    max_length=255,
    description="A retry with the same key and request gets the same job, and starts no other.",
)
_STATES = Query(description="Only jobs in these states.")
_LIMIT = Query(ge=1, le=500, description="The most jobs on a page.")
_CURSOR = Query(ge=0, le=2**53, description="The `next` of the page before.")
_NO_SUCH_JOB = "there is no such job; it may have expired"


def add_job_routes(app: FastAPI, service: Service) -> None:
    _add_adding(app, service)
    _add_managing(app, service.jobs)
    _add_downloads(app, service)


def _add_adding(app: FastAPI, service: Service) -> None:
    jobs, io_queue = service.jobs, service.io_queue

    async def found_or_added(request: Request, key: str | None) -> tuple[str, bool]:
        """The job's id, and whether it is new. A retry is answered even if the queue is full."""
        if key is None:
            jobs.require_room()
        body = await body_of(request)
        fingerprint = key and await run(request, io_queue, requests.fingerprint, body)
        if (id := await to_thread(jobs.repeated, key, fingerprint)) is not None:
            return id, False
        call = handlers.validate, body, "jobs", service.job_limits
        valid: handlers.Valid = await run(request, io_queue, *call)
        (time_limit, operations), notes = valid.workload, json.dumps(valid.notes)
        job = NewJob(
            valid.request, time_limit, operations, valid.kind, valid.name, notes, key, fingerprint
        )
        return await to_thread(jobs.add, job)

    @app.post("/v1/jobs", status_code=202)
    async def add_job(request: Request, key: Annotated[str | None, _KEY] = None) -> Response:
        """Accept a problem to be solved in the background; with `previous` and `now`, again."""
        id, is_new = await found_or_added(request, key)
        headers = {"Location": f"/v1/jobs/{id}"}
        headers |= {} if is_new else {"Idempotent-Replayed": "true"}
        return await _job_reply(request, jobs, id, 202, headers)


def _add_managing(app: FastAPI, jobs: JobManager) -> None:
    @app.get("/v1/jobs")
    async def list_jobs(
        request: Request,
        state: Annotated[list[State] | None, _STATES] = None,
        limit: Annotated[int, _LIMIT] = 50,
        cursor: Annotated[int | None, _CURSOR] = None,
    ) -> Response:
        """The jobs without their results, the newest first."""
        page = await to_thread(jobs.page, set(state or get_args(State)), cursor, limit)
        return json_reply(request, encoded(page))

    @app.get("/v1/jobs/{id}")
    async def get_job(request: Request, id: str) -> Response:
        """A job's state, its best value and bound so far, and in the end its result."""
        return await _job_reply(request, jobs, id)

    @app.delete("/v1/jobs/{id}")
    async def cancel_job(request: Request, id: str) -> Response:
        """Stop a job, and keep the best that it has found."""
        await to_thread(jobs.cancel, id)
        return await _job_reply(request, jobs, id)

    @app.delete("/v1/jobs/{id}/data", status_code=204)
    async def erase_job(request: Request, id: str) -> Response:
        """Erase a job with its problem and its result, at once. If it is running, it is stopped."""
        if not await to_thread(jobs.erase, id):
            raise HTTPException(404, _NO_SUCH_JOB)
        return reply(request, b"", None, 204)


def _add_downloads(app: FastAPI, service: Service) -> None:
    jobs = service.jobs

    async def made_from_result(request: Request, id: str, handler: Any, *more: str) -> Any:
        if (result := (await _view(jobs, id)).result) is None:
            raise HTTPException(409, "the job has no result")
        if (stored := await to_thread(jobs.store.request, id)) is None:
            raise HTTPException(404, _NO_SUCH_JOB)
        return await run(request, service.io_queue, handler, stored, result, *more)

    @app.get("/v1/jobs/{id}/schedule.{format}")
    async def download(
        request: Request, id: str, format: Literal["json", "csv", "xlsx", "html"]
    ) -> Response:
        """A job's result as a file; `html` is the interactive chart."""
        content = await made_from_result(request, id, downloads.schedule, f".{format}")
        return file_reply(request, content, f"schedule.{format}")

    @app.get("/v1/jobs/{id}/orders")
    async def list_orders(request: Request, id: str) -> Response:
        """The orders of a job shop's or a flow shop's plan, the late ones first."""
        return json_reply(request, await made_from_result(request, id, downloads.orders))


async def _view(jobs: JobManager, id: str) -> JobView:
    if (view := await to_thread(jobs.view, id)) is None:
        raise HTTPException(404, _NO_SUCH_JOB)
    return view


async def _job_reply(
    request: Request,
    jobs: JobManager,
    id: str,
    status: int = 200,
    headers: dict[str, str] | None = None,
) -> Response:
    fields, notes, result = await _view(jobs, id)
    content = with_field(encoded(fields), "result", result or b"null")
    return json_reply(request, content, notes, status, headers)
