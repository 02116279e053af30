"""The solution of a fuzzy job shop, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from shopwright.models.core.record import Items, Name, Record
from shopwright.models.fuzzy.problem import FuzzyMoment
from shopwright.models.fuzzy.solution import FuzzyEntry, FuzzySolution
from shopwright.models.shop.orders import Reference


@dataclass(frozen=True)
class OrderedSolution(FuzzySolution):
    """`machine_orders` has each machine's operations in turn, by job and name."""

    machine_orders: Mapping[str, tuple[tuple[str, str], ...]]

    _stored = ("machine_orders", "makespan", "operations")


class Submission(Record):
    """Bare machine orders, a timetable, or both."""

    machine_orders: Mapping[Name, Items[Reference]] | None = None
    operations: Items[FuzzyEntry] | None = None
    makespan: FuzzyMoment | None = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.machine_orders is None and self.operations is None:
            raise ValueError("expected 'machine_orders' or 'operations'")
        return self
