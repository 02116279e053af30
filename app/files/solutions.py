"""Finding the decision in whatever is handed in as a solution."""

import os
from collections.abc import Mapping
from os import PathLike
from typing import NamedTuple

from shopwright.files.encodings import decode
from shopwright.files.tables import delimited, workbook
from shopwright.files.tables.schedules import schedule_in
from shopwright.files.text import load_json, read_file, title
from shopwright.models.core.errors import InputError, naming, shown, unknown
from shopwright.models.core.problem import Problem, require_format
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number, as_moment
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.outcome import Outcome

Answer = Outcome | Solution | Mapping[str, object] | str | PathLike[str]

_CLAIMS = ("format", "kind", "objective")
_RESULT_FIELDS = (*_CLAIMS, "status", "bound", "gap", "method", "runtime", "message", "solution")


class Unwrapped(NamedTuple):
    decision: Candidate
    objective: Number | None = None
    """As stated by whoever made it."""


def unwrap(problem: Problem, answer: object) -> Unwrapped:
    if isinstance(answer, str | PathLike):
        with naming(title(os.fspath(answer))):
            return unwrap_data(problem, read_answer(os.fspath(answer)))
    return unwrap_data(problem, answer)


def read_answer(source: str) -> object:
    """The content of a result or a solution, in JSON or as a table."""
    content = read_file(source)
    if workbook.is_workbook(content):
        return schedule_in(workbook.sheets_in(content, "schedule"))
    text = decode(content)
    is_json = not text.strip() or text.lstrip()[0] in "{["
    return load_json(text) if is_json else schedule_in([delimited.sheet_in(text)])


def unwrap_data(problem: Problem, answer: object) -> Unwrapped:
    """As `unwrap`, but a string is no path: the answer is from a file, request or heuristic."""
    kind = problem.kind
    if isinstance(answer, Solution):
        return Unwrapped(answer)
    if isinstance(answer, Outcome):
        answer = {name: getattr(answer, name) for name in ("status", "objective", "solution")}
    if not isinstance(answer, Mapping):
        raise InputError(f"expected a result, a solution or its dict, got {shown(answer)}")
    with naming("format"):
        require_format(answer.get("format", 1))
    with naming("objective"):
        claimed = None if answer.get("objective") is None else as_moment(answer["objective"])
    if answer.get("kind", kind) != kind:
        raise InputError(f"kind: expected a solution of a {kind}, got {shown(answer['kind'])}")
    if "solution" not in answer:
        return Unwrapped({k: v for k, v in answer.items() if k not in _CLAIMS}, claimed)
    for field in answer:
        if field not in _RESULT_FIELDS:
            raise InputError(unknown("field", field, _RESULT_FIELDS))
    solution = answer["solution"]
    if solution is None:
        raise InputError(f"a result with the status {shown(answer.get('status'))} has no schedule")
    if not isinstance(solution, Solution | Mapping):
        raise InputError(f"solution: expected an object, got {shown(solution)}")
    return Unwrapped(solution, claimed)
