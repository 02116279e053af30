"""Columns and sheets beyond the layout: labels, harmless text, or a doubt that is a fault."""

from collections.abc import Container
from functools import partial

from shopwright.files.planner.findings import Findings
from shopwright.files.planner.headings import match, unit_in
from shopwright.files.planner.layout import DESCRIPTIONS, LAYOUTS, STATES, spoken
from shopwright.files.planner.names import folded
from shopwright.files.planner.table import Column, PlannerTable
from shopwright.files.tables import vocabulary
from shopwright.files.tables.dates import is_dated
from shopwright.files.tables.headings import is_label, meaning
from shopwright.files.tables.labels import label_in
from shopwright.files.tables.numbers import is_truth, looks_numeric
from shopwright.files.tables.patterns import counts_up
from shopwright.files.tables.roles import IGNORE, flag
from shopwright.files.tables.sheet import Cell, Row, Sheet, Unreadable, plain_word
from shopwright.files.tables.vocabulary import CONSTRAINTS, mentions, nearest, words
from shopwright.models.core.errors import Fault, shown
from shopwright.models.core.labels import Label
from shopwright.models.core.limits import LONGEST_NAME, MOST_LABELS

_LABELLED = ("orders", "routings")
_NOT_TO_PLAN = words("cancelled canceled deleted hold blocked shipped delivered storniert gesperrt")
_PART_MADE = words("remaining left open outstanding rest done completed produced scrap")
_RULES = CONSTRAINTS | words(
    "overlap transfer parallel efficiency break pause lunch inactive active"
)
_OF_ORDERS = {
    "priority": words("priority prio urgency urgent rush rank"),
    "release": words("release earliest available start"),
    "after": words("after predecessor predecessors successor parent depends"),
}


def labels_in(table: PlannerTable, row: Row) -> dict[str, Label]:
    """All further columns of an order or an operation that have a heading."""
    columns = {own.title: own for own in table.others if own.heading is not None} | table.labels
    found = {}
    for key, column in list(columns.items())[: MOST_LABELS - 2]:
        cell = row.cell(column.position)
        if cell is not None and not isinstance(cell, Unreadable):
            label = label_in(cell, is_typed=table.sheet.delimiter is None)
            found[key] = label[:LONGEST_NAME] if isinstance(label, str) else label
    return found


def settle_columns(table: PlannerTable, names: Container[str]) -> None:
    """`names` are all that the workbook defines, folded."""
    for column in (*table.others, *table.labels.values()) if table.rows else ():
        if not (cells := table.cells(column)):
            continue
        judge = _doubt_in_orders if table.kind == "orders" else partial(_doubt, names=names)
        doubt = column in table.others and (
            _doubt_in_heading(table, column) or judge(table, column, cells)
        )
        if doubt:
            heading = column.heading or column.position + 1
            table.fault(
                f"{doubt}. If it has no bearing on the plan, put # before its heading or use "
                f"{flag(heading, IGNORE)}; otherwise head it {_free_headings(table)}",
                column=column,
            )
        elif table.kind in _LABELLED and column.heading is not None:
            table.findings.note("Kept as labels, with no bearing on the plan", table.title(column))
        else:
            table.findings.note("Not read", table.title(column))


def _free_headings(table: PlannerTable) -> str:
    free = [repr(spoken(field)) for field in LAYOUTS[table.kind].columns if field not in table]
    return f"as what it is: {', '.join(free)}" if free else "as the column that it replaces"


def _is_description(column: Column) -> bool:
    word = plain_word(column.heading)
    last = word.rpartition("_")[2]
    return is_label(word) or word in DESCRIPTIONS or last in ("name", "description", "text", "note")


def _doubt_in_heading(table: PlannerTable, column: Column) -> str | None:
    """A misspelt heading, or a second column for an amount or a date."""
    own, layout = match(column.heading, table.kind), LAYOUTS[table.kind].columns
    if own and own.field in ("quantity", "due", "release", "priority", "after", "deadline"):
        chosen = table.columns.get(own.field, column)
        is_clear = plain_word(chosen.heading) in list(layout[own.field])[:2]
        if not is_clear and table.cells(chosen) != table.cells(column):
            return f"this or column {chosen.title!r} may be the {spoken(own.field)}"
    if own or _is_description(column) or column.heading is None:
        return None
    free = {word: f for f, known in layout.items() if f not in table for word in known}
    near = nearest(meaning(column.heading).word, free, 0.8)
    return near and f"this heading is close to {spoken(near)!r}"


def _doubt_in_orders(table: PlannerTable, column: Column, cells: list[Cell]) -> str | None:
    word = plain_word(column.heading)
    if is_label(word):
        return None
    if "due" not in table and any(map(is_dated, cells)):
        return "it holds dates, and no column is headed 'due'"
    for cell in dict.fromkeys(cells) if mentions(word, ("status", "state")) else ():
        if STATES.get(plain_word(cell)) == "done" or mentions(plain_word(cell), _NOT_TO_PLAN):
            return f"an order that is {shown(cell)} would be planned; remove such rows"
    if mentions(word, _PART_MADE) and any(map(looks_numeric, cells)):
        return "it may change the quantities; work that has begun belongs on the sheet 'progress'"
    if match(column.heading, "work_centres") == ("work_centre", 0) or unit_in(column.heading):
        return "work centres and times belong on the sheet 'routings'"
    for field, known in _OF_ORDERS.items():
        if field not in table and mentions(word, known):
            return f"it may be the column {field!r}"
    if column.heading is None and any(looks_numeric(c) or is_dated(c) for c in cells):
        return None if _is_row_numbers(cells) else "it has no heading"
    return None


def _doubt(
    table: PlannerTable, column: Column, cells: list[Cell], names: Container[str]
) -> str | None:
    word = plain_word(column.heading)
    if _is_description(column) or (word in ("", "id") and _is_row_numbers(cells)):
        return None
    own = match(column.heading, table.kind)
    if (
        own
        and own.field in ("operation", "product", "shift")
        and not any(map(looks_numeric, cells))
    ):
        return None
    if any(looks_numeric(cell) or is_dated(cell) or is_truth(cell) for cell in cells):
        return "its meaning is not known, and it holds numbers, dates, or yes and no"
    if named := next((cell for cell in cells if _is_name(cell, names)), None):
        return f"its meaning is not known, and it names {shown(named)}"
    return "no rule of this kind can be planned" if mentions(word, _RULES) else None


def _is_name(cell: Cell, names: Container[str]) -> bool:
    parts = cell.replace(",", ";").split(";") if isinstance(cell, str) else [cell]
    return any(folded(str(part)) in names for part in parts if part is not None)


def _is_row_numbers(cells: list[Cell]) -> bool:
    texts = list(map(str, cells))
    return (
        all(map(str.isdecimal, texts)) and texts[0] in "01" and counts_up(list(map(float, texts)))
    )


def settle_sheet(sheet: Sheet, names: Container[str], findings: Findings) -> None:
    """A sheet is passed over if it neither has dates nor says anything about what others name."""
    word, rows = plain_word(sheet.name), sheet.rows[:500]
    cells = [cell for row in rows for cell in row.filled]
    usual = {own: kind for kind, layout in LAYOUTS.items() for own in layout.names}
    is_prose = word in vocabulary.NOTE_SHEETS or all(len(row.filled) == 1 for row in rows)
    has_dates = any(map(is_dated, cells))
    is_catalogue = all(_is_description(Column(0, cell)) for cell in rows[0].filled[1:])
    doubt = None
    if near := nearest(word, usual, 0.8):
        doubt = f"its name is close to {spoken(usual[near])!r}"
    elif word not in vocabulary.NOTE_SHEETS and (has_dates or mentions(word, _RULES)):
        doubt = "it may hold dates or rules for the plan"
    elif not (is_prose or is_catalogue) and (named := [c for c in cells if _is_name(c, names)]):
        doubt = f"it names {shown(named[0])}"
    if doubt is None:
        findings.note("Not read", f"sheet {sheet.name!r}")
        return
    text = (
        f"this sheet is not known, and {doubt}. If it has no bearing on the plan, put # before its "
        f"name or use {flag(sheet.name, IGNORE)}; otherwise name it as what it is: "
        f"{', '.join(map(spoken, LAYOUTS))}"
    )
    findings.fault(Fault(text, sheet.name))
