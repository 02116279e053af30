"""The wide table: a row for each job and a column for each machine. It is a flow line.

A field with a value for each machine has the columns `rates: saw`, `rates: mill` and so on, and
`time: saw` is a machine whatever its name. A cell has no machines, and only columns of fields.
"""

import difflib
from collections.abc import Sequence
from typing import Any

from shopwright.files.tables.columns import (
    field_and_unit,
    is_comment,
    known_columns,
    reader_for,
    require_columns,
    require_no_typo,
)
from shopwright.files.tables.numbers import Numbers, looks_numeric, unit_named
from shopwright.files.tables.sheet import Cell, Line, Table, name_in, plain_word
from shopwright.models.errors import shown, unknown
from shopwright.models.limits import require_operations

_TRANSFER = ("transfer_time", "transfer_per_unit", "transfer_capacity")
_FIELDS = (
    *("job", "time", "demand", "units", "sublots", *_TRANSFER),
    *("release", "deadline", "due", "weight", "early_penalty", "late_penalty"),
)
_SETUPS = ("setups_first", "setups_first_per_unit", "setups_each", "setups_each_per_unit")
_BY_MACHINE = ("time", "rates", "max_resource", "min_resource", *_SETUPS)
_NOT_MACHINES = {
    *("note", "notes", "comment", "comments", "remark", "remarks", "description", "customer"),
    *("total", "sum", "quantity", "qty", "amount", "priority", "cost", "price", "value", "id"),
    *("no", "nr", "number", "index", "week", "date", "order", "part", "setup", "lag", "operation"),
}
_SUMS = ("total", "sum", "totals")


class WideTable:
    """`places` says in which row each job is. `machines` is `None` for a cell."""

    def __init__(self, table: Table, numbers: Numbers, literal: bool, is_line: bool) -> None:
        self._table, self._numbers, self._literal = table, numbers, literal
        self._columns = known_columns(table, _FIELDS, numbers)
        self._by_machine: dict[str, dict[str, int]] = {}
        self._find_names()
        if is_line and "time" in self._columns:
            raise table.fault(
                "a 'time' column needs a 'machine' column beside it, or --kind cyclic_cell",
                table.header,
            )
        require_columns(table, self._columns, () if is_line else ("time",))
        for column in sorted(set(range(table.width)).difference(self._columns.values())):
            self._sort_out(column, is_line)
        self.machines = list(self._by_machine.get("time", ())) if is_line else None
        self._require_complete()
        self.jobs = list(map(self._job, table.rows))
        self.places = {f"jobs[{j}]": table.place(line) for j, line in enumerate(table.rows)}
        self._require_no_sums()

    def _find_names(self) -> None:
        """Without a heading that says so, the first column has the names if it is not numbers."""
        table = self._table
        first = next((k for k in range(table.width) if next(table.filled(k), None)), 0)
        cells = [cell for _, cell in table.filled(first)]
        if "job" in self._columns or first in self._columns.values():
            return
        if table.heading(first) is None or not any(map(looks_numeric, cells)):
            self._columns["job"] = first
        elif len(cells) > 2 and list(map(str, cells)) in (
            list(map(str, range(k, k + len(cells)))) for k in (0, 1)
        ):
            raise self._doubt(first, "it counts the rows, and may be the jobs' names")

    def _sort_out(self, column: int, is_line: bool) -> None:
        table, heading = self._table, self._table.heading(column)
        cells = list(table.filled(column))
        if heading is None or is_comment(heading):
            table.ignore(column)
            return
        before, colon, after = (text := table.read(table.header, column, name_in)).partition(":")
        if colon and (field := field_and_unit(before)[0]) in _BY_MACHINE:
            self._take(field, after.strip(), column)
        elif not is_line or not any(looks_numeric(cell) for _, cell in cells):
            require_no_typo(
                table, column, [field for field in _FIELDS if field not in self._columns]
            )
            if is_line and plain_word(text) not in _NOT_MACHINES:
                raise self._doubt(column, "it holds no times, and may be a note")
            table.ignore(column)
        elif plain_word(text) in _NOT_MACHINES:
            raise self._doubt(column, "it holds numbers, but may not be a machine")
        else:
            require_no_typo(
                table, column, set(_FIELDS[2:]).difference(self._columns), likeness=0.85
            )
            self._take("time", text, column)

    def _take(self, field: str, machine: str, column: int) -> None:
        own = self._by_machine.setdefault(field, {})
        with self._table.at(self._table.header, column):
            if machine in own:
                raise ValueError(f"column {own[machine] + 1} has the same heading")
            if field == "time" and machine.endswith((")", "]")) and not self._literal:
                self._numbers.state_unit(unit_named(plain_word(machine).rpartition("_")[2]))
        own[machine] = column
        self._numbers.learn(cell for _, cell in self._table.filled(column))

    def _doubt(self, column: int, reason: str) -> Exception:
        heading = self._table.heading(column)
        return self._table.fault(
            f"{reason}. Head it {shown(f'time: {heading}')} for a machine, {shown(f'# {heading}')} "
            "to leave it out, or 'job' for the names",
            self._table.header,
            column,
        )

    def _require_complete(self) -> None:
        table, machines = self._table, self.machines or []
        if self.machines == []:
            raise table.fault("expected a column of times for each machine", table.header)
        with table.at():
            require_operations(len(table.rows) * len(machines))
        for field, own in self._by_machine.items():
            if stray := [name for name in own if name not in self._by_machine.get("time", ())]:
                raise table.fault(
                    unknown("machine", stray[0], machines), table.header, own[stray[0]]
                )
            if field not in _SETUPS and len(own) < len(machines):
                missing = next(name for name in machines if name not in own)
                raise table.fault(f"expected a column {shown(f'{field}: {missing}')}", table.header)

    def _job(self, line: Line) -> dict[str, Any]:
        table, numbers = self._table, self._numbers
        job: dict[str, Any] = {}
        for field, column in self._columns.items():
            if table.cell(line, column) is not None or field in ("job", "time"):
                value = table.read(line, column, reader_for(field, numbers))
                if field in _TRANSFER:
                    job.setdefault("transfer", {})[field.removeprefix("transfer_")] = value
                else:
                    job["name" if field == "job" else field] = value
        for field, own in self._by_machine.items():
            columns = [own.get(machine) for machine in self.machines or ()]
            if field == "time":
                job["times"] = [table.read(line, column, self._time) for column in columns]
            elif all(table.cell(line, column) is None for column in columns):
                continue
            elif field in _SETUPS:
                for setup, k in zip(
                    job.setdefault("setups", [{} for _ in columns]), columns, strict=True
                ):
                    if table.cell(line, k) is not None:
                        setup[field.removeprefix("setups_")] = table.read(line, k, numbers.time)
            else:
                job[field] = [table.read(line, column, numbers.number) for column in columns]
        return job

    def _time(self, cell: Cell) -> Any:
        if cell is None:
            raise ValueError(
                "the time is empty. Write 0 if the job takes its turn there in no time; if it "
                "skips the machine, use a long table with the columns job, machine and time"
            )
        return self._numbers.time(cell)

    def _require_no_sums(self) -> None:
        if (
            len(self.jobs) > 1
            and not self._literal
            and plain_word(self.jobs[-1].get("name")) in _SUMS
        ):
            raise self._table.fault(
                f"{shown(self.jobs[-1]['name'])} may be a row of sums; remove or rename it",
                self._table.rows[-1],
            )


def wide_rows(jobs: list[dict[str, Any]], machines: Sequence[str]) -> list[list[Cell]]:
    rows: list[dict[str, Cell]] = []
    headings = [_heading(machine) for machine in machines]
    for job in jobs:
        row = {"job": job["name"], **dict(zip(headings, job.get("times", ()), strict=False))}
        row |= {field: job[field] for field in _FIELDS if field in job}
        row |= {f"transfer {part}": value for part, value in job.get("transfer", {}).items()}
        for field in _BY_MACHINE[1:4]:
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
    word = field_and_unit(machine)[0]
    words = [*_FIELDS, *_NOT_MACHINES, "machine", "product", "item", "type"]
    is_near = difflib.get_close_matches(word[:100], words, 1, 0.75) or any(
        sorted(w) == sorted(word) for w in words
    )
    is_plain = (
        not is_near
        and ":" not in machine
        and not is_comment(machine)
        and not word.startswith("order")
    )
    return machine if is_plain else f"time: {machine}"
