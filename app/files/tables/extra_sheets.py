"""The sheets of breaks and changeovers, and those with a value for each machine or job."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from shopwright.files.tables.dates import as_cell
from shopwright.files.tables.details import UNLIMITED
from shopwright.files.tables.fields import SPANS
from shopwright.files.tables.headers import take_units
from shopwright.files.tables.headings import meaning
from shopwright.files.tables.numbers import clock_in
from shopwright.files.tables.sheet import Cell, Row, Sheet, name_in, plain_word
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.unknown_columns import doubt_in_list, settle
from shopwright.models.core.errors import unknown
from shopwright.models.core.problem import Problem, axes

Rows = list[list[Cell]]

_log = logging.getLogger("shopwright")


def _records(sheet: Sheet, context: Context, *fields: str) -> Table:
    """The table that has all these fields, and no other."""
    table = Table(sheet, context, lambda cells: any(meaning(c).field == fields[0] for c in cells))
    if (
        len(table.rows) > 1
        and sum(cell is not None for cell in table.rows[0].cells[1:]) > 1
        and not context.is_literal
    ):
        take_units(table)
    table.assign(fields)
    if missing := [field for field in fields if field not in table]:
        raise table.missing(missing[0])
    settle(table, doubt_in_list, with_notes=True)
    return table


def breaks_in(sheet: Sheet, context: Context, names: Collection[str]) -> dict[str, list[Any]]:
    """By the name of a machine or resource. A row without times says that it has none."""
    table = _records(sheet, context, "machine", "from", "to")
    times = table["from"], table["to"]
    breaks: dict[str, list[Any]] = {}
    for row in table.rows:
        if (name := table["machine"].read(row, name_in)) not in names:
            what = "machine or resource" if context.resources else "machine"
            raise table["machine"].fault(unknown(what, name, names), row)
        breaks.setdefault(name, [])
        if any(column.cell(row) is not None for column in times):
            breaks[name].append([column.read(row, table.numbers.point) for column in times])
    clocks = [clock for column in times for cell in column.cells if (clock := clock_in(cell))]
    if clocks and max(clocks) <= timedelta(days=1):
        _log.warning(
            f"The breaks are clock times, as in {table.place(table.rows[0])}. They count from the "
            "start of the plan, and fall on the first day only. For a daily break, add a row for "
            "each day: 11:00 on the second day is 35:00."
        )
    return breaks


def changeovers_in(sheet: Sheet, context: Context) -> dict[str, Any]:
    table = _records(sheet, context, "machine", "from", "to", "time")
    columns = [table[field] for field in table.fields]
    found: dict[str, Any] = {}
    for row in table.rows:
        # A row that stops short only says that its machine or family has an empty table.
        given = next((k for k in (1, 2) if all(c.cell(row) is None for c in columns[k:])), 3)
        holder, keys = found, [column.read(row, name_in) for column in columns[:given]]
        for key in keys[:2]:
            holder = holder.setdefault(key, {})
        if given == 3:
            if keys[2] in holder:
                raise table.fault(f"the changeover from {keys[1]} to {keys[2]} is given twice", row)
            holder[keys[2]] = table["time"].read(row, table.numbers.time)
    return found


def labelled_in(
    sheet: Sheet, context: Context, labels: Sequence[str], is_matrix: bool
) -> list[Any]:
    """A value for each label, or for each two. Rows and columns may come in any order."""
    table, numbers = Table(sheet, context), context.numbers
    names = next((column for column in table.columns if column.filled), table.columns[0])
    rows = [row for row, _ in _by_label(table, [(row, names) for row in table.rows], labels)]
    start = names.index + 1
    numbers.learn(
        cell for row in rows for cell in row.cells[start : None if is_matrix else start + 1]
    )
    if is_matrix:
        headings = [(table.header, column) for column in table.columns[start:]]
        columns = [column for _, column in _by_label(table, headings, labels)]
        return [[column.read(row, numbers.time) for column in columns] for row in rows]
    values = Column(table, start)
    table.assign(())
    table.unassigned = [column for column in table.unassigned if column.index > start]
    settle(table, lambda column: None, with_notes=True)
    return [
        None if plain_word(values.cell(row)) == UNLIMITED else values.read(row, numbers.number)
        for row in rows
    ]


def _by_label(
    table: Table, places: Sequence[tuple[Row, Column]], labels: Sequence[str]
) -> list[tuple[Row, Column]]:
    found, known = {}, set(labels)
    for row, column in places:
        if (name := column.read(row, name_in)) in found:
            raise column.fault(f"{name} is there twice", row)
        if name not in known:
            raise column.fault(unknown("name", name, labels), row)
        found[name] = row, column
    if missing := [label for label in labels if label not in found]:
        raise table.fault(f"expected a value for {missing[0]}")
    return [found[label] for label in labels]


def sheets_of(problem: Problem, data: Mapping[str, Any]) -> Iterator[tuple[str, Rows]]:
    for field in SPANS:
        machines, resources = (
            _span_rows(data.get(own), field) for own in ("machines", "resources")
        )
        if machines or resources:
            heading = "machine or resource" if resources else "machine"
            yield field, [[heading, "from", "to"], *machines, *resources]
    if "changeovers" in data:
        yield "changeovers", [["machine", "from", "to", "time"], *_flat(data["changeovers"])]
    for field, (axis, *across) in axes(type(problem)).items():
        labels = problem.job_names if axis == "job" else problem.machine_names
        if field in data and across:
            rows = ([label, *row] for label, row in zip(labels, data[field], strict=True))
            yield field, [["from / to", *labels], *rows]
        elif field in data:
            values = (UNLIMITED if value is None else value for value in data[field])
            heading = "after machine" if axis == "gap" else "machine"
            yield field, [[heading, field], *map(list, zip(labels, values, strict=False))]


def _span_rows(owners: object, field: str) -> Rows:
    if not isinstance(owners, list):
        return []
    with_spans = (own for own in owners if isinstance(own, dict) and field in own)
    return [[own["name"], *map(as_cell, span)] for own in with_spans for span in own[field] or [[]]]


def _flat(table: Mapping[str, Any]) -> Rows:
    return [
        [key, *rest]
        for key, value in table.items()
        for rest in ((_flat(value) or [[]]) if isinstance(value, dict) else [[value]])
    ]
