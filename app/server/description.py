"""What the service says about itself: the kinds, and the OpenAPI description of the bodies."""

import json
from functools import cache
from importlib import resources
from typing import Any

from shopwright import api
from shopwright.solvers.registry import KINDS

_NUMBER = {"type": ["number", "null"]}
_TEXT = {"type": ["string", "null"]}
_FLAG = {"type": "boolean"}
_TEXTS = {"type": "array", "items": {"type": "string"}}
_ANSWER = {"type": "object", "description": "A result, a solution or a bare decision"}
_TERMS = {
    "type": ["object", "null"],
    "additionalProperties": {"type": "number"},
    "description": "If the objective has weights or is a list: the value of each term",
}
_LEVELS = {
    "type": ["array", "null"],
    "items": {"type": "object", "properties": {"objective": _NUMBER, "bound": _NUMBER}},
    "description": "If the objective is a list: each level, the most important first",
}
_ANY_FILE: dict[str, Any] = {"application/octet-stream": {}}
_REFUSALS = {
    "401": "The token is missing or wrong",
    "404": "There is no such job",
    "413": "The body is too large",
    "422": "Bad input; `field` says where",
    "429": "The queue is full; see `Retry-After`",
    "500": "The solver crashed or passed its deadline",
}
# For each operation: its request and its response.
_BODIES = {
    ("/v1/solve", "post"): ("SolveRequest", "Result"),
    ("/v1/check", "post"): ("CheckRequest", "Verdict"),
    ("/v1/crosscheck", "post"): ("CrossCheckRequest", "CrossCheck"),
    ("/v1/convert", "post"): (None, "Converted"),
    ("/v1/jobs", "post"): ("SolveRequest", "JobState"),
    ("/v1/jobs/{id}", "get"): (None, "JobState"),
    ("/v1/jobs/{id}", "delete"): (None, "JobState"),
    ("/v1/jobs/{id}/schedule.{format}", "get"): (None, None),
}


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
    problems = json.loads(json.dumps(api.schema()).replace("#/$defs/", "#/components/schemas/"))
    description["components"] = {
        "schemas": {**problems["$defs"], "Problem": {"oneOf": problems["oneOf"]}, **_schemas()},
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    description["security"] = [{}, {"token": []}]
    for (path, verb), (request, response) in _BODIES.items():
        operation = description["paths"][path][verb]
        success = next(iter(operation["responses"].values()))
        success["content"] = _content(response) if response else {"*/*": {}}
        if request:
            content = _content(request, examples=_examples(request))
            operation["requestBody"] = {"required": True, "content": content}
        elif verb == "post":
            operation["requestBody"] = {"required": True, "content": _ANY_FILE}
        statuses = ("401", "413", "422", "429", "500") if verb == "post" else ("401", "404", "422")
        operation["responses"] |= {
            s: {"description": _REFUSALS[s], "content": _content("Refusal")} for s in statuses
        }
    return description


def _examples(request: str) -> dict[str, Any]:
    if request == "CheckRequest":
        problem = examples()["flow_shop"]
        sequence = [job["name"] for job in problem["jobs"]]
        return {"flow_shop": {"value": {"problem": problem, "solution": {"sequence": sequence}}}}
    return {
        kind: {"value": {"problem": problem, "time_limit": 10}}
        for kind, problem in examples().items()
    }


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _content(name: str, **extras: object) -> dict[str, Any]:
    return {"application/json": {"schema": _reference(name), **extras}}


def _object(*required: str, **properties: object) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(required or properties)}


def _by_name(values: object) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": values}


def _solution_schemas() -> dict[str, Any]:
    """Each kind adds fields of its own to these."""

    def field(types: object, description: str, **more: object) -> dict[str, Any]:
        return {"type": types, "description": description, **more}

    moment = field(["number", "array"], "In a fuzzy shop, the four corners of a trapezoid")
    amounts = {"type": "integer"}
    return {
        "Solution": _object(
            "operations",
            operations={"type": "array", "items": _reference("ScheduledOperation")},
            left_out=_TEXTS | {"description": "If jobs are optional: those that are not made"},
        ),
        "ScheduledOperation": _object(
            *("job", "operation", "machine", "start", "end"),
            job={"type": "string"},
            operation={"type": "string"},
            machine=field(["string", "null"], "null for work on no machine"),
            start=moment,
            end=moment,
            unit=field("integer", "If its machine has a count: which unit", minimum=1),
            mode=field("integer", "If it has modes: which one", minimum=1),
            resources=field("object", "What it uses, by resource", additionalProperties=amounts),
            leave=field("number", "If its machine's buffer is limited: when it frees the machine"),
            labels=field("object", "Those of its job and its own"),
        ),
    }


def _schemas() -> dict[str, Any]:
    count, closed = {"type": "integer", "minimum": 0}, {"additionalProperties": False}
    limit = {"type": "number", "minimum": 0, "description": "Seconds; the server caps it"}
    shared = {"problem": _reference("Problem"), "time_limit": limit, "seed": count}
    figures = dict.fromkeys(("objective", "bound", "gap"), _NUMBER)
    method = {"type": "string", "default": "auto"}
    return {
        "SolveRequest": _object(
            "problem",
            **shared,
            method=method,
            max_iterations=count,
            initial=_ANSWER,
            formulation=_TEXT,
            parameters={"type": "object"},
        )
        | closed,
        "CrossCheckRequest": _object("problem", **shared) | closed,
        "CheckRequest": _object(problem=_reference("Problem"), solution=_ANSWER) | closed,
        "Result": _object(
            *("format", "kind", "status", *figures, "method", "runtime", "message", "solution"),
            format={"const": 1},
            kind={"enum": list(KINDS)},
            status={"enum": ["optimal", "feasible", "infeasible", "unknown"]},
            **figures,
            method=_TEXT,
            runtime=_NUMBER,
            message=_TEXT,
            terms=_TERMS,
            levels=_LEVELS,
            solution={"anyOf": [_reference("Solution"), {"type": "null"}]},
        ),
        **_solution_schemas(),
        "Verdict": _object(
            *("feasible", "objective", "violations"),
            feasible=_FLAG,
            objective=_NUMBER,
            terms=_TERMS,
            violations=_TEXTS,
        ),
        "CrossCheck": _object(
            passed=_FLAG,
            disagreements=_TEXTS,
            bounds=_by_name(_NUMBER),
            skipped=_by_name(_TEXT),
            results=_by_name(_reference("Result")),
        ),
        "Converted": _object(problem=_reference("Problem"), reading=_TEXT, notes=_TEXTS),
        "JobState": _object(
            state={"enum": ["queued", "running", "done", "failed", "cancelled"]},
            **dict.fromkeys(("id", "created", "finished", "expires", "error"), _TEXT),
            **figures,
            time_limit=_NUMBER,
            result={"anyOf": [_reference("Result"), {"type": "null"}]},
        ),
        "Refusal": _object(detail=_TEXT, field=_TEXT),
    }
