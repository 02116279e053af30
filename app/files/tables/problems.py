"""A problem from its sheets, and back."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files.tables import extra_sheets, matrices
from shopwright.files.tables.layouts import jobs_in
from shopwright.files.tables.long import long_rows
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.roles import UserRoles
from shopwright.files.tables.sheet import Cell, Sheet
from shopwright.files.tables.sheet_roles import AXES, sheets_by_role
from shopwright.files.tables.table import Context
from shopwright.files.tables.wide import wide_rows
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.line.problem import FlowLine


class TableProblem(NamedTuple):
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
    sheets: Sequence[Sheet], kind: str | None, layout: str | None, roles: UserRoles
) -> TableProblem:
    roles.require_present(sheets)
    main, routes, named = sheets_by_role(sheets, roles)
    context = Context(NumberFormat([main, *named.values()]), roles, kind, layout)
    data = extra_sheets.settings_in(named["problem"], context) if "problem" in named else {}
    if routes is None and not ("format" in data or main.is_as_written or layout == "job_rows"):
        main, routes = matrices.within(main) or (main, None)
    known = extra_sheets.machines_in(named["machines"], context) if "machines" in named else []
    context = context._replace(
        kind=data.get("kind") or kind, machines=dict.fromkeys(known), is_literal="format" in data
    )
    read = jobs_in(main, routes, context)
    if read.shape == "flow_shop" and "machines" in named and known != read.machines:
        raise InputError("sheet 'machines': expected those of the jobs' columns, in their order")
    is_named = read.machines != [f"M{k + 1}" for k in range(len(read.machines))]
    if "machines" in named or (read.shape == "flow_shop" and is_named):
        data["machines"] = known or read.machines
    data["jobs"] = read.jobs
    _add_extra_sheets(data, named, context, known or read.machines)
    roles.require_used()
    context.numbers.finish()
    data["kind"] = data.get("kind") or _kind(read.shape, kind, read.jobs)
    return TableProblem(data, read.places, read.roles)


def _kind(shape: str, asked: str | None, jobs: Sequence[Mapping[str, Any]]) -> str:
    """The kind that was asked for, if it has the table's shape; otherwise it is converted later."""
    if asked is not None and asked.endswith("job_shop") == (shape == "job_shop"):
        return asked
    values = []
    for part in (part for job in jobs for part in (job, *job.get("operations", ()))):
        values += [part.get("due"), part.get("time"), *part.get("times", ())]
        values += part.get("alternatives", {}).values()
    return f"fuzzy_{shape}" if any(isinstance(value, list) for value in values) else shape


def _add_extra_sheets(
    data: dict[str, Any], named: Mapping[str, Sheet], context: Context, machines: list[str]
) -> None:
    if "breaks" in named:
        data["machines"] = extra_sheets.breaks_in(named["breaks"], context, machines)
    if "changeovers" in named:
        data["changeovers"] = extra_sheets.changeovers_in(named["changeovers"], context)
    jobs = [job.get("name", f"J{j + 1}") for j, job in enumerate(data["jobs"])]
    labels = {"job": jobs, "machine": machines, "gap": machines[:-1]}
    for field, (axis, *across) in AXES.items():
        if field in named:
            data[field] = extra_sheets.labelled_in(
                named[field], context, labels[axis], bool(across)
            )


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
    return sheets | dict(extra_sheets.sheets_of(problem, data))


def as_cells(rows: list[list[Any]]) -> list[list[Cell]]:
    """A fuzzy time becomes text."""
    return [[json.dumps(cell) if isinstance(cell, list) else cell for cell in row] for row in rows]
