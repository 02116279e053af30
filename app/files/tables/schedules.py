"""A schedule as a table, and back. A row is an operation; for lots, also a setup or transfer."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files.tables import spare
from shopwright.files.tables.columns import Columns, is_job_header, reader_for
from shopwright.files.tables.numbers import Numbers
from shopwright.files.tables.problems import as_cells
from shopwright.files.tables.sheet import Cell, Sheet, Table, plain_word
from shopwright.files.tables.stated import Stated
from shopwright.files.tables.workbook import sheet_names
from shopwright.models.core.errors import InputError, unknown

Rows = list[list[Cell]]

_PARTS = {"operation": "operations", "setup": "setups", "transfer": "transfers"}
_FIELDS = (
    *("part", "job", "copy", "operation", "sublot", "machine", "start", "end", "leave"),
    *("units", "resource", "operator", "cycle_time", "latest_start", "slack"),
)
# Beyond this many machines, one sheet has all their work lists.
_MOST_SHEETS = 250


def schedule_rows(solution: Mapping[str, Any]) -> Rows:
    """A line's jobs are listed in their sequence, and operations that tie in their turn."""
    is_mixed = any(solution.get(parts) for parts in list(_PARTS.values())[1:])
    rows = [
        {**row, "part": part if is_mixed else None, "cycle_time": solution.get("cycle_time")}
        for part, parts in _PARTS.items()
        for row in solution.get(parts, ())
    ]
    turns = {job: k for k, job in enumerate(solution.get("sequence", ()))}
    orders = solution.get("machine_orders", {}).values()
    turns |= {
        tuple(key): k for order in orders for k, key in enumerate(order) if isinstance(key, list)
    }
    if isinstance(rows[0]["start"], list) and orders:
        rows.sort(key=lambda row: (row["start"], turns[row["job"], row["operation"]]))
    elif "cycle_time" not in solution:
        rows.sort(key=lambda row: turns.get(row["job"], 0))
    fields = [field for field in _FIELDS if any(row.get(field) is not None for row in rows)]
    return as_cells([fields, *([row.get(field) for field in fields] for row in rows)])


def result_sheets(result: Mapping[str, Any], machines: Sequence[str]) -> dict[str, Rows]:
    summary = [[field, value] for field, value in result.items() if field != "solution"]
    if result["solution"] is None:
        return {"result": [["field", "value"], *summary]}
    header, *rows = schedule = schedule_rows(result["solution"])
    summary.append(["note", "Only the sheet 'schedule' is read back; the others follow from it."])
    sheets = {"schedule": schedule, "result": [["field", "value"], *summary]}
    lists, (machine, start, end) = defaultdict(list), map(header.index, ("machine", "start", "end"))
    for row in (
        rows if isinstance(rows[0][start], str) else sorted(rows, key=lambda r: (r[start], r[end]))
    ):
        lists[row[machine]].append(row)
    if len(machines) > _MOST_SHEETS:
        return sheets | {"work lists": [header, *(row for name in machines for row in lists[name])]}
    names = zip(sheet_names(machines, list(sheets)), machines, strict=True)
    return sheets | {sheet: [header, *lists[name]] for sheet, name in names}


def schedule_in(sheets: Sequence[Sheet]) -> dict[str, Any]:
    chosen = [sheet for sheet in sheets if plain_word(sheet.name) == "schedule"] or sheets
    if len(chosen) != 1 or plain_word(chosen[0].name) == "result":
        raise InputError("expected a sheet 'schedule'; a result without a schedule has none")
    table, numbers = Table(chosen[0], is_job_header), Numbers(chosen)
    found = Columns(table, _FIELDS, numbers, Stated())
    found.require("job", "operation", "start", can_be_stated=False)
    spare.settle(found, lambda column: _misspelt(found, column))
    found.note_left_out()
    columns = found.of
    solution: dict[str, Any] = {"operations": []}
    for line in table.rows:
        row = {
            field: table.read(line, column, reader_for(field, numbers))
            for field, column in columns.items()
            if table.cell(line, column) is not None or field in ("job", "operation", "start")
        }
        if (part := plain_word(row.pop("part", "operation"))) not in _PARTS:
            raise table.fault(unknown("part", part, _PARTS), line, columns["part"])
        if "cycle_time" in row and solution.setdefault("cycle_time", row["cycle_time"]) != row.pop(
            "cycle_time"
        ):
            raise table.fault("expected the same in every row", line, columns["cycle_time"])
        solution.setdefault(_PARTS[part], []).append(row)
    numbers.finish()
    return solution | (
        _sublots(solution["operations"]) if {"sublot", "units"} <= set(columns) else {}
    )


def _misspelt(columns: Columns, column: int) -> str | None:
    near = columns.typo(column)
    return (
        near and f"did you mean {near!r}? If not, put # before the heading to leave the column out"
    )


def _sublots(operations: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Each machine but the first works on the sublots that reach it."""
    sizes: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    times: dict[str, list[float]] = defaultdict(list)
    for row in sorted(operations, key=lambda row: row.get("sublot", 0)):
        sizes[row["job"]][row["operation"]].append(row.get("units"))
        if row["operation"] == "O1" and not isinstance(row["start"], list):
            times[row["job"]].append(row["start"])
    listed = dict.fromkeys(row["job"] for row in operations)
    return {
        "sequence": sorted(listed, key=lambda job: min(times[job], default=0)),
        "sublots": {
            job: [own[k] for k in sorted(own, key=lambda k: (len(k), k))[1:]]
            for job, own in sizes.items()
        },
    }
