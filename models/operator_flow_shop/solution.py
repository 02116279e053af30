"""The solution of a flow shop with few operators, and what may be handed in as one."""

from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from shopwright.models.core.record import Items, Whole
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.timetable import Entry
from shopwright.models.line.solution import Submission
from shopwright.models.shop.orders import Reference


@dataclass(frozen=True, slots=True)
class StaffedOperation(ScheduledOperation):
    """`operator` counts from 1."""

    operator: int


class StaffedEntry(Entry):
    operator: Whole


class OperatorSubmission(Submission):
    """A timetable; or a sequence, with each operator's operations in `operator_orders`."""

    operations: Items[StaffedEntry] | None = None
    operator_orders: Items[Items[Reference]] | None = None

    @model_validator(mode="after")
    def _gives_operators_once(self) -> Self:
        if self.operations is not None and self.operator_orders is not None:
            raise ValueError("expected 'operations' or 'operator_orders', but not both")
        return self
