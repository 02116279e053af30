"""Finding the decision in whatever is handed in as a solution."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from typing import Any, NamedTuple

from shopwright.files.encodings import decode
from shopwright.files.tables import delimited, fingerprints, workbook
from shopwright.files.tables.schedules import schedule_in
from shopwright.files.text import load_json, read_file, title
from shopwright.models.core.errors import InputError, naming, shown, unknown
from shopwright.models.core.objective.statement import first_level, worded
from shopwright.models.core.problem import Problem, counted, require_format
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Number, as_moment
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.outcome import Level, Outcome

Answer = Outcome | Solution | Mapping[str, object] | str | PathLike[str]

# Up to this size, a plan's other sheets are searched for edits. That takes four times as long.
_MOST_BYTES_SEARCHED = 1_000_000
_CLAIMS = ("format", "kind", "objective", "terms", "levels")
_LEVEL_FIELDS = ("objective", "bound")
_RESULT_FIELDS = (
    *_CLAIMS,
    "status",
    "bound",
    "gap",
    "custom",
    "moved",
    "notes",
    "method",
    "runtime",
    "message",
    "solution",
)


class Claims(NamedTuple):
    """The values of a schedule, as stated by whoever made it. `levels` has each one's objective."""

    objective: Number | None = None
    terms: Mapping[str, Number] | None = None
    levels: Sequence[Number] | None = None


class Unwrapped(NamedTuple):
    decision: Candidate
    claims: Claims = Claims()


def unwrap(problem: Problem, answer: object) -> Unwrapped:
    if isinstance(answer, str | PathLike):
        with naming(title(os.fspath(answer))):
            return unwrap_data(problem, read_answer(os.fspath(answer), problem))
    return unwrap_data(problem, answer)


def read_answer(source: str, problem: Problem) -> object:
    return answer_in(read_file(source), problem)


def answer_in(content: bytes, problem: Problem) -> object:
    """A result or a solution, in JSON or as a table, as plain data."""
    if workbook.is_workbook(content):
        is_searched = getattr(problem, "calendar", None) and len(content) <= _MOST_BYTES_SEARCHED
        sheets = workbook.sheets_in(content, None if is_searched else "schedule")
        fingerprints.note_edits(sheets)
        return schedule_in(sheets, problem)
    text = decode(content)
    is_json = not text.strip() or text.lstrip()[0] in "{["
    return load_json(text) if is_json else schedule_in([delimited.sheet_in(text)], problem)


def unwrap_data(problem: Problem, answer: object) -> Unwrapped:
    """As `unwrap`, but a string is no path: the answer is from a file, request or heuristic."""
    kind = problem.kind
    if isinstance(answer, Solution):
        return Unwrapped(answer)
    if isinstance(answer, Outcome):
        fields = ("status", "objective", "terms", "levels", "solution")
        answer = {name: getattr(answer, name) for name in fields}
    if not isinstance(answer, Mapping):
        raise InputError(f"expected a result, a solution or its dict, got {shown(answer)}")
    with naming("format"):
        require_format(answer.get("format", 1))
    claimed = _claims(answer)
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


def _claims(answer: Mapping[str, Any]) -> Claims:
    objective, terms, levels = map(answer.get, Claims._fields)
    with naming("objective"):
        objective = None if objective is None else as_moment(objective)
    if terms is not None:
        if not isinstance(terms, Mapping):
            raise InputError(f"terms: expected a value for each term, got {shown(terms)}")
        terms = {name: _value(f"terms.{name}", value) for name, value in terms.items()}
    if levels is not None:
        if not isinstance(levels, list | tuple):
            raise InputError(f"levels: expected a list, got {shown(levels)}")
        levels = [_level_value(f"levels[{k}]", level) for k, level in enumerate(levels)]
    return Claims(objective, terms, levels)


def _level_value(path: str, level: object) -> Number:
    level = asdict(level) if isinstance(level, Level) else level
    if not isinstance(level, Mapping) or "objective" not in level:
        raise InputError(f"{path}: expected an object with 'objective', got {shown(level)}")
    for field in level.keys() - set(_LEVEL_FIELDS):
        raise InputError(f"{path}: {unknown('field', field, _LEVEL_FIELDS)}")
    return _value(f"{path}.objective", level["objective"])


def _value(path: str, value: object) -> Number:
    with naming(path):
        return as_moment(value)


def false_claims(
    problem: Problem, claims: Claims, verdict: Verdict, is_equal: Callable[[Number, Number], bool]
) -> Iterator[str]:
    """A violation for each stated value that is not that of the accepted schedule."""
    if (actual := verdict.objective) is None:
        return
    objective = problem.objective
    if claims.objective is not None and not is_equal(claims.objective, actual):
        name = worded(first_level(objective))
        yield f"the objective is stated as {claims.objective}, but the {name} is {actual}"
    terms = verdict.terms or {worded(objective): actual}
    for name, claimed in (claims.terms or {}).items():
        if name not in terms:
            yield f"the term {name} is stated as {claimed}, but the objective has no such term"
        elif not is_equal(claimed, terms[name]):
            yield f"the term {name} is stated as {claimed}, but it is {terms[name]}"
    values = verdict.level_values or (actual,)
    if claims.levels is not None and len(claims.levels) != len(values):
        stated = counted(len(claims.levels), "level")
        yield f"the result states {stated}, but the objective has {len(values)}"
    elif claims.levels is not None:
        for k, (claimed, value) in enumerate(zip(claims.levels, values, strict=True)):
            if not is_equal(claimed, value):
                name = worded(objective[k] if isinstance(objective, tuple) else objective)
                yield f"level {k + 1} is stated as {claimed}, but the {name} is {value}"
