"""A problem from its sheets, and back."""

import difflib
import json
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files.tables import further
from shopwright.files.tables.columns import field_and_unit, is_job_header
from shopwright.files.tables.long import LongTable, long_rows
from shopwright.files.tables.numbers import Numbers
from shopwright.files.tables.sheet import Cell, Sheet, Table, plain_word
from shopwright.files.tables.wide import WideTable, wide_rows
from shopwright.models.errors import InputError, listed
from shopwright.models.flow_shop.problem import FlowLine
from shopwright.models.job_shop.routes import natural_order
from shopwright.models.problem import Problem, axes
from shopwright.solvers.registry import KINDS, kind_named

_AXES = {field: own for kind in KINDS.values() for field, own in axes(kind.problem).items()}
_FURTHER = ("problem", "machines", "breaks", "changeovers", *_AXES)

_log = logging.getLogger("shopwright")


class Tabled(NamedTuple):
    """`places` has the row of each job and operation, by its path in `data`."""

    data: dict[str, Any]
    places: Mapping[str, str]

    def located(self, message: str) -> str:
        """A message about `data`, with rows in place of paths."""
        path = re.compile(r"^(jobs\[\d+\](?:\.operations\[\d+\])?)(\.?)", re.MULTILINE)
        return path.sub(lambda m: self.places.get(m[1], m[1]) + ", " * bool(m[2]), message)


def problem_in(sheets: Sequence[Sheet], kind: str | None) -> Tabled:
    main, named = _sorted_out(sheets)
    numbers = Numbers([main, *named.values()])
    data = further.settings_in(named["problem"], numbers) if "problem" in named else {}
    table, literal = Table(main, is_job_header), "format" in data
    words = {field_and_unit(cell)[0] for cell in table.header.cells}
    if {"start", "end"} <= words:
        raise InputError("expected a problem, but this is a schedule")
    if not table.rows:
        raise table.fault("expected a row for each job or operation below the header", table.header)
    stated = data.get("kind") or kind
    if "machine" in words:
        read: LongTable | WideTable = LongTable(table, numbers, literal)
        used = {
            m
            for job in read.jobs
            for o in job["operations"]
            for m in o.get("alternatives") or [o["machine"]]
        }
        machines, shape = sorted(used, key=natural_order), "job_shop"
    else:
        is_cell = stated is not None and "job" in (
            own[0] for own in axes(kind_named(stated).problem).values()
        )
        read = WideTable(table, numbers, literal, is_line=not is_cell)
        machines, shape = read.machines or [], "flow_shop"
        if machines != [f"M{k + 1}" for k in range(len(machines))]:
            data["machines"] = machines
    data["jobs"] = read.jobs
    _read_further(data, named, numbers, machines)
    numbers.finish()
    data["kind"] = data.get("kind") or _kind(shape, kind, read.jobs)
    return Tabled(data, read.places)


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


def _sorted_out(sheets: Sequence[Sheet]) -> tuple[Sheet, dict[str, Sheet]]:
    """The sheet of the jobs, and the further ones by their names."""
    named: dict[str, Sheet] = {}
    others = []
    for sheet in sheets:
        word = plain_word(sheet.name)
        word = f"{word}s" if f"{word}s" in _FURTHER else word
        if word in _FURTHER and len(sheets) > 1 and named.setdefault(word, sheet) is sheet:
            continue
        if len(sheets) > 1 and (near := difflib.get_close_matches(word, _FURTHER, 1, 0.8)):
            raise InputError(
                f"sheet {sheet.name!r}: did you mean {near[0]!r}, and is it the only one?"
            )
        others.append(sheet)
    chosen = (
        [sheet for sheet in others if plain_word(sheet.name) in ("jobs", "operations")]
        or [
            sheet for sheet in others if any(is_job_header(line.cells) for line in sheet.lines[:50])
        ]
        or others
    )
    if len(chosen) != 1:
        if "schedule" in (plain_word(sheet.name) for sheet in others):
            raise InputError("expected a problem, but this is a schedule")
        names = listed([repr(sheet.name) for sheet in chosen])
        raise InputError(
            f"the jobs could be on sheet {names}; name the right one 'jobs'"
            if chosen
            else "expected a table of jobs"
        )
    for sheet in others:
        if sheet is not chosen[0]:
            _log.warning(f"Not read: sheet {sheet.name!r}")
    return chosen[0], named


def _read_further(
    data: dict[str, Any], named: Mapping[str, Sheet], numbers: Numbers, machines: list[str]
) -> None:
    if "machines" in named:
        given = further.machines_in(named["machines"], numbers)
        if "times" in data["jobs"][0] and given != machines:
            raise InputError(
                "sheet 'machines': expected those of the jobs' columns, in their order"
            )
        data["machines"] = machines = given
    if "breaks" in named:
        data["machines"] = further.breaks_in(named["breaks"], numbers, machines)
    if "changeovers" in named:
        data["changeovers"] = further.changeovers_in(named["changeovers"], numbers)
    jobs = [job.get("name", f"J{j + 1}") for j, job in enumerate(data["jobs"])]
    labels = {"job": jobs, "machine": machines, "gap": machines[:-1]}
    for field, (axis, *across) in _AXES.items():
        if field in named:
            data[field] = further.labelled_in(named[field], numbers, labels[axis], bool(across))


def sheets_of(problem: Problem) -> dict[str, list[list[Cell]]]:
    """The jobs come first."""
    data = problem.to_dict()
    if "operations" in data["jobs"][0]:
        rows = long_rows(data["jobs"])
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
