"""Which layout the table of jobs has: long, wide, or wide with routes."""

from shopwright.files.tables import routes, vocabulary
from shopwright.files.tables.fields import JOB_FIELDS, fields_of
from shopwright.files.tables.headers import job_table
from shopwright.files.tables.headings import is_label, is_saved_machine, meaning
from shopwright.files.tables.long import jobs_and_operations, read_long
from shopwright.files.tables.numbers import looks_numeric, rough
from shopwright.files.tables.patterns import counts_up, grouped, numbered, stem
from shopwright.files.tables.roles import MACHINE_TIME, REFINED, flag
from shopwright.files.tables.sheet import Sheet, plain_word
from shopwright.files.tables.table import Column, Context, JobList, Table
from shopwright.files.tables.vocabulary import JOB_STEMS, is_machine, mentions
from shopwright.files.tables.wide import read_cell, read_wide
from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.problem import axes
from shopwright.solvers.registry import kind_named

LAYOUTS = ("job_rows", "machine_rows", *routes.LAYOUTS)


def jobs_in(sheet: Sheet, route_sheet: Sheet | None, context: Context) -> JobList:
    if context.layout not in (None, *LAYOUTS):
        raise InputError(unknown("layout of a table", context.layout, LAYOUTS))
    if route_sheet is not None:
        return _with_routes(sheet, route_sheet, context)
    if context.layout in routes.LAYOUTS:
        raise InputError(f"--layout {context.layout} needs a matrix of times and one of routes")
    table = job_table(sheet, context)
    table.machine_headings = _machine_headings(table)
    found = _fields(table)
    if {"start", "end"} <= found:
        raise InputError("expected a problem, but this is a schedule")
    kind = context.kind and kind_named(context.kind)
    is_cell = bool(kind and any(own[0] == "job" for own in axes(kind.problem).values()))
    if "machine" in found or (
        not is_cell and found & {"time", "time_per_piece", "operation", "step"}
    ):
        _assign_long(table)
        return read_long(table)
    _assign_wide(table, is_cell)
    if is_cell:
        return read_cell(table)
    if not (table.is_as_written or context.layout):
        routes.require_no_routes(table)
        if "job" in table:
            _require_a_row_for_each_job(table, table["job"])
    wide = read_wide(table, with_routes="route" in table)
    return routes.by_column(wide, table) if "route" in table else wide


def _machine_headings(table: Table) -> list[str]:
    """The headings that are machines even if, as `Arrival` does, they also name a field."""
    if not table.sheet.is_as_written or table.header.cell(2) == "machine":
        is_long = {"machine", "time"} <= set(table.header.cells)
        written = fields_of("long") if is_long else ("job", "time", *JOB_FIELDS)
        # Beside `time: family`, the heading `family` is the field.
        marked = {
            str(cell).removeprefix("time: ") for cell in table.header.cells if ":" in str(cell)
        }
        return [
            name for name in table.context.machines if name not in written and name not in marked
        ]
    first, *rest = table.columns
    fields = {meaning(str(column.heading).lower()).field for column in rest}
    if len(set(first.cells)) < len(table.rows) or {"machine", "time"} <= fields:
        return []
    saved = [c for c in rest if c.heading and is_saved_machine(c.heading)]
    return [column.heading for column in saved if all(map(looks_numeric, column.cells))]


def _fields(table: Table) -> set[str]:
    """The fields that the headings and the user's roles speak of."""
    roles = {column.user_role for column in table.columns if column.user_role}
    found = {REFINED.get(role, role) for role in roles}
    found |= {column.field for column in table.columns if column.goes_by_heading}
    if {"job", "task"} <= found:
        found.add("operation")
    if {"step", "operation"} & found and not {"machine", "time", "time_per_piece"} & found:
        # With a row for each job, `Sequence` is something else.
        table.assign(["job"])
        if _has_a_row_for_each_job(table):
            found -= {"step", "operation"} - roles
    return found


def _has_a_row_for_each_job(table: Table) -> bool:
    names = table.cells("job")
    return None not in names and len(set(names)) == len(names)


def _assign_long(table: Table) -> None:
    table.assign(fields_of("long"))
    time = table.get("time")
    if time and time.is_per_piece and not time.user_role and "time_per_piece" not in table:
        table.by_field["time_per_piece"] = table.by_field.pop("time")
    has_time = "time" in table or "time_per_piece" in table
    if "machine" in table and not has_time:
        raise _without_time(table)
    if not has_time and "step" not in table:
        table.take_first("operation", ["task"])
    if "machine" not in table:
        _take_names(table)
    if has_time and "job" not in table and "operation" not in table:
        raise table.missing("job", _naming_hint("job", [c for c in table.unassigned if c.filled]))


def _naming_hint(field: str, candidates: list[Column]) -> str:
    if len(candidates) == 1:
        return f"If that is {candidates[0].title}, use {candidates[0].flag(field)}"
    return f"Name it with {flag('HEADING', field)}"


def _without_time(table: Table) -> InputError:
    numeric = [column for column in table.unassigned if all(map(looks_numeric, column.cells))]
    # `Pieces per hour` and `Time per 100` are no times, whatever role they are given.
    if rates := [column for column in numeric if mentions(column.word, ("per", "pro", "je"))]:
        return table.missing("time", f"Add one, worked out from {rates[0].title}")
    hint, machine = _naming_hint("time", numeric), table["machine"]
    if "quantity" in table:
        hint += ", or with the role 'time per piece' if it is per piece"
    elif "job" not in table and machine.index == 0 and numeric == table.unassigned:
        hint += ". If it is a flow shop with a column for each job, use --layout machine_rows"
    elif _has_a_row_for_each_job(table) and all(map(looks_numeric, machine.cells)):
        hint += f". If each column holds the times of one machine, use {machine.flag(MACHINE_TIME)}"
    return table.missing("time", hint)


def _take_names(table: Table) -> None:
    """Without a heading that says so, the first column has the jobs' names, if it is no times."""
    first = next((column for column in table.columns if column.filled), table.columns[0])
    is_free = "job" not in table and first in table.unassigned and not first.user_role
    if is_free and (first.heading is None or not first.has_numbers or is_label(first.word)):
        table.take("job", first)


def _assign_wide(table: Table, is_cell: bool = False) -> None:
    is_lots = table.context.kind == "lot_sizing"
    left_off = ("quantity", "route") if is_cell or is_lots else ()
    table.assign([field for field in fields_of("wide") if field not in left_off])
    _take_names(table)
    for column in list(table.unassigned) if is_lots and "units" not in table else ():
        if (column.user_role or column.field) == "quantity":
            table.take("units", column)
    if "units" in table and table.context.kind is None:
        raise table["units"].fault(
            "use --kind lot_sizing if lots may be split on their way, or "
            f"{table['units'].flag('quantity')} if they stay whole; the times are per piece"
        )


def _require_a_row_for_each_job(table: Table, job: Column) -> None:
    """The rows may be operations or machines, under headings that are not known."""
    names = list(map(str, job.filled))
    if len(set(names)) < len(names):
        raise _repeated_names(table, job)
    if job.user_role:
        return
    is_named = job.field in ("job", *vocabulary.LIKE_JOB) and job.field not in (
        "task",
        "id",
        "name",
    )
    if _may_be_operations(names, job.field, is_named):
        hint = job.hint(
            operation="each needs just one of the machines",
            job="each is a job that passes them all",
        )
        raise job.fault(f"names such as {names[0]!r} may be operations. {hint}")
    headings = {stem(column.heading) for column in table.unassigned}
    is_machines = all(is_machine(stem(name)) for name in names) and not any(
        map(is_machine, headings)
    )
    # Textbooks write `Job` before the jobs' numbers or letters, above a row for each machine.
    is_lettered = headings == {""} and len(table.unassigned) > 1
    is_counted = counts_up([rough(column.heading) for column in table.unassigned])
    is_counted = is_counted and len(names) < len(table.unassigned)
    if headings and (
        headings <= set(JOB_STEMS)
        or (is_machines and (not is_named or is_lettered))
        or (is_counted and not all(stem(name) in JOB_STEMS for name in names))
    ):
        raise table.fault(
            "the rows may be machines, and the columns jobs. Use --layout machine_rows if they "
            "are, or --layout job_rows if each row is a job",
            table.header,
        )


def _may_be_operations(names: list[str], field: str, is_named: bool) -> bool:
    """`field` is what the heading above the names means; it `is_named` if that is a job."""
    # `4711-1` and `4711-2` are the lines of an order, and `A1` and `A2` may be any two jobs.
    labels = jobs_and_operations(names, surely=is_named and field not in ("job", "part"))
    if is_named and all(job + step in names for job, step in labels[:1]):
        labels = []
    numbers = [own[1] if (own := numbered(plain_word(step))) else None for _, step in labels]
    steps = grouped([job for job, _ in labels], numbers)
    is_shared = not is_named and len({step for _, step in labels}) < len(labels)
    is_counted = len(steps) > 1 and (is_shared or all(map(counts_up, steps)))
    return is_counted or bool(jobs_and_operations(names, surely=field != "task"))


def _repeated_names(table: Table, job: Column) -> InputError:
    numeric = [column for column in table.unassigned if column.has_numbers]
    texts = [column for column in table.unassigned if column not in numeric and column.filled]
    way = (
        f"Name the columns with {flag('HEADING', 'job')}, and likewise machine, time and step; "
        "if each machine has a column, name only the job and the operation"
    )
    if len(numeric) == len(texts) == 1:
        flags = f"{job.flag('job')} {texts[0].flag('machine')} {numeric[0].flag('time')}"
        way = f"If these are the job, the machine and the time, use {flags}"
    return job.fault(
        f"a name occurs more than once, so a row may be an operation. {way}. If each row is a "
        "job, give each its own name"
    )


def _with_routes(sheet: Sheet, route_sheet: Sheet, context: Context) -> JobList:
    # Matrices without headings are by step, as Taillard's are.
    by_step = context._replace(layout=context.layout or "taillard")
    table = job_table(sheet, by_step)
    route_table = job_table(route_sheet, by_step, is_bare=table.header.number == 0)
    table.machine_headings = _machine_headings(table)
    _assign_wide(table)
    route_table.assign(["job"])
    for first in route_table.unassigned[:1] if "job" not in route_table else ():
        if set(table.cells("job")) == set(first.cells):
            route_table.take("job", first)
    return routes.by_matrix(read_wide(table, with_routes=True), route_table, context.layout)
