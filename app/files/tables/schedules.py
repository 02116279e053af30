"""A schedule as a table, and back. A row is an operation; for lots, also a setup or transfer."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shopwright.files.tables.cell_lists import amounts_text
from shopwright.files.tables.dated_rows import DatedRows
from shopwright.files.tables.details import DetailColumns
from shopwright.files.tables.fields import DetailField
from shopwright.files.tables.headings import is_job_header
from shopwright.files.tables.labels import as_json
from shopwright.files.tables.name_spelling import NameSpelling
from shopwright.files.tables.numbers import NumberFormat, looks_numeric
from shopwright.files.tables.problems import as_cells
from shopwright.files.tables.sheet import Cell, Sheet, plain_word
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.unknown_columns import near_field, settle
from shopwright.files.tables.workbook_writing import sheet_names
from shopwright.models.core.declaration import Declaration
from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.problem import Problem
from shopwright.models.job_shop.problem import JobShop

Rows = list[list[Cell]]

_PARTS = {"operation": "operations", "setup": "setups", "transfer": "transfers"}
_FIELDS = (
    *("part", "job", "copy", "operation", "sublot", "machine", "start", "end", "leave"),
    *("units", "resource", "operator", "cycle_time", "latest_start", "slack"),
)
_DETAILS = {
    "unit": DetailField("row", "unit", Declaration("number")),
    "mode": DetailField("row", "mode", Declaration("number")),
    "resources": DetailField("row", "resources", Declaration("name", "table")),
}
_WRITTEN = (
    *_FIELDS[: _FIELDS.index("start")],
    "unit",
    "mode",
    "start",
    "end",
    "starts_at",
    "ends_at",
    "leave",
    "resources",
    *_FIELDS,
    "latest_start_at",
)
DATE_FIELDS = ("starts_at", "ends_at", "latest_start_at")
_ALWAYS = ("job", "operation", "machine", "start", "end")
_LABEL = "label:"
_REQUIRED = ("job", "operation", "start")
# Beyond this many machines, one sheet has all their work lists.
MOST_SHEETS = 250


def schedule_rows(solution: Mapping[str, Any], problem: Problem) -> Rows:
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
    if orders and rows and isinstance(rows[0]["start"], list):
        rows.sort(key=lambda row: (row["start"], turns[row["job"], row["operation"]]))
    elif "cycle_time" not in solution:
        rows.sort(key=lambda row: turns.get(row["job"], 0))
    known = _resource_names(problem)
    for row in rows:
        if "resources" in row:
            row["resources"] = amounts_text(row["resources"], known)
        if "labels" in row:
            row |= _label_cells(row.pop("labels"))
    used = dict.fromkeys(field for row in rows for field, cell in row.items() if cell is not None)
    header = [field for field in dict.fromkeys(_WRITTEN) if field in _ALWAYS or field in used]
    header += [field for field in used if field.startswith(_LABEL)]
    return as_cells([header, *(list(map(row.get, header)) for row in rows)])


def _resource_names(problem: Problem) -> set[str]:
    resources = problem.resources if isinstance(problem, JobShop) else None
    return {resource.name for resource in resources or ()}


def _label_cells(labels: Mapping[str, Any]) -> dict[str, Cell]:
    """These are only shown, since a schedule's labels follow from its problem."""
    return {f"{_LABEL} {key}": label_cell(value) for key, value in labels.items()}


def label_cell(value: object) -> Cell:
    return value if str(value).isprintable() else as_json(value)


def place_text(row: Mapping[str, Any]) -> str:
    """All of a row's choices, as in `lathe, unit 2, with Ann`."""
    numbered = (f"{field} {row[field]}" for field in ("unit", "mode") if field in row)
    people = [f"with {amounts_text(own, own)}"] if (own := row.get("resources")) else []
    return ", ".join([row["machine"] or "no machine", *numbered, *people])


def result_sheets(result: Mapping[str, Any], problem: Problem) -> dict[str, Rows]:
    if result["solution"] is None:
        return {"result": summary_rows(result)}
    header, *rows = schedule = schedule_rows(result["solution"], problem)
    sheets = {"schedule": schedule, "result": summary_rows(result)}
    if "moved" in result:
        sheets["moved"] = _moved_rows(result["moved"])
    lists, machine = defaultdict(list), header.index("machine")
    order = [header.index(field) for field in ("unit", "start", "end") if field in header]
    if rows and not isinstance(rows[0][header.index("start")], str):
        rows.sort(key=lambda row: [row[k] or 0 for k in order])
    for row in rows:
        lists[row[machine]].append(row)
    machines = [*problem.machine_names, *[None] * (None in lists)]
    if len(machines) > MOST_SHEETS:
        return sheets | {"work lists": [header, *(row for name in machines for row in lists[name])]}
    titles = sheet_names([name or "without machine" for name in machines], list(sheets))
    return sheets | {t: [header, *lists[name]] for t, name in zip(titles, machines, strict=True)}


def _moved_rows(moves: Sequence[Mapping[str, Any]]) -> Rows:
    rows = [["job", "operation", "start before", "start", "delay", "place before", "place"]]
    for move in moves:
        both = move["before"], move["after"]
        starts, places = [own["start"] for own in both], map(place_text, both)
        rows.append([move["job"], move["operation"], *starts, move["delay"], *places])
    return rows


def summary_rows(result: Mapping[str, Any]) -> Rows:
    note = ["note", "Only the sheet 'schedule' is read back; the others follow from it."]
    return [["field", "value"], *_summary(result), *[note] * (result["solution"] is not None)]


def _summary(result: Mapping[str, Any]) -> Iterator[list[Cell]]:
    for field, value in result.items():
        if field == "terms":
            yield from ([f"term: {name}", own] for name, own in (value or {}).items())
        elif field == "levels":
            for number, level in enumerate(value or (), 1):
                yield from ([f"level {number} {name}", own] for name, own in level.items())
        elif field == "custom":
            yield from ([f"custom {name}", own] for name, own in value.items())
        elif field == "moved":
            yield [field, len(value)]
        elif field != "solution":
            yield [field, value]
    # A row for each job, since all their names might not fit into a cell.
    yield from (["left out", job] for job in (result["solution"] or {}).get("left_out", ()))


def schedule_in(sheets: Sequence[Sheet], problem: Problem) -> dict[str, Any]:
    """The jobs that are left out are those without a row."""
    chosen = [sheet for sheet in sheets if plain_word(sheet.name) == "schedule"] or sheets
    if len(chosen) != 1 or plain_word(chosen[0].name) == "result":
        raise InputError("expected a sheet 'schedule'; a result without a schedule has none")
    table = Table(chosen[0], Context(NumberFormat(chosen)), is_job_header)
    table.assign(_FIELDS)
    calendar = getattr(problem, "calendar", None)
    if missing := [f for f in _REQUIRED if f not in table and not (calendar and f == "start")]:
        raise table.missing(missing[0], hint="")
    dated = DatedRows(table, problem) if isinstance(problem, JobShop) and calendar else None
    spelling = NameSpelling(problem) if isinstance(problem, JobShop) and calendar else None
    details, known = _details(table, problem), {"resources": _resource_names(problem)}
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
        entry |= details.of("row", [row], known=known)
        entry = spelling.corrected(entry) if spelling else entry
        solution.setdefault(_PARTS[part], []).append(
            dated.completed(row, entry) if dated else entry
        )
    if dated:
        dated.finish()
    table.numbers.finish()
    has_lots = "sublot" in table and "units" in table
    return solution | _sublots(solution["operations"]) if has_lots else solution


def _details(table: Table, problem: Problem) -> DetailColumns:
    """A column `Mode` or `Resources` is a field only if the problem has such things."""
    table.unassigned = [
        column
        for column in table.unassigned
        if not str(column.heading).casefold().startswith((_LABEL, "latest_start_at"))
    ]
    if not isinstance(problem, JobShop):
        return DetailColumns(table, {})
    if problem.resources and "machine" in table and table["machine"].word == "resources":
        table.unassigned.append(table.by_field.pop("machine"))
    units = [cell for column in table.unassigned if column.word == "unit" for cell in column.filled]
    is_used = {
        "unit": any(m.count for m in problem.machines or ()) or all(map(looks_numeric, units)),
        "mode": any(operation.modes for job in problem.jobs for operation in job.operations),
        "resources": bool(problem.resources),
    }
    return DetailColumns(table, {name: field for name, field in _DETAILS.items() if is_used[name]})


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
