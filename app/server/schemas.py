"""The schemas of the OpenAPI document: problems, requests and replies."""

import json
from typing import Any, get_args

from shopwright import api
from shopwright.server.forms import SCHEDULE_FIELDS
from shopwright.server.requests import FIELDS
from shopwright.server.result_schemas import DATE, FIGURES, FORMAT, NOTES, TERMS, result_schemas
from shopwright.server.schema_parts import (
    COUNT,
    FILE,
    FLAG,
    NUMBER,
    TEXT,
    Schema,
    by_kind,
    by_name,
    described,
    list_of,
    one_of_words,
    or_null,
    record,
    reference,
)
from shopwright.server.store import State
from shopwright.solvers.registry import KINDS

REQUESTS = {
    "solve": ("Solve", ["problem"]),
    "reschedule": ("Reschedule", ["problem", "previous", "now"]),
    "jobs": ("Job", ["problem"]),
    "crosscheck": ("CrossCheck", ["problem"]),
    "check": ("Check", ["problem", "solution"]),
    "convert": ("Convert", ["problem"]),
}
"""For each route: how the names of its schemas begin, and its required fields."""

_REQUEST_FIELDS = {
    "problem": reference("Problem"),
    "method": described(TEXT | {"default": "auto"}, "One of those in /v1/kinds"),
    "time_limit": described(NUMBER | {"minimum": 0}, "Seconds; the server caps it"),
    "seed": COUNT,
    "max_iterations": COUNT,
    "formulation": described(or_null(TEXT), "For the method mip"),
    "parameters": described(reference("Parameters"), "For a baseline, such as its temperatures"),
    "slack": described(FLAG, "Add a job shop's critical path, latest starts and slack"),
    "now": described({"anyOf": [NUMBER, TEXT]}, "A time, or with a calendar an ISO date"),
    **dict.fromkeys(SCHEDULE_FIELDS, reference("Schedule")),
}
_FORM_FIELDS = {
    "problem": described(list_of(FILE), "A file of any format, or the CSV sheets of one problem"),
    "formulation": TEXT,
    "parameters": described(TEXT, "An object in JSON"),
    "now": described(TEXT, "A time, or with a calendar an ISO date"),
    **dict.fromkeys(SCHEDULE_FIELDS, described(FILE, "A result or a schedule: JSON, CSV or xlsx")),
}
_READING_FIELDS = {
    "name": described(TEXT, "What to call a problem that has no name"),
    "kind": described(TEXT, "The kind to read it as"),
    "layout": described(TEXT, "Its layout, should the content fit more than one"),
    "encoding": described(TEXT, "The code page of text that is not Unicode"),
    "column": described(list_of(TEXT), "Each is HEADING=ROLE, such as Stk=quantity"),
    "objective": described(TEXT, "In place of the file's, such as `tardy_jobs, then makespan`"),
}


def all_schemas() -> dict[str, Schema]:
    groups = _problems(), _requests(), result_schemas(), _replies(), _jobs(), _orders()
    schemas = {name: schema for group in groups for name, schema in group.items()}
    assert len(schemas) == sum(map(len, groups)), "two schemas have the same name"
    return schemas


def _problems() -> dict[str, Schema]:
    text = json.dumps(api.schema()["$defs"]).replace("#/$defs/", "#/components/schemas/")
    schemas: dict[str, Schema] = json.loads(text, object_hook=_for_generators)
    # A machine is a name or an object, and generators need that object to have a name of its own.
    for name, schema in list(schemas.items()):
        for k, form in enumerate(schema.get("anyOf", ())):
            if "properties" in form:
                schemas[f"{name}Fields"], schema["anyOf"][k] = form, reference(f"{name}Fields")
    names = {name: kind.problem.__name__ for name, kind in KINDS.items()}
    return schemas | {"Problem": by_kind(names)}


def _for_generators(schema: dict[str, Any]) -> dict[str, Any]:
    """Generators name classes by titles, which repeat, and would send a blank default."""
    if isinstance(schema.get("title"), str):
        del schema["title"]
    if schema.get("default", True) in (None, ""):
        del schema["default"]
    return schema


def _requests() -> dict[str, Schema]:
    schemas = {
        "Schedule": described({"type": "object"}, "A result, a solution or a bare decision"),
        "Parameters": {"type": "object"},
    }
    for route, (name, required) in REQUESTS.items():
        in_json = {field: _REQUEST_FIELDS[field] for field in FIELDS[route]}
        in_form = {field: _FORM_FIELDS.get(field, own) for field, own in in_json.items()}
        closed = {"required": required, "additionalProperties": False}
        schemas[f"{name}Form"] = record({}, **in_form, **_READING_FIELDS) | closed
        if route != "convert":
            schemas[f"{name}Request"] = record({}, **in_json) | closed
    return schemas


def _replies() -> dict[str, Schema]:
    method = record({"method": TEXT, "exact": FLAG, "summary": TEXT})
    return {
        "Health": record({"status": TEXT, "version": TEXT}, notes=NOTES),
        "Kinds": list_of(reference("Kind")),
        "Kind": record(
            {"kind": TEXT, "summary": TEXT, "methods": list_of(method)}
            | {"example": reference("Problem")}
        ),
        "Verdict": record(
            {"feasible": FLAG, "objective": or_null(NUMBER), "violations": list_of(TEXT)},
            terms=TERMS,
            notes=NOTES,
        ),
        "CrossCheck": record(
            {"format": FORMAT, "passed": FLAG, "disagreements": list_of(TEXT)}
            | {"bounds": by_name(or_null(NUMBER))}
            | {"skipped": by_name(TEXT), "results": by_name(reference("Result"))},
            notes=NOTES,
        ),
        "Converted": record(
            {"problem": reference("Problem"), "notes": NOTES}
            | {"reading": described(or_null(TEXT), "A line on how a table was read")}
        ),
        "Refusal": record(
            {"detail": described(TEXT, "One fault on each line"), "field": or_null(TEXT)},
            faults=described(list_of(reference("Fault")), "For a planner's workbook: all of them"),
            notes=NOTES,
        ),
        "Fault": record(
            {"text": TEXT, "sheet": or_null(TEXT), "row": or_null(COUNT), "column": or_null(TEXT)}
        ),
    }


def _jobs() -> dict[str, Schema]:
    timestamp = TEXT | {"format": "date-time"}
    summary = {
        "id": TEXT,
        "state": reference("State"),
        **dict.fromkeys(("name", "kind"), described(or_null(TEXT), "Its problem's")),
        "status": described(or_null(reference("Status")), "Its result's"),
        **FIGURES,
        "time_limit": NUMBER,
        "created": timestamp,
        **dict.fromkeys(("finished", "expires"), or_null(timestamp)),
        "error": or_null(TEXT),
    }
    return {
        "State": one_of_words(get_args(State)),
        "JobSummary": record(summary),
        "JobState": record(summary | {"result": or_null(reference("Result")), "notes": NOTES}),
        "JobPage": record(
            {"jobs": list_of(reference("JobSummary")), "total": described(COUNT, "On all pages")}
            | {"next": described(or_null(COUNT), "The `cursor` of the next page, if there is one")},
            notes=NOTES,
        ),
    }


def _orders() -> dict[str, Schema]:
    return {
        "Orders": record(
            {"orders": list_of(reference("Order")), "bottleneck": or_null(reference("Bottleneck"))},
            notes=NOTES,
        ),
        "Order": record(
            {"job": TEXT, "start": NUMBER, "end": NUMBER, "due": or_null(NUMBER)}
            | {"late": NUMBER, "late_text": described(TEXT, "Such as `2 d 3 h`")}
            | {"waited_for": described(or_null(TEXT), "If it is late: what it waited for longest")}
            | {"waited": or_null(NUMBER)},
            starts_at=DATE,
            ends_at=DATE,
            due_at=described(or_null(TEXT), "A bare date means by the end of that day"),
        ),
        "Bottleneck": record({"machine": TEXT, "utilisation": NUMBER}),
    }
