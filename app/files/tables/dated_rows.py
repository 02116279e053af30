"""The times in the rows of a dated schedule, which may have been edited by hand.

A row has its start and its end twice, as dates and as numbers, and an edit changes only some of the
four. The date counts where the two differ, unless the row shows that the number was edited. An end
that was left as it was is dropped, so that the checker works it out.
"""

import logging
import math
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

from shopwright.files.tables.dates import DateFormat, is_dated
from shopwright.files.tables.sheet import Cell, Row
from shopwright.files.tables.table import Column, Table
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Exact, exact, plain
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement, as_amounts
from shopwright.models.job_shop.problem import JobShop

_log = logging.getLogger("shopwright")


class _Stated(NamedTuple):
    """A date has two `dates` in the hour that occurs twice. It may be cut off by `precision`."""

    number: Exact | None = None
    dates: tuple[Exact, ...] = ()
    precision: float = 0


class DatedRows:
    """Takes the columns `start`, `end`, `starts_at` and `ends_at` from the table."""

    def __init__(self, table: Table, problem: JobShop) -> None:
        calendar = problem.calendar
        assert calendar is not None
        self._table, self._problem, self._calendar = table, problem, calendar
        self._second = 1 / calendar.unit_seconds
        columns = {field: self._take(field) for field in ("start", "end")}
        if not columns["start"]:
            raise table.missing("starts_at", hint="")
        self._first = columns["start"][-1]
        self._format = DateFormat(c for own in columns.values() for col in own for c in col.filled)
        self._stated = {
            row.number: [self._read(row, field, own) for field, own in columns.items()]
            for row in table.rows
        }
        self._offset = self._usual_offset()
        self._notes: dict[str, list[str]] = {}

    def completed(self, row: Row, entry: Mapping[str, Any]) -> dict[str, Any]:
        """The entry with its start, and with its end if that is to be checked."""
        key, entry = Key(entry["job"], entry["operation"]), dict(entry)
        fits = partial(self._fits, key, entry)
        starts, ends = self._stated[row.number]
        (start, other_start), (end, other_end) = self._times(starts), self._times(ends)
        if start is None:
            raise self._first.fault("expected a date, but the cell is empty", row)
        if other_start is not None:
            entry.pop("leave", None)
            by_numbers = other_start, end if other_end is None else other_end
            dates_fit, numbers_fit = fits(start, end), fits(*by_numbers)
            if dates_fit and numbers_fit and self._table.sheet.delimiter:
                # In a workbook the numbers are hidden, but here either pair may be the edit.
                fault = "its dates and its numbers give two different times; clear the old pair"
                raise self._table.fault(fault, row)
            if dates_fit and not numbers_fit and other_end is None:
                start = other_start
                self._note("The start's number is read, and not the date beside it", key)
            else:
                self._note("The start's date is read, and not the number beside it", key)
            end = None if other_end is None else end
        elif fits(start, end):
            end = other_end
        if starts.dates[1:] and start == starts.dates[0] != self._written(starts):
            self._note("The start is in the hour that occurs twice, and is read as the first", key)
        entry["start"] = self._plain(start)
        if end is not None:
            entry["end"] = self._plain(
                next((own for own in ends.dates if end in ends.dates and fits(start, own)), end)
            )
        return self._without_stale_unit(key, entry)

    def finish(self) -> None:
        if self._offset:
            _log.warning("The plan's numbers count from another start, so its dates are read.")
        for note in self._format.notes.values():
            _log.warning(note)
        for text, keys in self._notes.items():
            _log.warning(f"{text}: {abridged(keys, 10)}")

    def _take(self, field: str) -> list[Column]:
        table = self._table
        dated = [c for c in table.unassigned if c.word == f"{field}s_at" and c.goes_by_heading]
        if len(dated) > 1:
            raise dated[1].fault(f"this and column {dated[0].index + 1} both mean {field!r}")
        table.unassigned = [column for column in table.unassigned if column not in dated]
        return [*filter(None, [table.by_field.pop(field, None)]), *dated]

    def _read(self, row: Row, field: str, columns: list[Column]) -> _Stated:
        stated = _Stated()
        for column in (column for column in columns if column.cell(row) is not None):
            cell = column.cell(row)
            if column.word.endswith("s_at") or is_dated(cell):
                dates = column.read(row, lambda cell: self._dates(cell, is_end=field == "end"))
                if stated.dates:
                    raise column.fault(f"the row has two dates for its {field}; clear one", row)
                # A spreadsheet saves CSV as it shows the cells, often without the seconds.
                is_cut = isinstance(cell, str) and not self._calendar.date(dates[0]).second
                stated = stated._replace(dates=dates, precision=self._second * (60 * is_cut))
            else:
                stated = stated._replace(number=exact(column.read(row, self._table.numbers.number)))
        return stated

    def _dates(self, cell: Cell, is_end: bool) -> tuple[Exact, ...]:
        calendar, moment = self._calendar, self._format.read(cell)
        first = exact(calendar.time(moment, is_end))
        if not isinstance(moment, datetime) or moment.tzinfo or calendar.zone is None:
            return (first,)
        second = moment.replace(tzinfo=calendar.zone, fold=1).astimezone(UTC)
        return tuple(dict.fromkeys([first, exact(calendar.time(second))]))

    def _usual_offset(self) -> Exact:
        """By how much the dates are ahead of the numbers, if the calendar's start has changed."""
        per_unit, counts = self._calendar.unit_seconds, Counter({0: 0})
        for number, dates, precision in (own for row in self._stated.values() for own in row):
            if number is None:
                continue
            for date in dates:
                seconds = round((date - number) * per_unit)
                counts[0 if -precision * per_unit < seconds < 0 else seconds] += 1
        seconds, count = counts.most_common(1)[0]
        return Fraction(seconds, per_unit) if 2 * count > counts.total() else 0

    def _written(self, stated: _Stated) -> Exact | None:
        return None if stated.number is None else stated.number + self._offset

    def _times(self, stated: _Stated) -> tuple[Exact | None, Exact | None]:
        """The time by the date, and also that by the number if it is another."""
        if (number := self._written(stated)) is None or not stated.dates:
            return (stated.dates[0] if stated.dates else number), None
        most = max(self._second, stated.precision)
        if any(-self._second < number - date < most for date in stated.dates):
            return number, None
        return stated.dates[0], number

    @cached_property
    def _rules(self) -> CheckerRules:
        return CheckerRules(self._problem)

    def _fits(self, key: Key, entry: Mapping[str, Any], start: Exact, end: Exact | None) -> bool:
        """Whether the operation would have these times on any of its machines."""
        if (operation := self._rules.operations.get(key)) is None or start < 0 or end is None:
            return False
        people = as_amounts(entry.get("resources") or {})
        ways = [(mode.machine or "", k) for k, mode in enumerate(operation.modes or (), 1)]
        return any(
            math.isclose(
                self._rules.end(key, Placement(0, 0, machine, 1, mode, people), start),
                end,
                rel_tol=0,
                abs_tol=self._second / 2,
            )
            for machine, mode in ways or [(machine, 0) for machine in self._rules.times[key]]
        )

    def _without_stale_unit(self, key: Key, entry: dict[str, Any]) -> dict[str, Any]:
        """The row may have been given to a machine with fewer units."""
        counts, unit = self._rules.counts, entry.get("unit") or 0
        most = max(
            (counts.get(machine, 1) for machine in self._rules.times.get(key, ())), default=0
        )
        if counts.get(entry.get("machine", ""), 1) < unit <= most:
            self._note("The machine has no such unit, so any that is free is taken", key)
            del entry["unit"]
        return entry

    def _plain(self, time: Exact) -> float | str:
        return plain(time) if exact(plain(time)) == time else self._calendar.text(time)

    def _note(self, text: str, key: Key) -> None:
        self._notes.setdefault(text, []).append(str(key))
