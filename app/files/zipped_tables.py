"""A problem as a zip file with a CSV file for each of its sheets."""

import zipfile
from datetime import date
from pathlib import Path

from shopwright.files.problems import read_bytes
from shopwright.files.tables import delimited
from shopwright.files.tables.dates import iso
from shopwright.files.tables.problems import sheets_of
from shopwright.models.core.errors import InputError, naming
from shopwright.models.core.problem import Problem
from shopwright.output import replacing


def save_zipped(problem: Problem, path: Path) -> None:
    """The file is read back, since text cannot keep all that a workbook's typed cells do."""
    with replacing(path) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, rows in sheets_of(problem, is_workbook=False).items():
                texts = ([iso(c) if isinstance(c, date) else c for c in row] for row in rows)
                archive.writestr(f"{name}.csv", delimited.as_bytes(texts))
        with naming(f"{path}: CSV files cannot hold this problem; use .xlsx or .json"):
            own, kept = problem.to_dict(), read_bytes(scratch.read_bytes(), "", None).to_dict()
            if lost := [field for field in own if kept.get(field) != own[field]]:
                raise InputError(f"its {lost[0]} would change")
