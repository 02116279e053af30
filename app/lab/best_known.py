"""Published best-known values. They are for reports; no solver sees them."""

import csv
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from shopwright.files.encodings import decode
from shopwright.files.tables import delimited
from shopwright.files.tables.headings import is_job_header
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.sheet import name_in
from shopwright.files.tables.table import Context, Table
from shopwright.files.text import read_file
from shopwright.models.core.errors import naming
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import Number

# A published instance has no other field that bears on its optimum.
_PLAIN = {"format", "kind", "name", "objective", "machines", "jobs", "setups", "no_wait"}
_PLAIN_JOB = {"name", "operations", "times", "time", "machine", "alternatives", "after", "demand"}


def published(problem: Problem) -> int | None:
    """The value for the problem's name and kind, unless fields have been added to the problem."""
    name = Path(problem.name or "").name.rpartition("#")[2]
    value = _values().get((name, problem.kind, bool(getattr(problem, "no_wait", False))))
    return value if value is not None and _is_plain(problem.to_dict()) else None


def values_from(path: Path) -> dict[str, Number]:
    """A user's own values, from a table with the columns `name` and `best_known`."""
    with naming(str(path)):
        sheet = delimited.sheet_in(decode(read_file(str(path))))
        table = Table(sheet, Context(NumberFormat([sheet])), is_job_header)
        # "name" is one of the words for a job.
        table.assign(("job", "best_known"))
        if len(table.by_field) < 2:
            raise table.fault("expected the columns 'name' and 'best_known'", table.header)
        names, values = table["job"], table["best_known"]
        rows = [row for row in table.rows if values.cell(row) is not None]
        return {names.read(row, name_in): values.read(row, table.numbers.number) for row in rows}


def _is_plain(data: dict[str, Any]) -> bool:
    parts = [part for job in data["jobs"] for part in (job, *job.get("operations", ()))]
    machines = data.get("machines", 1)
    is_names = isinstance(machines, list) and all(isinstance(m, str) for m in machines)
    return (
        data["objective"] in ("makespan", "cycle_time")
        and _PLAIN.issuperset(data)
        and all(map(_PLAIN_JOB.issuperset, parts))
        and not any("after" in job for job in data["jobs"])
        and (machines == 1 or is_names)
    )


@cache
def _values() -> dict[tuple[str, str, bool], int]:
    found = {}
    for file in ("taillard.csv", "best_known.csv"):
        text = resources.files("shopwright.data").joinpath(file).read_text("utf-8")
        for row in csv.DictReader(text.splitlines()):
            kind = row.get("kind") or ("job_shop" if row["machine_seed"] else "flow_shop")
            for no_wait, column in ((False, "best_known"), (True, "best_known_no_wait")):
                if row.get(column):
                    found[row["name"], kind, no_wait] = int(row[column])
    return found
