"""Notes on a problem that was read, where it may not be what was meant."""

import datetime
import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from shopwright.models.core.objective.statement import term_names, worded
from shopwright.models.core.objective.terms import TERMS
from shopwright.models.core.problem import Problem, abridged, counted

_DATE_FORMATS = {8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"), 6: ("%y%m%d", "%d%m%y"), 12: ("%Y%m%d%H%M",)}
# How a spreadsheet counts the days of the years 2000 to 2063.
_DAY_NUMBERS = range(36_526, 60_000)

_log = logging.getLogger("shopwright")


def note_reading(problem: Problem, roles: Sequence[str], level: int) -> None:
    """One line on how a table was read."""
    machines = problem.machine_names
    where = (
        f"{counted(len(machines), 'machine')} ({abridged(machines)})" if machines else "no machine"
    )
    further = [
        counted(len(items), noun)
        for noun in ("resource", "link")
        if (items := getattr(problem, f"{noun}s", None))
    ]
    where += f", with {' and '.join(further)}" if further else ""
    _log.log(
        level,
        f"Read as a {problem.kind} of {counted(len(problem.job_names), 'job')} on {where}"
        f"{'; ' * bool(roles)}{', '.join(roles)}.",
        extra={"is_reading": True},
    )


def note_unused_due_dates(problem: Problem, level: int = logging.WARNING) -> None:
    is_fuzzy = problem.kind.startswith("fuzzy")
    names = term_names(problem.objective)
    is_used = any(TERMS[name].needs_due if name in TERMS else is_fuzzy for name in names)
    if not is_used and _values(problem, "due"):
        hint = (
            "with --set objective=NAME" if is_fuzzy else "such as --set objective=total_tardiness"
        )
        _log.log(
            level,
            f"The jobs have due dates, but the objective {worded(problem.objective)} ignores them, "
            f"so jobs may be late. To count lateness, choose another, {hint}.",
        )


def note_dates_as_numbers(problem: Problem) -> None:
    operations, has_calendar = _operations(problem), bool(getattr(problem, "calendar", None))
    for field in ("release", "due", "deadline", "start"):
        # A time that was given as a date is of another type.
        values = _values(problem, field) + [getattr(own, field, None) for own in operations]
        values = [value for value in values if value and type(value) in (int, float)]
        dates = [value for value in values if value >= _DAY_NUMBERS[0] and _may_be_date(value)]
        if dates and ((has_calendar and dates == values) or min(dates) > 2 * _work(problem)):
            cure = (
                "format a date as one"
                if has_calendar
                else "give a date as the time since the start"
            )
            _log.warning(
                f"The {field} {dates[0]} looks like a date typed as a number. It is read as that "
                f"many units of time after the start; {cure}."
            )


def _values(problem: Problem, field: str) -> list[Any]:
    found = (getattr(job, field, None) for job in getattr(problem, "jobs", ()))
    return [value for value in found if value is not None]


def _operations(problem: Problem) -> list[Any]:
    return [operation for own in _values(problem, "operations") for operation in own]


def _work(problem: Problem) -> float:
    rows = _values(problem, "times")
    for operation in _operations(problem):
        modes = getattr(operation, "modes", None) or ()
        rows.append([operation.time, *(operation.alternatives or {}).values()])
        rows.append([mode.time for mode in modes])
    return sum(time for row in rows for time in row if isinstance(time, int | float))


def _may_be_date(value: float) -> bool:
    digits = str(int(value))
    digits = digits.zfill(8) if len(digits) == 7 else digits
    for pattern in _DATE_FORMATS.get(len(digits), ()):
        with suppress(ValueError):
            if 1990 <= datetime.datetime.strptime(digits, pattern).year < 2100:
                return True
    return int(value) in _DAY_NUMBERS
