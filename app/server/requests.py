"""A request in JSON, read into a problem and the settings of its solve.

Nothing here takes a path, a program or a function from a request: a problem is always an object,
and a method a name in the registry.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from shopwright.files.encodings import decode
from shopwright.files.problems import parse
from shopwright.files.solutions import unwrap_data
from shopwright.files.text import load_json
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.models.job_shop.problem import JobShop
from shopwright.server import forms
from shopwright.server.bodies import Body, RequestError, encoded, errors_in
from shopwright.solvers import crosscheck
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.registry import kind_of

# Not `solver`, `solver_options` or `log`: they can name a program to run or a file to write.
_SOLVE_FIELDS = (
    *("problem", "method", "time_limit", "seed", "max_iterations", "initial"),
    *("formulation", "parameters", "slack"),
)
_RESCHEDULE_FIELDS = ("previous", "now")
FIELDS = {
    "solve": _SOLVE_FIELDS,
    "reschedule": (*_SOLVE_FIELDS, *_RESCHEDULE_FIELDS),
    "jobs": (*_SOLVE_FIELDS, *_RESCHEDULE_FIELDS),
    "crosscheck": ("problem", "time_limit", "seed"),
    "check": ("problem", "solution"),
    "convert": ("problem",),
}
"""What each route takes."""
_CROSSCHECK_SECONDS = 10


class Limits(NamedTuple):
    """The most seconds, and the threads, that one request gets."""

    seconds: float
    workers: int


class Past(NamedTuple):
    """What a request to reschedule adds. `now` is as it was given."""

    problem: JobShop
    previous: Candidate
    now: Any


class SolveRequest(NamedTuple):
    kind: AnyKind
    problem: Problem
    method: str
    settings: Settings
    initial: Candidate | None
    slack: bool
    past: Past | None


def as_json(body: Body, route: str) -> bytes:
    """The body itself, or the JSON that a form stands for."""
    if not body.is_form:
        return body.content
    return encoded(forms.fields_of(forms.form_in(body), FIELDS[route]))


def fingerprint(body: Body) -> str:
    """The same for a retry, whatever its spacing, its order of fields or its form's boundary."""
    if body.is_form:
        fields: Mapping[str, Any] = {
            field: sorted((name, hashlib.sha256(content).hexdigest()) for name, content in parts)
            for field, parts in forms.form_in(body).items()
        }
    else:
        fields = fields_in(body.content, "jobs")
    return hashlib.sha256(json.dumps(fields, sort_keys=True, default=str).encode()).hexdigest()


def fields_in(content: bytes, route: str) -> Mapping[str, Any]:
    try:
        fields = load_json(decode(content, "utf-8"))
    except InputError as error:
        raise RequestError(None, f"the request's JSON: {error}") from None
    if not isinstance(fields, dict):
        raise RequestError(None, f"expected an object with 'problem', got {shown(fields)}")
    for name in fields:
        if name not in FIELDS[route]:
            raise RequestError(name[:100], unknown("field", name, FIELDS[route]))
    return {name: value for name, value in fields.items() if value is not None}


def problem_in(fields: Mapping[str, Any]) -> Problem:
    with errors_in("problem"):
        return parse(fields.get("problem"))  # type: ignore[arg-type]


def solve_request(content: bytes, route: str, limits: Limits) -> SolveRequest:
    fields = fields_in(content, route)
    problem, method = problem_in(fields), fields.get("method", "auto")
    if not isinstance(method, str):
        raise RequestError("method", f"method: expected a name, got {shown(method)}")
    kind = kind_of(problem)
    settings = _settings(fields, kind, limits, is_crosscheck=route == "crosscheck")
    initial = _decision(fields, "initial", problem) if "initial" in fields else None
    has_past = route == "reschedule" or not fields.keys().isdisjoint(_RESCHEDULE_FIELDS)
    past = _past(fields, problem) if has_past else None
    return SolveRequest(kind, problem, method, settings, initial, _slack(fields, problem), past)


def _settings(
    fields: Mapping[str, Any], kind: AnyKind, limits: Limits, is_crosscheck: bool
) -> Settings:
    limit = fields.get("time_limit", _CROSSCHECK_SECONDS if is_crosscheck else DEFAULT_TIME_LIMIT)
    with errors_in(None):
        settings = Settings.validated(
            limit,
            limits.workers,
            fields.get("seed", 0),
            fields.get("max_iterations"),
            formulation=fields.get("formulation"),
            parameters=fields.get("parameters"),
        )
    most = limits.seconds / (len(crosscheck.runs(kind)) if is_crosscheck else 1)
    return replace(settings, time_limit=min(settings.time_limit, most))


def _decision(fields: Mapping[str, Any], name: str, problem: Problem) -> Candidate:
    with errors_in(name):
        return unwrap_data(problem, fields[name]).decision


def _slack(fields: Mapping[str, Any], problem: Problem) -> bool:
    if not isinstance(slack := fields.get("slack", False), bool):
        raise RequestError("slack", f"slack: expected true or false, got {shown(slack)}")
    if slack and not isinstance(problem, JobShop):
        raise RequestError("slack", f"slack: only a job_shop has it, and this is a {problem.kind}")
    return slack


def _past(fields: Mapping[str, Any], problem: Problem) -> Past:
    for name in _RESCHEDULE_FIELDS:
        if name not in fields:
            raise RequestError(name, f"{name}: this field is required to reschedule")
    if not isinstance(problem, JobShop):
        message = f"problem: only a job_shop can be rescheduled, and this is a {problem.kind}"
        raise RequestError("problem", message)
    return Past(problem, _decision(fields, "previous", problem), fields["now"])
