"""The solution of a lot sizing problem, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass

from shopwright.models.core.record import Items, Name, Record, Whole
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.times import Moment, Number
from shopwright.models.line.solution import SequencedSolution


@dataclass(frozen=True, slots=True)
class SublotStep(ScheduledOperation):
    """A sublot on a machine, its setup there, or its transfer from there to the next.

    A machine works on the sublots that reach it; the first machine, on those that leave it.
    """

    sublot: int
    units: Number


@dataclass(frozen=True)
class LotSolution(SequencedSolution):
    """`sublots` has, for each job, a list of sizes for each pair of neighbouring machines."""

    operations: tuple[SublotStep, ...]
    sublots: Mapping[str, tuple[tuple[Number, ...], ...]]
    setups: tuple[SublotStep, ...] = ()
    transfers: tuple[SublotStep, ...] = ()

    _stored = "sequence", "sublots", "operations", "setups", "transfers"

    @property
    def most_sublots(self) -> int:
        """The largest number of sublots of one job between two machines."""
        return max(len(sizes) for splits in self.sublots.values() for sizes in splits)


class StepEntry(Record):
    job: Name
    operation: Name
    machine: Name | None = None
    start: Moment
    end: Moment | None = None
    sublot: Whole
    units: Moment | None = None


class Submission(Record):
    """The sizes, and any of the times. Without `sequence`, the jobs run as they are listed."""

    sublots: Mapping[Name, Items[Items[Moment]]]
    sequence: Items[Name] | None = None
    operations: Items[StepEntry] = ()
    setups: Items[StepEntry] = ()
    transfers: Items[StepEntry] = ()
