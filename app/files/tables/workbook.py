"""Workbooks (.xlsx)."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from shopwright.files.tables.sheet import Cell, Digits, Line, Sheet, Unreadable, cleaned
from shopwright.models.errors import InputError
from shopwright.models.limits import MOST_CELLS, MOST_UNPACKED_BYTES, megabytes

_ZIP, _OLD_OR_LOCKED = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_ROWS, _MOST_COLUMNS, _MOST_PARTS = 2**20, 2**14, 10_000
_LONGEST_TEXT = 32_767
_NOT_COMPUTED = Unreadable("its formula has no value yet; open the workbook and save it again")

Rows = Sequence[Sequence[object]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


def sheets_in(data: bytes, wanted: str | None = None) -> list[Sheet]:
    """Those that hold anything; or the `wanted` one, if it is there. Formulas count as saved."""
    if data.startswith(_OLD_OR_LOCKED):
        raise InputError("this is an .xls file or has a password; save it as a plain .xlsx")
    try:
        _require_modest(data)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sheets = list(_sheets(data, wanted, values=False))
            if any(_NOT_COMPUTED in line.cells for sheet in sheets for line in sheet.lines):
                sheets = list(map(_with_values, sheets, _sheets(data, wanted, values=True)))
    except InputError:
        raise
    # A damaged workbook fails anywhere in the zip, XML and openpyxl code, and with any error.
    except Exception as error:
        raise InputError(f"cannot read this as an .xlsx workbook: {str(error)[:120]!r}") from None
    return [sheet for sheet in sheets if sheet.lines]


def _require_modest(data: bytes) -> None:
    """`zipfile` unpacks no part beyond the size that it declares."""
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if (size := sum(part.file_size for part in parts)) > MOST_UNPACKED_BYTES:
        most = megabytes(MOST_UNPACKED_BYTES)
        raise InputError(f"the workbook unpacks to {megabytes(size)}, and the most is {most}")
    if len(parts) > _MOST_PARTS:
        raise InputError(f"the workbook has {len(parts):,} parts, and the most is {_MOST_PARTS:,}")


def _sheets(data: bytes, wanted: str | None, values: bool) -> Iterator[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )
    count = 0
    for sheet in [s for s in book.worksheets if s.title == wanted] or book.worksheets:
        # The size that a sheet declares may be wrong, either way.
        sheet.reset_dimensions()
        lines = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            if (count := count + 1 + len(row)) > MOST_CELLS or number > _MOST_ROWS:
                raise InputError(f"expected at most {MOST_CELLS:,} cells and {_MOST_ROWS:,} rows")
            cells = list(map(_cell, row))
            while cells and cells[-1] is None:
                cells.pop()
            lines += [Line(number, cells)] * bool(cells)
        yield Sheet(sheet.title, lines)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return _NOT_COMPUTED
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if value is None and cell.data_type == "str":
        return ""
    if isinstance(value, str):
        return cleaned(value)
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format or ""):
        digits = Digits(value)
        digits.text = str(value).zfill(len(cell.number_format))
        return digits
    return None if value is None else value


def _with_values(formulas: Sheet, values: Sheet) -> Sheet:
    """A formula that gives empty text is an empty cell; one without any value is a fault."""
    saved = {line.number: dict(enumerate(line.cells)) for line in values.lines}
    lines = []
    for number, cells in formulas.lines:
        own = saved.get(number, {})
        merged = [
            own[k] if cell is _NOT_COMPUTED and own.get(k) is not None else cell
            for k, cell in enumerate(cells)
        ]
        merged = [None if cell == "" else cell for cell in merged]
        lines += [Line(number, merged)] * any(cell is not None for cell in merged)
    return formulas._replace(lines=lines)


def write_sheets(sheets: Mapping[str, Rows], path: Path) -> None:
    """The first row of each is its header. Text is never written as a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for name, rows in sheets.items():
        longest = max(
            (len(cell) for row in rows for cell in row if isinstance(cell, str)), default=0
        )
        if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS or longest > _LONGEST_TEXT:
            raise InputError(f"the sheet {name!r} would be larger than a workbook allows; use JSON")
    book, bold = openpyxl.Workbook(write_only=True), Font(bold=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        # Without its size at the top, a reader has to go through the whole sheet to find it.
        size = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
        sheet.calculate_dimension = lambda size=size: size
        sheet.freeze_panes = "A2"
        for k in range(len(rows[0])):
            width = max(len(str(row[k])) for row in rows[:200] if k < len(row))
            sheet.column_dimensions[get_column_letter(k + 1)].width = min(40, max(9, width + 2))
        for row in rows:
            cells = list(row)
            for k, value in enumerate(row):
                if isinstance(value, str) and (row is rows[0] or value[:1] in "=#"):
                    cells[k] = cell = WriteOnlyCell(sheet, value)
                    cell.data_type = "s"
                    if row is rows[0]:
                        cell.font = bold
            sheet.append(cells)
    book.save(path)


def sheet_names(wanted: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Legal and distinct, whatever the case."""
    seen, names = {name.casefold() for name in (*taken, "history")}, []
    for number, text in enumerate(wanted, 1):
        name = re.sub(r"[\[\]:*?/\\']", "_", text)[:31]
        while name.casefold() in seen:
            name, number = f"{name[:22]} ({number})", number + len(wanted)
        seen.add(name.casefold())
        names.append(name)
    return names
