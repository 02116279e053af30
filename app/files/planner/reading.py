"""A planner's workbook as a problem."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from shopwright.files.planner import downtime, extra_columns, jobs, pins, unused
from shopwright.files.planner.calendar import calendar_in
from shopwright.files.planner.changeovers import AT_THE_START, Changeovers
from shopwright.files.planner.detection import Sheets
from shopwright.files.planner.findings import Findings
from shopwright.files.planner.layout import LAYOUTS, spoken
from shopwright.files.planner.names import folded
from shopwright.files.planner.orders import Order, orders_in
from shopwright.files.planner.plant import Plant, names_of
from shopwright.files.planner.progress import Progress, ProgressReader
from shopwright.files.planner.routings import Routings
from shopwright.files.planner.settings import SettingsReader
from shopwright.files.planner.table import Context, PlannerTable
from shopwright.files.tables.dates import DateFormat
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.roles import UserRoles
from shopwright.files.tables.sheet import Sheet
from shopwright.models.core.errors import Fault, InputError
from shopwright.models.core.problem import Problem, counted

_DUE_DATES_FIRST = ["total_tardiness", "makespan"]

_log = logging.getLogger("shopwright")


class PlannerWorkbook:
    """Reads all sheets, each against the names of those before it, and collects their faults."""

    def __init__(self, sheets: Sequence[Sheet], found: Sheets, roles: UserRoles) -> None:
        roles.require_present(sheets)
        self._findings = Findings(sheet.name for sheet in sheets)
        context = Context(self._findings, roles, NumberFormat(sheets), DateFormat())
        self._tables = tables = {kind: _table(kind, found, context) for kind in LAYOUTS}
        roles.require_used()
        self._settings = settings = SettingsReader(tables["settings"]).settings()
        shifts = names_of(tables["shifts"], "shift")
        self._calendar = calendar_in(tables["shifts"], tables["holidays"], shifts, settings)
        self._plant = plant = Plant(tables["work_centres"], tables["people"], shifts)
        products = names_of(tables["routings"], "product")
        routings = Routings(tables["routings"], plant, products)
        downtime.add_spans(tables["downtime"], "breaks", plant, settings)
        downtime.add_spans(tables["overtime"], "overtime", plant, settings)
        self._changeovers = Changeovers(tables["changeovers"], plant, routings)
        orders = names_of(tables["orders"], "order")
        self._orders = orders_in(tables["orders"], orders, products, routings, settings)
        self._progress = ProgressReader(tables["progress"], plant).read(self._orders, orders)
        self._running = {name: own.running for name, own in self._progress.items() if own.running}
        pins.require_machines(tables["progress"], self._running.values())
        jobs.require_earlier_orders_done(tables["orders"], self._orders, self._progress)
        unused.settle_plain_times(tables["routings"], self._orders.values())
        unused.note_stray_operations(tables["routings"], routings, self._orders.values())
        unused.note_what_has_no_effect(tables, plant, routings)
        members = plant.centre_names, plant.person_names, plant.skill_names
        self._settle_the_rest(found, chain(shifts, products, orders, *members))
        for note in context.dates.notes.values():
            self._findings.note(note)

    def problem(
        self, name: str | None, has_objective: bool, parse: Callable[[dict[str, Any]], Problem]
    ) -> Problem:
        """`has_objective` if the user gives one beside the file."""
        self._require_no_fault()
        orders = jobs.open_orders(self._tables["orders"], self._orders, self._progress)
        running = {name: own for name, own in self._running.items() if name in orders}
        pinned = pins.pins_of(self._tables["progress"], running, self._plant, self._calendar)
        self._require_no_fault()
        data = self._data(orders, pinned) | {"name": self._settings.name or name}
        data["objective"] = None if has_objective else self._objective(orders)
        try:
            problem = parse(data)
        except InputError as error:
            for line in str(error).splitlines():
                self._locate(line, list(orders.values()))
            raise self._findings.error() from None
        _log.warning(self._summary(data), extra={"is_reading": True})
        self._findings.log_notes()
        return problem

    def _require_no_fault(self) -> None:
        if self._findings.faults:
            raise self._findings.error()

    def _settle_the_rest(self, found: Sheets, defined: Iterable[str]) -> None:
        # A small number in a cell says little, even if an order has the same.
        names = {folded(name) for name in defined if len(name) > 3 or not name.isdigit()}
        for table in self._tables.values():
            extra_columns.settle_columns(table, names)
        for sheet in found.unknown:
            extra_columns.settle_sheet(sheet, names, self._findings)
        for sheet in found.ignored:
            self._findings.note("Not read", f"sheet {sheet.name!r}")
        for sheet, kind in found.by_header:
            title = f"sheet {sheet.name!r} as {spoken(kind)}"
            self._findings.note("Known by their headings", title)

    def _data(self, orders: Mapping[str, Order], pinned: Mapping[str, pins.Pin]) -> dict[str, Any]:
        builder = jobs.JobBuilder(self._tables["orders"], self._settings, self._changeovers)
        built = [
            builder.job(order, self._progress.get(name, Progress()), pinned.get(name))
            for name, order in orders.items()
        ]
        machines = {record["name"]: record for record in self._plant.machine_records()}
        changeovers: dict[str, Any] = {}
        for centre in self._plant.centres.values():
            table: dict[str, dict[str, object]] = {}
            for (source, target), time in self._changeovers.on(centre.name).items():
                table.setdefault(source, {})[target] = builder.minutes(time)
            for machine in centre.machines if table else ():
                changeovers[machine] = table
                machines[machine]["family"] = AT_THE_START if AT_THE_START in table else None
        return {
            "kind": "job_shop",
            "calendar": self._calendar,
            "machines": list(machines.values()),
            "resources": self._plant.resource_records() or None,
            "changeovers": changeovers or None,
            "jobs": built,
        }

    def _objective(self, orders: Mapping[str, Order]) -> object:
        if self._settings.objective is None and any(order.due for order in orders.values()):
            self._findings.note(
                "No objective is stated, so it is total_tardiness, then makespan: the least "
                "lateness, weighted by priority, and then the earliest end."
            )
            return _DUE_DATES_FIRST
        return self._settings.objective

    def _locate(self, line: str, orders: Sequence[Order]) -> None:
        """A fault that only the whole problem shows."""
        if path := re.match(r"jobs\[([0-9]+)\]\S*: ", line):
            self._tables["orders"].fault(line[path.end() :], orders[int(path[1])].row)
        else:
            cure = "give the setting 'round up to', such as 1 min"
            self._findings.fault(Fault(line.replace("use a larger unit or fewer decimals", cure)))

    def _summary(self, data: Mapping[str, Any]) -> str:
        centres = counted(len(self._plant.centres), "work centre")
        operations = sum(len(job["operations"]) for job in data["jobs"])
        synonyms = dict.fromkeys(own for table in self._tables.values() for own in table.synonyms())
        return (
            f"Read as a planner's workbook: {counted(len(data['jobs']), 'order')} with "
            f"{counted(operations, 'operation')} on {centres}, "
            f"from {self._settings.start:%a %Y-%m-%d %H:%M}"
            f"{'; ' * bool(synonyms)}{', '.join(synonyms)}."
        )


def _table(kind: str, found: Sheets, context: Context) -> PlannerTable:
    sheets = found.known.get(kind, [])
    sheet = sheets[0] if sheets else None
    table = PlannerTable(kind, sheet, context)
    for other in sheets[1:]:
        text = f"this and sheet {table.sheet.name!r} both hold the {spoken(kind)}"
        cure = "join them, or put # before the name of one"
        context.findings.fault(Fault(f"{text}; {cure}", other.name))
    if kind in ("orders", "routings") and table.is_readable and not table.rows:
        text = "expected rows below the header" if sheet else f"expected a sheet {kind!r}"
        context.findings.fault(Fault(text, sheet.name if sheet else None))
        table.is_readable = False
    return table
