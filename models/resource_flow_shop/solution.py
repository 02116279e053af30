"""The solution of a flow shop with resources, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from shopwright.models.core.record import Items, Name
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.times import Moment, Number
from shopwright.models.core.timetable import Entry
from shopwright.models.line.solution import Submission


@dataclass(frozen=True, slots=True)
class ResourcedOperation(ScheduledOperation):
    """`resource` is how much of its machine's budget the operation gets."""

    resource: Number


class ResourcedEntry(Entry):
    """Without `resource`, the operation gets its minimum."""

    resource: Moment | None = None


class ResourceSubmission(Submission):
    """A timetable; or a sequence, with each job's amounts on the machines in `resources`."""

    operations: Items[ResourcedEntry] | None = None
    resources: Mapping[Name, Items[Moment]] | None = None

    @model_validator(mode="after")
    def _gives_resources_once(self) -> Self:
        if self.operations is not None and self.resources is not None:
            raise ValueError("expected 'resource' on the operations, or 'resources', but not both")
        return self
