"""Which columns hold the times of a machine, where the headings are the machines' names.

A machine may be called anything, so the heading, the place and the values all count. A column of
numbers is refused if its heading speaks of something else, or if its heading is not known as a
machine's and the column stands out from the others.
"""

import difflib
import logging
import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

from shopwright.files.tables import spare, vocabulary
from shopwright.files.tables.columns import Columns, is_label, meaning
from shopwright.files.tables.fields import FIELDS, JOB_FIELDS, fields_of
from shopwright.files.tables.likeness import is_always_largest, unlike_times
from shopwright.files.tables.numbers import is_date, looks_numeric, rough
from shopwright.files.tables.sheet import Digits, Table, name_in, plain_word
from shopwright.files.tables.stated import IGNORE, MACHINE_TIME
from shopwright.files.tables.vocabulary import mentions, numbered
from shopwright.models.core.problem import abridged

_SAMPLE = 300
_MACHINE = (MACHINE_TIME, "it holds a machine's times")
# As textbooks head a job's time, due date, release date, weight and quantity.
_SYMBOLS = ("p", "d", "r", "w", "q", "n")
_SERIES = {*vocabulary.MACHINE_STEMS, *vocabulary.STEP_STEMS}

_log = logging.getLogger("shopwright")


def speaks_of_no_machine(heading: str) -> bool:
    word, field, *_ = meaning(heading)
    stem = own[0] if (own := numbered(word)) else word
    return (
        field in FIELDS
        or word in vocabulary.LIKE_JOB
        or word in vocabulary.NOT_ALONE
        or is_label(word)
        or mentions(stem, vocabulary.NOT_MACHINES)
        or word in ("p_j", "d_j", "r_j", "w_j")
    )


def as_saved(table: Table) -> list[str]:
    """The headings that are machines if Shopwright saved this CSV file, whatever else they mean.

    Format 1 writes `time:` only before the names that its own first reader would mistake.
    """
    headings = {heading: meaning(heading) for heading in table.header.cells[1:] if heading}
    names = table.column(0)
    if len(set(names)) < len(names) or {"machine", "time"} <= {h.field for h in headings.values()}:
        return []
    return [
        text
        for text, (word, field, *_) in headings.items()
        if ":" not in text
        and all(map(looks_numeric, table.column(table.header.cells.index(text))))
        and not (field in JOB_FIELDS and word.startswith(field))
        and not word.startswith("order")
        and word not in vocabulary.NEVER_SAVED_BARE
        and not mentions(word, vocabulary.AMOUNTS)
        and field not in ("job", "quantity")
        and not difflib.get_close_matches(word[:100], JOB_FIELDS, 1, 0.75)
    ]


class MachineColumns:
    """`by_field` has, for `time`, `rates` and so on, the column of each machine.

    The headings in `known` are machines for certain.
    """

    def __init__(self, columns: Columns, known: Collection[str]) -> None:
        self._columns, self._table = columns, columns.table
        self.by_field: dict[str, dict[str, int]] = {}
        table = self._table
        names = {
            k: table.read(table.header, k, name_in)
            for k in columns.others
            if table.heading(k) is not None
        }
        self._names = {k: n for k, n in names.items() if self._by_prefix(k, n) is None}
        self._times = [
            k
            for k, name in self._names.items()
            if columns.stated.get(k) == MACHINE_TIME
            or (k not in columns.stated and (name in known or self._may_be_machine(k)))
        ]
        self._sure = {k for k in self._times if k in columns.stated or names[k] in known}
        self._sure |= self._named_as_machines()
        self._values = {
            k: [rough(table.cell(line, k)) for line in table.rows[:_SAMPLE]] for k in self._times
        }
        endings = (plain_word(names[k]).rpartition("_")[2] for k in self._times)
        self._has_units = not table.is_as_written and any(
            len(ending) > 1 and ending in vocabulary.UNITS for ending in endings
        )
        self._unlike: dict[int, str] = {}
        for column in self._times:
            self._judge(column)
        for column, name in names.items():
            if column in self._times and column not in self._unlike:
                self._take("time", name, column)
            elif prefixed := self._by_prefix(column, name):
                self._take(*prefixed, column)
        spare.settle(columns, self._doubt)
        if len(self._times) - len(self._sure) > 1 and not table.is_as_written:
            unsure = abridged([names[k] for k in self._times if k not in self._sure])
            _log.warning(
                f"The columns {unsure} are read as machines only because they hold numbers. If one "
                'is a quantity, a due date or the like, say so with --column "HEADING=ROLE".'
            )

    def _by_prefix(self, column: int, name: str) -> tuple[str, str] | None:
        before, colon, after = self._columns.stated.get(column, name).partition(":")
        field = meaning(before).field
        return (field, after.strip()) if colon and field in fields_of("by_machine") else None

    def _take(self, field: str, machine: str, column: int) -> None:
        own, columns, table = self.by_field.setdefault(field, {}), self._columns, self._table
        with table.at(table.header, column):
            if machine in own:
                raise ValueError(f"column {own[machine] + 1} has the same heading")
            # Without brackets, `Press H` may be just a name.
            has_unit = machine.endswith((")", "]")) or column in table.units or self._has_units
            if field == "time" and has_unit and not table.is_literal:
                columns.numbers.state_unit(columns.meaning(column).unit)
        own[machine] = column
        columns.others.remove(column)
        columns.numbers.learn(cell for _, cell in self._table.filled(column))

    def _may_be_machine(self, column: int) -> bool:
        units = self._table.units
        is_timed = self._columns.meaning(column).unit or len(set(units.values())) == 1
        if column in units and not is_timed:
            return False
        if not any(looks_numeric(cell) for _, cell in self._table.filled(column)):
            return False
        name = self._names[column]
        if name in self._columns.machines:
            # Among release dates there is one that is 0.
            field, has_zero = meaning(name).field, 0 in map(rough, self._table.column(column))
            return field != "due" and not (field == "release" and has_zero)
        return not speaks_of_no_machine(name) and not self._is_misspelt(column)

    def _is_misspelt(self, column: int) -> bool:
        return self._columns.typo(column, 0.85) not in (None, "job", "time", "operation")

    def _named_as_machines(self) -> set[int]:
        """By a machine's usual name, or as one series such as `K1`, `K2` or `A`, `B`."""
        words = {k: self._columns.meaning(k).word for k in self._times}
        stems = {k: re.sub(r"_?[0-9]+$|(^|_)[a-z]$", "", word) for k, word in words.items()}
        found = {k for k, stem in stems.items() if vocabulary.is_machine(stem)}
        stem, count = [*Counter(stems.values()).most_common(1), ("", 0)][0]
        letters = sorted(word for word in words.values() if len(word) == 1 and word.isalpha())
        is_alphabet = all(ord(b) - ord(a) == 1 for a, b in pairwise(letters))
        if count > max(1, len(stems) / 2) and (stem or is_alphabet):
            found |= {k for k in stems if stems[k] == stem}
        return {k for k in found if not speaks_of_no_machine(self._names[k])}

    def _judge(self, column: int) -> None:
        if column in self._sure:
            return
        table, reason = self._table, self._unlike_times(column)
        name = self._names[column]
        is_other = speaks_of_no_machine(name) and not vocabulary.is_machine(plain_word(name))
        # Shopwright may have saved this file from a problem that has such a machine.
        if reason and (is_other or not table.sheet.is_as_written):
            self._unlike[column] = reason
        elif reason or is_other or (self._is_odd(column) and not table.is_as_written):
            though = f", though {reason}" if reason else ""
            flag = self._columns.flag(column, "ROLE")
            _log.warning(f"{table.title(column)} is read as a machine{though}. If not, use {flag}.")

    def _is_odd(self, column: int) -> bool:
        """Whether the other headings are known as machines, and so in a language that is known."""
        rest = [k for k in self._times if k != column]
        return bool(rest) and self._sure.issuperset(rest)

    def _unlike_times(self, column: int) -> str | None:
        table, columns, is_odd = self._table, self._columns, self._is_odd(column)
        rest = [k for k in self._times if k != column]
        own = [value for value in self._values[column] if value is not None]
        if any(_has_leading_zero(cell) for _, cell in table.filled(column)):
            return "its numbers have leading zeros, as codes do"
        if "job" not in columns.of and column == self._times[0] and len(own) > 2 - is_odd:
            is_rising = all(a < b and b % 1 == 0 for a, b in pairwise(own))
            if spare.counts(own) or (is_rising and (is_odd or len(own) > 4)):
                return "it counts the rows, and may be the jobs' names"
        if not rest or not own:
            return None
        others = [self._values[k] for k in rest[:50]]
        is_foreign = "job" in columns.of and not _is_known(columns, columns.of["job"])
        reason = unlike_times(self._values[column], others, is_odd or is_foreign)
        if reason or table.is_as_written:
            return reason
        if is_odd and len(rest) > 1 and len(own) > 1:
            # A job's own figures stand before the machines or behind them.
            if column < rest[0] and all(value % 1 == 0 for value in own):
                return "it stands before the machines, and its heading is not known as one"
            if column > rest[-1] and is_always_largest(self._values[column], others):
                return "it stands behind the machines, and exceeds their times in every row"
        return self._unlike_headings(column, rest)

    def _unlike_headings(self, column: int, rest: Sequence[int]) -> str | None:
        own, *others = map(self._columns.meaning, (column, *rest))
        if own.word in _SYMBOLS:
            return "this letter often stands for a field of the job"
        if len(rest) > 1 and not own.unit and all(heading.unit for heading in others):
            return "the other columns have a unit of time, and this has none"
        stems = [n[0] if (n := numbered(heading.word)) else None for heading in (own, *others)]
        if len(rest) > 1 and len({*stems[1:]}) == 1 and stems[0] is None and stems[1] in _SERIES:
            return "the other columns are numbered machines, and this is not"
        if (
            None not in stems
            and len(set(stems)) == 2
            and stems.count(stems[0]) * 2 == len(stems) > 3
        ):
            return "the numbered headings come in pairs, as each step's machine and time would"
        return None

    def _doubt(self, column: int) -> spare.Doubt:
        columns, table = self._columns, self._table
        word, field, *_ = columns.meaning(column)
        cells = [cell for _, cell in table.filled(column)]
        quantity = ("quantity", "it is the number of pieces and the times are per piece")
        names = ("job", "it names the jobs")
        if column in self._unlike:
            only = [("time", "it is the only time of each job")] * (not self._sure)
            reason = self._unlike[column]
            return spare.ask(columns, column, reason, *only, _MACHINE, quantity, names)
        # `Drawing` may also be the work of a machine, unless it holds codes.
        may_be_work = word in vocabulary.LABELS_OR_WORK
        if is_label(word) and not (may_be_work and any(0 < (rough(c) or 0) < 1000 for c in cells)):
            return None
        if any(map(is_date, cells)):
            return spare.ask(
                columns, column, "it holds dates; give those as the time since the start"
            )
        if not any(map(looks_numeric, cells)):
            if word in vocabulary.LIKE_JOB and word != "task":
                return None
            return spare.misspelt(columns, column) or self._text(column)
        if mentions(word, vocabulary.SUMS) and self._sums_the_times(column):
            return None
        if self._is_misspelt(column) and field not in FIELDS:
            return (
                f"{spare.misspelt(columns, column, 0.85)}, or {columns.flag(column, MACHINE_TIME)}"
            )
        reason = "it holds numbers, but may not be a machine"
        if field in ("setup", "lag") or mentions(word, ("setup", "rustzeit", "wait", "transport")):
            reason += "; setups and lags need a row for each operation, with job, machine and time"
            return spare.ask(columns, column, reason, _MACHINE)
        return spare.ask(columns, column, reason, _MACHINE, quantity, names)

    def _sums_the_times(self, column: int) -> bool:
        return all(
            abs((rough(line_cell) or 0) - sum(own[j] or 0 for own in self._values.values())) < 1e-6
            for j, line_cell in enumerate(self._table.column(column)[:_SAMPLE])
        )

    def _text(self, column: int) -> str:
        columns = self._columns
        machines = {plain_word(self._names[k]) for k in self._times}
        cells = [f"_{plain_word(cell)}_" for cell in self._table.column(column)[:_SAMPLE]]
        if any(sum(f"_{name}_" in cell for name in machines) > 1 for cell in cells) or all(
            re.fullmatch(r"(_[0-9]{1,2}){2,}_", cell) for cell in cells
        ):
            return (
                f"it lists machines. Use {columns.flag(column, 'route')} if the job visits them "
                "in that order"
            )
        if len(self._times) == 1 and not self._sure:
            return (
                f"it holds no times. Use {columns.flag(column, 'machine')} "
                f"{columns.flag(self._times[0], 'time')} if it names the machines; or "
                f"{columns.flag(column, IGNORE)} if it has no bearing on the schedule"
            )
        return spare.ask(columns, column, "it holds no times, and may be a note")


def _is_known(columns: Columns, column: int) -> bool:
    """Whether the table is in a language whose headings would be recognised."""
    field = columns.meaning(column).field
    return field in ("", "job") or field in vocabulary.LIKE_JOB


def _has_leading_zero(cell: object) -> bool:
    text = cell.text if isinstance(cell, Digits) else cell
    return isinstance(text, str) and bool(re.fullmatch("0[0-9]{2,}", text))
