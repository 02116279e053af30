"""A schedule as a table, and back. A row is an operation; for lots, also a setup or transfer."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files.tables.headings import is_job_header
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.problems import as_cells
from shopwright.files.tables.sheet import Cell, Sheet, plain_word
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.unknown_columns import near_field, settle
from shopwright.files.tables.workbook import sheet_names
from shopwright.models.core.errors import InputError, unknown

Rows = list[list[Cell]]

_PARTS = {"operation": "operations", "setup": "setups", "transfer": "transfers"}
_FIELDS = (
    *("part", "job", "copy", "operation", "sublot", "machine", "start", "end", "leave"),
    *("units", "resource", "operator", "cycle_time", "latest_start", "slack"),
)
_REQUIRED = ("job", "operation", "start")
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
    table = Table(chosen[0], Context(NumberFormat(chosen)), is_job_header)
    table.assign(_FIELDS)
    if missing := [field for field in _REQUIRED if field not in table]:
        raise table.missing(missing[0], hint="")
    settle(table, _misspelt, with_notes=True)
    solution: dict[str, Any] = {"operations": []}
    for row in table.rows:
        entry = {
            field: column.read(row, table.numbers.reader(field))
            for field, column in table.by_field.items()
            if column.cell(row) is not None or field in _REQUIRED
        }
        if (part := plain_word(entry.pop("part", "operation"))) not in _PARTS:
            raise table["part"].fault(unknown("part", part, _PARTS), row)
        cycle_time = entry.pop("cycle_time", None)
        if cycle_time is not None and solution.setdefault("cycle_time", cycle_time) != cycle_time:
            raise table["cycle_time"].fault("expected the same in every row", row)
        solution.setdefault(_PARTS[part], []).append(entry)
    table.numbers.finish()
    has_lots = "sublot" in table and "units" in table
    return solution | _sublots(solution["operations"]) if has_lots else solution


def _misspelt(column: Column) -> str | None:
    near = near_field(column)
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
