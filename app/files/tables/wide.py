"""The wide table: a row for each job and a column for each machine. It is a flow line.

A field with a value for each machine has the columns `rates: saw`, `rates: mill` and so on, and
`time: saw` is a machine whatever its name. A cell has no machines, and only columns of fields.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files.tables import quantities, unknown_columns, vocabulary
from shopwright.files.tables.details import DetailColumns, DetailWriter, as_table
from shopwright.files.tables.fields import JOB_FIELDS, WIDE_DETAILS, fields_of
from shopwright.files.tables.headings import is_comment, is_not_a_machine, meaning
from shopwright.files.tables.machine_columns import MachineColumns
from shopwright.files.tables.numbers import is_absent, looks_numeric
from shopwright.files.tables.sheet import Cell, Row, plain_word
from shopwright.files.tables.sum_rows import drop_sums
from shopwright.files.tables.table import Column, JobList, Table
from shopwright.models.core.errors import shown, unknown
from shopwright.models.core.limits import require_operations

_TRANSFER, _SETUPS = "transfer_", "setups_"

ByMachine = Mapping[str, Mapping[str, Column]]


def read_wide(table: Table, with_routes: bool) -> JobList:
    """In a table `with_routes`, the time is `None` where the job has no operation."""

    def time(cell: Cell) -> Any:
        if with_routes and is_absent(cell):
            return None
        if cell is None:
            raise ValueError(
                "the time is empty. Write 0 if the job takes its turn there in no time; if it "
                "skips the machine, use a long table with the columns job, machine and time"
            )
        return table.numbers.time(cell)

    details = _details(table)
    _keep_only_jobs(table)
    by_machine = MachineColumns(table).by_field
    if not (times := by_machine.pop("time", None)):
        raise table.fault("expected a column of times for each machine", table.header)
    with table.at():
        require_operations(len(table.rows) * len(times))
    machines = list(times)
    _require_each_machine(table, by_machine, machines)
    if "units" not in table:
        quantities.require_per_piece(table, times.values())
    jobs = [_job(table, row, by_machine, machines) | details.of("job", [row]) for row in table.rows]
    counts = quantities.row_quantities(table, range(len(jobs)))
    for job, row, count in zip(jobs, table.rows, counts, strict=True):
        job["times"] = [quantities.times_quantity(c.read(row, time), count) for c in times.values()]
    return _job_list(table, jobs, machines)


def read_cell(table: Table) -> JobList:
    """The job types of a cyclic cell."""
    _keep_only_jobs(table)
    if "time" not in table:
        raise table.missing("time")
    case = "it is how many of the type are made"
    unknown_columns.settle(table, lambda column: unknown_columns.doubt_in_list(column, demand=case))
    return _job_list(table, [_job(table, row, {}, []) for row in table.rows], [])


def _details(table: Table) -> DetailColumns:
    """Numbers under `Family` or `Label: front` may also be a machine's times."""
    context, unsure = table.context, set()
    for column in table.unassigned:
        is_machine = column.user_role or column.heading in table.machine_headings
        if is_machine or not (column.filled and all(map(looks_numeric, column.filled))):
            continue
        before, _, key = str(column.heading).partition(":")
        if key and plain_word(before) == "label":
            hint = column.hint(
                **{f"job label:{key}": "it is a label"}, machine_time="it is a machine"
            )
            raise column.fault(f"it holds numbers. {hint}")
        if not (context.is_literal or "changeovers" in context.stated):
            unsure.add(column.word)
    return DetailColumns(table, WIDE_DETAILS, unsure, {"labels": "job_labels"})


def _job_list(table: Table, jobs: list[dict[str, Any]], machines: list[str]) -> JobList:
    places = {f"jobs[{j}]": table.place(row) for j, row in enumerate(table.rows)}
    return JobList("flow_shop", jobs, machines, places, table.roles())


def _keep_only_jobs(table: Table) -> None:
    """Rows of sums go. A row such as `Capacity` or `Due date` is about the columns."""
    drop_sums(table, [c for c in table.unassigned if not is_not_a_machine(c.heading)])
    if table.is_as_written or "job" not in table or table.user_role("job"):
        return
    for row, name in zip(table.rows, table.cells("job"), strict=True):
        word, field, *_ = meaning(name)
        if word in vocabulary.NOT_JOBS or field in ("time", "setup", "due", "release", "quantity"):
            raise table.fault(
                f"{shown(name)} may be no job, and a row cannot say that of the columns. Give each "
                f"job a row and each field a column, or use {table['job'].flag('job')} if every "
                "row is a job",
                row,
            )


def _require_each_machine(table: Table, by_machine: ByMachine, machines: list[str]) -> None:
    for field, own in by_machine.items():
        if stray := [name for name in own if name not in machines]:
            raise own[stray[0]].fault(unknown("machine", stray[0], machines))
        if not field.startswith(_SETUPS) and len(own) < len(machines):
            missing = next(name for name in machines if name not in own)
            raise table.fault(f"expected a column {shown(f'{field}: {missing}')}", table.header)


def _job(table: Table, row: Row, by_machine: ByMachine, machines: list[str]) -> dict[str, Any]:
    """All but the machines' times."""
    job: dict[str, Any] = {}
    for field, column in table.by_field.items():
        is_given = column.cell(row) is not None or field in ("job", "time")
        if is_given and field not in ("quantity", "route"):
            value = column.read(row, table.numbers.reader(field))
            if field.startswith(_TRANSFER):
                job.setdefault("transfer", {})[field.removeprefix(_TRANSFER)] = value
            else:
                job["name" if field == "job" else field] = value
    for field, own in by_machine.items():
        given = {name: column for name, column in own.items() if column.cell(row) is not None}
        if given and field.startswith(_SETUPS):
            setups = job.setdefault("setups", [{} for _ in machines])
            for name, column in given.items():
                time = column.read(row, table.numbers.time)
                setups[machines.index(name)][field.removeprefix(_SETUPS)] = time
        elif given:
            job[field] = [own[name].read(row, table.numbers.number) for name in machines]
    return job


def wide_rows(
    jobs: list[dict[str, Any]], machines: Sequence[str], is_workbook: bool
) -> list[list[Cell]]:
    rows: list[dict[str, Cell]] = []
    writer = DetailWriter(WIDE_DETAILS, is_workbook)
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
        rows.append(row | writer.cells("job", job))
    return as_table(rows)


def _heading(machine: str) -> str:
    """The bare name, where nothing else could be meant by it."""
    is_near = vocabulary.nearest(meaning(machine).field, fields_of("wide"))
    is_other = is_near or ":" in machine or is_comment(machine) or is_not_a_machine(machine)
    is_other = is_other or meaning(machine).word in (*WIDE_DETAILS, "labels")
    return f"time: {machine}" if is_other else machine
