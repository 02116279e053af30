"""What stands among a sheet's records and is none: merged cells, units, sums and footers."""

import re
from collections.abc import Sequence

from shopwright.files.tables.dates import is_dated
from shopwright.files.tables.headings import meaning
from shopwright.files.tables.numbers import looks_numeric, rough
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.files.tables.vocabulary import SUMS


def unmerged(sheet: Sheet) -> Sheet:
    """A cell that is merged downwards holds for each of its rows."""
    if not sheet.merged:
        return sheet
    from openpyxl.utils import range_boundaries

    rows = [Row(row.number, list(row.cells)) for row in sheet.rows]
    position = {row.number: k for k, row in enumerate(rows)}
    for left, top, _, bottom in map(range_boundaries, sheet.merged):
        k = position.get(top, len(rows))
        cell = rows[k].cell(left - 1) if k < len(rows) else None
        while cell is not None and (k := k + 1) < len(rows) and rows[k].number <= bottom:
            rows[k].cells.extend([None] * (left - len(rows[k].cells)))
            rows[k].cells[left - 1] = cell
    return sheet._replace(rows=rows)


def with_units(header: Row, below: Row) -> Row | None:
    """The header with the units of the row below it, if that is a row of units."""
    own = {k: c for k, c in enumerate(below.cells) if plain_word(c) and c != header.cell(k)}
    is_words = all(isinstance(cell, str) and not looks_numeric(cell) for cell in own.values())
    first = next(k for k, cell in enumerate(header.cells) if cell is not None)
    units = {k: cell for k, cell in own.items() if meaning(f"time {cell}").unit}
    if not (is_words and units) or first in own:
        return None
    cells = [
        _with_unit(cell, units[k]) if k in units and cell else cell
        for k, cell in enumerate(header.cells)
    ]
    return Row(header.number, cells)


def _with_unit(heading: Cell, unit: str) -> Cell:
    is_repeated = meaning(heading).unit == meaning(f"time {unit}").unit and "/" not in unit
    return heading if is_repeated else f"{heading} ({unit.strip('()[]')})"


def is_sums(row: Row, keys: Sequence[Cell], above: Sequence[Row]) -> bool:
    """`keys` are the row's cells in the columns that every record fills.

    A row of sums has numbers, and a word such as `Total` or else the sums of the rows `above`.
    """
    texts = [cell for cell in row.filled if not looks_numeric(cell)]
    if not texts:
        return all(key is None for key in keys) and len(above) > 1 and _adds_up(row, above)
    if keys[-1] is None:
        # `Total` may stand beside what it is the total of, but an order may be for `Total Ltd`.
        is_caption = any(plain_word(cell) in SUMS for cell in texts) and len(texts) == 2
        return (is_caption or all(map(_says_sum, texts))) and not any(map(is_dated, texts))
    return all(plain_word(cell) in SUMS for cell in texts) and any(key in texts for key in keys)


def _says_sum(cell: Cell) -> bool:
    return isinstance(cell, str) and not SUMS.keys().isdisjoint(plain_word(cell).split("_"))


def _adds_up(row: Row, above: Sequence[Row]) -> bool:
    sums = {k: rough(cell) for k, cell in enumerate(row.cells) if cell is not None}
    return all(
        total is not None and abs(total - sum(rough(own.cell(k)) or 0 for own in above)) < 1e-6
        for k, total in sums.items()
    )


def footers(rows: Sequence[Row], header: Row) -> Sequence[Row]:
    """Lines of prose at the end, below an empty row."""
    start = len(rows)
    while start and _is_prose(rows[start - 1]):
        start -= 1
    for k in range(start, len(rows)):
        if rows[k].number > (rows[k - 1] if k else header).number + 1:
            return rows[k:]
    return []


def _is_prose(row: Row) -> bool:
    text, *others = row.filled
    return not others and isinstance(text, str) and len(text.split()) > 2 and not is_dated(text)


def is_ruler(row: Row) -> bool:
    return all(isinstance(cell, str) and re.fullmatch("[-=_`]+", cell) for cell in row.filled)
