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
from shopwright.files.problems import Reading, parse, read_bytes
from shopwright.files.solutions import unwrap_data
from shopwright.files.tables.stated import roles_in
from shopwright.files.text import load_json
from shopwright.models.core.errors import InputError, UnsupportedError, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.result import Result
from shopwright.solvers import crosscheck as crosschecking
from shopwright.solvers import solve as solving
from shopwright.solvers.core.checking import Candidate, feasible_initial
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.registry import kind_of
from shopwright.workers import inside

SOLVE_FIELDS = ("problem", "method", "time_limit", "seed", "max_iterations", "initial")
CROSSCHECK_FIELDS = ("problem", "time_limit", "seed")
_CROSSCHECK_SECONDS = 10
# Solvers give way to the server's own process, so that it answers while they are all busy.
_NICENESS = 10


class RequestError(InputError):
    """Bad input, with the field of the request that holds it."""

    def __init__(self, field: str | None, message: str) -> None:
        super().__init__(field, message)
        self.field, self.message = field, message


class Allowance(NamedTuple):
    """The most seconds, and the threads, that one request gets."""

    seconds: float
    workers: int


class Admission(NamedTuple):
    time_limit: float
    operations: int


class Solved(NamedTuple):
    result: bytes
    objective: float | None
    bound: float | None


class _Request(NamedTuple):
    problem: Problem
    method: str
    settings: Settings
    initial: Candidate | None


def warm_up(solvers: bool) -> None:
    if solvers:
        if hasattr(os, "nice"):
            os.nice(_NICENESS)
        for method in ("cp", "mip"):
            api.solve(api.generate("job_shop", jobs=2, machines=2), method, warm_start=False)
        import shopwright.solvers.search.kernels  # noqa: F401


def admit(body: bytes, allowance: Allowance, is_crosscheck: bool) -> Admission:
    """Find whatever is wrong with a request, before it waits for a solver."""
    request = _request(body, allowance, is_crosscheck)
    kind = kind_of(request.problem)
    instance = kind.prepare(request.problem)
    with _blaming("method"):
        kind.method(request.method, instance)
    if request.initial is not None:
        with _blaming("initial"):
            feasible_initial(kind, request.problem, request.initial)
    methods = len(kind.applicable(instance)) if is_crosscheck else 1
    return Admission(request.settings.time_limit * methods, instance.size * methods)


def solve(body: bytes, allowance: Allowance) -> Solved:
    def report(progress: Any) -> None:
        inside.note(progress.objective, progress.bound)

    request = _request(body, allowance, is_crosscheck=False)
    outcome = solving.solve(*request, on_progress=report, stop=inside.stop)
    return Solved(_encoded(outcome.to_dict()), outcome.objective, outcome.bound)


def crosscheck(body: bytes, allowance: Allowance) -> bytes:
    problem, _, settings, _ = _request(body, allowance, is_crosscheck=True)
    report = crosschecking.crosscheck(problem, settings, lambda outcome: outcome, stop=inside.stop)
    return _encoded(report.to_dict())


def check(body: bytes) -> bytes:
    fields = _fields(body, ("problem", "solution"))
    problem = _problem(fields)
    with _blaming("solution"):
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
        with _blaming(None):
            problem = read_bytes(content, name, kind, Reading(layout, columns=roles_in(columns)))
    finally:
        logging.getLogger("shopwright").removeHandler(handler)
    notes = [record.getMessage() for record in handler.buffer if not hasattr(record, "is_reading")]
    reading = (record.getMessage() for record in handler.buffer if hasattr(record, "is_reading"))
    return _encoded({"problem": problem.to_dict(), "reading": next(reading, None), "notes": notes})


def render(body: bytes, stored: bytes, suffix: str) -> bytes:
    """A job's result as a file."""
    problem, data = _problem(_fields(body, SOLVE_FIELDS)), json.loads(stored)
    solution = data["solution"] and api.check(problem, data).solution
    fields = {
        name: data[name]
        for name in ("status", "objective", "bound", "method", "runtime", "message")
    }
    result = Result._of(Outcome(problem, solution=solution, **fields))
    with tempfile.TemporaryDirectory() as folder, _blaming(None):
        path = Path(folder, f"schedule{suffix}")
        if suffix == ".html":
            return result.to_html().encode()
        api.write(result, path)
        return path.read_bytes()


def _request(body: bytes, allowance: Allowance, is_crosscheck: bool) -> _Request:
    fields = _fields(body, CROSSCHECK_FIELDS if is_crosscheck else SOLVE_FIELDS)
    problem, method = _problem(fields), fields.get("method", "auto")
    if not isinstance(method, str):
        raise RequestError("method", f"method: expected a name, got {shown(method)}")
    limit = fields.get("time_limit", _CROSSCHECK_SECONDS if is_crosscheck else DEFAULT_TIME_LIMIT)
    with _blaming(None):
        settings = Settings.validated(
            limit, allowance.workers, fields.get("seed", 0), fields.get("max_iterations")
        )
    most = allowance.seconds / (len(kind_of(problem).methods) if is_crosscheck else 1)
    with _blaming("initial"):
        initial = unwrap_data(problem, fields["initial"]).decision if "initial" in fields else None
    return _Request(
        problem, method, replace(settings, time_limit=min(settings.time_limit, most)), initial
    )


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
    with _blaming("problem"):
        return parse(fields.get("problem"))  # type: ignore[arg-type]


@contextmanager
def _blaming(field: str | None) -> Iterator[None]:
    """A message that begins with a path, as `jobs[0].times: …`, says where inside the field."""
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
