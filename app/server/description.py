"""What the service says about itself: the kinds, and the OpenAPI description of the bodies."""

import json
from functools import cache
from importlib import resources
from typing import Any

from shopwright.server.replies import IGNORED_HEADER
from shopwright.server.schema_parts import FILE, TEXT, Schema, reference
from shopwright.server.schemas import REQUESTS, all_schemas
from shopwright.solvers.registry import KINDS

_REFUSALS = {
    "401": "The token is missing or wrong",
    "403": "There is no token, and the request is not from the server's own machine",
    "404": "There is no such job",
    "409": "The job has no result",
    "413": "The body is too large",
    "422": "Bad input; `field` says where",
    "429": "The queue is full; see `Retry-After`",
    "500": "The solver crashed or passed its deadline",
    "503": "The job store cannot be used",
}
_OF_ANY = "401 403"
_OF_A_BODY = f"{_OF_ANY} 413 422 429 500"
_OF_A_JOB = f"{_OF_ANY} 404 422 503"
_OF_A_RESULT = f"{_OF_A_JOB} 409 429 500"
_ANY_FILE = "application/octet-stream"
# For each operation: the schema of its reply, or that it is a file; and its refusals.
_REPLIES = {
    "get /health": ("Health", ""),
    "get /v1/kinds": ("Kinds", _OF_ANY),
    "get /v1/template.xlsx": (_ANY_FILE, f"{_OF_ANY} 429 500"),
    "post /v1/solve": ("Result", _OF_A_BODY),
    "post /v1/reschedule": ("Result", _OF_A_BODY),
    "post /v1/crosscheck": ("CrossCheck", _OF_A_BODY),
    "post /v1/check": ("Verdict", _OF_A_BODY),
    "post /v1/convert": ("Converted", _OF_A_BODY),
    "post /v1/jobs": ("JobState", f"{_OF_A_BODY} 503"),
    "get /v1/jobs": ("JobPage", f"{_OF_ANY} 422 503"),
    "get /v1/jobs/{id}": ("JobState", _OF_A_JOB),
    "delete /v1/jobs/{id}": ("JobState", _OF_A_JOB),
    "delete /v1/jobs/{id}/data": (None, _OF_A_JOB),
    "get /v1/jobs/{id}/schedule.{format}": (_ANY_FILE, _OF_A_RESULT),
    "get /v1/jobs/{id}/orders": ("Orders", _OF_A_RESULT),
}
_HEADERS = {IGNORED_HEADER: {"description": "The unknown query parameters", "schema": TEXT}}


@cache
def all_examples() -> list[dict[str, Any]]:
    text = resources.files("shopwright.server").joinpath("examples.json").read_text("utf-8")
    return list(json.loads(text))


def examples() -> dict[str, Any]:
    """The first of each kind."""
    return {kind: next(p for p in all_examples() if p["kind"] == kind) for kind in KINDS}


def kinds() -> list[dict[str, Any]]:
    return [
        {
            "kind": name,
            "summary": (kind.problem.__doc__ or "").splitlines()[0],
            "methods": [
                {"method": m.name, "exact": m.exact, "summary": m.summary} for m in kind.methods
            ],
            "example": examples()[name],
        }
        for name, kind in KINDS.items()
    ]


def with_bodies(description: dict[str, Any]) -> dict[str, Any]:
    """FastAPI's description lacks the bodies, since only the worker processes parse them."""
    description["components"] = {
        "schemas": all_schemas(),
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    description["security"] = [{}, {"token": []}]
    for path, operations in description["paths"].items():
        for verb, operation in operations.items():
            status = next(iter(operation["responses"]))
            operation["responses"] = _responses(status, *_REPLIES[f"{verb} {path}"])
            if verb == "post":
                # With `required`, a body of two media types makes a client that cannot be imported
                # (openapi-generators/openapi-python-client#1451).
                content = _request_content(path.removeprefix("/v1/"))
                operation["requestBody"] = {"description": "Required", "content": content}
    return description


def _responses(status: str, reply: str | None, refusals: str) -> dict[str, Any]:
    success: dict[str, Any] = {"description": "Success", "headers": _HEADERS}
    if reply == _ANY_FILE:
        # Generators know this type as bytes, and do not know a workbook's.
        success["content"] = {own: {"schema": FILE} for own in (_ANY_FILE, "*/*")}
    elif reply is not None:
        success["content"] = _in_json(reply)
    return {status: success} | {
        refusal: {"description": _REFUSALS[refusal], "content": _in_json("Refusal")}
        for refusal in sorted(refusals.split())
    }


def _request_content(route: str) -> dict[str, Any]:
    name, _ = REQUESTS[route]
    form = {"multipart/form-data": {"schema": reference(f"{name}Form")}}
    if route == "convert":
        return {_ANY_FILE: {"schema": FILE}} | form
    values = {kind: {"value": value} for kind, value in _example_requests(route).items()}
    return _in_json(f"{name}Request", examples=values) | form


def _example_requests(route: str) -> dict[str, Any]:
    if route == "check":
        problem = examples()["flow_shop"]
        sequence = [job["name"] for job in problem["jobs"]]
        return {"flow_shop": {"problem": problem, "solution": {"sequence": sequence}}}
    if route == "reschedule":
        started = {"job": "shaft", "operation": "O1", "machine": "saw", "start": 0}
        past = {"previous": {"operations": [started]}, "now": 1}
        return {"job_shop": {"problem": examples()["job_shop"], **past}}
    return {kind: {"problem": problem, "time_limit": 10} for kind, problem in examples().items()}


def _in_json(name: str, **extras: object) -> Schema:
    return {"application/json": {"schema": reference(name), **extras}}
