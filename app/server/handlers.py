"""What the worker processes do with a request. The server's own process only passes bytes on."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from logging.handlers import BufferingHandler
from typing import Any, NamedTuple

from shopwright import api
from shopwright.files.problems import Options, read_bytes
from shopwright.files.tables.roles import roles_in
from shopwright.models.core.errors import InputError, UnsupportedError, shown
from shopwright.result import Result
from shopwright.server import forms, requests
from shopwright.server.bodies import Body, encoded, errors_in
from shopwright.server.requests import Limits
from shopwright.server.store import Ending
from shopwright.solvers import crosscheck as crosschecking
from shopwright.solvers import solve as solving
from shopwright.solvers.core.checking import feasible_initial
from shopwright.solvers.core.outcome import Outcome, Progress
from shopwright.solvers.rescheduling import replanning
from shopwright.workers import child_main

# Solvers give way to the server's own process, so that it answers while they are all busy.
_NICENESS = 10


class Workload(NamedTuple):
    """The size of a request, from which its hard deadline follows."""

    time_limit: float
    operations: int


class Valid(NamedTuple):
    """A request that can be solved, in JSON, with its problem's kind and name."""

    request: bytes
    workload: Workload
    kind: str
    name: str | None
    notes: list[str]


def warm_up(runs_solvers: bool) -> None:
    """Calling it imports this module. A solver's process also loads the solvers."""
    if runs_solvers:
        if hasattr(os, "nice"):
            os.nice(_NICENESS)
        for method in ("cp", "mip"):
            api.solve(api.generate("job_shop", jobs=2, machines=2), method, warm_start=False)
        import shopwright.solvers.search.kernels  # noqa: F401


def validate(body: Body, route: str, limits: Limits) -> Valid:
    """Find whatever is wrong with a request, before it waits for a solver."""
    with _logged() as records:
        content = requests.as_json(body, route)
        request = requests.solve_request(content, route, limits)
        workload = _workload(request, is_crosscheck=route == "crosscheck")
    return Valid(content, workload, request.problem.kind, request.problem.name, _notes(records))


def _workload(request: requests.SolveRequest, is_crosscheck: bool) -> Workload:
    kind, problem, method, settings, initial, _, past = request
    instance = kind.prepare(problem)
    with errors_in("formulation"):
        kind = kind.with_formulation(settings.formulation if method == "mip" else None, instance)
    with errors_in("method"):
        chosen = kind.method(method, instance)
    with errors_in(None):
        kind.require_settings(chosen, settings)
    if past is not None:
        with errors_in("previous", unless="now"):
            replanning.require_valid(*past, None)
    if initial is not None:
        with errors_in("initial"):
            feasible_initial(kind, problem, initial)
            if past is not None:
                replanning.require_valid(*past, initial)
    runs = crosschecking.runs(kind)
    methods = sum(own.refusal(instance) is None for own in runs) if is_crosscheck else 1
    return Workload(settings.time_limit * methods, instance.size * methods)


def solve(content: bytes, route: str, limits: Limits) -> bytes:
    return run_job(content, route, limits).result or b""


def run_job(content: bytes, route: str, limits: Limits) -> Ending:
    def report(progress: Progress) -> None:
        child_main.report_progress(progress.objective, progress.bound)

    kind, problem, method, settings, initial, slack, past = requests.solve_request(
        content, route, limits
    )
    if past is None:
        outcome = solving.solve(problem, method, settings, initial, report, kind, child_main.stop)
    else:
        outcome = replanning.reschedule(*past, method, settings, initial, report, child_main.stop)
    result = encoded(_as_dict(outcome, slack))
    return Ending(outcome.objective, outcome.bound, result, outcome.status)


def _as_dict(outcome: Outcome, slack: bool) -> dict[str, Any]:
    """A schedule whose slack cannot be worked out is still worth having."""
    try:
        return outcome.to_dict(slack=slack)
    except UnsupportedError as error:
        message = "; ".join(filter(None, [outcome.message, str(error)]))
        return replace(outcome, message=message).to_dict()


def crosscheck(content: bytes, route: str, limits: Limits) -> bytes:
    request = requests.solve_request(content, route, limits)
    report = crosschecking.crosscheck(
        request.problem, request.settings, Result._of, stop=child_main.stop
    )
    return encoded(report.to_dict())


def check(body: Body) -> tuple[bytes, list[str]]:
    with _logged() as records:
        fields = requests.fields_in(requests.as_json(body, "check"), "check")
    problem = requests.problem_in(fields)
    with errors_in("solution"):
        # Text in its place would be taken for the name of a file.
        if not isinstance(solution := fields.get("solution"), dict):
            raise InputError(f"expected an object, got {shown(solution)}")
        verdict = api.check(problem, solution)
    return encoded(verdict.to_dict()), _notes(records)


def convert(body: Body, query: Mapping[str, Sequence[str]]) -> tuple[bytes, list[str]]:
    """The query's `name` only names the problem, and says whether the content is a table."""
    with _logged() as records:
        if body.is_form:
            form = {**forms.of_texts(query), **forms.form_in(body)}
            problem = forms.fields_of(form, ("problem",))["problem"]
        else:
            name, kind, layout = (query[field][0] for field in ("name", "kind", "layout"))
            with errors_in(None):
                options = Options(layout or None, columns=roles_in(query["column"]))
                problem = read_bytes(body.content, name[:200], kind or None, options).to_dict()
    readings = [record for record in records if hasattr(record, "is_reading")]
    notes = _notes([record for record in records if record not in readings])
    return encoded({"problem": problem, "reading": next(iter(_notes(readings)), None)}), notes


@contextmanager
def _logged() -> Iterator[list[logging.LogRecord]]:
    handler = BufferingHandler(capacity=sys.maxsize)
    logging.getLogger("shopwright").addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logging.getLogger("shopwright").removeHandler(handler)


def _notes(records: Sequence[logging.LogRecord]) -> list[str]:
    return [record.getMessage() for record in records]
