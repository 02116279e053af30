"""Noticing an edit in a sheet of a plan that is not read back, such as a work list."""

import logging
import zlib
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time

from shopwright.files.tables.sheet import Cell, Sheet, cleaned
from shopwright.models.core.problem import abridged

FIELD = "fingerprints"
"""The row of the sheet `result` that has one for each other sheet, as it was written."""

_log = logging.getLogger("shopwright")


def fingerprint(rows: Iterable[Sequence[Cell]]) -> str:
    """It survives sorting the rows, and saving by another program."""
    lines = ("\t".join(filter(None, map(_as_text, row))) for row in rows)
    return f"{sum(zlib.crc32(line.encode()) for line in lines) % 2**32:08x}"


def note_edits(sheets: Sequence[Sheet]) -> None:
    rows = [row for sheet in sheets if sheet.name == "result" for row in sheet.rows]
    written = next((str(row.cell(1)) for row in rows if row.cell(0) == FIELD), None)
    others = (sheet for sheet in sheets if written and sheet.name not in ("schedule", "result"))
    edited = [s for s in others if fingerprint(row.cells for row in s.rows) not in str(written)]
    if edited:
        names = abridged([repr(sheet.name) for sheet in edited])
        _log.warning(f"Only the sheet 'schedule' is read, and not the edits in {names}.")


def _as_text(cell: Cell) -> str | None:
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return str(round((moment - datetime(2000, 1, 1)).total_seconds() + 0.01))
    if isinstance(cell, int | float):
        # The factor keeps a number such as 0.123455 off the edge between two roundings.
        return f"{cell * 1.000000001:.5g}"
    return None if cell is None else cleaned(str(cell))
