"""The columns of a table. Those for fields of jobs and operations follow from the declarations."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel

from shopwright.files.tables.vocabulary import HEADINGS, words
from shopwright.models.core.declaration import Content, declarations
from shopwright.solvers.registry import KINDS

Owner = Literal["row", "job", "operation"]


class Field(NamedTuple):
    """`tables` may name `long`, `wide` and `by_machine`, which is a wide table's `rates: saw`.

    `headings` are those that the field's declaration gives.
    """

    holds: Content
    owner: Owner = "row"
    tables: str = ""
    headings: str = ""


# The columns that stand for no single field of a job or an operation.
_OWN_COLUMNS = {
    "job": Field("name", tables="long wide"),
    **dict.fromkeys(("operation", "step", "machine"), Field("name", tables="long")),
    "time": Field("time", tables="long wide by_machine"),
    "time_per_piece": Field("time", tables="long"),
    "quantity": Field("number", tables="long wide"),
    "route": Field("name", tables="wide"),
    "alternatives": Field("truth", "operation", "long"),
    # Of schedules and the extra sheets.
    "part": Field("name"),
    **dict.fromkeys(("start", "end", "leave", "from", "to"), Field("time")),
}


def _declared(
    record: type[BaseModel], owner: Owner, prefix: str = ""
) -> Iterator[tuple[str, Field]]:
    """A column for each field. That of a job's `transfer` `time` is `transfer_time`."""
    for name, field in declarations(record).items():
        if name == "operations" and field.record:
            yield from _declared(field.record, "operation")
        elif field.record:
            parts = _declared(field.record, owner, f"{name}_")
            tables = "by_machine" if field.axes else "wide"
            yield from ((column, part._replace(tables=tables)) for column, part in parts)
        elif prefix + name not in (*_OWN_COLUMNS, "name", "times"):
            tables = "by_machine" if field.axes else "long" if owner == "operation" else "wide"
            yield prefix + name, Field(field.holds, owner, tables, field.headings)


def _fields() -> dict[str, Field]:
    """A table is written with its columns in this order."""
    fields = dict(_OWN_COLUMNS)
    for kind in KINDS.values():
        job = declarations(kind.problem)["jobs"].record
        assert job is not None
        for name, field in _declared(job, "job"):
            # A job shop's table is long, and wide where a column gives the routes.
            is_long = field.tables == "wide" and "operations" in declarations(job)
            fields.setdefault(name, field._replace(tables="long wide") if is_long else field)
    return fields


FIELDS = _fields()
FIELD_OF = {
    word: name
    for name, field in FIELDS.items()
    for word in words(HEADINGS.get(name, field.headings))
}


def fields_of(table: str) -> list[str]:
    return [name for name, field in FIELDS.items() if table in field.tables.split()]


JOB_FIELDS = [field for field in fields_of("wide") if FIELDS[field].owner == "job"]


def holds(field: str) -> str:
    return FIELDS[field].holds if field in FIELDS else "number"
