"""The wide table: a row for each job and a column for each machine. It is a flow line.

A field with a value for each machine has the columns `rates: saw`, `rates: mill` and so on, and
`time: saw` is a machine whatever its name. A cell has no machines, and only columns of fields.
"""

import difflib
from collections.abc import Collection, Sequence
from typing import Any

from shopwright.files.tables import margins, quantities, spare
from shopwright.files.tables.columns import Columns, is_comment, is_label, meaning, reader_for
from shopwright.files.tables.fields import JOB_FIELDS, fields_of
from shopwright.files.tables.machine_columns import MachineColumns, speaks_of_no_machine
from shopwright.files.tables.numbers import is_absent, looks_numeric
from shopwright.files.tables.sheet import Cell, Line
from shopwright.models.core.errors import shown, unknown
from shopwright.models.core.limits import require_operations

_TRANSFER, _SETUPS = "transfer_", "setups_"


class WideTable:
    """`places` says in which row each job is. A cell has no `machines`.

    In a table `with_routes`, the time is `None` where the job has no operation.
    """

    def __init__(
        self, columns: Columns, known: Collection[str], is_line: bool, with_routes: bool = False
    ) -> None:
        self._columns, self._table, self._numbers = columns, columns.table, columns.numbers
        self._with_routes = with_routes
        table = self._table
        times = [k for k in columns.others if not speaks_of_no_machine(str(table.heading(k)))]
        margins.drop_sums(table, columns.of.get("job"), times, None)
        margins.require_only_jobs(table, columns.of.get("job"), bool(columns.role("job")))
        self._by_machine: dict[str, dict[str, int]] = {}
        if is_line:
            self._by_machine = MachineColumns(columns, known).by_field
        else:
            columns.require("time")
            spare.settle(columns, self._doubt_in_cell)
        self.machines = list(self._by_machine.get("time", ()))
        self._pieces: dict[int, Any] = {}
        if is_line:
            self._require_complete()
        if is_line and "units" not in columns.of:
            quantities.require_per_piece(columns, list(self._by_machine["time"].values()))
        if "quantity" in columns.of:
            self._pieces = quantities.quantities(columns, range(len(table.rows)))
        self.jobs = list(map(self._job, table.rows))
        self.places = {f"jobs[{j}]": table.place(line) for j, line in enumerate(table.rows)}

    def _doubt_in_cell(self, column: int) -> spare.Doubt:
        columns = self._columns
        has_numbers = any(looks_numeric(cell) for _, cell in self._table.filled(column))
        if (typo := spare.misspelt(columns, column)) or not has_numbers:
            return typo
        if is_label(columns.meaning(column).word):
            return None
        reason = "it holds numbers, whose meaning is not known"
        return spare.ask(columns, column, reason, ("demand", "it is how many of the type are made"))

    def _require_complete(self) -> None:
        table, machines = self._table, self.machines
        if not machines:
            raise table.fault("expected a column of times for each machine", table.header)
        with table.at():
            require_operations(len(table.rows) * len(machines))
        for field, own in self._by_machine.items():
            if stray := [name for name in own if name not in self._by_machine["time"]]:
                raise table.fault(
                    unknown("machine", stray[0], machines), table.header, own[stray[0]]
                )
            if not field.startswith(_SETUPS) and len(own) < len(machines):
                missing = next(name for name in machines if name not in own)
                raise table.fault(f"expected a column {shown(f'{field}: {missing}')}", table.header)

    def _job(self, line: Line) -> dict[str, Any]:
        table, numbers = self._table, self._numbers
        job: dict[str, Any] = {}
        for field, column in self._columns.of.items():
            is_given = table.cell(line, column) is not None or field in ("job", "time")
            if is_given and field not in ("quantity", "route"):
                value = table.read(line, column, reader_for(field, numbers))
                if field.startswith(_TRANSFER):
                    job.setdefault("transfer", {})[field.removeprefix(_TRANSFER)] = value
                else:
                    job["name" if field == "job" else field] = value
        for field, own in self._by_machine.items():
            columns = [own.get(machine) for machine in self.machines]
            if field == "time":
                job["times"] = [table.read(line, column, self._time) for column in columns]
            elif all(table.cell(line, column) is None for column in columns):
                continue
            elif field.startswith(_SETUPS):
                for setup, k in zip(
                    job.setdefault("setups", [{} for _ in columns]), columns, strict=True
                ):
                    if table.cell(line, k) is not None:
                        setup[field.removeprefix(_SETUPS)] = table.read(line, k, numbers.time)
            else:
                job[field] = [table.read(line, column, numbers.number) for column in columns]
        if (count := self._pieces.get(line.number)) is not None:
            job["times"] = [t and quantities.times_quantity(t, count) for t in job["times"]]
        return job

    def _time(self, cell: Cell) -> Any:
        if self._with_routes and is_absent(cell):
            return None
        if cell is None:
            raise ValueError(
                "the time is empty. Write 0 if the job takes its turn there in no time; if it "
                "skips the machine, use a long table with the columns job, machine and time"
            )
        return self._numbers.time(cell)


def wide_rows(jobs: list[dict[str, Any]], machines: Sequence[str]) -> list[list[Cell]]:
    rows: list[dict[str, Cell]] = []
    headings = [_heading(machine) for machine in machines]
    by_machine = [f for f in fields_of("by_machine") if f != "time" and not f.startswith(_SETUPS)]
    for job in jobs:
        row = {"job": job["name"], **dict(zip(headings, job.get("times", ()), strict=False))}
        row |= {field: job[field] for field in ("time", *JOB_FIELDS) if field in job}
        row |= {f"transfer {part}": value for part, value in job.get("transfer", {}).items()}
        for field in by_machine:
            row |= {
                f"{field}: {m}": value
                for m, value in zip(machines, job.get(field, ()), strict=False)
            }
        for machine, setup in zip(machines, job.get("setups", ()), strict=False):
            row |= {f"setups {part}: {machine}": value for part, value in setup.items()}
        rows.append(row)
    fields = list(dict.fromkeys(field for row in rows for field in row))
    return [fields, *([row.get(field) for field in fields] for row in rows)]


def _heading(machine: str) -> str:
    """The bare name, where nothing else could be meant by it."""
    word, fields = meaning(machine).field, fields_of("wide")
    is_near = difflib.get_close_matches(word[:100], fields, 1, 0.75) or any(
        sorted(field) == sorted(word) for field in fields
    )
    is_other = is_near or ":" in machine or is_comment(machine) or speaks_of_no_machine(machine)
    return f"time: {machine}" if is_other else machine
