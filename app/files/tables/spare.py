"""The columns that have no role: left out if they cannot change the schedule, and else refused."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from shopwright.files.tables import vocabulary
from shopwright.files.tables.columns import Columns, is_label
from shopwright.files.tables.fields import FIELD_OF, FIELDS, holds
from shopwright.files.tables.numbers import is_date, is_truth, looks_numeric, rough
from shopwright.files.tables.sheet import Cell, plain_word
from shopwright.files.tables.stated import IGNORE
from shopwright.files.tables.vocabulary import mentions
from shopwright.models.core.errors import InputError, listed, shown
from shopwright.models.shop.problem import natural_order

Doubt = str | None
_MOST_SHOWN = 10
_MACHINE_WORDS = ["or", "machine", *(w for w, field in FIELD_OF.items() if field == "machine")]


def settle(columns: Columns, doubt_of: Callable[[int], Doubt]) -> None:
    """Every doubt is told at once, since an export may have many such columns."""
    table, faults = columns.table, []
    for column in list(columns.others):
        if column in columns.stated:
            doubt: Doubt = f"a table of this layout has no {columns.stated[column]!r}"
        elif not table.has_cells(column):
            doubt = None
        elif table.heading(column) is None:
            raise table.without_heading(column)
        else:
            doubt = doubt_of(column)
        if doubt is None:
            columns.leave_out(column)
        else:
            faults.append(str(columns.fault(column, doubt)))
    if faults:
        raise InputError("\n".join(faults[:_MOST_SHOWN]))


def ask(columns: Columns, column: int, reason: str, *choices: tuple[str, str]) -> str:
    """`choices` are roles, each with the case in which it is the right one."""
    free = [(role, case) for role, case in choices if role not in columns.of]
    ways = [f"{columns.flag(column, role)} if {case}" for role, case in free]
    if all(role != "ROLE" for role, _ in free):
        ways.append(f"{columns.flag(column, 'ROLE')} for a field such as {_examples(columns)}")
    ignore = f"{columns.flag(column, IGNORE)} if it has no bearing on the schedule"
    return f"{reason}. Use {'; '.join(ways)}; or {ignore}"


def _examples(columns: Columns) -> str:
    usual = [f for f in ("due", "release", "weight", "setup") if f in columns.fields]
    return listed([f for f in usual if f not in columns.of] or list(columns.fields)[-1:])


def misspelt(columns: Columns, column: int, likeness: float = 0.75) -> Doubt:
    near = None if is_label(columns.meaning(column).word) else columns.typo(column, likeness)
    return near and (
        f"did you mean {near!r}? Then use {columns.flag(column, near)}, and otherwise "
        f"{columns.flag(column, IGNORE)} to leave the column out"
    )


def in_further_sheet(columns: Columns, column: int) -> Doubt:
    """Such as the number of a machine's units, or the days of a break."""
    word = columns.meaning(column).word
    has_numbers = any(looks_numeric(c) or is_date(c) for _, c in columns.table.filled(column))
    bears = mentions(word, vocabulary.NOT_MACHINES) or mentions(word, vocabulary.CONSTRAINTS)
    if is_label(word) or not (has_numbers or bears or word in ("days", "repeat", "daily")):
        return misspelt(columns, column)
    return (
        f"this sheet has only {', '.join(columns.fields)}. Use {columns.flag(column, IGNORE)} if "
        "the column has no bearing on the schedule"
    )


def counts(values: Sequence[float | None]) -> bool:
    """As 1, 2, 3 and 0, 1, 2 and 10, 20, 30 do."""
    return any(
        list(values) == list(range(first, first + step * len(values), step))
        for first, step in ((0, 1), (1, 1), (10, 10))
    )


def grouped(keys: Iterable[Hashable], cells: Iterable[Cell]) -> list[list[Cell]]:
    """The filled cells of each key."""
    found = defaultdict(list)
    for key, cell in zip(keys, cells, strict=True):
        if cell is not None:
            found[key].append(cell)
    return list(found.values())


def is_fixed(groups: Iterable[Sequence[Cell]]) -> bool:
    return all(len(set(group)) == 1 for group in groups)


class OperationRows:
    """Judges the spare columns of a table that has a row for each operation."""

    def __init__(self, columns: Columns, jobs: Sequence[str]) -> None:
        self._columns, self._table, self._jobs = columns, columns.table, jobs

    def doubt(self, column: int) -> Doubt:
        columns, heading = self._columns, self._columns.meaning(column)
        cells = self._table.column(column)
        filled, by_job = [c for c in cells if c is not None], grouped(self._jobs, cells)
        if heading.field in columns.of and holds(heading.field) == "name":
            own = self._table.column(columns.of[heading.field])
            if is_fixed(grouped(own, cells)) and is_fixed(grouped(cells, own)):
                return None
        if heading.field in FIELDS and heading.field not in ("operation", "part"):
            return self._second_field(column, heading.field)
        if heading.word in vocabulary.SERIALS and all(map(looks_numeric, filled)):
            is_rising = is_sorted(map(rough, filled)) and len(set(filled)) == len(filled)
            is_name = is_fixed(by_job) and heading.word != "number"
            return None if is_rising or is_name else self._numbers(column, filled, by_job)
        if is_label(heading.word) or heading.word in vocabulary.LIKE_JOB:
            if is_label(heading.word) and is_fixed(by_job):
                return None
            if heading.word.startswith(("order", "part", "product", "item", "teil", "artikel")):
                return self._names_part_of_job(column, by_job)
            if heading.word in vocabulary.LABELS or is_fixed(by_job):
                return self._numbers(column, filled, by_job) if _is_steps(by_job) else None
        if doubt := misspelt(columns, column):
            return doubt
        if mentions(heading.word, vocabulary.CONSTRAINTS):
            weight = [("weight", "a larger number counts for more")] * looks_numeric(filled[0])
            return ask(columns, column, "it may bear on the schedule", *weight)
        if any(map(is_date, filled)):
            return ask(columns, column, "it holds dates; give those as the time since the start")
        if 2 * sum(map(_is_amount, filled)) >= len(filled):
            return self._numbers(column, filled, by_job)
        return self._text(column, cells, by_job)

    def _second_field(self, column: int, field: str) -> str:
        columns = self._columns
        if field in columns.of:
            other = columns.of[field]
            return (
                f"this and {self._table.title(other)} may both mean {field!r}. If one has no "
                f"bearing on the schedule, use {columns.flag(column, IGNORE)} or "
                f"{columns.flag(other, IGNORE)}"
            )
        if field in ("demand", "units"):
            kind = "cyclic_cell" if field == "demand" else "lot_sizing"
            reason = f"{field!r} is a field of a {kind} (--kind {kind}), and of no job shop"
            return ask(columns, column, reason, ("quantity", "it is the number of pieces"))
        return ask(columns, column, f"a job shop's table has no {field!r}")

    def _names_part_of_job(self, column: int, by_job: list[list[Cell]]) -> Doubt:
        columns = self._columns
        if _is_steps(by_job):
            return self._numbers(column, [c for own in by_job for c in own], by_job)
        word, cells = columns.meaning(column).word, [own[0] for own in by_job]
        if is_fixed(by_job):
            is_rank = word == "order" and all(map(looks_numeric, cells))
            is_rank = is_rank and counts(sorted(rough(cell) or 0 for cell in cells))
            return ask(columns, column, "it may be the order of the jobs") if is_rank else None
        return (
            f"it differs within one job, whose rows would be taken as one route. Use "
            f"{columns.flag(column, 'job')} if each of these is a job; or "
            f"{columns.flag(column, IGNORE)} if it has no bearing on the schedule"
        )

    def _numbers(self, column: int, filled: list[Cell], by_job: list[list[Cell]]) -> Doubt:
        values = [[rough(cell) for cell in own] for own in by_job]
        is_full = len(filled) == len(self._jobs) > 2
        # Numbering the rows as they stand adds nothing.
        is_counting = all(map(counts, values)) or counts(list(map(rough, filled)))
        if is_full and is_counting and not is_fixed(by_job):
            return None
        choices = [("quantity", "it is the number of pieces")]
        if not is_fixed(by_job):
            choices = [("step", "it is the order of a job's operations")]
        if "machine" not in self._columns.of:
            choices.append(("machine", "it numbers the machines"))
        return ask(self._columns, column, "it holds numbers, whose meaning is not known", *choices)

    def _text(self, column: int, cells: list[Cell], by_job: list[list[Cell]]) -> Doubt:
        columns, values = self._columns, {str(cell) for cell in cells if cell is not None}

        def asked(reason: str, *choices: tuple[str, str]) -> str:
            return ask(columns, column, reason, *choices)

        if "machine" not in columns.of:
            return asked("it may name the machines", ("machine", "it does"))
        machines = self._table.column(columns.of["machine"])
        parts = {part.strip() for value in values for part in re.split("[;,|/>]", value)}
        if len({vocabulary.UNITS.get(plain_word(value)) for value in values} - {None}) > 1:
            return "it gives the rows different units; write all times in one unit"
        if mentions(columns.meaning(column).word, ("unit", "uom", "einheit")) and len(values) > 1:
            return asked("it may give the rows different units of time")
        if all(map(is_truth, values)):
            return asked("it says yes or no, and to what is not known")
        is_echo = is_fixed(grouped(machines, cells)) and len(values) > 1 and None not in cells
        is_second = mentions(columns.meaning(column).word, _MACHINE_WORDS) and not (
            is_echo and len(values) < len(cells)
        )
        if (is_second or parts & set(map(str, machines))) and cells != machines:
            return asked("it names machines; list a row's machines in one cell, as 'saw; mill'")
        for field in ("job", "operation"):
            own = self._table.column(columns.of[field]) if field in columns.of else []
            if parts & set(map(str, own)) and cells != own:
                after = [("after", "they come before the row's own")] * (field == "operation")
                return asked(
                    f"it names {field}s, such as {shown(min(parts & set(map(str, own))))}", *after
                )
        is_id = columns.meaning(columns.of.get("job", column)).word == "id"
        if is_id and not columns.role("job") and len(by_job) == len(self._jobs) > len(values):
            return asked("it may name the jobs, and the id only the rows")
        is_own_row = None not in cells and len(by_job) == len(cells) > len(values) > 1
        if is_own_row and not is_echo and len(set(machines)) > 1:
            return asked("jobs share its values, as they would an operator or a tool")
        if is_fixed(by_job):
            return None
        if not {"operation", "step"} & set(columns.of):
            if _may_reorder(by_job):
                return asked("it may number the operations", ("step", "it gives their order"))
            if None not in cells and any(a == b for own in by_job for a, b in pairwise(own)):
                case = "a job's rows with one name are alternatives"
                return asked("it may name the operations", ("operation", case))
        is_shared = None not in cells and 2 * len(values) <= len(cells)
        if is_shared and not is_echo and not all(_is_work(value) for value in values):
            return asked("jobs share its values, as they would an operator or a tool")
        return None


def _is_amount(cell: Cell) -> bool:
    """Also with a unit, as in `20 pcs` and `80%`."""
    return looks_numeric(cell) or bool(re.fullmatch(r"[0-9][0-9.,]* ?[^\W\d]{0,5}[%.]?", str(cell)))


def _is_work(text: str) -> bool:
    return (word := plain_word(text)).endswith("ing") or vocabulary.is_machine(word)


def _may_reorder(by_job: Sequence[Sequence[Cell]]) -> bool:
    """Whether these count, as `Op 2`, `b`, `II` and `2nd` do, but not in the order of the rows."""
    texts = [[plain_word(cell) for cell in own] for own in by_job]
    shapes = {
        re.sub("[0-9]+(st|nd|rd|th)?|(?<![a-z])([ivx]+|[a-z])$", "#", t)
        for own in texts
        for t in own
    }
    is_series = len(shapes) == 1 and "#" in min(shapes)
    return is_series and not all(is_sorted(map(natural_order, own)) for own in texts)


def is_sorted(values: Iterable[Any]) -> bool:
    return all(a is not None and b is not None and a <= b for a, b in pairwise(values))


def _is_steps(by_job: Sequence[Sequence[Cell]]) -> bool:
    """Whether each job's numbers count up, in some order."""
    return not is_fixed(by_job) and all(
        counts(sorted({-1 if (n := rough(cell)) is None else n for cell in own})) for own in by_job
    )
