"""A small filled-in workbook, for planners to overwrite with their own plant."""

import io
from collections.abc import Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from shopwright.files.planner.template_content import Heading, Page, pages
from shopwright.files.tables.dates import DAY
from shopwright.models.core.errors import InputError
from shopwright.output import replacing, require_suffix

# The drop-down lists, and the formats of empty cells, reach this far down.
_LAST_ROW = 5000
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm", str: "@"}


def write_template(path: Path, overwrite: bool = False) -> None:
    require_suffix(path, (".xlsx",))
    if path.exists() and not overwrite:
        raise InputError(f"{path}: this file exists; choose another name, or use --force")
    with replacing(path) as scratch:
        scratch.write_bytes(template_bytes())


def template_bytes(today: date | None = None) -> bytes:
    """The plan begins on the Monday after `today`."""
    import openpyxl

    today = today or date.today()
    content = pages(today + (7 - today.weekday()) * DAY)
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, page in content.items():
        sheet = book.create_sheet(name)
        _fill(sheet, page)
        for k, heading in enumerate(page.headings, 1):
            _add_list(sheet, k, heading, content)
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, page: Page) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    left = Alignment(horizontal="left")
    sheet.freeze_panes = "A2"
    sheet.sheet_properties.tabColor = "2F5D8A" if page.is_required else None
    for k, heading in enumerate(page.headings):
        top = sheet.cell(1, k + 1, heading.text)
        top.font, top.fill = (
            Font(name="Calibri", size=11, bold=True),
            PatternFill("solid", fgColor="E4E8EE"),
        )
        top.alignment = left
        lines = len(heading.note) // 38 + 2
        top.comment = Comment(heading.note, "Shopwright", width=320, height=22 * lines)
        values = [row[k] if k < len(row) else None for row in page.rows]
        for number, value in enumerate(values, 2):
            cell = sheet.cell(number, k + 1, value)
            cell.number_format, cell.alignment = _format(heading, value), left
        column = sheet.column_dimensions[top.column_letter]
        # An empty column has room for a date with its time.
        least = 12 if any(values) else 17
        column.width = max(least, *(len(str(own)) + 3 for own in (heading.text, *values)))
        column.number_format, column.alignment = _format(heading, None), left


def _format(heading: Heading, value: object) -> str:
    """Dates keep the form in which they are typed, so that one with a time of day shows it."""
    if isinstance(value, date | time):
        return _FORMATS[type(value)]
    return _FORMATS[str] if heading.is_name else "General"


def _add_list(sheet: Any, k: int, heading: Heading, content: Mapping[str, Page]) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    if heading.source:
        name, text = heading.source
        letter = get_column_letter([own.text for own in content[name].headings].index(text) + 1)
        cells = f"'{name}'!${letter}$2:${letter}${_LAST_ROW}"
    elif heading.choices:
        cells = f'"{",".join(heading.choices)}"'
    else:
        return
    # A list is only an offer where a cell may also hold several names, or another sheet's.
    rule = DataValidation(type="list", formula1=cells, allow_blank=True)
    rule.showErrorMessage = heading.is_closed
    rule.error = "Choose a value from the list."
    rule.add(f"{get_column_letter(k)}2:{get_column_letter(k)}{_LAST_ROW}")
    sheet.add_data_validation(rule)
