"""Problems and results as files, in the format that the name says."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shopwright.files.problems import read_back
from shopwright.files.tables import delimited, schedules
from shopwright.files.tables.plan_sheets import plan_sheets
from shopwright.files.tables.problems import sheets_of
from shopwright.files.tables.sheet import cleaned
from shopwright.files.tables.workbook_writing import Page, Rows, write_sheets
from shopwright.files.text import write_json
from shopwright.files.zipped_tables import save_zipped
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.job_shop.problem import JobShop
from shopwright.output import replacing, require_suffix
from shopwright.solvers.core.outcome import Outcome

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")


def save_problem(problem: Problem, path: Path) -> None:
    if (suffix := require_suffix(path, (*SUFFIXES, ".zip"))) == ".json":
        write_json(problem.to_dict(), path)
        return
    if suffix == ".zip":
        save_zipped(problem, path)
        return
    sheets = sheets_of(problem, is_workbook=suffix == ".xlsx")
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            _require_visible(sheets, path)
            write_sheets(sheets, scratch)
        else:
            # Without these, the table's dates and needs could not even be read back.
            for field in ("calendar", "resources"):
                if getattr(problem, field, None) is not None:
                    raise _loses(field, path)
            delimited.write_rows(sheets["jobs"], scratch)
            _require_whole(problem, scratch, path)


def save_result(result: Outcome, path: Path, slack: bool = False) -> None:
    data = result.to_dict(slack=slack)
    if (suffix := require_suffix(path, SUFFIXES)) == ".json":
        write_json(data, path)
        return
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            write_sheets(_result_sheets(result, data), scratch)
        else:
            # Without a schedule there is just a header: an earlier one must not stay behind.
            rows = schedules.schedule_rows(data["solution"] or {}, result.problem)
            delimited.write_rows(rows, scratch)


def _result_sheets(result: Outcome, data: Mapping[str, Any]) -> Mapping[str, Rows | Page]:
    problem = result.problem
    if isinstance(problem, JobShop) and problem.calendar and result.solution is not None:
        return plan_sheets(data, problem, result.solution)
    return schedules.result_sheets(data, problem)


def _require_whole(problem: Problem, written: Path, path: Path) -> None:
    """Refuse a table that loses more than the name, the kind and a plain list of machines."""
    own = problem.to_dict()
    try:
        back = read_back(written, problem.kind)
        kept = back.to_dict()
        lost = [field for field in own if field != "name" and kept.get(field) != own[field]]
        has_same_machines = set(back.machine_names) == set(problem.machine_names)
        if "machines" in lost and has_same_machines and _is_names(own["machines"]):
            lost.remove("machines")
    except InputError:
        # The jobs may not be valid without the objective, as with a `reject_cost`.
        lost = ["fields" if problem.objective == "makespan" else "objective"]
    if lost:
        raise _loses(lost[0], path)


def _loses(field: str, path: Path) -> InputError:
    return InputError(
        f"{path}: one table cannot hold this problem's {field}; use .zip for a CSV file for each "
        "sheet, or else use .xlsx or .json"
    )


def _require_visible(sheets: Mapping[str, Rows], path: Path) -> None:
    """Reading takes invisible characters off the ends of a cell."""
    for cell in (cell for rows in sheets.values() for row in rows for cell in row):
        if isinstance(cell, str) and cleaned(cell) != cell:
            raise InputError(f"{path}: a cell cannot keep the ends of {cell[:60]!a}; use .json")


def _is_names(machines: object) -> bool:
    return isinstance(machines, list) and all(isinstance(machine, str) for machine in machines)
