"""A workbook's further sheets: top-level fields, machines, breaks, changeovers, matrices."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from shopwright.files.tables import margins, spare
from shopwright.files.tables.columns import Columns, meaning
from shopwright.files.tables.numbers import Numbers, clock_in, looks_numeric, truth_in
from shopwright.files.tables.sheet import Cell, Line, Sheet, Table, name_in, plain_word
from shopwright.files.tables.stated import Stated
from shopwright.models.core.errors import unknown
from shopwright.models.core.problem import Problem, axes

Rows = list[list[Cell]]

_TRUTHS = ("no_wait", "continuous", "idling")
_UNLIMITED = "unlimited"

_log = logging.getLogger("shopwright")


def settings_in(sheet: Sheet, numbers: Numbers) -> dict[str, Any]:
    """A row for each field, with its name and its value."""
    table, found = Table(sheet, lambda cells: "field" in map(plain_word, cells)), dict[str, Any]()
    has_header = "field" in map(plain_word, table.header.cells)
    first = next(k for k, cell in enumerate(table.header.cells) if cell is not None)
    for line in table.rows if has_header else [table.header, *table.rows]:
        field, cell = plain_word(table.read(line, first, name_in)), table.cell(line, first + 1)
        if field in found:
            raise table.fault(f"{field} is given twice", line)
        is_number = looks_numeric(cell) and field != "name"
        convert = truth_in if field in _TRUTHS else numbers.number if is_number else name_in
        found[field] = None if cell is None else table.read(line, first + 1, convert)
    return found


def _records(
    sheet: Sheet, fields: Sequence[str], numbers: Numbers, stated: Stated
) -> tuple[Table, list[int]]:
    table = Table(sheet, lambda cells: any(meaning(cell).field == fields[0] for cell in cells))
    if table.rows and sum(cell is not None for cell in table.rows[0].cells[1:]) > 1:
        margins.take_units(table)
    columns = Columns(table, fields, numbers, stated)
    columns.require(*fields)
    spare.settle(columns, partial(spare.in_further_sheet, columns))
    columns.note_left_out()
    return table, [columns.of[field] for field in fields]


def machines_in(sheet: Sheet, numbers: Numbers, stated: Stated) -> list[str]:
    table, (column,) = _records(sheet, ["machine"], numbers, stated)
    return [table.read(line, column, name_in) for line in table.rows]


def breaks_in(sheet: Sheet, numbers: Numbers, stated: Stated, machines: Sequence[str]) -> list[Any]:
    """The machines with their breaks."""
    table, (machine, *times) = _records(sheet, ["machine", "from", "to"], numbers, stated)
    breaks: dict[str, Any] = dict.fromkeys(machines)
    for line in table.rows:
        if (name := table.read(line, machine, name_in)) not in breaks:
            raise table.fault(unknown("machine", name, machines), line, machine)
        breaks[name] = breaks[name] or []
        if any(table.cell(line, column) is not None for column in times):
            breaks[name].append([table.read(line, column, numbers.time) for column in times])
    clocks = [clock for k in times for _, cell in table.filled(k) if (clock := clock_in(cell))]
    if clocks and max(clocks) <= timedelta(days=1):
        _log.warning(
            f"The breaks are clock times, as in {table.place(table.rows[0])}. They count from the "
            "start of the plan, and fall on the first day only. For a daily break, add a row for "
            "each day: 11:00 on the second day is 35:00."
        )
    return [{"name": name, "breaks": own} for name, own in breaks.items()]


def changeovers_in(sheet: Sheet, numbers: Numbers, stated: Stated) -> dict[str, Any]:
    table, (*names, time) = _records(sheet, ["machine", "from", "to", "time"], numbers, stated)
    found: dict[str, Any] = {}
    for line in table.rows:
        cells = [table.cell(line, column) for column in (*names, time)]
        # A row that stops short only says that its machine or family has an empty table.
        given = next((k for k in (1, 2) if all(cell is None for cell in cells[k:])), 3)
        holder, keys = found, [table.read(line, column, name_in) for column in names[:given]]
        for key in keys[:2]:
            holder = holder.setdefault(key, {})
        if given == 3:
            if keys[2] in holder:
                raise table.fault(
                    f"the changeover from {keys[1]} to {keys[2]} is given twice", line
                )
            holder[keys[2]] = table.read(line, time, numbers.time)
    return found


def labelled_in(
    sheet: Sheet, numbers: Numbers, labels: Sequence[str], is_matrix: bool
) -> list[Any]:
    """A value for each label, or for each two. Rows and columns may come in any order."""
    table = Table(sheet, lambda cells: False)
    first = next((k for k in range(table.width) if next(table.filled(k), None)), 0)
    rows = _by_label(table, [(line, first) for line in table.rows], labels)
    if not is_matrix:
        columns = [first + 1]
        rest = Columns(table, (), numbers, Stated())
        rest.others = [column for column in rest.others if column > first + 1]
        spare.settle(rest, lambda column: None)
        rest.note_left_out()
    else:
        heads = [(table.header, column) for column in range(first + 1, table.width)]
        columns = [column for _, column in _by_label(table, heads, labels)]
    numbers.learn(table.cell(line, column) for line, _ in rows for column in columns)

    def value(cell: Cell) -> Any:
        if is_matrix:
            return numbers.time(cell)
        return None if plain_word(cell) == _UNLIMITED else numbers.number(cell)

    values = [[table.read(line, column, value) for column in columns] for line, _ in rows]
    return values if is_matrix else [row[0] for row in values]


def _by_label(
    table: Table, places: Sequence[tuple[Line, int]], labels: Sequence[str]
) -> list[tuple[Line, int]]:
    found, known = {}, set(labels)
    for place in places:
        name = table.read(*place, name_in)
        if name not in known or name in found:
            raise table.fault(
                f"{name} is there twice" if name in found else unknown("name", name, labels), *place
            )
        found[name] = place
    if missing := [label for label in labels if label not in found]:
        raise table.fault(f"expected a value for {missing[0]}")
    return [found[label] for label in labels]


def further_sheets(problem: Problem, data: Mapping[str, Any]) -> Iterator[tuple[str, Rows]]:
    if isinstance(machines := data.get("machines"), list):
        yield "machines", [["machine"], *([name] for name in problem.machine_names)]
        breaks = [
            [m["name"], *times]
            for m in machines
            if isinstance(m, dict)
            for times in m["breaks"] or [[]]
        ]
        if breaks:
            yield "breaks", [["machine", "from", "to"], *breaks]
    if "changeovers" in data:
        yield "changeovers", [["machine", "from", "to", "time"], *_flat(data["changeovers"])]
    for field, (axis, *across) in axes(type(problem)).items():
        labels = problem.job_names if axis == "job" else problem.machine_names
        if field in data and across:
            yield (
                field,
                [
                    ["from / to", *labels],
                    *([a, *row] for a, row in zip(labels, data[field], strict=True)),
                ],
            )
        elif field in data:
            values = (_UNLIMITED if value is None else value for value in data[field])
            heading = "after machine" if axis == "gap" else "machine"
            yield field, [[heading, field], *map(list, zip(labels, values, strict=False))]


def _flat(table: Mapping[str, Any]) -> Rows:
    return [
        [key, *rest]
        for key, value in table.items()
        for rest in ((_flat(value) or [[]]) if isinstance(value, dict) else [[value]])
    ]
