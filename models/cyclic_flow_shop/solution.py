"""The solution of a cyclic flow shop, and what may be handed in as one."""

from dataclasses import dataclass

from pydantic import Field

from shopwright.models.core.part_set import CopyOperation
from shopwright.models.core.record import Items, Whole
from shopwright.models.core.times import Moment, Number
from shopwright.models.core.timetable import Entry
from shopwright.models.line.solution import SequencedSolution, Submission


@dataclass(frozen=True, slots=True)
class BlockingOperation(CopyOperation):
    """From `end` to `leave` the job blocks its machine."""

    leave: Number


@dataclass(frozen=True)
class CyclicSolution(SequencedSolution):
    """One cycle; the next has every time shifted by `cycle_time`. `sequence` names each copy."""

    operations: tuple[BlockingOperation, ...]
    cycle_time: Number

    _stored = "cycle_time", "sequence", "operations"


class BlockingEntry(Entry):
    """Without `leave`, the job leaves as soon as it can."""

    number: Whole | None = Field(None, alias="copy")
    leave: Moment | None = None


class CyclicSubmission(Submission):
    """Without `cycle_time`, it gets the least one that fits."""

    operations: Items[BlockingEntry] | None = None
    cycle_time: Moment | None = None
