"""Which columns hold the times of a machine, where the headings are the machines' names.

A machine may be called anything, so the heading, the place and the values all count. A column of
numbers is refused if its heading speaks of something else, or if its heading is not known as a
machine's and the column stands out from the others.
"""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from shopwright.files.tables import patterns, vocabulary
from shopwright.files.tables.fields import FIELDS, fields_of
from shopwright.files.tables.headings import is_label, is_not_a_machine, meaning
from shopwright.files.tables.numbers import is_absent, is_date, rough
from shopwright.files.tables.outliers import unlike_times
from shopwright.files.tables.roles import IGNORE, MACHINE_TIME, NO_BEARING
from shopwright.files.tables.sheet import Digits, plain_word
from shopwright.files.tables.table import Column, Table
from shopwright.files.tables.unknown_columns import DATES, Doubt, misspelt, near_field, settle
from shopwright.files.tables.vocabulary import is_machine, mentions
from shopwright.models.core.problem import abridged

_SAMPLE = 300
_AS_MACHINE = {MACHINE_TIME: "it holds a machine's times"}
_AS_NUMBERS = _AS_MACHINE | {
    "quantity": "it is the number of pieces and the times are per piece",
    "job": "it names the jobs",
}
# As textbooks head a job's time, due date, release date, weight and quantity.
_SYMBOLS = ("p", "d", "r", "w", "q", "n")
# `B`, `DMG 50` and `Haas VF2` name a thing, and no figure of a job.
_DESIGNATION = re.compile(r"[A-C]|(.*\b)?[A-Z]{2,}[- ]?[0-9]{1,3}")

_log = logging.getLogger("shopwright")


class MachineColumns:
    """`by_field` has, for `time`, `rates` and so on, the column of each machine.

    `jobs` has the job of each row, if the rows are operations.
    """

    def __init__(self, table: Table, jobs: Sequence[str] = ()) -> None:
        self._table, self._jobs = table, jobs
        self.by_field: dict[str, dict[str, Column]] = {}
        headed = [column for column in table.unassigned if column.heading is not None]
        self._times = [c for c in headed if not _prefixed(c) and _may_be_machine(c)]
        self._values = {
            c: [rough(c.cell(row)) for row in table.rows[:_SAMPLE]] for c in self._times
        }
        self._paired = _paired(self._times)
        self._sure = {c for c in self._times if c.user_role or c.name in table.context.machines}
        self._sure |= _named_as_machines(self._times) - self._paired
        unsure = [column for column in self._times if column not in self._sure]
        self._refused = {c: reason for c in unsure if (reason := self._judge(c))}
        # Without brackets, `Press H` may be just a name, but not beside `Saw min`.
        endings = (plain_word(column.name).rpartition("_")[2] for column in self._times)
        self._has_units = not table.is_as_written and any(
            len(ending) > 1 and ending in vocabulary.UNITS for ending in endings
        )
        for column in headed:
            if column in self._values and column not in self._refused:
                self._take("time", column.name, column)
            elif prefixed := _prefixed(column):
                self._take(*prefixed, column)
        settle(table, self._doubt)
        if len(unsure) > 1 and not table.is_as_written:
            _log.warning(
                f"The columns {abridged([c.name for c in unsure])} are read as machines only "
                "because they hold numbers. If one is a quantity, a due date or the like, say so "
                'with --column "HEADING=ROLE".'
            )

    def _take(self, field: str, machine: str, column: Column) -> None:
        own, table = self.by_field.setdefault(field, {}), self._table
        if machine in own:
            raise column.fault(f"column {own[machine].index + 1} has the same heading")
        own[machine] = column
        table.unassigned.remove(column)
        has_unit = machine.endswith((")", "]")) or column in table.units or self._has_units
        has_unit = has_unit and field == "time" and not table.context.is_literal
        with table.at(table.header, column):
            table.numbers.learn(column.cells, column.unit if has_unit else None)

    def _judge(self, column: Column) -> str | None:
        """Why a column that is not surely a machine is refused. A weaker doubt gets a note."""
        table, rest = self._table, [other for other in self._times if other is not column]
        is_odd = bool(rest) and self._sure.issuperset(rest)
        reason = self._unlike_values(column, rest, is_odd)
        if reason is None and rest and not table.is_as_written:
            reason = self._unlike_headings(column, rest) or self._unlike_alternatives(column)
        is_other = is_not_a_machine(column.name.lower()) and not is_machine(column.word)
        # Shopwright may have saved this file from a problem that has such a machine.
        if reason and (is_other or not table.sheet.is_as_written):
            return reason
        if reason or is_other or (is_odd and not table.is_as_written):
            though, flag = f", though {reason}" if reason else "", column.flag("ROLE")
            _log.warning(f"{column.title} is read as a machine{though}. If not, use {flag}.")
        return None

    def _unlike_values(self, column: Column, rest: list[Column], is_odd: bool) -> str | None:
        job, own = self._table.get("job"), [v for v in self._values[column] if v is not None]
        if any(map(_has_leading_zero, column.cells)):
            return "its numbers have leading zeros, as codes do"
        if job is None and column is self._times[0] and len(own) > 2 - is_odd:
            is_serial = patterns.is_rising(own) and all(value % 1 == 0 for value in own[1:])
            if patterns.counts_up(own) or (is_serial and (is_odd or len(own) > 4)):
                return "it counts the rows, and may be the jobs' names"
        # In a language that is not known, the heading of a quantity would not be known either.
        is_foreign = job is not None and job.field not in ("", "job", *vocabulary.LIKE_JOB)
        others = [self._values[other] for other in rest[:50]]
        return unlike_times(self._values[column], others, is_odd or is_foreign)

    def _unlike_headings(self, column: Column, rest: list[Column]) -> str | None:
        if column.word in _SYMBOLS:
            return "this letter often stands for a field of the job"
        if column in self._paired:
            return "the numbered headings come in pairs, as `Machine 1` and `Time 1` would"
        if len(rest) > 1 and not column.unit and all(other.unit for other in rest):
            return "the other columns have a unit of time, and this has none"
        known = [c for c in rest if c in self._sure or vocabulary.is_work(c.word)]
        is_whole = all(value % 1 == 0 for value in self._values[column] if value)
        is_named = vocabulary.is_work(column.word) or _DESIGNATION.fullmatch(column.name)
        if len(known) < 2 or not is_whole or is_named:
            return None
        # A job's own figures stand before the machines or behind them.
        is_outside = not known[0].index < column.index < known[-1].index
        is_minority = 2 * len(known) > len(self._times)
        if (
            known == rest
            or patterns.is_series(c.word for c in known)
            or (is_outside and is_minority)
        ):
            return "it stands beside known machines, and its heading is not known as one"
        return None

    def _unlike_alternatives(self, column: Column) -> str | None:
        """Where the rows are operations, and a time says that the machine can do one."""
        if len(set(self._jobs)) == len(self._jobs) or any(map(is_absent, column.cells)):
            return None
        if patterns.is_constant(patterns.grouped(self._jobs, column.cells)):
            return "it is the same in all rows of a job, as a quantity would be"
        if len(self._sure) < 2 and all(None not in own for own in self._values.values()):
            flags = f"{column.flag('machine')} or {column.flag('time')}"
            return f"no cell is empty, so it may be each row's machine or time ({flags})"
        return None

    def _doubt(self, column: Column) -> Doubt:
        only = {} if self._sure else {"time": "it is the only time of each job"}
        if column in self._refused:
            return column.question(self._refused[column], **only, **_AS_NUMBERS)
        word, sizes = column.word, [rough(cell) or 0 for cell in column.cells]
        # `Drawing` may also be the work of a machine, unless it holds codes.
        may_be_work = word in vocabulary.LABELS_OR_WORK and any(0 < size < 1000 for size in sizes)
        if is_label(word) and not may_be_work:
            return None
        if any(map(is_date, column.cells)):
            return column.question(DATES)
        if not column.has_numbers:
            return self._about_text(column)
        if mentions(word, vocabulary.SUMS) and all(
            abs(size - sum(own[j] or 0 for own in self._values.values())) < 1e-6
            for j, size in enumerate(sizes[:_SAMPLE])
        ):
            return None
        if _is_misspelt(column) and column.field not in FIELDS and not is_label(word):
            return misspelt(column, **_AS_MACHINE)
        reason = "it holds numbers, but may not be a machine"
        if column.field in ("setup", "lag") or mentions(word, ("setup", "rustzeit", "wait")):
            reason += "; setups and lags need a row for each operation, with job, machine and time"
            return column.question(reason, **_AS_MACHINE)
        return column.question(reason, **only, **_AS_NUMBERS)

    def _about_text(self, column: Column) -> Doubt:
        machines = {plain_word(other.name) for other in self._times}
        cells = [f"_{plain_word(cell)}_" for cell in column.cells[:_SAMPLE]]
        has_names = any(sum(f"_{name}_" in cell for name in machines) > 1 for cell in cells)
        if has_names or all(re.fullmatch(r"(_[0-9]{1,2}){2,}_", cell) for cell in cells):
            hint = column.hint(route="the job visits them in that order", ignore=NO_BEARING)
            return f"it lists machines. {hint}"
        if column.word in vocabulary.LIKE_JOB and column.word != "task":
            return None
        if len(self._times) == 1 and not self._sure:
            return misspelt(column) or (
                f"it holds no times. Use {column.flag('machine')} {self._times[0].flag('time')} "
                f"if it names the machines; or {column.flag(IGNORE)} if {NO_BEARING}"
            )
        return misspelt(column) or column.question("it holds no times, and may be a note")


def _prefixed(column: Column) -> tuple[str, str] | None:
    """The field and the machine of a heading or a role such as `rates: saw`."""
    before, colon, after = (column.user_role or column.name).partition(":")
    field = meaning(before).field
    return (field, after.strip()) if colon and field in fields_of("by_machine") else None


def _may_be_machine(column: Column) -> bool:
    table = column.table
    if column.user_role or column.name in table.context.machines:
        return column.user_role in (None, MACHINE_TIME)
    has_other_unit = column in table.units and not column.unit and len({*table.units.values()}) > 1
    if has_other_unit or not column.has_numbers:
        return False
    if column.name in table.machine_headings:
        # Among release dates there is one that is 0.
        field = meaning(column.name.lower()).field
        return field != "due" and not (field == "release" and 0 in map(rough, column.cells))
    return not is_not_a_machine(column.name) and not _is_misspelt(column)


def _is_misspelt(column: Column) -> bool:
    return near_field(column, 0.85) not in (None, "job", "time", "operation")


def _named_as_machines(columns: Sequence[Column]) -> set[Column]:
    """By a machine's usual name, or as one series such as `K1`, `K2` or `A`, `B`."""
    stems = {column: patterns.stem(column.word) for column in columns}
    found = {c for c in columns if is_machine(stems[c]) or is_machine(c.word)}
    letters = sorted(c.word for c in columns if len(c.word) == 1 and c.word.isalpha())
    is_alphabet = all(ord(b) - ord(a) == 1 for a, b in pairwise(letters))
    for commonest, count in Counter(stems.values()).most_common(1):
        if count > max(1, len(columns) / 2) and (commonest or is_alphabet):
            found |= {column for column in columns if stems[column] == commonest}
    return {column for column in found if not is_not_a_machine(column.name)}


def _paired(columns: Sequence[Column]) -> set[Column]:
    """All columns, if they are two series such as `M1 order`, `M1 time`, `M2 order`, `M2 time`."""
    forms = Counter(re.sub("[0-9]+", "_", column.word) for column in columns)
    if len(forms) != 2 or len(set(forms.values())) > 1 or len(columns) < 4:
        return set()
    # `Lathe 1`, `Lathe 2`, `Mill 1` and `Mill 2` are four machines.
    is_machines = all(
        is_machine(form.strip("_")) and not mentions(form, ("time", "order")) for form in forms
    )
    return set() if is_machines else set(columns)


def _has_leading_zero(cell: object) -> bool:
    text = cell.text if isinstance(cell, Digits) else cell
    return isinstance(text, str) and bool(re.fullmatch("0[0-9]{2,}", text))
