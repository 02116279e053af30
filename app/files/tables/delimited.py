"""CSV and TSV."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from shopwright.files.cells import as_cell, from_cell
from shopwright.files.tables.dates import is_dated
from shopwright.files.tables.sheet import Row, Sheet, cleaned
from shopwright.models.core.errors import InputError
from shopwright.models.core.limits import MOST_CELLS

# Of two that split the rows equally well, the first: "1,5;2,5" has commas too.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE = 200_000


def sheet_in(text: str, most_lines: int | None = None) -> Sheet:
    declared = _DECLARED.match(text)
    delimiter = (
        declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text[:_SAMPLE])
    )
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise InputError(f"expected at most {MOST_CELLS:,} cells")
    # A space behind a closing quote is common, and means nothing.
    if '" ' in text and not _is_well_formed(text, delimiter):
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader, rows, number = _reader(text, delimiter), [], 1
    try:
        for row in islice(reader, most_lines):
            cells = [cell if cell.isdigit() else cleaned(from_cell(cell)) for cell in row]
            if any(cells) and not (declared and number == 1):
                rows.append(Row(number, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {number}: a quotation mark is out of place, or a cell is too long ({error})"
        ) from None
    return Sheet(None, rows, delimiter)


def with_lone_columns_whole(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Among files with another delimiter, `March 26, 2027` under a lone heading is one cell."""
    ((usual, _),) = Counter(sheet.delimiter for sheet in sheets).most_common(1)
    found = []
    for sheet in sheets:
        first = next((row for row in sheet.rows if len(row.cells) > 1), None)
        if first and sheet.delimiter == "," != usual and is_dated(_joined(first).cells[0]):
            sheet = sheet._replace(rows=list(map(_joined, sheet.rows)), delimiter=usual)
        found.append(sheet)
    return found


def _joined(row: Row) -> Row:
    return Row(row.number, [", ".join(row.filled)])


def is_as_written(content: bytes) -> bool:
    """Whether a file has the form that `write_rows` gives a problem, down to its line ends."""
    bare = content.removeprefix(codecs.BOM_UTF8)
    header = re.split(b"[,\t]", bare[:100_000].partition(b"\r\n")[0])
    return (
        header[0] == b"job"
        and (b"machine" not in header or header[1:4] == [b"operation", b"machine", b"time"])
        and bare.isascii() == (bare == content)
        and bare.endswith(b"\r\n")
        and bare.count(b"\n") == bare.count(b"\r\n")
    )


def _reader(text: str, delimiter: str, strict: bool = True) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _is_well_formed(text: str, delimiter: str) -> bool:
    try:
        list(_reader(text, delimiter))
    except csv.Error:
        return False
    return True


def _delimiter(text: str) -> str:
    def fit(delimiter: str) -> int:
        """How many rows have the same number of cells, if that is more than one."""
        try:
            rows = islice(_reader(text, delimiter, strict=False), 200)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else ","


def write_rows(rows: Iterable[Sequence[object]], path: Path) -> None:
    path.write_bytes(as_bytes(rows, "\t" if path.suffix.lower() == ".tsv" else ","))


def as_bytes(rows: Iterable[Sequence[object]], delimiter: str = ",") -> bytes:
    """With a byte-order mark only where a spreadsheet would need it to get the names right."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerows([as_cell(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
