"""What a heading means, and which column has which field."""

import difflib
import logging
import re
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from shopwright.files.tables import vocabulary
from shopwright.files.tables.fields import FIELD_OF, FIELDS, holds
from shopwright.files.tables.numbers import Numbers, truth_in
from shopwright.files.tables.sheet import Cell, Table, name_in, plain_word
from shopwright.files.tables.stated import IGNORE, REFINED, Stated, column_flag, flag
from shopwright.models.core.errors import InputError, listed, shown

_PER_PIECE = re.compile(rf"(^|_)(per|pro|je|par|por|na|za)_({'|'.join(vocabulary.PIECES)})(?=_|$)")
_RANK = {word: rank for rank, word in enumerate(FIELD_OF)}

_log = logging.getLogger("shopwright")


class Heading(NamedTuple):
    """`Due date (h)` is the word `due_date` and the field `due`, in hours."""

    word: str
    field: str
    unit: str | None = None
    is_per_piece: bool = False


@lru_cache(maxsize=4096)
def _meaning(text: str) -> Heading:
    whole = plain_word(text.replace("/", " per ").replace("#", " no "))
    if whole in FIELDS or whole in FIELD_OF:
        return Heading(whole, FIELD_OF.get(whole, whole))
    word, per_piece = _PER_PIECE.subn("", whole)
    match = re.fullmatch(r"(?:(.+?)_(?:in_)?)?([^_]+)", word)
    unit = vocabulary.UNITS.get(match[2]) if match else None
    if match and unit and match[1]:
        word = match[1]
    elif unit and (len(word) > 3 or per_piece):
        word = "time"
    field = FIELD_OF.get(word, word)
    if (unit or per_piece) and holds(field) != "time":
        # `Machine (h)` is not the field `machine`.
        field = whole
    elif per_piece:
        field = "time_per_piece" if field in ("time", "time_per_piece") else whole
    return Heading(word, field, unit, bool(per_piece))


def meaning(heading: Cell) -> Heading:
    return _meaning("" if heading is None else str(heading)[:200])


def is_job_header(cells: Sequence[Cell]) -> int:
    """How many of its headings are known; 0 unless one may name the jobs or operations."""
    found = [meaning(cell).field for cell in cells if isinstance(cell, str)]
    has_names = any(f in ("job", "operation") or f in vocabulary.LIKE_JOB for f in found)
    known = sum(f in FIELDS or f in vocabulary.LIKE_JOB for f in found)
    return known if has_names and sum(cell is not None for cell in cells) > 1 else 0


def is_comment(heading: Cell) -> bool:
    return isinstance(heading, str) and heading.startswith("#")


def is_label(word: str) -> bool:
    """Whether the heading says for certain that the column has no bearing on the schedule."""
    if word in vocabulary.LABELS:
        return True
    return any(
        word.endswith(end) and word.removesuffix(end).rstrip("_") in vocabulary.THINGS
        for end in vocabulary.NUMBERINGS
    )


class Columns:
    """The role of each column: as the user has stated, or else as its heading says.

    `of` has the column of each of `fields` that is there. `others` have no role so far. The
    headings in `machines` are taken for no field.
    """

    def __init__(
        self,
        table: Table,
        fields: Collection[str],
        numbers: Numbers,
        stated: Stated,
        machines: Collection[str] = (),
    ) -> None:
        self.table, self.fields, self.numbers = table, fields, numbers
        self.machines = machines
        self.of: dict[str, int] = {}
        self.left_out: list[int] = []
        self.stated = {k: r for k in range(table.width) if (r := stated.of_column(table, k))}
        self.others = [
            k for k in range(table.width) if table.heading(k) is not None or table.has_cells(k)
        ]
        for column in list(self.others):
            role = self.stated.get(column)
            if role == IGNORE or (role is None and is_comment(table.heading(column))):
                self.leave_out(column)
            elif role and REFINED.get(role, role) in fields:
                self.take(REFINED.get(role, role), column)
        headings = {
            k: meaning(heading)
            for k in self.others
            if k not in self.stated and ":" not in str(heading := table.heading(k)).rstrip(":")
            if heading not in machines
        }
        # Of two headings for one field, such as `Machine` and `Resource`, the surer one has it.
        for column in sorted(headings, key=lambda k: _RANK.get(headings[k].word, -1)):
            word, field, *_ = headings[column]
            field = word if word in fields and field != "time_per_piece" else field
            field = "operation" if field == "step" and field not in fields else field
            if field in fields and (
                field not in self.of
                or (self.of[field] in headings and headings[self.of[field]].word == word)
            ):
                self.take(field, column)
        if "job" in fields and "job" not in self.of:
            spare = {headings[k].field: k for k in reversed(self.others) if k in headings}
            if like := [spare[word] for word in vocabulary.LIKE_JOB if word in spare]:
                self.take("job", like[0])

    def take(self, field: str, column: int) -> None:
        with self.table.at(self.table.header, column):
            if field in self.of:
                raise ValueError(
                    f"this and column {self.of[field] + 1} both mean {field!r}; give one of them "
                    f"another role, as in {column_flag(self.table, column, IGNORE)}"
                )
            if holds(field) == "time":
                self.numbers.state_unit(self.meaning(column).unit)
        self.of[field] = column
        self.others.remove(column)
        if holds(field) != "name":
            self.numbers.learn(cell for _, cell in self.table.filled(column))

    def leave_out(self, column: int) -> None:
        self.others.remove(column)
        self.left_out += [column] * self.table.has_cells(column)

    def meaning(self, column: int) -> Heading:
        """With what a row of units says below the heading."""
        own, below = meaning(self.table.heading(column)), self.table.units.get(column)
        if below is None:
            return own
        unit = meaning(f"time {below}")
        return own._replace(
            unit=unit.unit or own.unit, is_per_piece=unit.is_per_piece or own.is_per_piece
        )

    def role(self, field: str) -> str | None:
        """What the user has stated of the column that has `field`."""
        return self.stated.get(self.of.get(field, -1))

    def flag(self, column: int, role: str) -> str:
        return column_flag(self.table, column, role)

    def fault(self, column: int, text: str) -> InputError:
        return self.table.fault(text, self.table.header, column)

    def missing(self, field: str, hint: str = "") -> InputError:
        present = [shown(str(cell)) for cell in self.table.header.cells if cell is not None]
        return self.table.fault(
            f"expected a column {field!r}, but found none among {listed(present)}{hint}",
            self.table.header,
        )

    def require(self, *needed: str, can_be_stated: bool = True) -> None:
        if missing := [field for field in needed if field not in self.of]:
            hint = f". Name it with {flag('HEADING', missing[0])}"
            raise self.missing(missing[0], hint * can_be_stated)

    def typo(self, column: int, likeness: float = 0.75) -> str | None:
        """Leaving out a column that was meant as a field would solve another problem."""
        word = self.meaning(column).field[:100]
        # These are too like other words, such as `stamp` and `router`.
        free = [f for f in self.fields if f not in (*self.of, "step", "route", "quantity", word)]
        swapped = [field for field in free if sorted(field) == sorted(word)]
        return next(iter(swapped or difflib.get_close_matches(word, free, 1, likeness)), None)

    def note_left_out(self) -> None:
        for column in self.left_out:
            _log.warning(f"Not read: {self.table.place(column=column)}")

    def roles(self) -> list[str]:
        """For the line that says how the table was read."""
        found = {k: field.replace("_", " ") for field, k in self.of.items()}
        found |= dict.fromkeys(self.left_out, "not read")
        return [f"{self.table.title(k)} = {found[k]}" for k in sorted(found)]


def reader_for(field: str, numbers: Numbers) -> Callable[[Cell], Any]:
    readers = {"name": name_in, "truth": truth_in, "time": numbers.time, "number": numbers.number}
    return readers[holds(field)]
