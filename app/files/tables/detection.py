"""Telling a table from benchmark text, which may also be typed into cells."""

import re
from pathlib import Path

from shopwright.files.tables import delimited
from shopwright.files.tables.columns import is_job_header
from shopwright.files.tables.numbers import Numbers, looks_numeric
from shopwright.files.tables.shapes import LAYOUTS
from shopwright.files.tables.sheet import Cell, Sheet
from shopwright.files.tables.stated import Stated
from shopwright.models.core.errors import InputError, naming


def _sample(text: str) -> Sheet:
    return delimited.sheet_in(text[:100_000], most_lines=60)


def is_table(text: str, name: str, layout: str | None, stated: Stated) -> bool:
    """It has a header and rows of the same width. Benchmark text begins with its size instead."""
    is_named_so = Path(name).suffix.lower() in (".csv", ".tsv")
    try:
        lines = _sample(text).lines
    except InputError:
        first = re.split("[,;\t]", text.partition("\n")[0][:1000])
        return layout is None and (is_named_so or bool(is_job_header(first)))
    is_worded = [
        len(line.cells) > 1 and not all(map(looks_numeric, filter(None, line.cells)))
        for line in lines
    ]
    is_numbered = [any(map(looks_numeric, line.cells)) for line in lines]
    # Rows of a name and numbers are in no benchmark layout.
    has_named_rows = sum(map(all, zip(is_worded, is_numbered, strict=True))) > len(lines) / 2
    if layout is not None:
        return layout in LAYOUTS and (has_named_rows or (is_named_so and any(is_worded)))
    return (
        any(is_job_header(line.cells) or any(map(stated.names, line.cells)) for line in lines)
        or (is_named_so and any(is_worded))
        or (has_named_rows and not text.lstrip().startswith(("#", "//")))
    )


def has_only_numbers(sheet: Sheet) -> bool:
    """Apart from captions, which have a row to themselves."""
    rows = [[cell for cell in line.cells if cell is not None] for line in sheet.lines]
    wide = [row for row in rows if len(row) > 1]
    # A matrix with an empty corner has numbers for headings.
    starts = {next(k for k, c in enumerate(line.cells) if c is not None) for line in sheet.lines}
    return bool(wide) and len(starts) == 1 and all(looks_numeric(c) for row in wide for c in row)


def is_numbers_in_cells(text: str) -> bool:
    try:
        sheet = _sample(text)
    except InputError:
        return False
    is_spaced = any(
        " " in cell for line in sheet.lines for cell in line.cells if cell and cell[0].isdigit()
    )
    return sheet.delimiter != "\t" and not is_spaced and has_only_numbers(sheet)


def as_text(sheet: Sheet) -> str:
    """Each row on the line of its number."""
    numbers = Numbers([sheet])
    numbers.learn(cell for line in sheet.lines for cell in line.cells)

    def word(cell: Cell) -> str:
        return str(numbers.time(cell)) if looks_numeric(cell) else " ".join(str(cell).split())

    texts = {}
    for number, cells in sheet.lines:
        filled = [k for k, cell in enumerate(cells) if cell is not None]
        with naming(f"line {number}"):
            if filled[-1] - filled[0] >= len(filled):
                raise ValueError("expected a number, but a cell is empty")
            texts[number] = " ".join(word(cells[k]) for k in filled)
    numbers.finish()
    return "".join(f"{texts.get(number, '')}\n" for number in range(1, max(texts) + 1))
