"""The rows of the previous plan in the terms of today's problem, and what has moved since."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shopwright.models.core.errors import InputError, naming
from shopwright.models.core.moves import Move
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import exact, plain
from shopwright.models.core.timetable import Key, Row
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.solution import Submission
from shopwright.solvers.core.checking import Candidate

_PLACE = ("machine", "unit", "mode", "resources")

_log = logging.getLogger("shopwright")


def rows_of(table: JobShopTimetable, previous: Candidate) -> list[Row]:
    """The plan's numbers may count from another start, so its dates are read where it has any."""
    given = previous if isinstance(previous, Solution) else Submission.from_dict(previous)
    entries: Sequence[Any] | None = given.operations
    if entries is None:
        raise InputError("expected the previous plan's 'operations', since its times are needed")
    keys = [Key(entry.job, entry.operation) for entry in entries]
    if len(set(keys)) < len(keys):
        table.require_each_once(keys)
        twice = next(violation for violation in table.violations if "times" in violation)
        raise InputError(f"in the previous plan, {twice}")
    rows, offsets = [], set()
    for key, entry in zip(keys, entries, strict=True):
        with naming(f"the previous plan's {key}"):
            start, end = (_time(table, entry, field) for field in ("start", "end"))
        if isinstance(entry.start, int | float):
            offsets.add(round(start - entry.start, 3))
        machine, *details = (getattr(entry, field, None) for field in _PLACE)
        rows.append(_on_todays_machine(table, Row(*key, machine, start, end, *details)))
    if len(offsets) > 1:
        _log.warning("The previous plan's numbers do not all fit its dates. The dates are read.")
    return rows


def _time(table: JobShopTimetable, entry: Any, field: str) -> Any:
    number, date = getattr(entry, field), getattr(entry, f"{field}s_at", None)
    time = date if date and (table.rules.problem.calendar or number is None) else number
    return None if time is None else plain(table.moment(time))


def _on_todays_machine(table: JobShopTimetable, row: Row) -> Row:
    """While one unit of `lathe` has downtime, a planner's workbook has `lathe 1` and `lathe 2`."""
    machines = table.rules.machines
    if row.machine is None or row.machine in machines:
        return row
    split = machines.get(f"{row.machine} {row.unit}")
    if split and (split.labels or {}).get("work centre") == row.machine:
        return row._replace(machine=split.name, unit=None)
    centre, _, unit = row.machine.rpartition(" ")
    if centre in machines and unit.isdecimal() and 0 < int(unit) <= (machines[centre].count or 0):
        return row._replace(machine=centre, unit=int(unit))
    return row


def moves(table: JobShopTimetable, rows: Sequence[Row], solution: Solution) -> Iterator[Move]:
    """In the order of the new starts. What the previous plan left unsaid has not changed."""
    earlier = {Key(row.job, row.operation): row for row in rows}
    for new in sorted(solution.operations, key=lambda new: new.start):
        if (old := earlier.get(key := Key(new.job, new.operation))) is None:
            continue
        if old.start < 0 and table.rules.operations[key].start is not None:
            continue  # The rest of work that was running when the calendar starts.
        before, after = _place(table, old), _place(table, new)
        delay = table.moment(new.start) - table.moment(old.start)
        if delay or any(before[f] != after.get(f) for f in _PLACE if before.get(f) is not None):
            yield Move(*key, plain(exact(delay)), before, after)


def _place(table: JobShopTimetable, row: Any) -> dict[str, Any]:
    found = {"machine": row.machine, "start": row.start}
    if calendar := table.rules.problem.calendar:
        found["starts_at"] = calendar.text(table.moment(row.start))
    for field in _PLACE[1:]:
        if value := getattr(row, field, None):
            found[field] = dict(value) if isinstance(value, Mapping) else value
    return found
