"""Which layout the table of jobs has, and its jobs."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from shopwright.files.tables import margins, matrices, routes, spare, vocabulary
from shopwright.files.tables.columns import Columns, is_job_header, is_label, meaning
from shopwright.files.tables.fields import JOB_FIELDS, fields_of
from shopwright.files.tables.long import LongTable, jobs_and_operations
from shopwright.files.tables.machine_columns import as_saved
from shopwright.files.tables.numbers import Numbers, looks_numeric, rough
from shopwright.files.tables.sheet import Cell, Line, Sheet, Table, plain_word
from shopwright.files.tables.stated import MACHINE_TIME, REFINED, Stated
from shopwright.files.tables.vocabulary import mentions
from shopwright.files.tables.wide import WideTable
from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.problem import axes
from shopwright.solvers.registry import kind_named

LAYOUTS = ("job_rows", "machine_rows", *routes.LAYOUTS)


class Given(NamedTuple):
    """What is known of a table beforehand. `machines` are those of the sheet of that name."""

    numbers: Numbers
    stated: Stated
    kind: str | None
    layout: str | None
    machines: Collection[str]
    is_literal: bool


class Jobs(NamedTuple):
    """`shape` is `job_shop` or `flow_shop`, and `roles` say how each column was read."""

    shape: str
    jobs: list[dict[str, Any]]
    machines: list[str]
    places: Mapping[str, str]
    roles: list[str]


def jobs_in(sheet: Sheet, route_sheet: Sheet | None, given: Given) -> Jobs:
    if given.layout not in (None, *LAYOUTS):
        raise InputError(unknown("layout of a table", given.layout, LAYOUTS))
    if route_sheet is not None:
        return _with_routes(sheet, route_sheet, given)
    if given.layout in routes.LAYOUTS:
        raise InputError(f"--layout {given.layout} needs a matrix of times and one of routes")
    table = _table(sheet, given)
    found = _fields(table, given)
    if {"start", "end"} <= found:
        raise InputError("expected a problem, but this is a schedule")
    kind = given.kind and kind_named(given.kind)
    is_cell = bool(kind and any(own[0] == "job" for own in axes(kind.problem).values()))
    has_time = bool(found & {"time", "time_per_piece"})
    if "machine" in found or (not is_cell and (has_time or found & {"operation", "step"})):
        return _long(table, given, by_machines=not has_time and "machine" not in found)
    columns = _wide_columns(table, given, is_cell)
    if not is_cell:
        _require_no_routes(columns, given)
        _require_a_row_for_each_job(columns, given)
    wide = WideTable(columns, given.machines, not is_cell, with_routes="route" in columns.of)
    if "route" in columns.of:
        jobs = routes.by_column(wide, columns)
        return Jobs("job_shop", jobs, wide.machines, wide.places, columns.roles())
    return Jobs("flow_shop", wide.jobs, wide.machines, wide.places, _roles(columns))


def _roles(columns: Columns) -> list[str]:
    is_multiplied = "quantity" in columns.of and "time_per_piece" not in columns.of
    return columns.roles() + ["the times are per piece"] * is_multiplied


def _table(sheet: Sheet, given: Given, is_bare: bool = False) -> Table:
    def is_header(cells: Any) -> int:
        return is_job_header(cells) + sum(map(given.stated.names, cells))

    table = Table(sheet, is_header, given.is_literal)
    if not is_header(table.header.cells) and (is_bare or _is_data(table)):
        if given.layout is None:
            raise table.fault(_without_header(table), table.header)
        stem = {"machine_rows": "J", "taillard": "O"}.get(given.layout, "M")
        has_names = not looks_numeric(table.heading(0))
        headings = [None] * has_names + [f"{stem}{k + 1}" for k in range(table.width - has_names)]
        table.header, table.rows = Line(0, headings), [table.header, *table.rows]
    margins.take_units(table)
    if not table.rows:
        raise table.fault("expected a row for each job or operation below the header", table.header)
    if given.layout == "machine_rows":
        lines = [table.header, *table.rows]
        turned = [[table.cell(line, k) for line in lines] for k in range(table.width)]
        turned[0][0] = "job"
        numbered = [Line(k, cells) for k, cells in enumerate(turned, 1)]
        table = Table(Sheet(f"{sheet.name or 'table'}, turned", numbered), lambda cells: 0)
    return table


def _is_data(table: Table) -> bool:
    """Whether the first row is like those below. Machines may be numbered, but then in order."""
    cells = list(table.header.cells)
    numbers = [value for cell in cells if (value := rough(cell)) is not None]
    below = [looks_numeric(table.cell(table.rows[0], k)) for k in range(len(cells)) if table.rows]
    if not numbers or list(map(looks_numeric, cells)) != below or cells[0] is None:
        return False
    names = {_pattern(table.cell(line, 0)) for line in table.rows}
    is_named_alike = not looks_numeric(cells[0]) and _pattern(cells[0]) in names
    is_rising = numbers == sorted(set(numbers)) and len(numbers) > 1
    return is_named_alike or not (is_rising and (spare.counts(numbers) or numbers[0] >= 100))


def _pattern(cell: Cell) -> str:
    word = plain_word(cell)
    return own[0] if (own := vocabulary.numbered(word)) else "" if len(word) == 1 else word


def _without_header(table: Table) -> str:
    fault = "expected headings, but this row is like those below"
    names = [table.heading(0), *table.column(0)]
    if all(map(looks_numeric, table.header.cells[1:])) and len(set(names)) == len(names):
        return (
            f"{fault}. If it is a flow shop's times, use --layout job_rows (a row for each job) "
            "or --layout machine_rows; otherwise add a header"
        )
    return f"{fault}; add a header, such as job, machine, time"


def _fields(table: Table, given: Given) -> set[str]:
    found, machines = set(), _machines(table, given)
    for k in range(table.width):
        heading, role = table.heading(k), given.stated.of_column(table, k)
        if role is not None:
            found.add(REFINED.get(role, role))
        elif not str(heading).startswith("#") and ":" not in str(heading).rstrip(":"):
            found |= set() if heading in machines else {meaning(heading).field}
    if {"job", "task"} <= found:
        found.add("operation")
    if {"step", "operation"} & found and not {"machine", "time", "time_per_piece"} & found:
        # With a row for each job, `Sequence` is something else.
        columns = Columns(table, ["job"], given.numbers, given.stated)
        if _has_a_row_for_each_job(columns):
            found -= {"step", "operation"} - set(columns.stated.values())
    return found


def _machines(table: Table, given: Given) -> list[str]:
    """The sheet `machines` outweighs a heading such as `Arrival`, but not a written field."""
    if table.sheet.is_as_written and table.heading(2) != "machine":
        return as_saved(table)
    is_long = {"machine", "time"} <= set(table.header.cells)
    written = fields_of("long") if is_long else ("job", "time", *JOB_FIELDS)
    return [name for name in given.machines if name not in written]


def _columns(table: Table, fields: Collection[str], given: Given) -> Columns:
    return Columns(table, fields, given.numbers, given.stated, _machines(table, given))


def _long(table: Table, given: Given, by_machines: bool) -> Jobs:
    columns = _columns(table, fields_of("long"), given)
    of = columns.of
    is_open = "time" in of and "time_per_piece" not in of and not columns.role("time")
    if is_open and columns.meaning(of["time"]).is_per_piece:
        of["time_per_piece"] = of.pop("time")
    if by_machines and "operation" not in of and "step" not in of:
        columns.take(
            "operation", next(k for k in columns.others if columns.meaning(k).word == "task")
        )
    if not by_machines and not {"time", "time_per_piece"} & set(of):
        raise _without_time(columns)
    if "job" not in of and "machine" not in of:
        _take_names(columns)
    if "job" not in of and ("machine" in of or not by_machines) and "operation" not in of:
        raise _missing(columns, "job", [k for k in columns.others if table.has_cells(k)])
    read = LongTable(columns, given.machines, by_machines)
    return Jobs("job_shop", read.jobs, read.machines, read.places, _roles(columns))


def _missing(columns: Columns, field: str, candidates: list[int], more: str = "") -> InputError:
    way = f"Name it with --column {_any(field)}"
    if len(candidates) == 1:
        (column,) = candidates
        way = f"If that is {columns.table.title(column)}, use {columns.flag(column, field)}"
    return columns.missing(field, f". {way}{more}")


def _any(role: str) -> str:
    return f'"HEADING={role}"'


def _without_time(columns: Columns) -> InputError:
    table = columns.table
    numeric = [k for k in columns.others if all(map(looks_numeric, table.column(k)))]
    more, machines = "", table.column(columns.of.get("machine"))
    if "quantity" in columns.of:
        more = ", or with the role 'time per piece' if it is per piece"
    elif "job" not in columns.of and columns.of["machine"] == 0 and numeric == columns.others:
        more = ". If it is a flow shop with a column for each job, use --layout machine_rows"
    elif _has_a_row_for_each_job(columns) and all(map(looks_numeric, machines)):
        flag = columns.flag(columns.of["machine"], MACHINE_TIME)
        more = f". If each column holds the times of one machine, use {flag}"
    # `Pieces per hour` and `Time per 100` are no times, whatever role they are given.
    if rates := [k for k in numeric if mentions(columns.meaning(k).word, ("per", "pro", "je"))]:
        return columns.missing("time", f". Add one, worked out from {table.title(rates[0])}")
    return _missing(columns, "time", numeric, more)


def _has_a_row_for_each_job(columns: Columns) -> bool:
    names = columns.table.column(columns.of.get("job"))
    return None not in names and len(set(names)) == len(names)


def _take_names(columns: Columns) -> None:
    """Without a heading that says so, the first column has the names if it is not numbers."""
    table = columns.table
    first = next((k for k in range(table.width) if table.has_cells(k)), 0)
    if first not in columns.others or first in columns.stated:
        return
    has_text = not any(looks_numeric(cell) for _, cell in table.filled(first))
    if table.heading(first) is None or has_text or is_label(columns.meaning(first).word):
        columns.take("job", first)


def _wide_columns(table: Table, given: Given, is_cell: bool = False) -> Columns:
    is_lots = given.kind == "lot_sizing"
    left_off = ("quantity", "route") if is_cell or is_lots else ()
    columns = _columns(table, [f for f in fields_of("wide") if f not in left_off], given)
    if "job" not in columns.of:
        _take_names(columns)
    for column in list(columns.others) if is_lots and "units" not in columns.of else ():
        if columns.stated.get(column, columns.meaning(column).field) == "quantity":
            columns.take("units", column)
    if "units" in columns.of and given.kind is None:
        column = columns.of["units"]
        raise columns.fault(
            column,
            "use --kind lot_sizing if lots may be split on their way, or "
            f"{columns.flag(column, 'quantity')} if they stay whole; the times are per piece",
        )
    return columns


def _require_no_routes(columns: Columns, given: Given) -> None:
    """Routes whose times are missing, or that do not go with the times by the jobs' names."""
    table, half = columns.table, len(columns.table.rows) // 2
    if (
        table.is_as_written
        or given.layout
        or len(columns.others) < 3
        or half < 2 - len(table.rows) % 2
    ):
        return
    for lines in (table.rows[:-half], table.rows[half:]):
        if all(matrices.is_route([table.cell(r, k) for k in columns.others]) for r in lines):
            raise table.fault(
                "the rows from here on look like routes. Give the times and the routes each a "
                "row of headings and a column of the same job names",
                lines[0],
            )


def _require_a_row_for_each_job(columns: Columns, given: Given) -> None:
    """The rows may be operations or machines, under headings that are not known."""
    table, column = columns.table, columns.of.get("job")
    if column is None or table.is_as_written or given.layout:
        return
    names = [str(cell) for cell in table.column(column) if cell is not None]
    if len(set(names)) < len(names):
        raise _repeated_names(columns, column)
    if columns.role("job"):
        return
    field = columns.meaning(column).field
    is_named = field in ("job", *vocabulary.LIKE_JOB) and field not in ("task", "id", "name")
    # `4711-1` and `4711-2` are the lines of an order, and `A1` and `A2` may be any two jobs.
    labels = jobs_and_operations(names, surely=is_named and field not in ("job", "part"))
    labels *= not (is_named and all(job + step in names for job, step in labels[:1]))
    steps = spare.grouped([job for job, _ in labels], [_number(step) for _, step in labels])
    is_shared = not is_named and len({step for _, step in labels}) < len(labels)
    is_counted = len(steps) > 1 and (is_shared or all(map(spare.counts, steps)))
    if is_counted or jobs_and_operations(names, surely=field != "task"):
        raise columns.fault(
            column,
            f"names such as {names[0]!r} may be operations. Use "
            f"{columns.flag(column, 'operation')} if each needs just one of the machines, or "
            f"{columns.flag(column, 'job')} if each is a job that passes them all",
        )
    headings = {_pattern(table.heading(k)) for k in columns.others}
    is_machines = all(vocabulary.is_machine(_pattern(name)) for name in names) and not any(
        map(vocabulary.is_machine, headings)
    )
    if headings and (headings <= set(vocabulary.JOB_STEMS) or (is_machines and not is_named)):
        raise table.fault(
            "the rows may be machines, and the columns jobs. Use --layout machine_rows if they "
            "are, or --layout job_rows if each row is a job",
            table.header,
        )


def _number(name: str) -> int | None:
    return own[1] if (own := vocabulary.numbered(plain_word(name))) else None


def _repeated_names(columns: Columns, job: int) -> InputError:
    table = columns.table
    numeric = [k for k in columns.others if any(map(looks_numeric, table.column(k)))]
    texts = [k for k in columns.others if k not in numeric and table.has_cells(k)]
    if len(numeric) == len(texts) == 1:
        roles = {job: "job", texts[0]: "machine", numeric[0]: "time"}
        flags = " ".join(columns.flag(k, role) for k, role in roles.items())
        way = f"If these are the job, the machine and the time, use {flags}"
    else:
        way = (
            f"Name the columns with --column {_any('job')}, and likewise machine, time and step; "
            "if each machine has a column, name only the job and the operation"
        )
    return columns.fault(
        job,
        f"a name occurs more than once, so a row may be an operation. {way}. If each row is a "
        "job, give each its own name",
    )


def _with_routes(sheet: Sheet, route_sheet: Sheet, given: Given) -> Jobs:
    # Matrices without headings are by step, as Taillard's are.
    bare = given._replace(layout=given.layout or "taillard")
    table = _table(sheet, bare)
    route_table = _table(route_sheet, bare, is_bare=table.header.number == 0)
    columns = _wide_columns(table, given)
    route_columns = Columns(route_table, ["job"], given.numbers, given.stated)
    names = set(table.column(columns.of.get("job")))
    for first in route_columns.others[:1] if "job" not in route_columns.of else ():
        if names == set(route_table.column(first)):
            route_columns.take("job", first)
    wide = WideTable(columns, given.machines, is_line=True, with_routes=True)
    jobs, machines, how = routes.by_matrix(wide, route_columns, given.layout)
    return Jobs("job_shop", jobs, machines, wide.places, [*_roles(columns), how])
