"""The columns of a table. Those for the fields of a problem follow from the declarations.

The basic `FIELDS` go by many headings, and tell what a table is. Any other field is a
`DetailField`, which goes by its own heading alone: declaring one changes no guess about a table.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from pydantic import BaseModel

from shopwright.files.tables.vocabulary import HEADINGS, words
from shopwright.models.core.declaration import Content, Declaration, declarations
from shopwright.models.flow_shop.problem import FlowJob
from shopwright.models.job_shop.fields import Job, Link, Machine, Mode, Operation, Resource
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


class DetailField(NamedTuple):
    """The field `name` of an `owner`, such as a job or a machine."""

    owner: str
    name: str
    declaration: Declaration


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
# A name that is added here can no longer be a machine's heading, as it is in stored tables.
_BASIC = {
    "job": words(
        "release deadline due weight transfer_batches rates max_resource min_resource units "
        "sublots transfer setups demand early_penalty late_penalty"
    ),
    "operation": words("after lag setup family resumable"),
}
_IN_OWN_COLUMNS = ("name", "operations", "modes", "times", "machine", "time", "alternatives")


def _basic(record: type[BaseModel], owner: Owner, prefix: str = "") -> Iterator[tuple[str, Field]]:
    """A column for each field. That of a job's `transfer` `time` is `transfer_time`."""
    for name, field in declarations(record).items():
        if name == "operations" and field.record:
            yield from _basic(field.record, "operation")
        elif not prefix and name not in _BASIC[owner]:
            continue
        elif field.record:
            parts = _basic(field.record, owner, f"{name}_")
            tables = "by_machine" if field.axes else "wide"
            yield from ((column, part._replace(tables=tables)) for column, part in parts)
        else:
            tables = "by_machine" if field.axes else "long" if owner == "operation" else "wide"
            yield prefix + name, Field(field.holds, owner, tables, field.headings)


def _fields() -> dict[str, Field]:
    """A table is written with its columns in this order."""
    fields = dict(_OWN_COLUMNS)
    for kind in KINDS.values():
        job = declarations(kind.problem)["jobs"].record
        assert job is not None
        for name, field in _basic(job, "job"):
            # A job shop's table is long, and wide where a column gives the routes.
            is_long = field.tables == "wide" and "operations" in declarations(job)
            fields.setdefault(name, field._replace(tables="long wide") if is_long else field)
    return fields


def _details(
    records: Mapping[str, type[BaseModel]], skipped: Collection[str], **renamed: str
) -> dict[str, DetailField]:
    """By heading. A name that several of the `records` have gets its owner's before it."""
    owners = Counter(name for record in records.values() for name in declarations(record))
    found = {}
    for owner, record in records.items():
        for name, field in declarations(record).items():
            if name not in skipped and name not in _BASIC.get(owner, ()):
                heading = f"{owner}_{name}" if owners[name] > 1 or owner == "mode" else name
                found[renamed.get(name, heading)] = DetailField(owner, name, field)
    return found


SPANS = ("breaks", "overtime")
"""The fields of machines and resources that have sheets of their own."""
POINTS = {name for name, field in declarations(Job).items() if field.is_point}
FIELDS = _fields()
FIELD_OF = {
    word: name
    for name, field in FIELDS.items()
    for word in words(HEADINGS.get(name, field.headings))
}

# An export's `Start` is only where an operation was planned, and a machine's `Family` is its type.
LONG_DETAILS = _details(
    {"operation": Operation, "mode": Mode, "job": Job}, _IN_OWN_COLUMNS, start="pinned_start"
)
MACHINE_DETAILS = _details({"machine": Machine}, ("name", *SPANS), family="initial_family")
RESOURCE_DETAILS = _details({"resource": Resource}, ("name", *SPANS))
LINK_DETAILS = _details({"link": Link}, ("from_", "to"))
WIDE_DETAILS = _details({"job": FlowJob}, _IN_OWN_COLUMNS, labels="job_labels")
# These say what a row of a long table is. `needs` are those of its mode, or else its operation.
LONG_DETAILS |= {
    "mode": DetailField("row", "mode", Declaration("number")),
    "without_machine": DetailField("row", "without_machine", Declaration("truth")),
    "needs": LONG_DETAILS["mode_needs"]._replace(owner="row"),
}
DETAILS = (*LONG_DETAILS, *WIDE_DETAILS, *MACHINE_DETAILS, *RESOURCE_DETAILS, *LINK_DETAILS)


def fields_of(table: str) -> list[str]:
    return [name for name, field in FIELDS.items() if table in field.tables.split()]


JOB_FIELDS = [field for field in fields_of("wide") if FIELDS[field].owner == "job"]


def holds(field: str) -> str:
    return FIELDS[field].holds if field in FIELDS else "number"
