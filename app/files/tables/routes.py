"""A job shop whose times are in a wide table, and whose routes are beside it."""

import re
from collections.abc import Sequence
from typing import Any

from shopwright.files.tables import spare, vocabulary
from shopwright.files.tables.columns import Columns, is_label, meaning
from shopwright.files.tables.machine_columns import speaks_of_no_machine
from shopwright.files.tables.numbers import is_absent, looks_numeric
from shopwright.files.tables.sheet import Line, Table, name_in, plain_word
from shopwright.files.tables.wide import WideTable
from shopwright.models.core.errors import shown, unknown
from shopwright.models.shop.problem import natural_order

LAYOUTS = {
    "taillard": "the times are by step, and the routes give each step's machine",
    "machine_times": "the times are by machine, and the routes give each step's machine",
    "machine_positions": "the times are by machine, and the routes give each machine's step",
}

Jobs = list[dict[str, Any]]


def by_column(wide: WideTable, columns: Columns) -> Jobs:
    """A cell such as `saw > mill` has the route, and the times are by machine."""
    table, column = columns.table, columns.of["route"]
    routes = [_split(table.read(line, column, name_in), wide.machines) for line in table.rows]
    return _by_machine(wide, routes, table, table.rows)


def by_matrix(wide: WideTable, columns: Columns, layout: str | None) -> tuple[Jobs, list[str], str]:
    """The jobs, the machines, and how the matrix of routes in `columns` was read."""
    table = columns.table
    steps = [k for k in columns.others if not is_label(columns.meaning(k).word)]
    for k in steps if len(steps) > 1 else ():
        if speaks_of_no_machine(str(table.heading(k))) and any(map(looks_numeric, table.column(k))):
            raise columns.fault(k, "expected only routes here; a job's fields go beside its times")
    lines = _lines(wide, columns)
    cells = [
        [None if is_absent(table.cell(line, k)) else table.read(line, k, name_in) for k in steps]
        for line in lines
    ]
    if len(steps) == 1 < len(wide.machines):
        cells = [[*_split(route or "", wide.machines)] for (route,) in cells]
    routes = [[name for name in own if name is not None] for own in cells]
    headings = [table.read(table.header, k, name_in) for k in steps]
    layout = layout if layout in LAYOUTS else _layout(wide.machines, headings, routes, table)
    how = f"routes from {table.place() or 'the second matrix'}: {LAYOUTS[layout]}"
    if layout == "taillard":
        jobs = _by_step(wide, routes, table, lines)
        used = {operation["machine"] for job in jobs for operation in job["operations"]}
        return jobs, sorted(used, key=natural_order), how
    if layout == "machine_positions":
        for k, (line, own) in enumerate(zip(lines, cells, strict=True)):
            visits = [(p, name) for p, name in zip(own, headings, strict=False) if p is not None]
            if not all(p.isdecimal() for p, _ in visits) or len(dict(visits)) < len(visits):
                raise table.fault("expected a different step number for each machine", line)
            routes[k] = [name for _, name in sorted(visits, key=lambda visit: int(visit[0]))]
    return _by_machine(wide, routes, table, lines), wide.machines, how


def _lines(wide: WideTable, columns: Columns) -> list[Line]:
    """The row of each job, in the order of the times."""
    table = columns.table
    if len(table.rows) != len(wide.jobs):
        raise table.fault(f"expected a route for each of the {len(wide.jobs)} jobs that have times")
    if "job" not in columns.of or "name" not in wide.jobs[0]:
        return table.rows
    lines = {table.read(line, columns.of["job"], name_in): line for line in table.rows}
    if missing := [job["name"] for job in wide.jobs if job["name"] not in lines]:
        raise table.fault(f"expected a route for {shown(missing[0])}")
    return [lines[job["name"]] for job in wide.jobs]


def _split(route: str, machines: Sequence[str]) -> list[str]:
    for separator in (r"-*>|\u2192", "[;,|]", "[-/\u2013]", r"\s"):
        if route not in machines and len(parts := re.split(separator, route)) > 1:
            return [part.strip() for part in parts if part.strip()]
    return [route]


def _stems(headings: Sequence[str]) -> set[str | None]:
    return {own[0] if (own := vocabulary.numbered(meaning(h).word)) else None for h in headings}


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
    return {**fields, "operations": [{"machine": m, "time": time} for m, time in steps]}


def _first_number(routes: Sequence[Sequence[str]]) -> int | None:
    """Where numbered machines count from."""
    names = {name for route in routes for name in route}
    if not all(name.isdecimal() and len(name) < 10 for name in names):
        return None
    return 0 if 0 in map(int, names) else 1


def _by_step(wide: WideTable, routes: list[list[str]], table: Table, lines: list[Line]) -> Jobs:
    first, jobs = _first_number(routes), []
    for job, route, line in zip(wide.jobs, routes, lines, strict=True):
        times = [time for time in job["times"] if time is not None]
        # Shorter jobs may be filled up with zeros, in the times or in both matrices.
        while times and times[-1] == 0 and (len(times) > len(route) or route[-1] == "0"):
            times.pop()
            route = route[: len(times)]
        if len(times) != len(route):
            raise table.fault(f"expected {len(times)} machines, one for each time", line)
        names = route if first is None else [f"M{int(name) - first + 1}" for name in route]
        jobs.append(_job(job, list(zip(names, times, strict=True))))
    return jobs


def _by_machine(wide: WideTable, routes: list[list[str]], table: Table, lines: list[Line]) -> Jobs:
    machines = {plain_word(name): name for name in wide.machines}
    machines |= {meaning(name).word: name for name in wide.machines} | {m: m for m in wide.machines}
    if (first := _first_number(routes)) is not None and not any(map(str.isdecimal, machines)):
        own = [vocabulary.numbered(meaning(name).word) for name in wide.machines]
        numbers = [pair[1] for pair in own if pair]
        if len(set(numbers)) < len(own):
            numbers = list(range(first, first + len(own)))
        shift = first - min(numbers) if spare.counts(sorted(numbers)) and first == 0 else 0
        machines = {str(n + shift): name for n, name in zip(numbers, wide.machines, strict=True)}
    jobs = []
    for job, route, line in zip(wide.jobs, routes, lines, strict=True):
        times, steps = dict(zip(wide.machines, job["times"], strict=True)), []
        for name in route:
            if (machine := machines.get(name) or machines.get(plain_word(name))) is None:
                raise table.fault(unknown("machine", name, wide.machines), line)
            if (time := times.pop(machine, None)) is None:
                raise table.fault(f"the job has no time for this visit to {machine}", line)
            steps.append((machine, time))
        if skipped := [machine for machine, time in times.items() if time]:
            raise table.fault(
                f"the job has a time on {skipped[0]}, which is not on its route", line
            )
        jobs.append(_job(job, steps))
    return jobs
