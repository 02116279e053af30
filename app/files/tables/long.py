"""The tables with a row for each operation. They are job shops.

The long table names a row's machine and its time. Without a column for the machine there is one
machine. In a table of operations by machines, each machine that can do the row has a time.
"""

import logging
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from shopwright.files.tables import machine_lists, margins, quantities, spare
from shopwright.files.tables.columns import Columns, reader_for
from shopwright.files.tables.fields import FIELDS, fields_of
from shopwright.files.tables.machine_columns import MachineColumns
from shopwright.files.tables.numbers import is_absent, is_fuzzy, looks_numeric, rough
from shopwright.files.tables.operations import Row, after_text, in_operations, names_after
from shopwright.files.tables.sheet import Cell, Line, name_in
from shopwright.files.tables.stated import IGNORE
from shopwright.models.core.errors import shown
from shopwright.models.core.limits import require_operations
from shopwright.models.core.times import exact, plain
from shopwright.models.shop.problem import natural_order

Times = Callable[[Line], dict[str, Any]]

_LABELS = (
    r"(?P<job>.+?)(?:[-_.,/: ]+|(?<=[0-9]))(?P<operation>(?:O|Op|Operation|Step)[-_. ]?[0-9]+)",
    r"(?:O|Op)?[-_ ]?[({]?(?P<job>[0-9]+)[-_.,/: ]+(?P<operation>[0-9]+)[)}]?",
    r"(?:O|Op)[-_ ]?(?P<job>[0-9])(?P<operation>[0-9])",
    r"(?P<job>.+?)[-_.,/: ]+(?P<operation>[0-9]+)",
    r"(?P<job>[^-/:]+?) ?[-/:] ?(?P<operation>[^-/:]+)",
    r"(?P<job>\D+)(?P<operation>[0-9])",
    r"(?P<job>\S+) (?P<operation>\D+)",
)

_log = logging.getLogger("shopwright")


def jobs_and_operations(labels: Sequence[str], surely: bool = False) -> list[tuple[str, str]]:
    """`J1-O2` and `O1,2` name both. Nothing, unless all are alike and some job has two."""
    for pattern in _LABELS[: 1 if surely else None]:
        found = [m for label in labels if (m := re.fullmatch(pattern, label, re.IGNORECASE))]
        if len(found) == len(labels) > len({match["job"] for match in found}):
            return [(match["job"], match["operation"]) for match in found]
    return []


class LongTable:
    """`places` says in which row each job and operation begins."""

    def __init__(self, columns: Columns, known: Collection[str], by_machines: bool) -> None:
        self._columns, self._table, self._numbers = columns, columns.table, columns.numbers
        table, of = self._table, columns.of
        with table.at():
            require_operations(len(table.rows))
        times = [of[field] for field in ("time", "time_per_piece") if field in of]
        margins.drop_sums(
            table, of.get("job", of.get("operation")), times or columns.others, of.get("machine")
        )
        self._labels = self._split_labels() if "job" not in of else []
        self._jobs = [job for job, _ in self._labels] or list(self._job_names())
        times_of = self._by_machines(known) if by_machines else self._by_rows(known)
        self._require_steps_within_jobs()
        rows: dict[str, list[Row]] = {}
        for k, (job, line) in enumerate(zip(self._jobs, table.rows, strict=True)):
            operation = self._labels[k][1] if self._labels else self._name(line, "operation")
            row = Row(line, operation, self._name(line, "step"), times_of(line))
            rows.setdefault(job, []).append(row)
        self.places: dict[str, str] = {}
        self._reordered: list[str] = []
        self.jobs = [self._job(f"jobs[{j}]", *own) for j, own in enumerate(rows.items())]
        if self._reordered:
            whose = self._reordered[0] + " and others" * (len(self._reordered) > 1)
            _log.warning(f"The operations of {whose} are taken by number, not as listed.")
        used = {machine for own in rows.values() for row in own for machine in row.times}
        self.machines = sorted(used, key=natural_order)

    def _name(self, line: Line, field: str) -> str | None:
        column = self._columns.of.get(field)
        is_empty = self._table.cell(line, column) is None
        return None if is_empty else self._table.read(line, column, name_in)

    def _split_labels(self) -> list[tuple[str, str]]:
        table, columns = self._table, self._columns
        column = columns.of.get("operation", columns.of.get("step", 0))
        labels = jobs_and_operations([table.read(line, column, name_in) for line in table.rows])
        if not labels:
            raise columns.fault(
                column,
                "the operations need their jobs: in a column 'job', named if need be with "
                '--column "HEADING=job", or in names such as J1-O2. If each row is a whole job, '
                f"use {columns.flag(column, 'job')}",
            )
        if "operation" not in columns.of:
            columns.of["operation"] = columns.of.pop("step")
        return labels

    def _job_names(self) -> Iterable[str]:
        """A job's name may stand in its first row alone, as it does in merged cells."""
        table, column, name, is_noted = self._table, self._columns.of["job"], None, False
        for line in table.rows:
            if name is None or table.cell(line, column) is not None:
                name = table.read(line, column, name_in)
            elif not is_noted:
                _log.warning(f"Rows without a job, as {table.place(line)}, go with the job above.")
                is_noted = True
            yield name

    def _by_rows(self, known: Collection[str]) -> Times:
        table, columns, of = self._table, self._columns, self._columns.of
        spare.settle(columns, spare.OperationRows(columns, self._jobs).doubt)
        quantities.require_clear_times(columns)
        self._require_one_spelling("job", zip(self._jobs, table.rows, strict=True))
        self._require_one_spelling("family", ((self._name(r, "family"), r) for r in table.rows))
        if "machine" in of:
            machines = machine_lists.machines_by_cell(columns, known)
            self._require_one_spelling(
                "machine",
                ((name, r) for r in table.rows for name in machines[table.cell(r, of["machine"])]),
            )
        else:
            self._require_one_machine(known)
            machines = {None: list(known) or ["M1"]}
        pieces = quantities.quantities(columns, self._jobs) if "quantity" in of else None

        def time(line: Line) -> Any:
            if pieces is None:
                return table.read(line, of["time"], self._numbers.time)
            each = table.read(line, of["time_per_piece"], self._numbers.time)
            total = quantities.times_quantity(each, pieces[line.number])
            if table.cell(line, of.get("time")) is None:
                return total
            fixed = table.read(line, of["time"], self._numbers.time)
            if isinstance(fixed, list) or isinstance(total, list):
                raise table.fault("expected no fuzzy time in a sum of two times", line)
            return plain(exact(fixed) + exact(total))

        def times(line: Line) -> dict[str, Any]:
            cell = table.cell(line, of.get("machine"))
            own = table.cell(line, of.get("time_per_piece", of.get("time")))
            marks = [mark for mark in ",;|/" if mark in str(cell) and mark in str(own)]
            if marks and len(machines[cell]) > 1 and not is_fuzzy(own):
                raise table.fault(
                    f"{shown(own)} may be a time for each machine. For that, give each machine a "
                    "row with the same operation; write one time with a decimal point",
                    line,
                )
            return dict.fromkeys(machines[cell], time(line))

        return times

    def _require_one_machine(self, known: Collection[str]) -> None:
        columns = self._columns
        if len(set(self._jobs)) == len(self._jobs) and len(known) < 2:
            return
        named = [columns.of[field] for field in ("operation", "step") if field in columns.of]
        hint = (
            f"; if each of these is a machine, use {columns.flag(named[0], 'machine')}"
            if named
            else ""
        )
        raise self._table.fault(
            f"a 'time' column needs a 'machine' column beside it, unless there is one machine and "
            f"a row for each job{hint}",
            self._table.header,
        )

    def _by_machines(self, known: Collection[str]) -> Times:
        table, columns = self._table, self._columns
        found = MachineColumns(columns, known).by_field
        if list(found) != ["time"]:
            raise table.fault(
                "expected a column of times for each machine, and no others", table.header
            )
        machines = found["time"]
        quantities.require_per_piece(columns, list(machines.values()))
        pieces = quantities.quantities(columns, self._jobs) if "quantity" in columns.of else {}
        if any(rough(cell) == 0 for k in machines.values() for _, cell in table.filled(k)):
            _log.warning("A time of 0 is read as: this machine cannot do the operation.")

        def times(line: Line) -> dict[str, Any]:
            own = {
                machine: table.read(line, k, self._numbers.time)
                for machine, k in machines.items()
                if not is_absent(table.cell(line, k))
            }
            count = pieces.get(line.number, 1)
            if own := {
                m: quantities.times_quantity(time, count) for m, time in own.items() if time
            }:
                return own
            raise table.fault("expected a time on at least one machine", line)

        return times

    def _require_one_spelling(self, field: str, names: Iterable[tuple[str | None, Line]]) -> None:
        """`Saw` beside `saw` would quietly be a second machine."""
        spellings, seen = dict[str, str](), set[str]()
        for name, line in () if self._table.is_literal else names:
            if name is None or name in seen:
                continue
            seen.add(name)
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
            if (other := spellings.setdefault(key, name)) != name:
                raise self._table.fault(
                    f"is {shown(name)} the same as {shown(other)} above? Spell them alike",
                    line,
                    self._columns.of.get(field),
                )

    def _require_steps_within_jobs(self) -> None:
        """`Sequence` may also be the order of the jobs, or of the work on each machine."""
        table, columns = self._table, self._columns
        if "step" not in columns.of or columns.role("step"):
            return
        column = columns.of["step"]
        cells = table.column(column)
        if not all(map(looks_numeric, cells)) or "op" in columns.meaning(column).word:
            return
        steps = list(map(rough, cells))
        by_job = spare.grouped(self._jobs, steps)
        by_machine = spare.grouped(table.column(columns.of.get("machine")), steps)
        if all(spare.counts(sorted(set(own))) for own in by_job):
            return
        if (spare.is_fixed(by_job) and len(set(steps)) > 1) or (
            len(by_machine) > 1 and all(spare.counts(sorted(own)) for own in by_machine)
        ):
            raise columns.fault(
                column,
                "it may be an order among the jobs, which a problem cannot fix. Use "
                f"{columns.flag(column, 'step')} if it is the order within each job, or "
                f"{columns.flag(column, IGNORE)} to take a job's rows as they are listed",
            )

    def _job(self, place: str, name: str, rows: list[Row]) -> dict[str, Any]:
        table = self._table
        job: dict[str, Any] = {"name": name, "operations": []}
        self.places[place] = table.place(rows[0].line)
        self._fill(job, "job", name, rows)
        groups = in_operations(name, rows, self._columns)
        numbers = [own[0].line.number for _, own in groups]
        self._reordered += [name] * (numbers != sorted(numbers))
        names = {key for key, _ in groups}
        for k, (key, own) in enumerate(groups):
            self.places[f"{place}.operations[{k}]"] = table.place(own[0].line)
            operation, times = {"name": key}, dict[str, Any]()
            for row in own:
                if twice := [machine for machine in row.times if machine in times]:
                    raise table.fault(
                        f"{name}/{key} is listed for {twice[0]} a second time", row.line
                    )
                times |= row.times
            self._fill(operation, "operation", f"{name}/{key}", own)
            if operation.pop("alternatives", False) or len(times) > 1:
                operation["alternatives"] = times
            else:
                ((operation["machine"], operation["time"]),) = times.items()
            if "after" in operation:
                with table.at(own[0].line, self._columns.of["after"]):
                    operation["after"] = names_after(operation["after"], names)
            job["operations"].append(operation)
        return job

    def _fill(self, holder: dict[str, Any], owner: str, whose: str, rows: list[Row]) -> None:
        """A field needs a value in only one of its owner's rows."""
        table = self._table
        for field, column in self._columns.of.items():
            for line, *_ in rows if FIELDS[field].owner == owner else ():
                if table.cell(line, column) is None:
                    continue
                value = table.read(line, column, reader_for(field, self._numbers))
                if holder.setdefault(field, value) != value:
                    raise table.fault(
                        f"{whose} has {shown(value)} here, but {shown(holder[field])} above",
                        line,
                        column,
                    )


def long_rows(jobs: list[dict[str, Any]], literal: bool) -> list[list[Cell]]:
    rows: list[dict[str, Cell]] = []
    for job in jobs:
        names = {operation["name"] for operation in job["operations"]}
        for operation in job["operations"]:
            times = operation.get("alternatives") or {operation["machine"]: operation["time"]}
            own = {**job, **operation, "job": job["name"], "operation": operation["name"]}
            own["alternatives"] = True if len(operation.get("alternatives", ())) == 1 else None
            if "after" in operation:
                own["after"] = after_text(operation["after"], names)
            rows += [
                {**own, "machine": name if literal else machine_lists.as_cell(name), "time": time}
                for name, time in times.items()
            ]
    fields = [f for f in fields_of("long") if any(row.get(f) is not None for row in rows)]
    return [fields, *([row.get(field) for field in fields] for row in rows)]
