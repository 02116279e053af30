"""What may be handed in as the solution of a job shop: a timetable, or bare machine orders."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from shopwright.models.errors import shown
from shopwright.models.record import Items, Name, Record, as_name
from shopwright.models.timetable import Entry


def _reference(value: object) -> str | tuple[str, str]:
    if isinstance(value, Mapping) and value.keys() == {"job", "operation"}:
        value = value["job"], value["operation"]
    if isinstance(value, list | tuple) and len(value) == 2:
        return as_name(value[0]), as_name(value[1])
    if isinstance(value, str):
        return as_name(value)
    raise ValueError(f'expected "J1/O2", ["J1", "O2"] or a job name, got {shown(value)}')


Reference = Annotated[str | tuple[str, str], PlainValidator(_reference)]


class Submission(Record):
    """Either every operation's start, or the order of the operations on each machine."""

    operations: Items[Entry] | None = None
    machine_orders: Mapping[Name, Items[Reference]] | None = None

    @model_validator(mode="after")
    def _is_one_of_them(self) -> Self:
        if (self.operations is None) == (self.machine_orders is None):
            raise ValueError("expected either 'operations' or 'machine_orders'")
        return self
