"""A problem from its sheets, and back."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files.tables import further, matrices
from shopwright.files.tables.long import long_rows
from shopwright.files.tables.numbers import Numbers
from shopwright.files.tables.shapes import Given, jobs_in
from shopwright.files.tables.sheet import Cell, Sheet
from shopwright.files.tables.sheet_roles import AXES, sorted_out
from shopwright.files.tables.stated import Stated
from shopwright.files.tables.wide import wide_rows
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.line.problem import FlowLine


class Tabled(NamedTuple):
    """`places` has the row of each job and operation, by its path in `data`.

    `roles` say how each column was read.
    """

    data: dict[str, Any]
    places: Mapping[str, str]
    roles: Sequence[str]

    def located(self, message: str) -> str:
        """A message about `data`, with rows in place of paths."""
        path = re.compile(r"^(jobs\[\d+\](?:\.operations\[\d+\])?)(\.?)", re.MULTILINE)
        return path.sub(lambda m: self.places.get(m[1], m[1]) + ", " * bool(m[2]), message)


def problem_in(
    sheets: Sequence[Sheet], kind: str | None, layout: str | None, stated: Stated
) -> Tabled:
    stated.require_present(sheets)
    main, routes, named = sorted_out(sheets, stated)
    numbers = Numbers([main, *named.values()])
    data = further.settings_in(named["problem"], numbers) if "problem" in named else {}
    is_literal = "format" in data
    if routes is None and not (is_literal or main.is_as_written or layout == "job_rows"):
        main, routes = matrices.within(main) or (main, None)
    known = further.machines_in(named["machines"], numbers, stated) if "machines" in named else []
    given = Given(
        numbers, stated, data.get("kind") or kind, layout, dict.fromkeys(known), is_literal
    )
    read = jobs_in(main, routes, given)
    if read.shape == "flow_shop" and "machines" in named and known != read.machines:
        raise InputError("sheet 'machines': expected those of the jobs' columns, in their order")
    is_named = read.machines != [f"M{k + 1}" for k in range(len(read.machines))]
    if "machines" in named or (read.shape == "flow_shop" and is_named):
        data["machines"] = known or read.machines
    data["jobs"] = read.jobs
    _read_further(data, named, given, known or read.machines)
    stated.require_used()
    numbers.finish()
    data["kind"] = data.get("kind") or _kind(read.shape, kind, read.jobs)
    return Tabled(data, read.places, read.roles)


def _kind(shape: str, asked: str | None, jobs: Sequence[Mapping[str, Any]]) -> str:
    """The kind that was asked for, if it has the table's shape; otherwise it is converted later."""
    if asked is not None:
        is_shop = asked.endswith("job_shop")
        if is_shop == (shape == "job_shop"):
            return asked
    values = (
        value
        for job in jobs
        for part in (job, *job.get("operations", ()))
        for value in (
            part.get("due"),
            part.get("time"),
            *part.get("times", ()),
            *part.get("alternatives", {}).values(),
        )
    )
    return f"fuzzy_{shape}" if any(isinstance(value, list) for value in values) else shape


def _read_further(
    data: dict[str, Any], named: Mapping[str, Sheet], given: Given, machines: list[str]
) -> None:
    numbers, stated = given.numbers, given.stated
    if "breaks" in named:
        data["machines"] = further.breaks_in(named["breaks"], numbers, stated, machines)
    if "changeovers" in named:
        data["changeovers"] = further.changeovers_in(named["changeovers"], numbers, stated)
    jobs = [job.get("name", f"J{j + 1}") for j, job in enumerate(data["jobs"])]
    labels = {"job": jobs, "machine": machines, "gap": machines[:-1]}
    for field, (axis, *across) in AXES.items():
        if field in named:
            data[field] = further.labelled_in(named[field], numbers, labels[axis], bool(across))


def sheets_of(problem: Problem, is_workbook: bool) -> dict[str, list[list[Cell]]]:
    """The jobs come first."""
    data = problem.to_dict()
    if "operations" in data["jobs"][0]:
        rows = long_rows(data["jobs"], literal=is_workbook)
    else:
        rows = wide_rows(
            data["jobs"], problem.machine_names if isinstance(problem, FlowLine) else ()
        )
    settings = [
        [field, value] for field, value in data.items() if not isinstance(value, list | dict)
    ]
    sheets = {"jobs": as_cells(rows), "problem": [["field", "value"], *settings]}
    return sheets | dict(further.further_sheets(problem, data))


def as_cells(rows: list[list[Any]]) -> list[list[Cell]]:
    """A fuzzy time becomes text."""
    return [[json.dumps(cell) if isinstance(cell, list) else cell for cell in row] for row in rows]
