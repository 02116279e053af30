"""Writing workbooks (.xlsx).

openpyxl writes the styles, the page layout and the headings. The rows below are written here as
XML, since its object for each cell takes ten times as long.
"""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from shopwright.files.tables.sheet import Cell
from shopwright.models.core.errors import InputError

Rows = Sequence[Sequence[Cell]]

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 2**20, 2**14, 32_767
# Cells formatted as text keep their leading zeros when they are edited.
_FORMATS = {
    str: "@",
    datetime: "yyyy-mm-dd hh:mm",
    date: "yyyy-mm-dd",
    time: "hh:mm",
    timedelta: "[h]:mm",
}
# What XML cannot hold, and text that only looks like the escape for it.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST, _WIDEST, _ROWS_MEASURED = 9, 40, 2000


class Page(NamedTuple):
    """A sheet that is laid out for reading and printing. The first of its `rows` is the header."""

    rows: Rows
    title: str | None = None
    """At the top of each printed page."""
    formats: Mapping[str, str] = {}
    """Number formats by heading. Other columns get the format of their cells' type."""
    marked: Collection[int] = ()
    """The indices of the rows that stand out."""
    hidden: Collection[str] = ()
    """The headings of the columns that are not shown."""
    is_locked: bool = False
    """Whether the sheet is protected from edits. There is no password."""


def write_sheets(sheets: Mapping[str, Rows | Page], path: Path) -> None:
    """The first row of each is its header. Text is never written as a formula."""
    import openpyxl

    book, frame = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    writers = [
        _SheetWriter(book.create_sheet(name), own if isinstance(own, Page) else Page(own))
        for name, own in sheets.items()
    ]
    # The rows come first, since they add the styles that they use.
    bodies = ["".join(writer.body()) for writer in writers]
    book.save(frame)
    parts = {own.sheet.path[1:]: (own, body) for own, body in zip(writers, bodies, strict=True)}
    with (
        zipfile.ZipFile(frame) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name in parts:
                content = _SheetWriter.filled(*parts[name], content.decode()).encode()
            target.writestr(name, content)


def sheet_names(wanted: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Legal and distinct, whatever the case."""
    seen, names = {name.casefold() for name in (*taken, "history")}, []
    for number, text in enumerate(wanted, 1):
        name = _shortened(re.sub(r"[\[\]:*?/\\']", "_", text), 31)
        while name.casefold() in seen:
            name, number = f"{_shortened(name, 22)} ({number})", number + len(wanted)
        seen.add(name.casefold())
        names.append(name)
    return names


def _shortened(text: str, length: int) -> str:
    """Excel counts in UTF-16, where an emoji has length 2."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


class _SheetWriter:
    def __init__(self, sheet: Any, page: Page) -> None:
        from openpyxl.utils import get_column_letter

        self.sheet, self._page, self._header = sheet, page, page.rows[0]
        width = max(map(len, page.rows))
        if len(page.rows) > _MOST_ROWS or width > _MOST_COLUMNS:
            raise self._too_large()
        self._letters = [get_column_letter(k + 1) for k in range(width)]
        self._size = f"A1:{self._letters[-1]}{len(page.rows)}"
        self._formats = dict(enumerate(map(page.formats.get, self._header)))
        self._styles: dict[tuple[str, bool], int] = {}
        self._headings()
        if page.title is not None:
            self._print_layout(page.title)

    def body(self) -> Iterator[str]:
        """The XML of the rows below the header. That of a value is made once in each column."""
        marked, letters = set(self._page.marked), self._letters
        known: list[list[dict[Any, str]]] = [[{} for _ in letters] for _ in (False, True)]
        for index, row in enumerate(self._page.rows[1:], 1):
            number, is_marked = str(index + 1), index in marked
            cells, seen = [f'<row r="{number}">'], known[is_marked]
            for k, value in enumerate(row):
                if value is not None or self._page.title is not None:
                    # True, 1 and 1.0 are equal.
                    if (xml := seen[k].get(key := (type(value), value))) is None:
                        xml = seen[k][key] = self._cell(k, value, is_marked)
                    cells.append(f'<c r="{letters[k]}{number}"{xml}</c>')
            yield f"{''.join(cells)}</row>"

    def filled(self, body: str, frame: str) -> str:
        # Without its size at the top, a reader has to go through the whole sheet to find it.
        frame = re.sub('(?<=<dimension ref=")[^"]*', self._size, frame, count=1)
        above, end, below = frame.rpartition("</sheetData>")
        return f"{above}{body}{end}{below}"

    def _cell(self, k: int, value: Cell, is_marked: bool) -> str:
        """All of a cell's XML that follows its reference, but for the closing tag."""
        style = self._style(self._format(k, value), is_marked)
        if isinstance(value, str):
            text = f'<t xml:space="preserve">{escape(self._escaped(value))}</t>'
            return f' s="{style}" t="inlineStr"><is>{text}</is>'
        if value is None:
            return f' s="{style}">'
        if isinstance(value, bool):
            return f' s="{style}" t="b"><v>{value:d}</v>'
        if not isinstance(value, int | float):
            from openpyxl.utils.datetime import to_excel

            value = to_excel(value)
        return f' s="{style}"><v>{value}</v>'

    def _format(self, k: int, value: Cell) -> str:
        if (stated := self._formats.get(k)) and not isinstance(value, str):
            return stated
        usual = _FORMATS.get(type(value), "General")
        return f"{usual}:ss" if getattr(value, "second", 0) else usual

    def _style(self, number_format: str, is_marked: bool) -> int:
        if (number_format, is_marked) not in self._styles:
            from openpyxl.cell import Cell as StyledCell
            from openpyxl.styles import Alignment, Border, PatternFill, Side

            cell = StyledCell(self.sheet)
            cell.number_format = number_format
            if self._page.title is not None:
                cell.border = Border(bottom=Side("thin", color="D0D0D0"))
                side = "left" if number_format == "@" else "right"
                cell.alignment = Alignment(horizontal=side, indent=1)
            if is_marked:
                cell.fill = PatternFill("solid", fgColor="FDE3DF")
            self._styles[number_format, is_marked] = cell.style_id
        return self._styles[number_format, is_marked]

    def _headings(self) -> None:
        from openpyxl.styles import Alignment, Font, PatternFill

        self.sheet.freeze_panes = "A2"
        rows, is_printed = self._page.rows[1:_ROWS_MEASURED], self._page.title is not None
        for k, heading in enumerate(self._header):
            cell = self.sheet.cell(1, k + 1, heading and self._escaped(str(heading)))
            cell.data_type, cell.font = "s", Font(name="Calibri", size=11, bold=True)
            values = {row[k] for row in rows if k < len(row)} - {None}
            width = max([len(str(heading)), *(self._length(k, value) for value in values)])
            width = min(_WIDEST, max(_NARROWEST, width + (4 if is_printed else 2)))
            column = self.sheet.column_dimensions[self._letters[k]]
            column.width, column.hidden = width, heading in self._page.hidden
            if is_printed:
                side = "left" if all(isinstance(value, str) for value in values) else "right"
                cell.alignment = Alignment(horizontal=side, indent=1)
                cell.fill = PatternFill("solid", fgColor="E4E8EE")

    def _length(self, k: int, value: Cell) -> int:
        if isinstance(value, date | time | timedelta):
            return len(self._format(k, value))
        return len(f"{value:.2f}" if type(value) is float and self._formats[k] else str(value))

    def _print_layout(self, title: str) -> None:
        from openpyxl.worksheet.properties import PageSetupProperties

        sheet = self.sheet
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", sheet.PAPERSIZE_A4
        sheet.page_setup.fitToHeight = 0
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        sheet.print_title_rows = "1:1"
        # In a page's header, `&` begins a code.
        sheet.oddHeader.left.text = "&B" + title[:120].replace("&", "&&")
        sheet.oddFooter.right.text = "&P / &N"
        if self._page.is_locked:
            sheet.protection.sheet, sheet.protection.formatColumns = True, False
        else:
            sheet.auto_filter.ref = self._size

    def _escaped(self, text: str) -> str:
        if len(text) > _LONGEST_TEXT:
            raise self._too_large()
        return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)

    def _too_large(self) -> InputError:
        name = self.sheet.title
        return InputError(f"the sheet {name!r} would be larger than a workbook allows; use JSON")
