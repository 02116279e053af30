"""The long table: a row for each operation and each machine that can do it. It is a job shop."""

import json
import logging
import re
import unicodedata
from collections.abc import Container, Iterator
from typing import Any

from shopwright.files.tables.columns import (
    ignore_others,
    known_columns,
    reader_for,
    require_columns,
)
from shopwright.files.tables.numbers import Numbers
from shopwright.files.tables.sheet import Cell, Line, Table, name_in
from shopwright.files.text import load_json
from shopwright.models.errors import shown
from shopwright.models.limits import require_operations

_OPERATION_FIELDS = ("after", "lag", "setup", "family", "resumable", "alternatives")
_JOB_FIELDS = (
    "release",
    "deadline",
    "due",
    "weight",
    "transfer_batches",
    "early_penalty",
    "late_penalty",
)
_FIELDS = ("job", "operation", "machine", "time", *_OPERATION_FIELDS, *_JOB_FIELDS)
_NONE = ("-", "\u2013", "[]", "none")

_log = logging.getLogger("shopwright")


class LongTable:
    """`places` says in which row each job and operation begins. A `literal` table was written by
    a program, and needs no second look."""

    def __init__(self, table: Table, numbers: Numbers, literal: bool) -> None:
        self._table, self._numbers = table, numbers
        self._columns = columns = known_columns(table, _FIELDS, numbers)
        require_columns(table, columns, ("job", "machine", "time"))
        ignore_others(table, columns, _FIELDS)
        self._jobs: dict[str, dict[str, Any]] = {}
        self._lines: dict[int, Line] = {}
        with table.at():
            require_operations(len(table.rows))
        for name, line in self._with_jobs():
            self._add(name, line)
        for field in () if literal else ("job", "machine", "family"):
            self._require_one_spelling(columns.get(field))
        self.jobs = [self._finished(job, literal) for job in self._jobs.values()]
        self.places = {
            place: table.place(self._lines[id(part)])
            for j, job in enumerate(self.jobs)
            for place, part in (
                (f"jobs[{j}]", job),
                *((f"jobs[{j}].operations[{k}]", o) for k, o in enumerate(job["operations"])),
            )
        }

    def _with_jobs(self) -> Iterator[tuple[str, Line]]:
        """A job's name may stand in its first row alone, as it does in merged cells."""
        table, column, name, is_noted = self._table, self._columns["job"], None, False
        for line in table.rows:
            if name is None or table.cell(line, column) is not None:
                name = table.read(line, column, name_in)
            elif not is_noted:
                _log.warning(f"Rows without a job, as {table.place(line)}, go with the job above.")
                is_noted = True
            yield name, line

    def _require_one_spelling(self, column: int | None) -> None:
        """`Saw` beside `saw` would quietly be a second machine."""
        table, spellings = self._table, dict[str, str]()
        first_rows = (
            {} if column is None else {c: r for r, c in reversed(list(table.filled(column)))}
        )
        for line in sorted(first_rows.values()):
            name = table.read(line, column, name_in)
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
            if (other := spellings.setdefault(key, name)) != name:
                raise table.fault(
                    f"is {shown(name)} the same as {shown(other)} above? Spell them alike",
                    line,
                    column,
                )

    def _add(self, name: str, line: Line) -> None:
        table, columns = self._table, self._columns
        job = self._jobs.setdefault(name, {"name": name, "operations": {}})
        has_name = table.cell(line, columns.get("operation")) is not None
        key = table.read(line, columns["operation"], name_in) if has_name else line.number
        operation = job["operations"].setdefault(
            key, {"name": key if has_name else None, "times": {}}
        )
        for part in (job, operation):
            self._lines.setdefault(id(part), line)
        machine = table.read(line, columns["machine"], name_in)
        if machine in operation["times"]:
            raise table.fault(f"{name}/{key} is listed for {machine} a second time", line)
        operation["times"][machine] = table.read(line, columns["time"], self._numbers.time)
        for field, column in columns.items():
            if field in _FIELDS[:4] or table.cell(line, column) is None:
                continue
            holder = job if field in _JOB_FIELDS else operation
            value = table.read(
                line, column, name_in if field == "after" else reader_for(field, self._numbers)
            )
            if holder.setdefault(field, value) != value:
                whose = name if holder is job else f"{name}/{key}"
                raise table.fault(
                    f"{whose} has {shown(value)} here, but {shown(holder[field])} above",
                    line,
                    column,
                )

    def _finished(self, job: dict[str, Any], literal: bool) -> dict[str, Any]:
        operations = job["operations"]
        for operation in operations.values():
            times = operation.pop("times")
            if operation.pop("alternatives", False) or len(times) > 1:
                operation["alternatives"] = times
            else:
                ((operation["machine"], operation["time"]),) = times.items()
            if "after" in operation:
                with self._table.at(self._lines[id(operation)], self._columns["after"]):
                    operation["after"] = _names(operation["after"], operations)
        job["operations"] = listed = list(operations.values())
        steps = [
            re.fullmatch(r"(\D*)([0-9]{1,9})", str(key))
            for key in operations
            if isinstance(key, str)
        ]
        is_numbered = len(steps) == len(listed) and all(s and s[1] == steps[0][1] for s in steps)  # type: ignore[index]
        if is_numbered and not literal and "after" not in self._columns:
            job["operations"] = sorted(listed, key=lambda o: int(re.sub(r"\D", "", o["name"])))
            if job["operations"] != listed:
                _log.warning(f"The operations of {job['name']} are taken by number, not as listed.")
        return job


def _names(text: str, known: Container[Any]) -> Any:
    if text in known:
        return [text]
    if text.casefold() in _NONE:
        return []
    if text.startswith('["'):
        return load_json(text)
    return [name.strip() for name in re.split("[;,]", text)]


def long_rows(jobs: list[dict[str, Any]]) -> list[list[Cell]]:
    rows: list[dict[str, Cell]] = []
    for job in jobs:
        names = {operation["name"] for operation in job["operations"]}
        for operation in job["operations"]:
            times = operation.get("alternatives") or {operation["machine"]: operation["time"]}
            own = {**job, **operation, "job": job["name"], "operation": operation["name"]}
            own["alternatives"] = True if len(operation.get("alternatives", ())) == 1 else None
            if "after" in operation:
                own["after"] = _after_text(operation["after"], names)
            rows += [{**own, "machine": machine, "time": time} for machine, time in times.items()]
    fields = [field for field in _FIELDS if any(row.get(field) is not None for row in rows)]
    return [fields, *([row.get(field) for field in fields] for row in rows)]


def _after_text(after: list[str], known: set[str]) -> str:
    """Plain where that reads back, and otherwise JSON."""
    candidates = ["; ".join(after)] if after else ["none", "[]", "-"]
    for text in candidates:
        if not text.startswith('["') and _names(text, known) == after:
            return text
    return json.dumps(after, ensure_ascii=False)
