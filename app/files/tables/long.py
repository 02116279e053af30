"""The tables with a row for each operation. They are job shops.

The long table names a row's machine and its time. Without a column for the machine there is one
machine. In a table of operations by machines, each machine that can do the row has a time.
"""

import logging
import re
from collections.abc import Container, Sequence
from itertools import takewhile
from typing import Any

from shopwright.files.tables import machine_lists, modes, quantities, unknown_columns
from shopwright.files.tables.cell_lists import names_in, text_in
from shopwright.files.tables.details import DetailColumns
from shopwright.files.tables.fields import FIELDS
from shopwright.files.tables.machine_columns import MachineColumns
from shopwright.files.tables.numbers import is_absent, is_fuzzy, looks_numeric, rough
from shopwright.files.tables.operations import OperationRow, Rows, in_operations
from shopwright.files.tables.patterns import counts_up, grouped, is_constant
from shopwright.files.tables.sheet import Row, name_in
from shopwright.files.tables.spellings import require_one_spelling
from shopwright.files.tables.sum_rows import drop_sums
from shopwright.files.tables.table import JobList, Table
from shopwright.models.core.errors import shown
from shopwright.models.core.limits import require_operations
from shopwright.models.core.times import exact, plain
from shopwright.models.shop.problem import natural_order

# Names of a job and its operation in one cell, the surest first.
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
        matches = map(re.compile(pattern, re.IGNORECASE).fullmatch, labels)
        found = list(filter(None, takewhile(bool, matches)))
        if len(found) == len(labels) > len({match["job"] for match in found}):
            return [(match["job"], match["operation"]) for match in found]
    return []


def read_long(table: Table) -> JobList:
    with table.at():
        require_operations(len(table.rows))
    time_columns = [table[field] for field in ("time", "time_per_piece") if field in table]
    details = modes.long_details(table)
    no_machine = modes.without_machine(table, details)
    drop_sums(table, time_columns or table.unassigned, no_machine)
    names, operations = _jobs_and_operations(table)
    times = (
        _times_by_row(table, names, no_machine) if time_columns else _times_by_machine(table, names)
    )
    _require_steps_within_jobs(table, names)
    rows = map(OperationRow, table.rows, operations, _names(table, "step"), times)
    jobs, places, reordered, known = [], {}, [], {"after": set(names)}
    for j, (name, own) in enumerate(zip(dict.fromkeys(names), grouped(names, rows), strict=True)):
        groups = in_operations(name, own, table)
        firsts = [group[0].row for _, group in groups]
        places[f"jobs[{j}]"] = table.place(own[0].row)
        places |= {f"jobs[{j}].operations[{k}]": table.place(row) for k, row in enumerate(firsts)}
        if firsts != sorted(firsts):
            reordered.append(name)
        job = {"name": name, **_fields(table, "job", name, own)}
        job |= details.of("job", (row for row, *_ in own), name, known)
        jobs.append(job | {"operations": _operations(table, details, name, groups)})
    if column := details.get("one_of"):
        filled = (row for row in table.rows if column.cell(row) is not None)
        require_one_spelling(table, column, ((column.read(row, name_in), row) for row in filled))
    if reordered:
        whose = reordered[0] + " and others" * (len(reordered) > 1)
        _log.warning(f"The operations of {whose} are taken by number, not as listed.")
    machines = sorted({machine for own in times for machine in own} - {None}, key=natural_order)
    return JobList("job_shop", jobs, machines, places, table.roles())


def _names(table: Table, field: str) -> list[Any]:
    """The name in each row, or `None`."""
    if field not in table:
        return table.cells(field)
    return table[field].read_all(lambda cell: None if cell is None else name_in(cell))


def _jobs_and_operations(table: Table) -> tuple[list[str], list[Any]]:
    """The names of each row's job and operation."""
    if "job" in table:
        # A job's name may stand in its first row alone, as it does in merged cells.
        jobs = [table["job"].read(table.rows[0], name_in), *_names(table, "job")[1:]]
        empty = [k for k, job in enumerate(jobs) if job is None]
        for k in empty:
            jobs[k] = jobs[k - 1]
        if empty:
            place = table.place(table.rows[empty[0]])
            _log.warning(f"Rows without a job, as {place}, go with the job above.")
        return jobs, _names(table, "operation")
    if "operation" not in table:
        table.by_field["operation"] = table.by_field.pop("step")
    column = table["operation"]
    if not (labels := jobs_and_operations(column.read_all(name_in))):
        raise column.fault(
            "the operations need their jobs: in a column 'job', named if need be with "
            '--column "HEADING=job", or in names such as J1-O2. If each row is a whole job, '
            f"use {column.flag('job')}"
        )
    return [job for job, _ in labels], [operation for _, operation in labels]


def _times_by_row(
    table: Table, jobs: list[str], no_machine: Container[int]
) -> list[dict[Any, Any]]:
    """Each row's time on each of its machines, where the row names them."""
    unknown_columns.settle(table, lambda column: unknown_columns.doubt_in_long_table(column, jobs))
    quantities.require_clear_times(table)
    cells, column = table.cells("machine"), table.get("time_per_piece") or table["time"]
    machines = _machines(table, jobs, no_machine)
    for field in ("job", "family"):
        names = jobs if field == "job" else _names(table, field)
        require_one_spelling(table, table.get(field), zip(names, table.rows, strict=True))
    pairs = zip(machines, table.rows, strict=True)
    require_one_spelling(
        table, table.get("machine"), ((name, row) for own, row in pairs for name in own)
    )
    found = []
    counts = quantities.row_quantities(table, jobs)
    for row, cell, own, count in zip(table.rows, cells, machines, counts, strict=True):
        text = column.cell(row)
        if len(own) > 1 and set(",;|/") & set(str(cell)) & set(str(text)) and not is_fuzzy(text):
            raise table.fault(
                f"{shown(text)} may be a time for each machine. Then give each machine a row, with "
                "one operation for all only if they are alternatives. Write a single time with a "
                "decimal point",
                row,
            )
        time = quantities.times_quantity(column.read(row, table.numbers.time), count)
        found.append(dict.fromkeys(own, _plus_fixed_time(table, row, time)))
    return found


def _machines(table: Table, jobs: list[str], no_machine: Container[int]) -> list[list[Any]]:
    """Those of each row. `no_machine` has the numbers of the rows that are marked as on none."""
    if "machine" not in table and not no_machine:
        return [_one_machine(table, jobs)] * len(jobs)
    modes.require_machines(table, no_machine)
    by_cell = machine_lists.machines_by_cell(table["machine"]) if "machine" in table else {}
    return [by_cell.get(cell) or [None] for cell in table.cells("machine")]


def _plus_fixed_time(table: Table, row: Row, total: Any) -> Any:
    """Beside a time per piece, `time` is added once."""
    if "time_per_piece" not in table or "time" not in table or table["time"].cell(row) is None:
        return total
    fixed = table["time"].read(row, table.numbers.time)
    if isinstance(fixed, list) or isinstance(total, list):
        raise table.fault("expected no fuzzy time in a sum of two times", row)
    return plain(exact(fixed) + exact(total))


def _one_machine(table: Table, jobs: list[str]) -> list[str]:
    if "resources" in table.context.stated:
        modes.require_machines(table, ())
    if len(set(jobs)) == len(jobs) and len(table.context.machines) < 2:
        return list(table.context.machines) or ["M1"]
    named = table.get("operation") or table.get("step")
    hint = f"; if each of these is a machine, use {named.flag('machine')}" if named else ""
    raise table.fault(
        "a 'time' column needs a 'machine' column beside it, unless there is one machine and a "
        f"row for each job{hint}",
        table.header,
    )


def _times_by_machine(table: Table, jobs: list[str]) -> list[dict[str, Any]]:
    """Each row's time on each of its machines, where each machine has a column."""
    by_field = MachineColumns(table, jobs).by_field
    if list(by_field) != ["time"]:
        raise table.fault(
            "expected a column of times for each machine, and no others", table.header
        )
    columns, found = by_field["time"], []
    quantities.require_per_piece(table, columns.values())
    if any(0 in map(rough, column.cells) for column in columns.values()):
        _log.warning("A time of 0 is read as: this machine cannot do the operation.")
    for row, count in zip(table.rows, quantities.row_quantities(table, jobs), strict=True):
        times = {
            machine: quantities.times_quantity(time, count)
            for machine, column in columns.items()
            if not is_absent(column.cell(row)) and (time := column.read(row, table.numbers.time))
        }
        if not times:
            raise table.fault("expected a time on at least one machine", row)
        found.append(times)
    return found


def _require_steps_within_jobs(table: Table, jobs: list[str]) -> None:
    """`Sequence` may also be the order of the jobs, or of the work on each machine."""
    column = table.get("step")
    if (
        not column
        or column.user_role
        or "op" in column.word
        or not all(map(looks_numeric, column.cells))
    ):
        return
    steps = list(map(rough, column.cells))
    by_job, by_machine = grouped(jobs, steps), grouped(table.cells("machine"), steps)
    ranks_jobs = is_constant(by_job) and len(set(steps)) > 1
    ranks_work = len(by_machine) > 1 and all(counts_up(sorted(own)) for own in by_machine)
    if (ranks_jobs or ranks_work) and not all(counts_up(sorted(set(own))) for own in by_job):
        hint = column.hint(
            step="it is the order within each job", ignore="a job's rows are in their order"
        )
        raise column.fault(f"it may be an order among the jobs, which a problem cannot fix. {hint}")


def _operations(
    table: Table, details: DetailColumns, job: str, groups: list[tuple[Any, Rows]]
) -> list[dict[str, Any]]:
    operations, names = [], {name for name, _ in groups}
    known = {"needs": table.context.resources}
    for name, rows in groups:
        whose = f"{job}/{name}"
        operation = {"name": name, **_fields(table, "operation", whose, rows)}
        if table.details:
            operation |= details.of("operation", (own.row for own in rows), whose, known)
        if "after" in operation:
            with table.at(rows[0].row, table["after"]):
                operation["after"] = names_in(operation["after"], names)
        operations.append(modes.ways(table, details, whose, rows, operation))
    return operations


def _fields(table: Table, owner: str, whose: str, rows: Rows) -> dict[str, Any]:
    """The fields of a job or an operation. Each needs a value in only one of its owner's rows."""
    found: dict[str, Any] = {}
    for field, column in table.by_field.items():
        for row, *_ in rows if FIELDS[field].owner == owner else ():
            if column.cell(row) is not None:
                value = column.read(
                    row, text_in if field == "after" else table.numbers.reader(field)
                )
                if found.setdefault(field, value) != value:
                    fault = f"{whose} has {shown(value)} here, but {shown(found[field])} above"
                    raise column.fault(fault, row)
    return found
