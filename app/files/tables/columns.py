"""What a heading means."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from shopwright.files.tables.numbers import Numbers, truth_in, unit_named
from shopwright.files.tables.sheet import Cell, Table, name_in, plain_word
from shopwright.models.errors import listed, shown

_SYNONYMS = {
    "job": "jobs job_name job_id job_no job_number name",
    "operation": "op operation_name operation_no operation_id op_no step",
    "machine": "machine_name machine_id work_center work_centre workcenter workstation",
    "time": "duration processing_time process_time run_time times",
    "due": "due_date due_time duedate",
    "release": "release_date release_time",
    "setup": "setup_time set_up",
    "lag": "lag_time",
    "after": "predecessor predecessors",
}
_FIELDS = {word: field for field, words in _SYNONYMS.items() for word in words.split()}
# Each of these can only be the job's name if no column is called that.
_LIKE_JOB = (
    "order",
    "order_no",
    "order_id",
    "order_number",
    "part",
    "product",
    "item",
    "type",
    "id",
)
_NAMES = ("job", "operation", "machine", "family", "part")
_TRUTHS = ("resumable", "alternatives")
_TIMES = {
    "time",
    "lag",
    "setup",
    "due",
    "release",
    "deadline",
    "start",
    "end",
    "leave",
    "from",
    "to",
}


def field_and_unit(heading: Cell) -> tuple[str, str | None]:
    """`Due date (h)` is the field `due`, in hours."""
    word = plain_word(heading)
    if unit := unit_named(word) if len(word) > 3 else None:
        return "time", unit
    match = re.fullmatch("(.+?)_(?:in_)?([a-z]+)", word)
    if match and (unit := unit_named(match[2])) and _FIELDS.get(match[1], match[1]) in _TIMES:
        word = match[1]
    return _FIELDS.get(word, word), unit


def is_job_header(cells: Sequence[Cell]) -> bool:
    words = [field_and_unit(cell)[0] for cell in cells if isinstance(cell, str)]
    has_job = "job" in words or any(word in _LIKE_JOB for word in words)
    return has_job and sum(cell is not None for cell in cells) > 1


def is_comment(heading: Cell) -> bool:
    return isinstance(heading, str) and heading.startswith("#")


def known_columns(table: Table, fields: Collection[str], numbers: Numbers) -> dict[str, int]:
    """Where each of `fields` is, if it is anywhere."""
    headings = {
        k: field_and_unit(h)
        for k in range(table.width)
        if (h := table.heading(k)) is not None and not is_comment(h) and ":" not in str(h)
    }
    found: dict[str, int] = {}
    for column, (field, unit) in headings.items():
        if field in fields:
            with table.at(table.header, column):
                if field in found:
                    raise ValueError(f"this and column {found[field] + 1} both mean {field!r}")
                numbers.state_unit(unit)
            found[field] = column
    if "job" in fields and "job" not in found:
        like = [
            k
            for word in _LIKE_JOB
            for k, (field, _) in headings.items()
            if field == word and k not in found.values()
        ]
        found |= {"job": like[0]} if like else {}
    for field, column in found.items():
        if field not in _NAMES:
            numbers.learn(cell for _, cell in table.filled(column) if field != "after")
    return found


def require_columns(table: Table, columns: Mapping[str, int], needed: Sequence[str]) -> None:
    if missing := [field for field in needed if field not in columns]:
        present = [shown(str(h)) for k in range(table.width) if (h := table.heading(k)) is not None]
        raise table.fault(
            f"expected a column {missing[0]!r}, but found none among {listed(present)}",
            table.header,
        )


def require_no_typo(
    table: Table, column: int, fields: Collection[str], likeness: float = 0.75
) -> None:
    """Leaving out a column that was meant as a field would solve another problem."""
    heading = table.heading(column)
    word = field_and_unit(heading)[0][:100]
    swapped = [field for field in fields if sorted(field) == sorted(word)]
    if not is_comment(heading) and (
        near := swapped or difflib.get_close_matches(word, fields, 1, likeness)
    ):
        raise table.fault(
            f"did you mean {near[0]!r}? If not, put # before the heading to leave the column out",
            table.header,
            column,
        )


def ignore_others(table: Table, columns: Mapping[str, int], fields: Collection[str]) -> None:
    for column in sorted(set(range(table.width)).difference(columns.values())):
        if next(table.filled(column), None):
            require_no_typo(table, column, [field for field in fields if field not in columns])
        table.ignore(column)


def reader_for(field: str, numbers: Numbers) -> Callable[[Cell], Any]:
    if field in _NAMES:
        return name_in
    if field in _TRUTHS:
        return truth_in
    return numbers.time if field in _TIMES else numbers.number
