"""Telling a table from benchmark text, which may also be typed into cells."""

import re
from pathlib import Path

from shopwright.files.tables import delimited
from shopwright.files.tables.headings import is_job_header
from shopwright.files.tables.layouts import LAYOUTS
from shopwright.files.tables.numbers import NumberFormat, looks_numeric
from shopwright.files.tables.roles import UserRoles
from shopwright.files.tables.sheet import Cell, Sheet
from shopwright.models.core.errors import InputError, naming


def _sample(text: str) -> Sheet:
    return delimited.sheet_in(text[:100_000], most_lines=60)


def is_table(text: str, name: str, layout: str | None, roles: UserRoles) -> bool:
    """It has a header and rows of the same width. Benchmark text begins with its size instead."""
    is_named_so = Path(name).suffix.lower() in (".csv", ".tsv")
    try:
        rows = _sample(text).rows
    except InputError:
        first = re.split("[,;\t]", text.partition("\n")[0][:1000])
        return layout is None and (is_named_so or bool(is_job_header(first)))
    is_worded = [
        len(row.cells) > 1 and not all(map(looks_numeric, filter(None, row.cells))) for row in rows
    ]
    is_numbered = [any(map(looks_numeric, row.cells)) for row in rows]
    # Rows of a name and numbers are in no benchmark layout.
    has_named_rows = sum(map(all, zip(is_worded, is_numbered, strict=True))) > len(rows) / 2
    if layout is not None:
        return layout in LAYOUTS and (has_named_rows or (is_named_so and any(is_worded)))
    return (
        any(is_job_header(row.cells) or any(map(roles.names, row.cells)) for row in rows)
        or (is_named_so and any(is_worded))
        or (has_named_rows and not text.lstrip().startswith(("#", "//")))
    )


def has_only_numbers(sheet: Sheet) -> bool:
    """Apart from captions, which have a row to themselves."""
    wide = [cells for row in sheet.rows if len(cells := row.filled) > 1]
    # A matrix with an empty corner has numbers for headings.
    starts = {next(k for k, c in enumerate(row.cells) if c is not None) for row in sheet.rows}
    return bool(wide) and len(starts) == 1 and all(looks_numeric(c) for row in wide for c in row)


def is_numbers_in_cells(text: str) -> bool:
    try:
        sheet = _sample(text)
    except InputError:
        return False
    is_spaced = any(
        " " in cell for row in sheet.rows for cell in row.cells if cell and cell[0].isdigit()
    )
    return sheet.delimiter != "\t" and not is_spaced and has_only_numbers(sheet)


def as_text(sheet: Sheet) -> str:
    """Each row on the line of its number."""
    numbers = NumberFormat([sheet])
    numbers.learn(cell for row in sheet.rows for cell in row.cells)

    def word(cell: Cell) -> str:
        return str(numbers.time(cell)) if looks_numeric(cell) else " ".join(str(cell).split())

    texts = {}
    for number, cells in sheet.rows:
        filled = [k for k, cell in enumerate(cells) if cell is not None]
        with naming(f"line {number}"):
            if filled[-1] - filled[0] >= len(filled):
                raise ValueError("expected a number, but a cell is empty")
            texts[number] = " ".join(word(cells[k]) for k in filled)
    numbers.finish()
    return "".join(f"{texts.get(number, '')}\n" for number in range(1, max(texts) + 1))
