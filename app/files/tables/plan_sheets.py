"""The workbook of a plan that has a calendar: orders, schedule, load and work lists."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from shopwright.files.tables import fingerprints, schedules
from shopwright.files.tables.cell_lists import amounts_text
from shopwright.files.tables.sheet import Cell
from shopwright.files.tables.workbook_writing import Page, sheet_names
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.job_shop.analysis.plan import NO_WAIT, PlanAnalysis, duration
from shopwright.models.job_shop.analysis.usage import resources_of
from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.job_shop.problem import JobShop

_WEEKDAY_AND_TIME = "ddd yyyy-mm-dd hh:mm"
_FORMATS = {
    **dict.fromkeys(("setup from", "start", "end", "start before"), _WEEKDAY_AND_TIME),
    **{f"{name} (h)": "0.00" for name in ("late", "waited", "available", "worked", "setup")},
    "delay (h)": "+0.00;-0.00;0.00",
    "day": "ddd yyyy-mm-dd",
    "load": "0%",
}
# More would make a printed work list too small to read.
_MOST_LABELS_PRINTED = 4

_Record = Mapping[str, Cell]


def plan_sheets(result: Mapping[str, Any], problem: JobShop, solution: Solution) -> dict[str, Page]:
    """`result` is the content of the result's JSON file."""
    assert problem.calendar is not None
    writer = _PlanWriter(problem, problem.calendar, solution)
    sheets: dict[str, Page] = {
        "orders": writer.orders(),
        "schedule": writer.schedule(result["solution"]),
        "load": writer.load(),
    }
    if "moved" in result:
        sheets["moved"] = writer.moved(result["moved"])
    lists = dict(writer.work_lists())
    if len(lists) > schedules.MOST_SHEETS:
        rows = [{"for": name, **row} for name, own in lists.items() for row in own]
        sheets["work lists"] = writer.work_list("all", rows)
    else:
        names = sheet_names(list(lists), [*sheets, "result"])
        sheets |= zip(names, (writer.work_list(*own) for own in lists.items()), strict=True)
    others = (page.rows for name, page in sheets.items() if name != "schedule")
    written = [fingerprints.FIELD, " ".join(map(fingerprints.fingerprint, others))]
    return sheets | {"result": Page([*schedules.summary_rows(result), written])}


class _PlanWriter:
    def __init__(self, problem: JobShop, calendar: Calendar, solution: Solution) -> None:
        self._problem, self._analysis = problem, PlanAnalysis(problem, solution)
        self._hours = calendar.unit_seconds / 3600
        self._people = [r.name for r in problem.resources or () if r.stock is None]
        # A cell has no time zone. It shows what the clock on the wall does.
        self._date = cache(lambda time: calendar.date(time).replace(tzinfo=None))

    def orders(self) -> Page:
        analysis, rows = self._analysis, []
        for order in analysis.orders:
            due = None if order.due is None else self._date(order.due)
            row = {
                "order": order.job,
                "start": self._date(order.start),
                "end": self._date(order.end),
                "due": analysis.due_day(order.job) or due,
                "late": duration(order.late, self._problem.calendar) if order.late else None,
                "late (h)": None if order.due is None else order.late * self._hours,
                "waited longest for": (order.waited_for or NO_WAIT) if order.late else None,
                "waited (h)": order.waited and order.waited * self._hours,
            }
            rows.append(_with_labels(row, analysis.usage.rules.jobs[order.job].labels))
        made = {order.job for order in analysis.orders}
        rows += [{"order": j, "late": "left out"} for j in self._problem.job_names if j not in made]
        late = range(1, 1 + sum(bool(order.late) for order in analysis.orders))
        return self._page("Orders", rows)._replace(marked=late)

    def schedule(self, solution: Mapping[str, Any]) -> Page:
        """The numbers stay, hidden. They show what has been edited, and settle a repeated hour."""
        header, *rows = schedules.schedule_rows(solution, self._problem)
        for k in (k for k, heading in enumerate(header) if heading in schedules.DATE_FIELDS):
            for row in rows:
                row[k] = datetime.fromisoformat(row[k]).replace(tzinfo=None)
        hidden = ("start", "end", "latest_start")
        return Page([header, *rows], self._title("Schedule"), hidden=hidden)

    def load(self) -> Page:
        header = "work centre", "day", "available (h)", "worked (h)", "setup (h)", "load"
        rows = [
            (*day, (day.worked + day.setup) / day.available if day.available else None)
            for day in self._analysis.load
        ]
        return Page([header, *rows], self._title("Load"), _FORMATS)

    def moved(self, moves: Iterable[Mapping[str, Any]]) -> Page:
        rows = []
        for move in moves:
            before, after = move["before"], move["after"]
            row = {"order": move["job"], "operation": move["operation"]}
            row["start before"], row["start"] = map(self._date, (before["start"], after["start"]))
            row["delay (h)"] = move["delay"] * self._hours
            row["place before"], row["place"] = map(schedules.place_text, (before, after))
            rows.append(row)
        return self._page("Moved", rows, ("order", "operation", "start before", "start"))

    def work_lists(self) -> Iterator[tuple[str, list[_Record]]]:
        """By the name of each work centre and person."""
        usage = self._analysis.usage
        lists: dict[str, list[_Record]] = {name: [] for name in (*usage.on_machine, *self._people)}
        for o in sorted(usage.operations, key=lambda o: (o.start, o.end)):
            people = resources_of(o)
            if o.machine is not None:
                lists[o.machine].append(self._task(o, people, is_for_machine=True))
            elif not people.keys() & self._people:
                lists.setdefault("without machine", []).append(self._task(o, people))
            for name in filter(lists.__contains__, people):
                is_alone = people == {name: 1}
                lists[name].append(self._task(o, {} if is_alone else people))
        yield from lists.items()

    def work_list(self, name: str, rows: Sequence[_Record]) -> Page:
        """It is locked, since an edit here would not be read back."""
        used = {heading for row in rows for heading, cell in row.items() if cell is not None}
        rows = [{heading: row[heading] for heading in row if heading in used} for row in rows]
        page = self._page(f"Work list: {name}", rows, ("start", "end", "order", "operation"))
        return page._replace(is_locked=True)

    def _task(
        self, o: ScheduledOperation, people: Mapping[str, int], is_for_machine: bool = False
    ) -> _Record:
        usage = self._analysis.usage
        begin, has_units = usage.setup_begin(o), usage.units(o.machine) > 1
        row = {
            "setup from": self._date(begin) if is_for_machine and begin < o.start else None,
            "start": self._date(o.start),
            "end": self._date(o.end),
            "order": o.job,
            "operation": o.operation,
            "work centre": None if is_for_machine else o.machine,
            "unit": getattr(o, "unit", None) if has_units else None,
            "mode": getattr(o, "mode", None),
            "people and tools": amounts_text(people, people) if people else None,
        }
        labels = list((getattr(o, "labels", None) or {}).items())
        return _with_labels(row, dict(labels[:_MOST_LABELS_PRINTED]))

    def _page(self, title: str, rows: Sequence[_Record], if_empty: Sequence[str] = ()) -> Page:
        header = list(dict.fromkeys(heading for row in rows for heading in row) or if_empty)
        cells = [list(map(row.get, header)) for row in rows]
        return Page([header, *cells], self._title(title), _FORMATS)

    def _title(self, title: str) -> str:
        return f"{title} ({self._problem.name})" if self._problem.name else title


def _with_labels(row: _Record, labels: Mapping[str, Any] | None) -> _Record:
    """A label such as `start` must not take the place of the column of that name."""
    own = {
        f"label: {key}" if key in row or key in _FORMATS else key: schedules.label_cell(value)
        for key, value in (labels or {}).items()
    }
    return {**row, **own}
