"""The columns that have no role: left out if they cannot change the schedule, and else refused.

A doubt is the message with which a column is refused, or `None` if it may be left out.
"""

import logging
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from shopwright.files.tables import vocabulary
from shopwright.files.tables.fields import FIELD_OF, FIELDS, holds
from shopwright.files.tables.headings import is_label
from shopwright.files.tables.numbers import is_date, is_truth, looks_numeric, rough
from shopwright.files.tables.patterns import counts_up, grouped, is_constant, is_rising
from shopwright.files.tables.roles import IGNORE, NO_BEARING
from shopwright.files.tables.sheet import Cell, plain_word
from shopwright.files.tables.table import Column, Table
from shopwright.files.tables.vocabulary import mentions, nearest
from shopwright.models.core.errors import InputError, shown
from shopwright.models.shop.problem import natural_order

Doubt = str | None
ByJob = list[list[Cell]]

DATES = "it holds dates; give those as the time since the start"
_MOST_SHOWN = 10
_MACHINE_WORDS = ["or", "machine", *(w for w, field in FIELD_OF.items() if field == "machine")]
_PARTS = ("order", "part", "product", "item", "teil", "artikel")
_LIKE_OPERATION = ("task", "process", "activity")

_log = logging.getLogger("shopwright")


def settle(table: Table, doubt_about: Callable[[Column], Doubt], with_notes: bool = False) -> None:
    """Leave out or refuse each unassigned column. All doubts are told at once."""
    faults = []
    for column in list(table.unassigned):
        if column.user_role:
            doubt: Doubt = f"a table of this layout has no {column.user_role!r}"
        elif column.heading is None:
            row = next(row for row in table.rows if column.cell(row) is not None)
            hint = "; is a decimal comma taken for a delimiter?" * (table.sheet.delimiter == ",")
            raise column.fault(f"{shown(column.cell(row))} has no heading above it{hint}", row)
        else:
            doubt = doubt_about(column) if column.filled else None
        if doubt is None:
            table.leave_out(column)
        else:
            faults.append(str(column.fault(doubt)))
    if faults:
        raise InputError("\n".join(faults[:_MOST_SHOWN]))
    for column in table.left_out if with_notes else ():
        _log.warning(f"Not read: {table.place(column=column)}")


def near_field(column: Column, cutoff: float = 0.75) -> str | None:
    """The field of which the heading may be a misspelling."""
    # The first three are too like other words, such as `stamp` and `router`.
    taken = ("step", "route", "quantity", column.field, *column.table.by_field)
    return nearest(column.field, [f for f in column.table.fields if f not in taken], cutoff)


def misspelt(column: Column, **cases: str) -> Doubt:
    near = None if is_label(column.word) else near_field(column)
    return (
        near and f"did you mean {near!r}? {column.hint(**{near: 'so'}, **cases, ignore=NO_BEARING)}"
    )


def doubt_in_list(column: Column, **cases: str) -> Doubt:
    """In a list of machines, breaks or a cell's job types; such as the days of a break."""
    has_figures = column.has_numbers or any(map(is_date, column.cells))
    words = (*vocabulary.NOT_MACHINES, *vocabulary.CONSTRAINTS, "days", "repeat", "daily")
    if is_label(column.word) or not (has_figures or mentions(column.word, words)):
        return misspelt(column)
    return misspelt(column) or column.question("it may bear on the schedule", **cases)


def doubt_in_long_table(column: Column, jobs: Sequence[str]) -> Doubt:
    """`jobs` has the job of each row."""
    table, cells, filled = column.table, column.cells, column.filled
    by_job, twin = grouped(jobs, cells), table.cells(column.field)
    is_second_name = column.field in table and holds(column.field) == "name"
    if is_second_name and is_constant([*grouped(twin, cells), *grouped(cells, twin)]):
        return None
    if column.field in FIELDS and column.field not in ("operation", "part"):
        return _about_field(column)
    if is_label(column.word) or column.word in vocabulary.LIKE_JOB:
        if _only_describes(column, by_job):
            return None
        if column.word.startswith(_PARTS) and not (is_constant(by_job) or _are_steps(by_job)):
            hint = column.hint(job="each of these is a job", ignore=NO_BEARING)
            return f"it differs within one job, whose rows would be taken as one route. {hint}"
    if doubt := misspelt(column):
        return doubt
    if mentions(column.word, vocabulary.CONSTRAINTS):
        cases = {"weight": "a larger number counts for more"} if looks_numeric(filled[0]) else {}
        return column.question("it may bear on the schedule", **cases)
    if any(map(is_date, filled)):
        return column.question(DATES)
    if 2 * sum(map(_is_amount, filled)) >= len(filled):
        return _about_numbers(column, by_job)
    return _about_text(column, by_job) or _about_names(column) or _about_repeats(column, by_job)


def _only_describes(column: Column, by_job: ByJob) -> bool:
    """Whether the values bear out a heading such as `Note`, `Part` or `No`."""
    values = list(map(rough, column.filled))
    if column.word in vocabulary.SERIALS and None not in values:
        # `Number` may be a quantity.
        return is_rising(values) or (is_constant(by_job) and column.word != "number")
    if is_constant(by_job) and column.word not in _LIKE_OPERATION:
        # `Order` may rank the jobs.
        return column.word != "order" or not _are_steps([[own[0] for own in by_job]])
    return column.word in vocabulary.LABELS and not _are_steps(by_job)


def _about_field(column: Column) -> str:
    """The heading is a field's, but another column has that field, or a job shop has none."""
    field = column.field
    if other := column.table.get(field):
        return (
            f"this and {other.title} may both mean {field!r}. If one has no bearing on the "
            f"schedule, use {column.flag(IGNORE)} or {other.flag(IGNORE)}"
        )
    if kind := {"demand": "cyclic_cell", "units": "lot_sizing"}.get(field):
        reason = f"{field!r} is a field of a {kind} (--kind {kind}), and of no job shop"
        return column.question(reason, quantity="it is the number of pieces")
    if field == "start":
        reason = "it may be an earlier plan's start, or one that has to be kept"
        return column.question(reason, pinned_start="the operation must start just then")
    return column.question(f"a job shop's table has no {field!r}")


def _about_numbers(column: Column, by_job: ByJob) -> Doubt:
    cases = {"quantity": "it is the number of pieces"}
    if not is_constant(by_job):
        # Numbering the rows as they stand adds nothing.
        values = list(map(rough, column.cells))
        is_counting = counts_up(values) or all(counts_up(list(map(rough, own))) for own in by_job)
        if is_counting and len(values) > 2 and None not in values:
            return None
        cases = {"step": "it is the order of a job's operations"}
    if column.word == "mode":
        cases = {"mode": "it numbers the ways to do an operation"}
    reason = "it holds numbers, whose meaning is not known"
    return column.question(reason, **cases, machine="it numbers the machines")


def _about_text(column: Column, by_job: ByJob) -> Doubt:
    table, values = column.table, set(map(str, column.filled))
    if "machine" not in table:
        return column.question("it may name the machines", machine="it does")
    if len({vocabulary.UNITS.get(plain_word(value)) for value in values} - {None}) > 1:
        return "it gives the rows different units; write all times in one unit"
    if mentions(column.word, ("unit", "uom", "einheit")) and len(values) > 1:
        return column.question("it may give the rows different units of time")
    if all(map(is_truth, values)):
        return column.question("it says yes or no, and to what is not known")
    has_row_ids = "job" in table and table["job"].word == "id" and not table.user_role("job")
    if has_row_ids and len(by_job) == len(table.rows) > len(values):
        return column.question("it may name the jobs, and the id only the rows")
    return None


def _about_names(column: Column) -> Doubt:
    """Text that names machines, jobs or operations may be an alternative or a precedence."""
    table, cells, values = column.table, column.cells, set(map(str, column.filled))
    parts = {part.strip() for value in values for part in re.split("[;,|/>]", value)}
    named = {
        field: parts & {str(cell) for cell in table[field].filled}
        for field in ("machine", "job", "operation")
        if field in table and cells != table.cells(field)
    }
    is_group = _follows_machine(column) and len(values) < len(cells)
    is_second = "machine" in named and mentions(column.word, _MACHINE_WORDS) and not is_group
    if named.get("machine") or is_second:
        return column.question(
            "it names machines; list a row's machines in one cell, as 'saw; mill'"
        )
    for field, names in named.items():
        if names:
            cases = {"after": "they come before the row's own"} if field == "operation" else {}
            return column.question(f"it names {field}s, such as {shown(min(names))}", **cases)
    return None


def _about_repeats(column: Column, by_job: ByJob) -> Doubt:
    """Text that comes back may number the operations, name them, or be something they share."""
    table, cells, values = column.table, column.cells, set(map(str, column.filled))
    is_full = None not in cells
    if is_constant(by_job) and column.word not in _LIKE_OPERATION:
        is_shared = (
            len(by_job) == len(cells) > len(values) > 1 and len(set(table.cells("machine"))) > 1
        )
    else:
        is_shared = 2 * len(values) <= len(cells) and not all(map(vocabulary.is_work, values))
        if "operation" not in table and "step" not in table:
            if _may_reorder(by_job):
                return column.question("it may number the operations", step="it gives their order")
            if is_full and any(a == b for own in by_job for a, b in pairwise(own)):
                case = "a job's rows with one name are alternatives"
                return column.question("it may name the operations", operation=case)
    if is_shared and is_full and not _follows_machine(column):
        return column.question("jobs share its values, as they would an operator or a tool")
    return None


def _follows_machine(column: Column) -> bool:
    """As the machine's department does."""
    cells = column.cells
    is_varied = None not in cells and len(set(cells)) > 1
    return is_varied and is_constant(grouped(column.table.cells("machine"), cells))


def _is_amount(cell: Cell) -> bool:
    """Also with a unit, as in `20 pcs` and `80%`."""
    return looks_numeric(cell) or bool(re.fullmatch(r"[0-9][0-9.,]* ?[^\W\d]{0,5}[%.]?", str(cell)))


def _may_reorder(by_job: ByJob) -> bool:
    """Whether these count, as `Op 2`, `b`, `II` and `2nd` do, but not in the order of the rows."""
    texts = [[plain_word(cell) for cell in own] for own in by_job]
    index = "[0-9]+(st|nd|rd|th)?|(?<![a-z])([ivx]+|[a-z])$"
    forms = {re.sub(index, "#", text) for own in texts for text in own}
    is_series = len(forms) == 1 and "#" in min(forms)
    return is_series and any(own != sorted(own, key=natural_order) for own in texts)


def _are_steps(groups: ByJob) -> bool:
    """Whether each group's numbers count up, in some order."""
    return all(
        counts_up(sorted({-1 if (n := rough(cell)) is None else n for cell in own}))
        for own in groups
    )
