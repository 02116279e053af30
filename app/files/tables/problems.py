"""A problem from its sheets, and back."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files.tables import calendar_sheets, extra_sheets, matrices, record_sheets
from shopwright.files.tables.dates import DateFormat
from shopwright.files.tables.fields import MACHINE_DETAILS, RESOURCE_DETAILS, SPANS
from shopwright.files.tables.layouts import jobs_in
from shopwright.files.tables.long_writing import long_rows
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.roles import UserRoles
from shopwright.files.tables.settings import settings_in, settings_rows
from shopwright.files.tables.sheet import Cell, Sheet
from shopwright.files.tables.sheet_roles import AXES, sheets_by_role, states_a_start
from shopwright.files.tables.spellings import require_families_as_listed
from shopwright.files.tables.table import Context, JobList
from shopwright.files.tables.wide import wide_rows
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.line.problem import FlowLine


class TableProblem(NamedTuple):
    """`places` has the row of each job, operation, link and so on, by its path in `data`.

    `roles` say how each column was read.
    """

    data: dict[str, Any]
    places: Mapping[str, str]
    roles: Sequence[str]

    def located(self, message: str) -> str:
        """A message about `data`, with rows in place of paths."""
        path = re.compile(r"^(\w+\[\d+\](?:\.operations\[\d+\])?)(\.?)", re.MULTILINE)
        return path.sub(
            lambda m: self.places[m[1]] + ", " * bool(m[2]) if m[1] in self.places else m[0],
            message,
        )


def problem_in(
    sheets: Sequence[Sheet],
    kind: str | None,
    layout: str | None,
    roles: UserRoles,
    overrides: Mapping[str, object] | None = None,
) -> TableProblem:
    """`overrides` are the top-level fields that the user gives beside the file."""
    roles.require_present(sheets)
    main, routes, named = sheets_by_role(sheets, roles)
    context = Context(NumberFormat([main, *named.values()]), roles, kind, layout)
    if has_calendar := "calendar" in (overrides or {}) or states_a_start(named.get("problem")):
        cells = (cell for own in (main, *named.values()) for row in own.rows for cell in row.cells)
        context.numbers.dates = DateFormat(cells)
    data = settings_in(named["problem"], context) if "problem" in named else {}
    calendar = _calendar_settings(data, (overrides or {}).get("calendar")) if has_calendar else {}
    context.numbers.calendar_unit = calendar.get("unit")
    if routes is None and not ("format" in data or main.is_as_written or layout == "job_rows"):
        main, routes = matrices.within(main) or (main, None)
    stated = _stated({**dict.fromkeys(named), **data, **(overrides or {})})
    context = context._replace(
        kind=data.get("kind") or kind, is_literal="format" in data, stated=stated
    )
    records = {}
    if "machines" in named:
        records["machines"] = record_sheets.machines_in(
            named["machines"], context, named.get("changeovers")
        )
    if "resources" in named:
        records["resources"] = record_sheets.resources_in(named["resources"], context)
    data |= {field: own.items for field, own in records.items()}
    known = (
        [machine["name"] for machine in records["machines"].items] if "machines" in named else []
    )
    context = context._replace(
        machines=dict.fromkeys(known),
        resources=_needed(records["resources"].items) if "resources" in named else (),
    )
    read = jobs_in(main, routes, context)
    data["jobs"] = read.jobs
    if "links" in named:
        records["links"] = record_sheets.links_in(named["links"], context)
        data["links"] = records["links"].items
    _add_machines(data, records.get("machines"), read)
    _add_extra_sheets(data, named, context, known or read.machines)
    if calendar:
        if read.shape != "job_shop":
            raise InputError("a calendar needs a job shop: give each operation a row of its own")
        data["calendar"] = calendar_sheets.calendar_in(calendar, named, context)
    roles.require_used()
    context.numbers.finish()
    data["kind"] = data.get("kind") or _kind(read.shape, kind, read.jobs)
    places = {f"{f}[{k}]": p for f, own in records.items() for k, p in enumerate(own.places)}
    places |= read.places
    if "changeovers" in named and not context.is_literal:
        require_families_as_listed(_families(data, places), data["changeovers"])
    further = (role for own in records.values() for role in own.roles)
    return TableProblem(data, places, [*read.roles, *further])


def _calendar_settings(data: dict[str, Any], override: Any) -> dict[str, Any]:
    """Take them out of `data`. A calendar given beside the file replaces the file's later."""
    settings = {field: data.pop(field) for field in calendar_sheets.SETTINGS if field in data}
    if override is None:
        return settings
    unit = (
        override.get("unit") if isinstance(override, Mapping) else getattr(override, "unit", None)
    )
    return {"unit": unit or "minutes"}


def _families(data: Mapping[str, Any], places: Mapping[str, str]) -> dict[str, str]:
    """By place: what machines are set up for at first, and the families of a line's jobs."""
    found = {
        places[f"machines[{k}]"]: own["family"]
        for k, own in enumerate(data.get("machines", ()))
        if isinstance(own, dict) and "family" in own
    }
    for j, job in enumerate(data["jobs"]):
        if "times" in job and (family := job.get("family", job.get("name"))):
            found[places[f"jobs[{j}]"]] = family
    return found


def _stated(fields: Mapping[str, object]) -> set[str]:
    """See `Context`. The objective may be in any form, and is not yet validated."""
    counts_cost = re.search(r"\bcost\b", str(fields.get("objective")))
    return {"resources", "changeovers"} & fields.keys() | ({"cost"} if counts_cost else set())


def _needed(resources: Sequence[Mapping[str, Any]]) -> set[str]:
    """The names that `needs` may hold."""
    return {name for own in resources for name in (own["name"], *own.get("skills", ()))}


def _add_machines(
    data: dict[str, Any], listed: record_sheets.Records | None, read: JobList
) -> None:
    is_line = read.shape == "flow_shop"
    if listed is None:
        if is_line and read.machines != [f"M{k + 1}" for k in range(len(read.machines))]:
            data["machines"] = read.machines
        return
    if is_line and [machine["name"] for machine in listed.items] != read.machines:
        raise InputError("sheet 'machines': expected those of the jobs' columns, in their order")
    for machine, place in zip(listed.items, listed.places, strict=True):
        if is_line and len(machine) > 1:
            raise InputError(
                f"{place}: a flow line's machine has no {list(machine)[1]!r}. Its buffers have a "
                "sheet 'buffers', and no_idle a row on sheet 'problem'; for the rest, make it a "
                "job shop with a row for each operation"
            )
    data["machines"] = [m if len(m) > 1 else m["name"] for m in listed.items] or read.machines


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
    for field in (field for field in SPANS if field in named):
        _add_spans(data, field, named, context, machines)
    if "changeovers" in named:
        data["changeovers"] = extra_sheets.changeovers_in(named["changeovers"], context)
    jobs = [job.get("name", f"J{j + 1}") for j, job in enumerate(data["jobs"])]
    labels = {"job": jobs, "machine": machines, "gap": machines[:-1]}
    for field, (axis, *across) in AXES.items():
        if field in named:
            data[field] = extra_sheets.labelled_in(
                named[field], context, labels[axis], bool(across)
            )


def _add_spans(
    data: dict[str, Any],
    field: str,
    named: Mapping[str, Sheet],
    context: Context,
    machines: list[str],
) -> None:
    resources = {own["name"]: own for own in data["resources"]} if "resources" in named else {}
    spans = extra_sheets.breaks_in(named[field], context, dict.fromkeys(machines) | resources)
    for name in resources.keys() & spans.keys():
        resources[name][field] = spans[name]
    if not spans or spans.keys() - resources.keys():
        listed = data["machines"] if isinstance(data.get("machines"), list) else machines
        records = [own if isinstance(own, dict) else {"name": own} for own in listed]
        data["machines"] = [own | {field: spans.get(own["name"])} for own in records]


def sheets_of(problem: Problem, is_workbook: bool) -> dict[str, list[list[Cell]]]:
    """The jobs come first."""
    data = problem.to_dict()
    if "operations" in data["jobs"][0]:
        needed = _needed(data["resources"]) if "resources" in data else None
        rows = long_rows(data["jobs"], needed, is_workbook)
    else:
        machines = problem.machine_names if isinstance(problem, FlowLine) else ()
        rows = wide_rows(data["jobs"], machines, is_workbook)
    sheets = {"jobs": as_cells(rows), "problem": settings_rows(data, is_workbook)}
    if isinstance(data.get("machines"), list):
        sheets["machines"] = record_sheets.named_rows(
            data["machines"], "machine", MACHINE_DETAILS, is_workbook
        )
    if "resources" in data:
        sheets["resources"] = record_sheets.named_rows(
            data["resources"], "resource", RESOURCE_DETAILS, is_workbook
        )
    if "links" in data:
        sheets["links"] = record_sheets.link_rows(data["links"])
    sheets |= calendar_sheets.sheets_of(data.get("calendar", {}))
    return sheets | dict(extra_sheets.sheets_of(problem, data))


def as_cells(rows: list[list[Any]]) -> list[list[Cell]]:
    """A fuzzy time becomes text."""
    return [[json.dumps(cell) if isinstance(cell, list) else cell for cell in row] for row in rows]
