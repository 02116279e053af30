"""The solution of a cyclic cell, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from shopwright.models.core.record import Items, Name, Record, Whole
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Moment, Number
from shopwright.models.core.timetable import Entry


@dataclass(frozen=True)
class CellSolution(Solution):
    """One cycle. `machine_orders` has each machine's round, with a name for each copy."""

    machine_orders: Mapping[str, tuple[str, ...]]
    cycle_time: Number

    _stored = "cycle_time", "machine_orders", "operations"


class CellEntry(Entry):
    operation: Name = "O1"
    number: Whole | None = Field(None, alias="copy")


class Submission(Record):
    """The machines' rounds, their times, or both. Without `cycle_time`, the least that fits."""

    machine_orders: Mapping[Name, Items[Name]] | None = None
    operations: Items[CellEntry] | None = None
    cycle_time: Moment | None = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.machine_orders is None and self.operations is None:
            raise ValueError("expected 'machine_orders' or 'operations'")
        return self
