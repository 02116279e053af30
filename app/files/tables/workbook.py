"""Reading workbooks (.xlsx)."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from shopwright.files.tables.sheet import (
    NOT_CALCULATED,
    Cell,
    Digits,
    FormulaZero,
    Row,
    Sheet,
    ShownAsDate,
    Unreadable,
    cleaned,
)
from shopwright.models.core.errors import InputError
from shopwright.models.core.limits import MOST_CELLS, MOST_UNPACKED_BYTES, megabytes

_ZIP, _OLD_OR_LOCKED = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_ROWS, _MOST_PARTS = 2**20, 10_000
# How a workbook writes a carriage return, a tab, and text that only looks like such an escape.
_ESCAPE = re.compile("_x(000[9AD]|005F)_", re.IGNORECASE)
_PENDING = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
# An hour in a number format, but for literal text and parts in brackets.
_SHOWS_HOUR = re.compile(r'(?:"[^"]*"|\[[^]]*]|\\.|[^"[\\h])*+h', re.IGNORECASE)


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
            if any(NOT_CALCULATED in row.cells for sheet in sheets for row in sheet.rows):
                sheets = _calculated(data, sheets, list(_sheets(data, wanted, values=True)))
    except InputError:
        raise
    # A damaged workbook fails anywhere in the zip, XML and openpyxl code, and with any error.
    except Exception as error:
        raise InputError(f"cannot read this as an .xlsx workbook: {str(error)[:120]!r}") from None
    return [sheet for sheet in sheets if sheet.rows]


def _require_modest(data: bytes) -> None:
    """`zipfile` unpacks no part beyond the size that it declares."""
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if any(part.filename == "mimetype" for part in parts):
        raise InputError("this is an OpenDocument file; save it as .xlsx or CSV")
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
        rows = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            if (count := count + 1 + len(row)) > MOST_CELLS or number > _MOST_ROWS:
                raise InputError(f"expected at most {MOST_CELLS:,} cells and {_MOST_ROWS:,} rows")
            cells = list(map(_cell, row))
            while cells and cells[-1] is None:
                cells.pop()
            rows += [Row(number, cells)] * bool(cells)
        # In read-only mode, openpyxl does not report merged cells.
        with sheet._get_source() as source:
            merged = tuple(own.decode() for own in _MERGED.findall(source.read()))
        yield Sheet(sheet.title, rows, merged=merged)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return NOT_CALCULATED
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if value is None and cell.data_type == "str":
        return ""
    if isinstance(value, str):
        return cleaned(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), value))
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.datetime) and not _SHOWS_HOUR.match(cell.number_format or ""):
        return ShownAsDate.combine(value.date(), value.time())
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format or ""):
        digits = Digits(value)
        digits.text = str(value).zfill(len(cell.number_format))
        return digits
    return value


def _calculated(data: bytes, formulas: list[Sheet], values: list[Sheet]) -> list[Sheet]:
    """Put each formula's saved value in its place. One without a value stays a fault.

    A program that cannot calculate saves 0 for each formula, and asks for that on opening.
    """
    results = []
    for sheet, saved in zip(formulas, values, strict=True):
        rows = {row.number: row for row in saved.rows}
        for number, cells in sheet.rows:
            for k, value in enumerate(rows[number].cells if number in rows else ()):
                if value is not None and k < len(cells) and cells[k] is NOT_CALCULATED:
                    results.append((cells, k, value))
    archive = zipfile.ZipFile(io.BytesIO(data))
    book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    is_pending, is_blank = bool(_PENDING.search(book)), not any(value for *_, value in results)
    zero = NOT_CALCULATED if is_pending and is_blank else FormulaZero()
    for cells, k, value in results:
        # A formula that gives empty text is an empty cell.
        cells[k] = (
            zero if value == 0 and (is_pending or is_blank) else None if value == "" else value
        )
    return [sheet._replace(rows=[row for row in sheet.rows if row.filled]) for sheet in formulas]
