"""Solutions, and the checker's verdict on one."""

from dataclasses import dataclass

from shopwright.models.record import Items, Name, Record
from shopwright.models.times import Moment, Number


class ScheduledOperation(Record):
    """Where and when one operation runs, in the user's names and units."""

    job: Name
    operation: Name
    machine: Name
    start: Moment
    end: Moment


class Solution(Record):
    """A schedule. Kinds add their own decisions to the list of operations."""

    operations: Items[ScheduledOperation]


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `objective` and `solution` are `None` unless it is feasible."""

    violations: tuple[str, ...] = ()
    objective: Number | None = None
    solution: Solution | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible
