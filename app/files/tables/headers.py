"""Headers that are more or less than one row: missing, in two rows, above units, or at the side."""

import logging
from collections.abc import Sequence

from shopwright.files.tables.headings import is_job_header, meaning
from shopwright.files.tables.numbers import looks_numeric, rough
from shopwright.files.tables.patterns import counts_up, is_rising, stem
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.files.tables.table import Context, Table
from shopwright.models.core.limits import MOST_CELLS

_log = logging.getLogger("shopwright")


def job_table(sheet: Sheet, context: Context, is_bare: bool = False) -> Table:
    """The table with one row of headings on top. A sheet that `is_bare` likely has none."""

    def score(cells: Sequence[Cell]) -> int:
        if context.is_literal and cells is sheet.rows[0].cells and cells[0] == "job":
            # A row below may have more names and labels that look like headings.
            return MOST_CELLS
        return is_job_header(cells) + sum(map(context.roles.names, cells))

    table = Table(sheet, context, score)
    if not score(table.header.cells) and (is_bare or _is_data(table)):
        _add_header(table)
    if len(table.rows) > 1:
        _join_second_row(table)
        take_units(table)
    if not table.rows:
        raise table.fault("expected a row for each job or operation below the header", table.header)
    if context.layout != "machine_rows":
        return table
    rows = [Row(c.index + 1, [c.heading if c.index else "job", *c.cells]) for c in table.columns]
    return Table(Sheet(f"{sheet.name or 'table'}, turned", rows), context)


def _is_data(table: Table) -> bool:
    """Whether the first row is like those below. Machines may be numbered, but then in order."""
    cells = table.header.cells
    numbers = [value for cell in cells if (value := rough(cell)) is not None]
    below = [looks_numeric(table.rows[0].cell(k)) for k in range(len(cells)) if table.rows]
    if not numbers or list(map(looks_numeric, cells)) != below or cells[0] is None:
        return False
    if not looks_numeric(cells[0]) and stem(cells[0]) in map(stem, table.columns[0].cells):
        return True
    is_in_order = len(numbers) > 1 and is_rising(numbers)
    return not (is_in_order and (counts_up(numbers) or numbers[0] >= 100))


def _add_header(table: Table) -> None:
    """Only `--layout` can say what a matrix without headings is."""
    first, layout = table.header, table.context.layout
    if layout is None:
        names, hint = (
            [first.cells[0], *table.columns[0].cells],
            "; add a header, such as job, machine, time",
        )
        if all(map(looks_numeric, first.cells[1:])) and len(set(names)) == len(names):
            hint = (
                ". If it is a flow shop's times, use --layout job_rows (a row for each job) or "
                "--layout machine_rows; otherwise add a header"
            )
        raise table.fault(f"expected headings, but this row is like those below{hint}", first)
    letter = {"machine_rows": "J", "taillard": "O"}.get(layout, "M")
    corner = [] if looks_numeric(first.cells[0]) else [None]
    headings = [f"{letter}{k + 1}" for k in range(len(table.columns) - len(corner))]
    table.set_header(Row(0, [*corner, *headings]), [first, *table.rows])


def _join_second_row(table: Table) -> None:
    """One heading, `Machines` or `Time`, may span the machines' names in the row below it."""
    second, *rows = table.rows
    above = [c for c in table.columns if c.heading is not None and c.cell(second) is not None]
    is_names = len(second.filled) > 1 and not any(map(looks_numeric, second.cells))
    if is_names and [column.field for column in above] in (["machine"], ["time"]):
        table.numbers.learn((), above[0].unit)
        headings = [column.cell(second) or column.heading for column in table.columns]
        table.set_header(Row(second.number, headings), rows)


def take_units(table: Table) -> None:
    """A row of units has no number, and a unit of time or one word under several headings."""
    first = table.rows[0]
    units = {c: cell for c in table.columns if plain_word(cell := c.cell(first)) or cell == 0}
    if any(map(looks_numeric, units.values())):
        return
    meanings = {column: meaning(f"time {unit}") for column, unit in units.items()}
    is_one_word = table.columns[0] not in units and len(units) > len(set(units.values())) == 1
    if not units:
        # A ruler, or dashes for "no unit".
        del table.rows[0]
    elif is_one_word or any(own.unit for own in meanings.values()):
        _log.warning(f"Read as the units of the columns: {table.place(table.rows.pop(0))}")
        table.units = units
        for column, own in meanings.items():
            column.unit = own.unit or column.unit
            column.is_per_piece |= own.is_per_piece
