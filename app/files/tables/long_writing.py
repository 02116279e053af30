"""Writing a job shop's jobs as a long table."""

from collections.abc import Container, Iterator, Mapping
from typing import Any

from shopwright.files.tables import machine_lists
from shopwright.files.tables.cell_lists import names_text
from shopwright.files.tables.dates import as_cell
from shopwright.files.tables.details import DetailWriter, Known, as_table
from shopwright.files.tables.fields import FIELDS, LONG_DETAILS, POINTS, fields_of
from shopwright.files.tables.modes import may_mean_no_machine
from shopwright.files.tables.sheet import Cell

_BASIC = {
    owner: [field for field in fields_of("long") if FIELDS[field].owner == owner]
    for owner in ("job", "operation")
}
_ALWAYS = ("job", "operation", "machine", "time")


def long_rows(
    jobs: list[dict[str, Any]], resources: Container[str] | None, is_workbook: bool
) -> list[list[Cell]]:
    """`resources` has the names that `needs` may hold, if the problem lists any."""
    writer = DetailWriter(LONG_DETAILS, is_workbook)
    known = {"needs": resources or (), "after": {job["name"] for job in jobs}}
    rows: list[dict[str, Cell]] = []
    for job in jobs:
        of_job = {field: job[field] for field in _BASIC["job"] if field in job}
        of_job |= {field: as_cell(job[field]) for field in POINTS & job.keys() if is_workbook}
        of_job |= writer.cells("job", job, known)
        names = {operation["name"] for operation in job["operations"]}
        for operation in job["operations"]:
            own = {"job": job["name"], "operation": operation["name"]}
            own |= _operation_cells(operation, names) | writer.cells("operation", operation, known)
            rows += [own | way | of_job for way in _ways(operation, writer, known)]
    is_marked = resources is not None or any(row["machine"] is None for row in rows)
    for row in rows:
        needs = "mode needs" if "mode" in row else "operation needs"
        if resources is not None and needs in row:
            row["needs"] = row.pop(needs)
        if (machine := row["machine"]) is None or (is_marked and may_mean_no_machine(machine)):
            row["without machine"] = machine is None
        if machine is not None and not is_workbook:
            row["machine"] = machine_lists.as_cell(machine)
    used = {heading for row in rows for heading in row}
    # Beside `mode cost`, even an empty one, `mode` can mean nothing else.
    used |= {"mode cost"} if "mode" in used else set()
    order = ("without machine", "mode", "mode cost", "needs", *fields_of("long"))
    return as_table(rows, [*_ALWAYS, *(heading for heading in order if heading in used)])


def _operation_cells(operation: Mapping[str, Any], names: Container[str]) -> dict[str, Cell]:
    cells = {field: operation[field] for field in _BASIC["operation"] if field in operation}
    if len(cells.pop("alternatives", ())) == 1:
        cells["alternatives"] = True
    if "after" in cells:
        cells["after"] = names_text(cells["after"], names)
    return cells


def _ways(
    operation: Mapping[str, Any], writer: DetailWriter, known: Known
) -> Iterator[dict[str, Cell]]:
    """The cells in which an operation's rows differ."""
    for number, mode in enumerate(operation.get("modes", ()), 1):
        own = {"mode": number, "machine": mode.get("machine"), "time": mode["time"]}
        yield own | writer.cells("mode", mode, known)
    for machine, time in operation.get("alternatives", {}).items():
        yield {"machine": machine, "time": time}
    if "time" in operation:
        yield {"machine": operation.get("machine"), "time": operation["time"]}
