"""The routes, and what each refuses."""

import asyncio
import json
import sqlite3
from importlib.metadata import version
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException as AnyHTTPException
from starlette.requests import ClientDisconnect

from shopwright.models.core.errors import InputError, ShopwrightError, UnsupportedError
from shopwright.models.core.limits import megabytes
from shopwright.server import description, handlers
from shopwright.server.access import AccessControl, refusal
from shopwright.server.jobs import JobManager
from shopwright.server.page import page_and_policy
from shopwright.server.task_queue import QueueFullError, TaskQueue
from shopwright.workers.child import deadline_for

_MOST_BODY_BYTES = 32 * 2**20
# For reading, checking and writing, which have no time limit of their own.
_IO_SECONDS = 120
_RETRY_AFTER = {"Retry-After": "2"}
_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}


class Service(NamedTuple):
    """Reading, checking and writing have `io_queue`, so that they never wait for a solver."""

    io_queue: TaskQueue
    solver_queue: TaskQueue
    jobs: JobManager
    request_limits: handlers.Limits
    job_limits: handlers.Limits
    token: str | None


def application(service: Service) -> FastAPI:
    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title="Shopwright", version=version("shopwright"), docs_url=None, redoc_url=None)
    app.add_middleware(AccessControl, token=service.token)
    for error in (
        ShopwrightError,
        QueueFullError,
        AnyHTTPException,
        RequestValidationError,
        ClientDisconnect,
        sqlite3.Error,
    ):
        app.add_exception_handler(error, _refused)
    _add_information(app)
    _add_requests(app, service)
    _add_jobs(app, service)
    app.openapi_schema = description.with_bodies(app.openapi())
    return app


def _add_information(app: FastAPI) -> None:
    (page, policy), kinds = page_and_policy(), json.dumps(description.kinds()).encode()

    @app.get("/", include_in_schema=False)
    async def front_page() -> Response:
        return Response(page, media_type="text/html", headers={"Content-Security-Policy": policy})

    @app.get("/health")
    async def health() -> dict[str, str]:
        """Whether the server is up."""
        return {"status": "ok", "version": app.version}

    @app.get("/v1/kinds")
    async def list_kinds() -> Response:
        """Each kind of problem, with its methods and an example."""
        return _json(kinds)


def _add_requests(app: FastAPI, service: Service) -> None:
    io_queue, solver_queue, limits = service.io_queue, service.solver_queue, service.request_limits

    async def run_solver(request: Request, handler: Any) -> tuple[Any, dict[str, str]]:
        """The handler's answer to a request that is valid, and the headers of the response."""
        solver_queue.require_room(is_job=False)
        body, is_crosscheck = await _body(request), handler is handlers.crosscheck
        workload = await _run(request, io_queue, handlers.validate, body, limits, is_crosscheck)
        seconds = deadline_for(*workload)
        answer = await _run(request, solver_queue, handler, body, limits, seconds=seconds)
        return answer, {"Shopwright-Time-Limit": f"{workload.time_limit:g}"}

    @app.post("/v1/solve")
    async def solve(request: Request) -> Response:
        """Solve a problem, and wait for the result."""
        solved, headers = await run_solver(request, handlers.solve)
        return _json(solved.result, headers=headers)

    @app.post("/v1/crosscheck")
    async def crosscheck(request: Request) -> Response:
        """Run every method that applies, and compare their answers."""
        report, headers = await run_solver(request, handlers.crosscheck)
        return _json(report, headers=headers)

    @app.post("/v1/check")
    async def check(request: Request) -> Response:
        """Check a solution, and list every violation."""
        return _json(await _run(request, io_queue, handlers.check, await _body(request)))

    @app.post("/v1/convert")
    async def convert(
        request: Request,
        name: str = "",
        kind: str | None = None,
        layout: str | None = None,
        column: Annotated[list[str] | None, Query()] = None,
    ) -> Response:
        """Read the content of a problem file, in any format. `name` is what to call it.

        Each `column` is HEADING=ROLE, such as Stk=quantity.
        """
        arguments = await _body(request), name[:200], kind or None, layout or None, column or []
        return _json(await _run(request, io_queue, handlers.convert, *arguments))


def _add_jobs(app: FastAPI, service: Service) -> None:
    jobs, io_queue = service.jobs, service.io_queue

    async def job_json(id: str) -> bytes:
        if (found := await asyncio.to_thread(jobs.as_json, id)) is None:
            raise HTTPException(404, "there is no such job; it may have expired")
        return found

    @app.post("/v1/jobs", status_code=202)
    async def add_job(request: Request) -> Response:
        """Accept a problem to be solved in the background."""
        jobs.require_room()
        body = await _body(request)
        workload = await _run(request, io_queue, handlers.validate, body, service.job_limits, False)
        id = await asyncio.to_thread(jobs.add, body, workload)
        return _json(await job_json(id), 202, {"Location": f"/v1/jobs/{id}"})

    @app.get("/v1/jobs/{id}")
    async def get_job(id: str) -> Response:
        """A job's state, its best value and bound so far, and in the end its result."""
        return _json(await job_json(id))

    @app.delete("/v1/jobs/{id}")
    async def cancel_job(id: str) -> Response:
        """Stop a job, and keep the best that it has found."""
        await asyncio.to_thread(jobs.cancel, id)
        return _json(await job_json(id))

    @app.get("/v1/jobs/{id}/schedule.{format}")
    async def download(
        request: Request, id: str, format: Literal["json", "csv", "xlsx", "html"]
    ) -> Response:
        """A job's result as a file; `html` is the interactive chart."""
        await job_json(id)
        job = await asyncio.to_thread(jobs.store.get, id)
        if job is None or job.result is None:
            raise HTTPException(409, "the job has no result")
        body = await asyncio.to_thread(jobs.store.request, id)
        content = await _run(request, io_queue, handlers.render, body, job.result, f".{format}")
        headers = {"Content-Disposition": f'attachment; filename="schedule.{format}"'}
        return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"expected a body of at most {megabytes(_MOST_BODY_BYTES)}")
    if int(request.headers.get("content-length", 0)) > _MOST_BODY_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_BODY_BYTES:
            raise too_large
    return bytes(body)


async def _run(request: Request, queue: TaskQueue, *call: Any, seconds: float = _IO_SECONDS) -> Any:
    """Call a handler in one of the queue's processes. It is stopped if the client disconnects."""
    queue.require_room(is_job=False)
    task = queue.enqueue(lambda: call, seconds)
    waiting = asyncio.wrap_future(task.future)
    try:
        while not (await asyncio.wait([waiting], timeout=0.25))[0]:
            if await request.is_disconnected():
                raise ClientDisconnect
        return waiting.result()
    finally:
        if waiting.cancel():
            task.channel.stop()


def _json(content: bytes, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(content, status, headers, "application/json")


async def _refused(_: Request, error: Exception) -> Response:
    match error:
        case handlers.RequestError():
            return refusal(422, error.message, error.field)
        case InputError() | UnsupportedError():
            return refusal(422, str(error))
        case RequestValidationError():
            fault = error.errors()[0]
            return refusal(422, f"{fault['loc'][-1]}: {fault['msg']}", str(fault["loc"][-1]))
        case AnyHTTPException():
            return refusal(error.status_code, error.detail, headers=error.headers)
        case QueueFullError():
            return refusal(429, "the queue is full; try again later", headers=_RETRY_AFTER)
        case ClientDisconnect():
            return refusal(400, "the client has gone")
        case sqlite3.Error():
            return refusal(503, f"the job store cannot be used: {error}")
    return refusal(500, f"the solver failed: {str(error).splitlines()[-1]}")
