"""Replies in JSON, with notes on what was assumed or ignored, and refusals."""

import sqlite3
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from shopwright.models.core.errors import (
    InputError,
    ShopwrightError,
    UnsupportedError,
    shown,
    unknown,
)
from shopwright.server.access import refusal
from shopwright.server.bodies import RequestError, encoded
from shopwright.server.task_queue import QueueFullError

IGNORED_HEADER = "Shopwright-Ignored-Parameters"
REFUSED_ERRORS = (
    *(ShopwrightError, QueueFullError, HTTPException, RequestValidationError),
    *(ClientDisconnect, sqlite3.Error),
)
_MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
_RETRY_AFTER = {"Retry-After": "2"}
_MOST_REPORTED, _LONGEST_REPORTED = 20, 50


def json_reply(
    request: Request,
    content: bytes,
    notes: Sequence[str] | None = None,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
) -> Response:
    """`content` is an object. Without `notes`, only an unknown parameter gives it that field."""
    if (ignored := _notes_on_query(request)) or notes is not None:
        content = with_field(content, "notes", encoded([*(notes or ()), *ignored]))
    return reply(request, content, "application/json", status, headers)


def file_reply(request: Request, content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return reply(request, content, _MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)


def reply(
    request: Request,
    content: bytes,
    media_type: str | None,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
) -> Response:
    """A file or a list has no room for notes, so a header names the unknown parameters too."""
    names = ", ".join(quote(name[:_LONGEST_REPORTED]) for name in _unknown_parameters(request))
    reported = {IGNORED_HEADER: names} if names else {}
    return Response(content, status, {**(headers or {}), **reported}, media_type)


def with_field(content: bytes, name: str, value: bytes) -> bytes:
    """Add a field to an object in JSON, without parsing either."""
    return b'%s,"%s":%s}' % (content.removesuffix(b"}"), name.encode(), value)


async def refused(request: Request, error: Exception) -> Response:
    status, detail, field = _cause(error)
    body, notes = refusal(detail, field), None
    if isinstance(error, InputError) and error.faults:
        body["faults"], notes = [fault._asdict() for fault in error.faults], error.notes
    headers = _RETRY_AFTER if status == 429 else getattr(error, "headers", None)
    return json_reply(request, encoded(body), notes, status, headers)


def _cause(error: Exception) -> tuple[int, str, str | None]:
    """The status, the message, and the request's field that is at fault."""
    match error:
        case RequestError():
            return 422, error.message, error.field
        case InputError() | UnsupportedError():
            return 422, str(error), None
        case RequestValidationError():
            fault = error.errors()[0]
            return 422, f"{fault['loc'][1]}: {fault['msg']}", str(fault["loc"][1])
        case HTTPException():
            return error.status_code, error.detail, None
        case QueueFullError():
            return 429, "the queue is full; try again later", None
        case ClientDisconnect():
            return 400, "the client has gone", None
        case sqlite3.Error():
            return 503, f"the job store cannot be used: {error}", None
    return 500, f"the solver failed: {str(error).splitlines()[-1]}", None


def _known_parameters(request: Request) -> list[str]:
    return [parameter.alias for parameter in request.scope["route"].dependant.query_params]


def _unknown_parameters(request: Request) -> list[str]:
    if not hasattr(request.scope.get("route"), "dependant"):
        return []
    known = _known_parameters(request)
    return [name for name in request.query_params if name not in known][:_MOST_REPORTED]


def _notes_on_query(request: Request) -> list[str]:
    def note(name: str) -> str:
        if known := _known_parameters(request):
            return f"Ignored the {unknown('query parameter', name, known)}"
        hint = "options go in the body" if request.method == "POST" else "this route has none"
        return f"Ignored the unknown query parameter {shown(name)}; {hint}"

    return list(map(note, _unknown_parameters(request)))
