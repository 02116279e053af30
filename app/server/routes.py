"""The application, and its routes for which a client waits."""

from importlib.metadata import version
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request
from fastapi.responses import Response

from shopwright.files.planner.template import template_bytes
from shopwright.server import description, handlers
from shopwright.server.access import AccessControl
from shopwright.server.bodies import encoded
from shopwright.server.calls import Service, body_of, run
from shopwright.server.job_routes import add_job_routes
from shopwright.server.page import page_and_policy
from shopwright.server.replies import REFUSED_ERRORS, file_reply, json_reply, refused, reply
from shopwright.workers.child import deadline_for


def application(service: Service) -> FastAPI:
    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title="Shopwright", version=version("shopwright"), docs_url=None, redoc_url=None)
    app.add_middleware(AccessControl, token=service.token)
    for error in REFUSED_ERRORS:
        app.add_exception_handler(error, refused)
    _add_information(app)
    _add_solving(app, service)
    _add_files(app, service)
    add_job_routes(app, service)
    app.openapi_schema = description.with_bodies(app.openapi())
    return app


def _add_information(app: FastAPI) -> None:
    (page, policy), kinds = page_and_policy(), encoded(description.kinds())

    @app.get("/", include_in_schema=False)
    async def front_page() -> Response:
        return Response(page, media_type="text/html", headers={"Content-Security-Policy": policy})

    @app.get("/health")
    async def health(request: Request) -> Response:
        """Whether the server is up."""
        return json_reply(request, encoded({"status": "ok", "version": app.version}))

    @app.get("/v1/kinds")
    async def list_kinds(request: Request) -> Response:
        """Each kind of problem, with its methods and an example."""
        return reply(request, kinds, "application/json")


def _add_solving(app: FastAPI, service: Service) -> None:
    io_queue, solver_queue, limits = service.io_queue, service.solver_queue, service.request_limits

    async def answer(request: Request, route: str, handler: Any) -> Response:
        solver_queue.require_room(is_job=False)
        body = await body_of(request)
        valid = await run(request, io_queue, handlers.validate, body, route, limits)
        call = handler, valid.request, route, limits
        result = await run(request, solver_queue, *call, seconds=deadline_for(*valid.workload))
        headers = {"Shopwright-Time-Limit": f"{valid.workload.time_limit:g}"}
        return json_reply(request, result, valid.notes or None, headers=headers)

    @app.post("/v1/solve")
    async def solve(request: Request) -> Response:
        """Solve a problem, and wait for the result."""
        return await answer(request, "solve", handlers.solve)

    @app.post("/v1/reschedule")
    async def reschedule(request: Request) -> Response:
        """Plan a job shop again. What started before `now` in the `previous` plan stays."""
        return await answer(request, "reschedule", handlers.solve)

    @app.post("/v1/crosscheck")
    async def crosscheck(request: Request) -> Response:
        """Run every method that applies, and compare their answers."""
        return await answer(request, "crosscheck", handlers.crosscheck)


def _add_files(app: FastAPI, service: Service) -> None:
    io_queue = service.io_queue

    @app.get("/v1/template.xlsx")
    async def template(request: Request) -> Response:
        """A planner's workbook to fill in."""
        return file_reply(request, await run(request, io_queue, template_bytes), "template.xlsx")

    @app.post("/v1/check")
    async def check(request: Request) -> Response:
        """Check a solution, and list every violation."""
        verdict, notes = await run(request, io_queue, handlers.check, await body_of(request))
        return json_reply(request, verdict, notes or None)

    @app.post("/v1/convert")
    async def convert(
        request: Request,
        name: str = "",
        kind: str | None = None,
        layout: str | None = None,
        column: Annotated[list[str] | None, Query()] = None,
    ) -> Response:
        """Read a problem file of any format: the body itself, or `problem` in a form.

        `name` is what to call it. Each `column` is HEADING=ROLE, such as Stk=quantity.
        """
        query = {"name": [name], "kind": [kind or ""], "layout": [layout or ""]}
        query["column"] = column or []
        body = await body_of(request)
        return json_reply(request, *await run(request, io_queue, handlers.convert, body, query))
