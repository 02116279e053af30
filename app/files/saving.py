"""Problems and results as files, in the format that the name says."""

from pathlib import Path

from shopwright.files.problems import read_back
from shopwright.files.tables import delimited, schedules, workbook
from shopwright.files.tables.problems import sheets_of
from shopwright.files.text import write_json
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.output import replacing, require_suffix
from shopwright.solvers.core.outcome import Outcome

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")


def save_problem(problem: Problem, path: Path) -> None:
    if (suffix := require_suffix(path, SUFFIXES)) == ".json":
        write_json(problem.to_dict(), path)
        return
    sheets = sheets_of(problem, is_workbook=suffix == ".xlsx")
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            workbook.write_sheets(sheets, scratch)
        else:
            delimited.write_rows(sheets["jobs"], scratch)
            _require_whole(problem, scratch, path)


def save_result(result: Outcome, path: Path, slack: bool = False) -> None:
    data = result.to_dict(slack=slack)
    if (suffix := require_suffix(path, SUFFIXES)) == ".json":
        write_json(data, path)
        return
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            sheets = schedules.result_sheets(data, result.problem.machine_names)
            workbook.write_sheets(sheets, scratch)
        elif result.solution is None:
            # An earlier schedule must not stay behind, looking like this one's.
            delimited.write_rows([["job", "operation", "machine", "start", "end"]], scratch)
        else:
            delimited.write_rows(schedules.schedule_rows(data["solution"]), scratch)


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
        lost = ["fields"]
    if lost:
        raise InputError(
            f"{path}: one table cannot hold this problem's {lost[0]}; use .xlsx or .json"
        )


def _is_names(machines: object) -> bool:
    return isinstance(machines, list) and all(isinstance(machine, str) for machine in machines)
