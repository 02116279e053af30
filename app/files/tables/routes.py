"""A job shop whose times are in a wide table, and whose routes are beside it."""

import re
from collections.abc import Sequence
from typing import Any

from shopwright.files.tables import vocabulary
from shopwright.files.tables.headings import is_label, is_not_a_machine, meaning
from shopwright.files.tables.matrices import is_route
from shopwright.files.tables.numbers import is_absent
from shopwright.files.tables.patterns import counts_up, numbered
from shopwright.files.tables.sheet import Row, name_in, plain_word
from shopwright.files.tables.table import JobList, Table
from shopwright.models.core.errors import shown, unknown
from shopwright.models.shop.problem import natural_order

LAYOUTS = {
    "taillard": "the times are by step, and the routes give each step's machine",
    "machine_times": "the times are by machine, and the routes give each step's machine",
    "machine_positions": "the times are by machine, and the routes give each machine's step",
}

# A machine and its time in one cell: `saw (5)`, `(1, 5)` or `M1/5`.
_PAIR = re.compile(r"\w+ ?\([0-9.]+\)|[(\[]\w+[,;] ?[\w.]+[)\]]|[^\W\d]\w*[/:][0-9.]+")
_OWN_CELLS = (
    "each step's machine and time need cells of their own, under Machine 1, Time 1 and so on"
)


def require_no_routes(table: Table) -> None:
    """Routes that share cells with the times, lack times, or lack the jobs' names."""
    columns, rows, half = table.unassigned, table.rows, len(table.rows) // 2
    if len(columns) > 1 and all(_PAIR.fullmatch(str(c.cell(rows[0]))) for c in columns[:2]):
        raise columns[0].fault(_OWN_CELLS, rows[0])
    for part in (rows[:-half], rows[half:]) if len(columns) > 2 and len(rows) > 2 else ():
        if all(is_route([column.cell(row) for column in columns]) for row in part):
            raise table.fault(
                "the rows from here on look like routes. Give the times and the routes each a "
                "row of headings and a column of the same job names",
                part[0],
            )


def by_column(wide: JobList, table: Table) -> JobList:
    """A cell such as `saw > mill` has the route, and the times are by machine."""
    routes = [_split(route, wide.machines) for route in table["route"].read_all(name_in)]
    if len(wide.machines) == 1 < max(map(len, routes)):
        raise table["route"].fault(_OWN_CELLS)
    return _by_machine(wide, routes, table, table.rows)


def by_matrix(wide: JobList, table: Table, layout: str | None) -> JobList:
    """`table` is the matrix of routes."""
    steps = [column for column in table.unassigned if not is_label(column.word)]
    for column in steps if len(steps) > 1 else ():
        if is_not_a_machine(column.heading) and column.has_numbers:
            raise column.fault("expected only routes here; a job's fields go beside its times")
    rows = _rows(wide, table)
    cells = [[None if is_absent(c.cell(r)) else c.read(r, name_in) for c in steps] for r in rows]
    if len(steps) == 1 < len(wide.machines):
        cells = [[*_split(route or "", wide.machines)] for (route,) in cells]
    routes = [[name for name in own if name is not None] for own in cells]
    headings = [column.name for column in steps]
    layout = layout if layout in LAYOUTS else _layout(wide.machines, headings, routes, table)
    how = f"routes from {table.place() or 'the second matrix'}: {LAYOUTS[layout]}"
    wide = wide._replace(roles=[*wide.roles, how])
    if layout == "taillard":
        return _by_step(wide, routes, table, rows)
    if layout == "machine_positions":
        for k, (row, own) in enumerate(zip(rows, cells, strict=True)):
            visits = [(p, name) for p, name in zip(own, headings, strict=False) if p is not None]
            if not all(p.isdecimal() for p, _ in visits) or len(dict(visits)) < len(visits):
                raise table.fault("expected a different step number for each machine", row)
            routes[k] = [name for _, name in sorted(visits, key=lambda visit: int(visit[0]))]
    return _by_machine(wide, routes, table, rows)


def _rows(wide: JobList, table: Table) -> list[Row]:
    """The row of each job, in the order of the times."""
    if len(table.rows) != len(wide.jobs):
        raise table.fault(f"expected a route for each of the {len(wide.jobs)} jobs that have times")
    if "job" not in table or "name" not in wide.jobs[0]:
        return table.rows
    rows = dict(zip(table["job"].read_all(name_in), table.rows, strict=True))
    if missing := [job["name"] for job in wide.jobs if job["name"] not in rows]:
        raise table.fault(f"expected a route for {shown(missing[0])}")
    return [rows[job["name"]] for job in wide.jobs]


def _split(route: str, machines: Sequence[str]) -> list[str]:
    for separator in (r"-*>|\u2192", "[;,|]", "[-/\u2013]", r"\s"):
        if route not in machines and len(parts := re.split(separator, route)) > 1:
            return [part.strip() for part in parts if part.strip()]
    return [route]


def _stems(headings: Sequence[str]) -> set[str | None]:
    return {own[0] if (own := numbered(meaning(h).word)) else None for h in headings}


def _layout(
    times: Sequence[str], headings: Sequence[str], routes: list[list[str]], table: Table
) -> str:
    steps = {"", *vocabulary.STEP_STEMS, *vocabulary.TIME_STEMS}
    named = {name for route in routes for name in route}
    is_numbers = all(name.isdecimal() for name in named)
    if not is_numbers and named <= set(times):
        return "machine_times"
    if _stems(times) <= steps or (not is_numbers and list(times) == list(headings)):
        return "taillard"
    if not is_numbers or (
        _stems(times) <= set(vocabulary.MACHINE_STEMS) and _stems(headings) <= steps
    ):
        return "machine_times"
    ways = "; ".join(f"--layout {name} if {case}" for name, case in LAYOUTS.items())
    raise table.fault(f"the headings do not say how these routes go with the times. Use {ways}")


def _job(job: dict[str, Any], steps: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    fields = {field: value for field, value in job.items() if field != "times"}
    family = fields.pop("family", None)
    return {**fields, "operations": [{"machine": m, "time": t, "family": family} for m, t in steps]}


def _first_number(routes: Sequence[Sequence[str]]) -> int | None:
    """Where numbered machines count from."""
    names = {name for route in routes for name in route}
    if not all(name.isdecimal() and len(name) < 10 for name in names):
        return None
    return 0 if 0 in map(int, names) else 1


def _by_step(wide: JobList, routes: list[list[str]], table: Table, rows: list[Row]) -> JobList:
    first, jobs = _first_number(routes), []
    for job, route, row in zip(wide.jobs, routes, rows, strict=True):
        times = [time for time in job["times"] if time is not None]
        # Shorter jobs may be filled up with zeros, in the times or in both matrices.
        while times and times[-1] == 0 and (len(times) > len(route) or route[-1] == "0"):
            times.pop()
            route = route[: len(times)]
        if len(times) != len(route):
            raise table.fault(f"expected {len(times)} machines, one for each time", row)
        names = route if first is None else [f"M{int(name) - first + 1}" for name in route]
        jobs.append(_job(job, list(zip(names, times, strict=True))))
    used = {operation["machine"] for job in jobs for operation in job["operations"]}
    return wide._replace(shape="job_shop", jobs=jobs, machines=sorted(used, key=natural_order))


def _by_machine(wide: JobList, routes: list[list[str]], table: Table, rows: list[Row]) -> JobList:
    machines = {plain_word(name): name for name in wide.machines}
    machines |= {meaning(name).word: name for name in wide.machines} | {m: m for m in wide.machines}
    if (first := _first_number(routes)) is not None and not any(map(str.isdecimal, machines)):
        own = [numbered(meaning(name).word) for name in wide.machines]
        numbers = [pair[1] for pair in own if pair]
        if len(set(numbers)) < len(own):
            numbers = list(range(first, first + len(own)))
        shift = first - min(numbers) if counts_up(sorted(numbers)) and first == 0 else 0
        machines = {str(n + shift): name for n, name in zip(numbers, wide.machines, strict=True)}
    jobs = []
    for job, route, row in zip(wide.jobs, routes, rows, strict=True):
        times, steps = dict(zip(wide.machines, job["times"], strict=True)), []
        for name in route:
            if (machine := machines.get(name) or machines.get(plain_word(name))) is None:
                raise table.fault(unknown("machine", name, wide.machines), row)
            if (time := times.pop(machine, None)) is None:
                raise table.fault(f"the job has no time for this visit to {machine}", row)
            steps.append((machine, time))
        if skipped := [machine for machine, time in times.items() if time]:
            raise table.fault(f"the job has a time on {skipped[0]}, which is not on its route", row)
        jobs.append(_job(job, steps))
    return wide._replace(shape="job_shop", jobs=jobs)
