"""The routes, and what each refuses."""

import asyncio
import json
import sqlite3
from collections.abc import Awaitable, Callable
from importlib.metadata import version
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException as AnyHTTPException
from starlette.requests import ClientDisconnect

from shopwright.models.core.errors import InputError, ShopwrightError, UnsupportedError
from shopwright.models.core.limits import megabytes
from shopwright.server import description, work
from shopwright.server.desk import Desk, FullError
from shopwright.server.guard import Guard, refusal
from shopwright.server.jobs import Jobs
from shopwright.server.page import page_and_policy
from shopwright.workers.child import deadline_for

MOST_BODY_BYTES = 32 * 2**20
# For reading, checking and writing, which have no time limit of their own.
_CLERICAL_SECONDS = 120
_RETRY_SECONDS = 2
_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}


class Service(NamedTuple):
    """`clerks` read and check, so that this never waits for a solver."""

    clerks: Desk
    solvers: Desk
    jobs: Jobs
    for_requests: work.Allowance
    for_jobs: work.Allowance
    token: str | None


def application(service: Service) -> FastAPI:
    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title="Shopwright", version=version("shopwright"), docs_url=None, redoc_url=None)
    app.add_middleware(Guard, token=service.token)
    for error in (
        ShopwrightError,
        FullError,
        AnyHTTPException,
        RequestValidationError,
        ClientDisconnect,
        sqlite3.Error,
    ):
        app.add_exception_handler(error, _refused)
    _add_information(app)
    _add_requests(app, service)
    _add_jobs(app, service)
    app.openapi_schema = description.completed(app.openapi())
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
    async def admitted(
        request: Request, function: Callable[..., Any]
    ) -> tuple[Any, dict[str, str]]:
        service.solvers.require_room(is_job=False)
        body, allowance = await _body(request), service.for_requests
        admission = await _done(
            request, service.clerks, work.admit, body, allowance, function is work.crosscheck
        )
        answer = await _done(
            request, service.solvers, function, body, allowance, seconds=deadline_for(*admission)
        )
        return answer, {"Shopwright-Time-Limit": f"{admission.time_limit:g}"}

    @app.post("/v1/solve")
    async def solve(request: Request) -> Response:
        """Solve a problem, and wait for the result."""
        solved, headers = await admitted(request, work.solve)
        return _json(solved.result, headers=headers)

    @app.post("/v1/crosscheck")
    async def crosscheck(request: Request) -> Response:
        """Run every method that applies, and compare their answers."""
        report, headers = await admitted(request, work.crosscheck)
        return _json(report, headers=headers)

    @app.post("/v1/check")
    async def check(request: Request) -> Response:
        """Check a solution, and list every violation."""
        return _json(await _done(request, service.clerks, work.check, await _body(request)))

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
        return _json(
            await _done(
                request,
                service.clerks,
                work.convert,
                await _body(request),
                name[:200],
                kind or None,
                layout or None,
                column or [],
            )
        )


def _add_jobs(app: FastAPI, service: Service) -> None:
    jobs = service.jobs

    async def view(id: str) -> bytes:
        if (found := await asyncio.to_thread(jobs.view, id)) is None:
            raise HTTPException(404, "there is no such job; it may have expired")
        return found

    @app.post("/v1/jobs", status_code=202)
    async def add_job(request: Request) -> Response:
        """Accept a problem to be solved in the background."""
        jobs.require_room()
        body = await _body(request)
        admission = await _done(request, service.clerks, work.admit, body, service.for_jobs, False)
        id = await asyncio.to_thread(jobs.add, body, admission)
        return _json(await view(id), 202, {"Location": f"/v1/jobs/{id}"})

    @app.get("/v1/jobs/{id}")
    async def get_job(id: str) -> Response:
        """A job's state, its best value and bound so far, and in the end its result."""
        return _json(await view(id))

    @app.delete("/v1/jobs/{id}")
    async def cancel_job(id: str) -> Response:
        """Stop a job, and keep the best that it has found."""
        await asyncio.to_thread(jobs.cancel, id)
        return _json(await view(id))

    @app.get("/v1/jobs/{id}/schedule.{format}")
    async def download(
        request: Request, id: str, format: Literal["json", "csv", "xlsx", "html"]
    ) -> Response:
        """A job's result as a file; `html` is the interactive chart."""
        await view(id)
        job = await asyncio.to_thread(jobs.store.get, id)
        if job is None or job.result is None:
            raise HTTPException(409, "the job has no result")
        body = await asyncio.to_thread(jobs.store.request, id)
        content = await _done(request, service.clerks, work.render, body, job.result, f".{format}")
        headers = {"Content-Disposition": f'attachment; filename="schedule.{format}"'}
        return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"expected a body of at most {megabytes(MOST_BODY_BYTES)}")
    if int(request.headers.get("content-length", 0)) > MOST_BODY_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BODY_BYTES:
            raise too_large
    return bytes(body)


async def _done(
    request: Request, desk: Desk, *call: Any, seconds: float = _CLERICAL_SECONDS
) -> Any:
    """Work for a client that has gone is given up."""
    desk.require_room(is_job=False)
    ticket = desk.enqueue(lambda: call, seconds)
    answer: Awaitable[Any] = asyncio.wrap_future(ticket.future)
    waiting = asyncio.ensure_future(answer)
    try:
        while not (await asyncio.wait([waiting], timeout=0.25))[0]:
            if await request.is_disconnected():
                raise ClientDisconnect
        return waiting.result()
    finally:
        if waiting.cancel():
            ticket.line.stop()


def _json(content: bytes, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(content, status, headers, "application/json")


async def _refused(_: Request, error: Exception) -> Response:
    match error:
        case work.RequestError():
            return refusal(422, error.message, error.field)
        case InputError() | UnsupportedError():
            return refusal(422, str(error))
        case RequestValidationError():
            fault = error.errors()[0]
            return refusal(422, f"{fault['loc'][-1]}: {fault['msg']}", str(fault["loc"][-1]))
        case AnyHTTPException():
            return refusal(error.status_code, error.detail, **error.headers or {})
        case FullError():
            return refusal(
                429, "the queue is full; try again later", retry_after=str(_RETRY_SECONDS)
            )
        case ClientDisconnect():
            return refusal(400, "the client has gone")
        case sqlite3.Error():
            return refusal(503, f"the job store cannot be used: {error}")
    return refusal(500, f"the solver failed: {str(error).splitlines()[-1]}")
