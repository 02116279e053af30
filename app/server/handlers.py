"""What the worker processes do with a request. The server's own process only passes bytes on.

Nothing here takes a path, a program or a function from a request: a problem is always an object,
and a method a name in the registry.
"""

import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, NamedTuple

from shopwright import api
from shopwright.files.encodings import decode
from shopwright.files.problems import Options, parse, read_bytes
from shopwright.files.solutions import unwrap_data
from shopwright.files.tables.roles import roles_in
from shopwright.files.text import load_json
from shopwright.models.core.errors import InputError, UnsupportedError, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.result import Result
from shopwright.solvers import crosscheck as crosschecking
from shopwright.solvers import solve as solving
from shopwright.solvers.core.checking import Candidate, feasible_initial
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Level
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.registry import kind_of
from shopwright.workers import child_main

# Not `solver`, `solver_options` or `log`: they can name a program to run or a file to write.
_SOLVE_FIELDS = (
    *("problem", "method", "time_limit", "seed", "max_iterations", "initial"),
    *("formulation", "parameters"),
)
_CROSSCHECK_FIELDS = ("problem", "time_limit", "seed")
_CROSSCHECK_SECONDS = 10
# Solvers give way to the server's own process, so that it answers while they are all busy.
_NICENESS = 10


class RequestError(InputError):
    """Bad input, with the field of the request that holds it."""

    def __init__(self, field: str | None, message: str) -> None:
        super().__init__(field, message)
        self.field, self.message = field, message


class Limits(NamedTuple):
    """The most seconds, and the threads, that one request gets."""

    seconds: float
    workers: int


class Workload(NamedTuple):
    """The size of a request, from which its hard deadline follows."""

    time_limit: float
    operations: int


class Solved(NamedTuple):
    result: bytes
    objective: float | None
    bound: float | None


class _Request(NamedTuple):
    kind: AnyKind
    problem: Problem
    method: str
    settings: Settings
    initial: Candidate | None


def warm_up(runs_solvers: bool) -> None:
    """Calling it imports this module. A solver's process also loads the solvers."""
    if runs_solvers:
        if hasattr(os, "nice"):
            os.nice(_NICENESS)
        for method in ("cp", "mip"):
            api.solve(api.generate("job_shop", jobs=2, machines=2), method, warm_start=False)
        import shopwright.solvers.search.kernels  # noqa: F401


def validate(body: bytes, limits: Limits, is_crosscheck: bool) -> Workload:
    """Find whatever is wrong with a request, before it waits for a solver."""
    kind, problem, method, settings, initial = _request(body, limits, is_crosscheck)
    instance = kind.prepare(problem)
    with _errors_in("formulation"):
        kind = kind.with_formulation(settings.formulation if method == "mip" else None, instance)
    with _errors_in("method"):
        chosen = kind.method(method, instance)
    with _errors_in(None):
        kind.require_settings(chosen, settings)
    if initial is not None:
        with _errors_in("initial"):
            feasible_initial(kind, problem, initial)
    runs = crosschecking.runs(kind)
    methods = sum(own.refusal(instance) is None for own in runs) if is_crosscheck else 1
    return Workload(settings.time_limit * methods, instance.size * methods)


def solve(body: bytes, limits: Limits) -> Solved:
    def report(progress: Any) -> None:
        child_main.report_progress(progress.objective, progress.bound)

    kind, problem, method, settings, initial = _request(body, limits, is_crosscheck=False)
    outcome = solving.solve(problem, method, settings, initial, report, kind, child_main.stop)
    return Solved(_encoded(outcome.to_dict()), outcome.objective, outcome.bound)


def crosscheck(body: bytes, limits: Limits) -> bytes:
    _, problem, _, settings, _ = _request(body, limits, is_crosscheck=True)
    report = crosschecking.crosscheck(problem, settings, Result._of, stop=child_main.stop)
    return _encoded(report.to_dict())


def check(body: bytes) -> bytes:
    fields = _fields(body, ("problem", "solution"))
    problem = _problem(fields)
    with _errors_in("solution"):
        # Text in its place would be taken for the name of a file.
        if not isinstance(solution := fields.get("solution"), dict):
            raise InputError(f"expected an object, got {shown(solution)}")
        verdict = api.check(problem, solution)
    return _encoded(verdict.to_dict())


def convert(
    content: bytes, name: str, kind: str | None, layout: str | None, columns: list[str]
) -> bytes:
    """`name` only names the problem, and says whether the content is meant as a table."""
    handler = BufferingHandler(capacity=sys.maxsize)
    logging.getLogger("shopwright").addHandler(handler)
    try:
        with _errors_in(None):
            problem = read_bytes(content, name, kind, Options(layout, columns=roles_in(columns)))
    finally:
        logging.getLogger("shopwright").removeHandler(handler)
    notes = [record.getMessage() for record in handler.buffer if not hasattr(record, "is_reading")]
    reading = (record.getMessage() for record in handler.buffer if hasattr(record, "is_reading"))
    return _encoded({"problem": problem.to_dict(), "reading": next(reading, None), "notes": notes})


def render(body: bytes, stored: bytes, suffix: str) -> bytes:
    """A job's result as a file."""
    problem, data = _problem(_fields(body, _SOLVE_FIELDS)), json.loads(stored)
    solution = data["solution"] and api.check(problem, data).solution
    names = ("status", "objective", "bound", "method", "runtime", "message")
    levels = data.get("levels") and tuple(Level(**level) for level in data["levels"])
    fields = {name: data[name] for name in names}
    result = Result(problem, solution=solution, terms=data.get("terms"), levels=levels, **fields)
    with tempfile.TemporaryDirectory() as folder, _errors_in(None):
        path = Path(folder, f"schedule{suffix}")
        if suffix == ".html":
            return result.to_html().encode()
        api.write(result, path)
        return path.read_bytes()


def _request(body: bytes, limits: Limits, is_crosscheck: bool) -> _Request:
    fields = _fields(body, _CROSSCHECK_FIELDS if is_crosscheck else _SOLVE_FIELDS)
    problem, method = _problem(fields), fields.get("method", "auto")
    if not isinstance(method, str):
        raise RequestError("method", f"method: expected a name, got {shown(method)}")
    limit = fields.get("time_limit", _CROSSCHECK_SECONDS if is_crosscheck else DEFAULT_TIME_LIMIT)
    seed, max_iterations = fields.get("seed", 0), fields.get("max_iterations")
    with _errors_in(None):
        settings = Settings.validated(
            limit,
            limits.workers,
            seed,
            max_iterations,
            formulation=fields.get("formulation"),
            parameters=fields.get("parameters"),
        )
    kind = kind_of(problem)
    most = limits.seconds / (len(crosschecking.runs(kind)) if is_crosscheck else 1)
    settings = replace(settings, time_limit=min(settings.time_limit, most))
    with _errors_in("initial"):
        initial = unwrap_data(problem, fields["initial"]).decision if "initial" in fields else None
    return _Request(kind, problem, method, settings, initial)


def _fields(body: bytes, known: tuple[str, ...]) -> Mapping[str, Any]:
    try:
        fields = load_json(decode(body, "utf-8"))
    except InputError as error:
        raise RequestError(None, f"the request's JSON: {error}") from None
    if not isinstance(fields, dict):
        raise RequestError(None, f"expected an object with 'problem', got {shown(fields)}")
    for name in fields:
        if name not in known:
            raise RequestError(name[:100], unknown("field", name, known))
    return {name: value for name, value in fields.items() if value is not None}


def _problem(fields: Mapping[str, Any]) -> Problem:
    with _errors_in("problem"):
        return parse(fields.get("problem"))  # type: ignore[arg-type]


@contextmanager
def _errors_in(field: str | None) -> Iterator[None]:
    """Report bad input as a fault of `field`, or of the part that the message names first."""
    try:
        yield
    except (InputError, UnsupportedError) as error:
        path, colon, _ = str(error).partition(": ")
        inner = path if colon and " " not in path else None
        where = ".".join(filter(None, [field, inner])) or None
        prefix = "" if field is None else f"{field}{'.' if inner else ': '}"
        raise RequestError(where, f"{prefix}{error}") from None


def _encoded(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode()
