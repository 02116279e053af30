"""The columns of the fields that go by their own heading alone, such as `max lag` or `count`."""

from collections import defaultdict
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from shopwright.files.tables import cell_lists, labels
from shopwright.files.tables.dates import as_cell
from shopwright.files.tables.fields import DetailField
from shopwright.files.tables.headings import is_comment, is_label
from shopwright.files.tables.numbers import is_truth
from shopwright.files.tables.roles import NO_BEARING
from shopwright.files.tables.sheet import Cell, Row, name_in, plain_word
from shopwright.files.tables.table import Column, Table
from shopwright.files.tables.vocabulary import nearest, words
from shopwright.models.core.declaration import Declaration
from shopwright.models.core.errors import shown, unknown

Fields = Mapping[str, DetailField]
Known = Mapping[str, Container[Any]]
"""By field, the names that its cells may list."""

UNLIMITED = "unlimited"


class DetailColumns:
    """Takes the columns of `fields` from those that the table has not assigned.

    A heading in `unsure` may mean something else, so only a role gives such a column its field.
    `synonyms` are further headings, beside those that a field's declaration gives.
    """

    def __init__(
        self,
        table: Table,
        fields: Fields,
        unsure: Collection[str] = (),
        synonyms: Mapping[str, str] | None = None,
    ) -> None:
        self._table, self._fields = table, fields
        self._headings = {
            word: heading
            for heading, field in fields.items()
            for word in (heading, *words(field.declaration.headings))
        } | dict(synonyms or {})
        self._by_owner: dict[str, list[tuple[Column, DetailField, str | None]]] = defaultdict(list)
        for column in list(table.unassigned):
            if found := self._meaning(column, unsure):
                self._take(column, *found)
        self._require_no_slip([heading for heading in fields if heading not in unsure])

    def get(self, heading: str) -> Column | None:
        return self._table.details.get(heading)

    def _meaning(self, column: Column, unsure: Collection[str]) -> tuple[str, str | None] | None:
        """The field's heading, and for a single label its key."""
        role, text = column.user_role, str(column.heading)
        is_machine = column.heading in self._table.machine_headings and "machine" not in self._table
        if role is None and (is_comment(column.heading) or is_machine):
            return None
        before, _, key = (part.strip() for part in (role or text).partition(":"))
        several = self._headings.get(f"{plain_word(before)}s")
        if several and self._fields[several].declaration.holds == "label" and (key or role):
            return several, column.read(self._table.header, lambda _: name_in(key or text))
        heading = self._headings.get(role or column.word)
        if heading is None or role:
            return (heading, None) if heading else None
        holds = self._fields[heading].declaration.holds
        has_other_unit = column.is_per_piece or (holds != "time" and _unit(column))
        is_other = holds == "label" and not all(map(labels.is_object, column.filled))
        return (
            None if key or column.word in unsure or has_other_unit or is_other else (heading, None)
        )

    def _take(self, column: Column, heading: str, key: str | None) -> None:
        table, field = self._table, self._fields[heading]
        role = heading if key is None else f"{heading.removesuffix('s')}: {key}"
        if other := table.details.get(role):
            raise column.fault(f"this and column {other.index + 1} both mean {role!r}")
        table.details[role] = column
        table.unassigned.remove(column)
        self._by_owner[field.owner].append((column, field, key))
        if (holds := field.declaration.holds) in ("time", "number"):
            with table.at(table.header, column):
                table.numbers.learn(column.cells, _unit(column) if holds == "time" else None)

    def _require_no_slip(self, headings: Sequence[str]) -> None:
        """Other checks refuse a misspelt heading above numbers, but may pass one above words."""
        table = self._table
        free = [heading for heading in headings if heading not in table.details]
        for column in table.unassigned:
            is_suspect = "resources" in table.context.stated or all(map(is_truth, column.filled))
            is_open = column.filled and column.goes_by_heading and not is_label(column.word)
            near = nearest(column.word, free, 0.8) if is_suspect and is_open else None
            if near and near != column.word and self._fields[near].declaration.holds != "label":
                hint = column.hint(**{near: "so"}, ignore=NO_BEARING)
                raise column.fault(f"did you mean {near.replace('_', ' ')!r}? {hint}")

    def of(
        self, owner: str, rows: Iterable[Row], whose: str = "it", known: Known | None = None
    ) -> dict[str, Any]:
        """The fields of one owner. Each needs a value in only one of its `rows`."""
        found: dict[str, Any] = {}
        for row in rows if owner in self._by_owner else ():
            for column, field, key in self._by_owner[owner]:
                cell = column.cell(row)
                if cell is None or (field.name == "buffer" and plain_word(cell) == UNLIMITED):
                    continue
                holder, names = found, (known or {}).get(field.name, ())
                value = column.read(row, partial(self._value, field.declaration, key, names))
                values = {key or field.name: value}
                if field.declaration.holds == "label":
                    holder, values = found.setdefault(field.name, {}), values if key else value
                for name, value in values.items():
                    if holder.setdefault(name, value) != value:
                        fault = f"{whose} has {shown(value)} here, but {shown(holder[name])} above"
                        raise column.fault(fault, row)
        return found

    def _value(self, field: Declaration, key: str | None, known: Container[Any], cell: Cell) -> Any:
        table = self._table
        if key is not None:
            return labels.label_in(cell, is_typed=table.sheet.delimiter is None)
        if field.holds == "label":
            return labels.labels_in(cell)
        if field.shape != "value":
            several: Callable[..., Any] = (
                cell_lists.names_in if field.shape == "list" else cell_lists.amounts_in
            )
            return several(cell, known)
        if field.choices:
            if (word := plain_word(name_in(cell))) not in field.choices:
                raise ValueError(unknown("value", cell, field.choices))
            return word
        return (table.numbers.point if field.is_point else table.numbers.reader_of(field.holds))(
            cell
        )


def _unit(column: Column) -> str | None:
    """The heading `min` is no unit, though that of `min (h)` is."""
    is_bare = plain_word(column.heading) == column.word and column not in column.table.units
    return None if is_bare else column.unit


class DetailWriter:
    """Lays out the same columns."""

    def __init__(self, fields: Fields, is_workbook: bool) -> None:
        self._is_workbook = is_workbook
        self._labels = labels.LabelWriter(is_typed=is_workbook)
        self._by_owner: dict[str, dict[str, tuple[str, Declaration]]] = defaultdict(dict)
        for heading, field in fields.items():
            self._by_owner[field.owner][field.name] = heading.replace("_", " "), field.declaration

    def cells(
        self, owner: str, values: Mapping[str, Any], known: Known | None = None
    ) -> dict[str, Cell]:
        """By heading."""
        cells: dict[str, Cell] = {}
        for name, (heading, field) in self._by_owner[owner].items():
            if (value := values.get(name)) is None:
                continue
            if field.holds == "label":
                cells |= self._labels.cells(heading, value)
            elif field.shape == "value":
                cells[heading] = as_cell(value) if field.is_point and self._is_workbook else value
            else:
                text = cell_lists.names_text if field.shape == "list" else cell_lists.amounts_text
                cells[heading] = text(value, (known or {}).get(name, ()))
        return cells


def as_table(rows: Sequence[Mapping[str, Cell]], first: Iterable[str] = ()) -> list[list[Cell]]:
    """A header and the rows: the columns `first`, any others that hold a value, and then labels."""
    used = dict.fromkeys(key for row in rows for key, cell in row.items() if cell is not None)
    in_order = sorted(used, key=lambda key: key.partition(":")[0].endswith(("label", "labels")))
    headings = list(dict.fromkeys([*first, *in_order]))
    return [headings, *([row.get(heading) for heading in headings] for row in rows)]
