"""The sheet `problem`: a row for each top-level field that has no sheet of its own."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from shopwright.files.tables import cell_lists, labels
from shopwright.files.tables.calendar_sheets import SETTINGS
from shopwright.files.tables.dates import as_cell
from shopwright.files.tables.numbers import looks_numeric, truth_in
from shopwright.files.tables.sheet import Cell, Sheet, name_in, plain_word
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.vocabulary import UNITS
from shopwright.models.core.declaration import declarations
from shopwright.solvers.registry import KINDS

# The shape `list` is that of a field which is true, false, or the machines for which it is true.
_TRUTHS = {
    name: field.shape
    for kind in KINDS.values()
    for name, field in declarations(kind.problem).items()
    if field.holds == "truth" and field.record is None
}


def settings_in(sheet: Sheet, context: Context) -> dict[str, Any]:
    """A row has a field's name and its value."""
    table = Table(sheet, context, lambda cells: "field" in map(plain_word, cells))
    has_header = "field" in map(plain_word, table.header.cells)
    names = next(column for column in table.columns if column.heading is not None)
    values, found = Column(table, names.index + 1), dict[str, Any]()
    for row in table.rows if has_header else [table.header, *table.rows]:
        name, cell = names.read(row, cell_lists.text_in), values.cell(row)
        before, _, key = (part.strip() for part in name.partition(":"))
        holder, field = found, plain_word(name).replace("time_zone", "timezone")
        if key and plain_word(before) == "label":
            read = partial(labels.label_in, is_typed=sheet.delimiter is None)
            given = {} if cell is None else {key: values.read(row, read)}
            holder = found.setdefault("labels", {})
        elif field == "labels":
            given = {} if cell is None else values.read(row, labels.labels_in)
            holder = found.setdefault("labels", {})
        else:
            given = {field: None if cell is None else values.read(row, _reader(table, field, cell))}
        if twice := given.keys() & holder.keys():
            raise table.fault(f"{min(twice)} is given twice", row)
        holder.update(given)
    return found


def _reader(table: Table, field: str, cell: Cell) -> Callable[[Cell], Any]:
    if field == "objective":
        return partial(cell_lists.objective_in, numbers=table.numbers)
    if field == "start":
        return table.numbers.date
    if field == "unit":
        return lambda cell: UNITS.get(plain_word(cell)) or name_in(cell)
    if field in _TRUTHS:
        return cell_lists.truth_or_names_in if _TRUTHS[field] == "list" else truth_in
    return table.numbers.number if looks_numeric(cell) and field != "name" else name_in


def settings_rows(data: Mapping[str, Any], is_workbook: bool) -> list[list[Cell]]:
    cells: dict[str, Cell] = {}
    for field, value in data.items():
        if field == "objective":
            cells[field] = cell_lists.objective_text(value)
        elif field == "labels":
            cells |= labels.LabelWriter(is_typed=is_workbook).cells(field, value)
        elif field == "calendar":
            cells |= {own: value[own] for own in SETTINGS if own in value}
            cells["start"] = as_cell(value["start"])
        elif field in _TRUTHS:
            cells[field] = cell_lists.truth_or_names_cell(value)
        elif not isinstance(value, list | dict):
            cells[field] = value
    return [["field", "value"], *map(list, cells.items())]
