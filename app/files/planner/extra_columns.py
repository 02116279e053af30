"""Columns and sheets beyond the layout: labels, harmless text, or a doubt that is a fault."""

from collections.abc import Container
from itertools import chain

from shopwright.files.planner.findings import Findings
from shopwright.files.planner.headings import match
from shopwright.files.planner.layout import DESCRIPTIONS, DURATIONS, LAYOUTS, STATES, spoken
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
_PAST_DATES = words("order_date ordered ordered_on created_on entered entry_date auftragsdatum")
_PART_MADE = words("remaining left open outstanding rest done completed produced scrap")
_RULES = CONSTRAINTS | words(
    "overlap transfer parallel efficiency break pause lunch inactive active"
)
_EQUIPMENT = words("tool fixture mould mold")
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
        doubt = _doubt(table, column, cells, names) if column in table.others else None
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
    thing, _, last = word.rpartition("_")
    is_text_about = last in ("name", "description", "text", "note") and thing not in _EQUIPMENT
    return is_label(word) or word in DESCRIPTIONS or is_text_about


def _doubt(
    table: PlannerTable, column: Column, cells: list[Cell], names: Container[str]
) -> str | None:
    """Why the column may bear on the plan, if it may."""
    word = plain_word(column.heading)
    if _is_description(column) or (word in ("", "id") and _is_row_numbers(cells)):
        return None
    if own := match(column.heading, table.kind):
        return _doubt_in_rival(table, column, cells, own.field)
    free = (known for field, known in LAYOUTS[table.kind].columns.items() if field not in table)
    if near := nearest(meaning(column.heading).word, list(chain(*free)), 0.8):
        return f"this heading is close to {spoken(near)!r}"
    if table.kind == "orders":
        return _doubt_in_orders(table, column, cells, names)
    if any(looks_numeric(cell) or is_dated(cell) or is_truth(cell) for cell in cells):
        return "its meaning is not known, and it holds numbers, dates, or yes and no"
    if named := next((cell for cell in cells if _is_name(cell, names)), None):
        return f"its meaning is not known, and it names {shown(named)}"
    return "no rule of this kind can be planned" if mentions(word, _RULES) else None


def _doubt_in_rival(
    table: PlannerTable, column: Column, cells: list[Cell], field: str
) -> str | None:
    """Another column has the field. A second name for the same thing does no harm."""
    chosen = table.columns.get(field, column)
    is_plainly_headed = plain_word(chosen.heading) in list(LAYOUTS[table.kind].columns[field])[:2]
    if table.kind == "orders":
        is_amount = field == "quantity" and plain_word(column.heading) != "amount"
        is_clear = field in ("order", "product") or (is_plainly_headed and not is_amount)
    else:
        is_text = not any(looks_numeric(cell) or is_dated(cell) for cell in cells)
        is_clear = field == "product" or (is_text and field in ("operation", "date", "name"))
    if is_clear or table.cells(chosen) == cells:
        return None
    return f"this or column {chosen.title!r} may be the {spoken(field)}"


def _doubt_in_orders(
    table: PlannerTable, column: Column, cells: list[Cell], names: Container[str]
) -> str | None:
    """Any column of the orders is a label, unless it seems to be meant for the plan."""
    word = plain_word(column.heading)
    if "due" not in table and word not in _PAST_DATES and any(map(is_dated, cells)):
        return "it holds dates, and no column is headed 'due'"
    for cell in dict.fromkeys(cells) if mentions(word, ("status", "state")) else ():
        if STATES.get(plain_word(cell)) == "done" or mentions(plain_word(cell), _NOT_TO_PLAN):
            return f"an order that is {shown(cell)} would be planned; remove such rows"
    has_amounts = any(looks_numeric(cell) or is_truth(cell) for cell in cells)
    if has_amounts and mentions(word, _PART_MADE | _NOT_TO_PLAN):
        return "it may change the quantities; work that has begun belongs on the sheet 'progress'"
    field = (own := match(column.heading, "routings")) and own.field
    if field in DURATIONS or (field == "work_centre" and any(_is_name(c, names) for c in cells)):
        return "work centres and times belong on the sheet 'routings'"
    for field, known in _OF_ORDERS.items():
        if field not in table and mentions(word, known):
            return f"it may be the column {field!r}"
    is_unexplained = column.heading is None and any(looks_numeric(c) or is_dated(c) for c in cells)
    return "it has no heading" if is_unexplained else None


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
    is_prose = word in vocabulary.NOTE_SHEETS
    has_dates = any(map(is_dated, cells))
    header = next((row.filled for row in rows if len(row.filled) > 1), [None, None])
    is_catalogue = all(_is_description(Column(0, cell)) for cell in header[1:])
    doubt = None
    if near := nearest(word, usual, 0.8):
        doubt = f"its name is close to {spoken(usual[near])!r}"
    elif not is_prose and (has_dates or mentions(word, _RULES)):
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
