"""The sheets with a row for each machine, resource or link."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files.tables.details import DetailColumns, DetailWriter, Fields, as_table
from shopwright.files.tables.fields import LINK_DETAILS, MACHINE_DETAILS, RESOURCE_DETAILS
from shopwright.files.tables.headers import take_units
from shopwright.files.tables.headings import meaning
from shopwright.files.tables.roles import NO_BEARING
from shopwright.files.tables.sheet import Cell, Row, Sheet, name_in, plain_word
from shopwright.files.tables.spellings import require_one_spelling
from shopwright.files.tables.sum_rows import drop_sums
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.unknown_columns import doubt_in_list, settle

_SUMMED = ("count", "buffer", "capacity", "stock")
_ENDS = ("from", "to")
_PAIRS = {end: (f"{end} job", f"{end} operation") for end in _ENDS}
_END_WORDS = (*_ENDS, *(plain_word(heading) for pair in _PAIRS.values() for heading in pair))


class Records(NamedTuple):
    """`items` are as in a problem file, `places` are their rows, and `roles` the columns read."""

    items: list[dict[str, Any]]
    places: list[str]
    roles: list[str]


def lists_resources(cells: Sequence[Cell]) -> bool:
    """Whether this is the header of such a sheet."""
    return any(meaning(c).word == "name" or meaning(c).word.startswith("resource") for c in cells)


def lists_links(cells: Sequence[Cell]) -> bool:
    ends = {word.partition("_")[0] for word in map(plain_word, cells) if word in _END_WORDS}
    return len(ends) == 2 and not any(meaning(cell).field == "job" for cell in cells)


def _table(sheet: Sheet, context: Context, is_header: Callable[[Sequence[Cell]], bool]) -> Table:
    table = Table(sheet, context, is_header)
    # A row of names has no numbers either, so one of units is told by its empty first cell.
    first = next(column for column in table.columns if column.heading is not None)
    top = table.rows[0] if len(table.rows) > 1 and not context.is_literal else None
    if top and len(top.filled) > 1 and not plain_word(first.cell(top)):
        take_units(table)
    return table


def _records(table: Table, items: Iterable[dict[str, Any]], **cases: str) -> Records:
    settle(table, lambda column: doubt_in_list(column, **cases), with_notes=True)
    roles = [f"{c.title} on {table.place()} = {role}" for role, c in table.details.items()]
    found = list(items)
    return Records(found, list(map(table.place, table.rows)), roles)


def _named(table: Table, details: DetailColumns, owner: str) -> Iterator[dict[str, Any]]:
    if amounts := [column for column in map(details.get, _SUMMED) if column]:
        drop_sums(table, amounts)
    for row in table.rows:
        yield {"name": table["machine"].read(row, name_in), **details.of(owner, [row])}


def machines_in(sheet: Sheet, context: Context, changeovers: Sheet | None) -> Records:
    table = _table(sheet, context, lambda cells: any(meaning(c).field == "machine" for c in cells))
    table.assign(["machine"])
    if "machine" not in table:
        raise table.missing("machine")
    # Words under `Buffer` name a place in the plant.
    unsure = [c.word for c in table.unassigned if c.word == "buffer" and not c.has_numbers]
    details = DetailColumns(table, MACHINE_DETAILS, unsure)
    for column in table.unassigned:
        if column.word == "family" and changeovers and _shares_a_name(column, changeovers):
            case = "the machine is set up for it at time 0"
            hint = column.hint(initial_family=case, ignore=NO_BEARING)
            raise column.fault(f"it names families of the changeovers. {hint}")
    return _records(table, _named(table, details, "machine"), count="it is the number of units")


def _shares_a_name(column: Column, sheet: Sheet) -> bool:
    names = set(column.filled)
    return any(not names.isdisjoint(row.cells) for row in sheet.rows)


def resources_in(sheet: Sheet, context: Context) -> Records:
    table = _table(sheet, context, lists_resources)
    # The heading `Resource` is one of a machine's.
    table.assign(["machine"])
    table.take_first("machine", ["name"])
    if "machine" not in table:
        raise table.missing("resource", hint="")
    details = DetailColumns(table, RESOURCE_DETAILS)
    found = _records(table, _named(table, details, "resource"), capacity="so many can work at once")
    pairs = zip(found.items, table.rows, strict=True)
    skills = ((skill, row) for item, row in pairs for skill in item.get("skills", ()))
    require_one_spelling(table, details.get("skills"), skills)
    return found


def links_in(sheet: Sheet, context: Context) -> Records:
    table = _table(sheet, context, lists_links)
    table.assign(())
    ends: dict[str, Column] = {}
    for column in list(table.unassigned):
        if (word := column.user_role or plain_word(column.heading)) in _END_WORDS:
            if ends.setdefault(word.replace("_", " "), column) is not column:
                raise column.fault("another column has the same heading")
            table.unassigned.remove(column)
    details = DetailColumns(table, LINK_DETAILS)
    links = (
        {end: _reference(table, ends, end, row) for end in _ENDS} | details.of("link", [row])
        for row in table.rows
    )
    return _records(table, links, min="it is the least gap", max="it is the greatest")


def _reference(table: Table, ends: Mapping[str, Column], end: str, row: Row) -> str | list[str]:
    given = {
        heading: ends[heading].read(row, name_in)
        for heading in (end, *_PAIRS[end])
        if heading in ends and ends[heading].cell(row) is not None
    }
    if tuple(given) not in ((end,), _PAIRS[end]):
        job, operation = _PAIRS[end]
        fault = f"expected job/operation under {end!r}, or else both {job!r} and {operation!r}"
        raise table.fault(fault, row)
    return given.get(end) or list(given.values())


def named_rows(
    items: Sequence[Any], owner: str, fields: Fields, is_workbook: bool
) -> list[list[Cell]]:
    """An item may be a bare name."""
    writer = DetailWriter(fields, is_workbook)
    records = ({"name": item} if isinstance(item, str) else item for item in items)
    return as_table([{owner: own["name"], **writer.cells(owner, own)} for own in records], [owner])


def link_rows(links: Sequence[Mapping[str, Any]]) -> list[list[Cell]]:
    writer, rows = DetailWriter(LINK_DETAILS, is_workbook=True), []
    for link in links:
        rows.append(row := writer.cells("link", link))
        for end in _ENDS:
            own = link[end]
            row.update({end: own} if isinstance(own, str) else zip(_PAIRS[end], own, strict=True))
    used = {heading for row in rows for heading in row} or _ENDS
    order = [*(heading for end in _ENDS for heading in (end, *_PAIRS[end])), *LINK_DETAILS]
    return as_table(rows, [heading for heading in order if heading in used])
