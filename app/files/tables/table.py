"""A sheet's rows under a header, and the field that each column holds."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from shopwright.files.tables.fields import FIELD_OF, holds
from shopwright.files.tables.headings import is_comment, meaning
from shopwright.files.tables.numbers import NumberFormat, looks_numeric
from shopwright.files.tables.roles import IGNORE, NO_BEARING, REFINED, UserRoles, flag
from shopwright.files.tables.sheet import Cell, Row, Sheet, name_in
from shopwright.files.tables.vocabulary import LIKE_JOB
from shopwright.models.core.errors import InputError, listed, shown

_RANK = {word: rank for rank, word in enumerate(FIELD_OF)}

_log = logging.getLogger("shopwright")


class Context(NamedTuple):
    """What is known before a table is read. `machines` are those of the sheet of that name.

    A workbook `is_literal` if Shopwright wrote it, so that no name in it needs a second look.
    `resources` are the names of resources and skills. `stated` may have `resources`, `changeovers`
    and `cost`, if the problem has such a field or term; each gives some headings their meaning.
    """

    numbers: NumberFormat
    roles: UserRoles = UserRoles()
    kind: str | None = None
    layout: str | None = None
    machines: Collection[str] = ()
    is_literal: bool = False
    resources: Collection[str] = ()
    stated: Collection[str] = ()


class JobList(NamedTuple):
    """The jobs of a table, as in a problem file. `shape` is `job_shop` or `flow_shop`.

    `places` has the row of each job and operation, and `roles` say how each column was read.
    """

    shape: str
    jobs: list[dict[str, Any]]
    machines: list[str]
    places: Mapping[str, str]
    roles: list[str]


class Column:
    """`word`, `field`, `unit` and `is_per_piece` are what the heading says: see `Heading`."""

    def __init__(self, table: "Table", index: int) -> None:
        self.table, self.index, self.heading = table, index, table.header.cell(index)
        self.word, self.field, self.unit, self.is_per_piece = meaning(self.heading)
        self.title = f"column {index + 1}" if self.heading is None else repr(str(self.heading)[:60])

    @cached_property
    def name(self) -> str:
        return str(self.read(self.table.header, name_in))

    @cached_property
    def user_role(self) -> str | None:
        return self.table.context.roles.of_column(self.table.header, self.index)

    @property
    def goes_by_heading(self) -> bool:
        """Whether the heading is what decides the column's field."""
        is_marked = is_comment(self.heading) or ":" in str(self.heading).rstrip(":")
        return not (self.user_role or is_marked or self.heading in self.table.machine_headings)

    @property
    def cells(self) -> list[Cell]:
        k = self.index
        return [cells[k] if k < len(cells) else None for _, cells in self.table.rows]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]

    @property
    def has_numbers(self) -> bool:
        return any(looks_numeric(self.cell(row)) for row in self.table.rows)

    def cell(self, row: Row) -> Cell:
        return row.cell(self.index)

    def read(self, row: Row, convert: Callable[[Cell], Any]) -> Any:
        try:
            return convert(row.cell(self.index))
        except ValueError as error:
            raise self.fault(str(error), row) from None

    def read_all(self, convert: Callable[[Cell], Any]) -> list[Any]:
        return [self.read(row, convert) for row in self.table.rows]

    def fault(self, text: str, row: Row | None = None) -> InputError:
        return self.table.fault(text, row or self.table.header, self)

    def flag(self, role: str) -> str:
        """The option that gives the role. A missing or shared heading goes by its number."""
        is_own = self.heading is not None and self.table.header.cells.count(self.heading) == 1
        return flag(self.heading if is_own else self.index + 1, role)

    def hint(self, **cases: str) -> str:
        """Offer each role, with the case in which it is the right one."""
        return "Use " + "; or ".join(f"{self.flag(role)} if {case}" for role, case in cases.items())

    def question(self, reason: str, **cases: str) -> str:
        """Ask for the column's role: one of `cases`, a usual field, or none."""
        table = self.table
        cases = {role: case for role, case in cases.items() if role not in table}
        usual = [field for field in ("due", "release", "weight", "setup") if field in table.fields]
        if free := [field for field in usual if field not in table]:
            cases["ROLE"] = f"it is a field such as {listed(free)}"
        return f"{reason}. {self.hint(**cases, ignore=NO_BEARING)}"


class Table:
    """The header is the top row with the best `score`, and whatever stands above it is a title.

    After `assign`, `table["due"]` is the column of that field, and `unassigned` has the columns
    without a role so far. `machine_headings` name machines, even if they also name fields.
    `details` has the columns that `DetailColumns` took.
    """

    def __init__(
        self, sheet: Sheet, context: Context, score: Callable[[Sequence[Cell]], int] = lambda _: 0
    ) -> None:
        self.sheet, self.context, self.numbers = sheet, context, context.numbers
        self.is_as_written = context.is_literal or sheet.is_as_written
        self.machine_headings: Collection[str] = ()
        self.units: dict[Column, Cell] = {}
        start = _header_index(sheet, score)
        self.set_header(sheet.rows[start], sheet.rows[start + 1 :])
        if start:
            title = shown(sheet.rows[0].filled[0])
            _log.warning(f"Skipped as a title, above {self.place(self.header)}: {title}")

    def set_header(self, header: Row, rows: list[Row]) -> None:
        self.header, self.rows = header, rows
        width = max(len(row.cells) for row in (header, *rows))
        self.columns = [Column(self, index) for index in range(width)]

    def assign(self, fields: Collection[str]) -> None:
        """Find the column of each of `fields`: by the user's roles, or else by its heading."""
        self.fields = fields
        self.by_field: dict[str, Column] = {}
        self.details: dict[str, Column] = {}
        self.left_out: list[Column] = []
        self.unassigned = [c for c in self.columns if c.heading is not None or c.filled]
        for column in list(self.unassigned):
            role = column.user_role
            if role == IGNORE or (role is None and is_comment(column.heading)):
                self.leave_out(column)
            elif role and REFINED.get(role, role) in fields:
                self.take(REFINED.get(role, role), column)
        # Of two headings for one field, such as `Machine` and `Resource`, the surer one has it.
        for column in sorted(self.unassigned, key=lambda column: _RANK.get(column.word, -1)):
            is_exact = column.word in fields and column.field != "time_per_piece"
            field = column.word if is_exact else column.field
            field = "operation" if field == "step" and field not in fields else field
            rival = self.get(field)
            is_open = rival is None or (rival.word == column.word and not rival.user_role)
            if column.goes_by_heading and field in fields and is_open:
                self.take(field, column)
        self.take_first("job", LIKE_JOB)

    def take(self, field: str, column: Column) -> None:
        if field in self:
            raise column.fault(
                f"this and column {self[field].index + 1} both mean {field!r}; give one of them "
                f"another role, as in {column.flag(IGNORE)}"
            )
        self.by_field[field] = column
        self.unassigned.remove(column)
        if holds(field) != "name":
            with self.at(self.header, column):
                self.numbers.learn(column.cells, column.unit if holds(field) == "time" else None)

    def take_first(self, field: str, words: Collection[str]) -> None:
        """If the field has no column yet, that with the first of these headings gets it."""
        free = {c.field: c for c in reversed(self.unassigned) if c.goes_by_heading}
        found = [free[word] for word in words if word in free]
        if found and field in self.fields and field not in self:
            self.take(field, found[0])

    def leave_out(self, column: Column) -> None:
        self.unassigned.remove(column)
        if column.filled:
            self.left_out.append(column)

    def __contains__(self, field: str) -> bool:
        return field in self.by_field

    def __getitem__(self, field: str) -> Column:
        return self.by_field[field]

    def get(self, field: str) -> Column | None:
        return self.by_field.get(field)

    def cells(self, field: str) -> list[Cell]:
        """All are empty if the table has no such field."""
        return self[field].cells if field in self else [None] * len(self.rows)

    def user_role(self, field: str) -> str | None:
        return self[field].user_role if field in self else None

    def roles(self) -> list[str]:
        """For the line that says how the table was read."""
        found = {column: field.replace("_", " ") for field, column in self.by_field.items()}
        found |= {column: role.replace("_", " ") for role, column in self.details.items()}
        found |= dict.fromkeys(self.left_out, "not read")
        roles = [f"{column.title} = {found[column]}" for column in self.columns if column in found]
        is_multiplied = "quantity" in self and "time_per_piece" not in self
        return roles + ["the times are per piece"] * is_multiplied

    def place(self, row: Row | None = None, column: Column | None = None) -> str:
        parts = [] if self.sheet.name is None else [f"sheet {self.sheet.name!r}"]
        if row is not None:
            parts.append(f"{'line' if self.sheet.name is None else 'row'} {row.number}")
        if column is not None:
            heading = column.heading
            parts.append(f"column {column.index + 1 if heading is None else shown(str(heading))}")
        return ", ".join(parts)

    def fault(self, text: str, row: Row | None = None, column: Column | None = None) -> InputError:
        return InputError(": ".join(filter(None, [self.place(row, column), text])))

    def missing(self, field: str, hint: str | None = None) -> InputError:
        hint = f"Name it with {flag('HEADING', field)}" if hint is None else hint
        present = listed([shown(str(cell)) for cell in self.header.filled])
        text = f"expected a column {field!r}, but found none among {present}"
        return self.fault(f"{text}. {hint}" if hint else text, self.header)

    @contextmanager
    def at(self, row: Row | None = None, column: Column | None = None) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise self.fault(str(error), row, column) from None


def _header_index(sheet: Sheet, score: Callable[[Sequence[Cell]], int]) -> int:
    """The first row with the best score, or else the first full one."""
    if not sheet.rows:
        raise InputError(f"{f'sheet {sheet.name!r}' if sheet.name else 'the table'} is empty")
    widths = [len(row.filled) for row in sheet.rows[:50]]
    usual = Counter(widths[::-1]).most_common(1)[0][0]
    full = next(k for k, width in enumerate(widths) if width >= max(min(2, usual), usual - 1))
    scores = [score(row.cells) for row in sheet.rows[: full + 4]]
    return scores.index(max(scores)) if any(scores) else full
