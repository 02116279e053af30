"""The solution of a job shop, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from shopwright.models.core.dates import Date, DatedMoment
from shopwright.models.core.record import Items, Name, Natural, Record, Table
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Exact, Moment, Number, as_moment, plain
from shopwright.models.core.timetable import Entry, Key
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements
from shopwright.models.job_shop.slack import DisjunctiveGraph
from shopwright.models.shop.orders import Reference


@dataclass(frozen=True)
class JobShopSolution(Solution):
    """A checked schedule. Its critical path and slack are worked out when first asked for."""

    left_out: tuple[str, ...]
    """The jobs that are not made."""
    _rules: CheckerRules = field(compare=False, repr=False)
    _slots: Placements = field(compare=False, repr=False)
    _queues: Queues | None = field(compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        left_out = {"left_out": list(self.left_out)} if self._rules.optional_jobs else {}
        return super().to_dict() | left_out

    @cached_property
    def critical_path(self) -> tuple[ScheduledOperation, ...]:
        """A chain that runs to the last end, in which each operation waits for the one before."""
        by_key = {Key(o.job, o.operation): o for o in self.operations}
        return tuple(by_key[key] for key in self._graph.critical_path())

    @property
    def critical_blocks(self) -> tuple[tuple[ScheduledOperation, ...], ...]:
        """The critical path, cut wherever it changes unit. Work on no machine stands alone."""

        def place(row: ScheduledOperation) -> object:
            slot = self._slots[Key(row.job, row.operation)]
            return (slot.machine, slot.unit) if slot.unit else row

        return tuple(tuple(run) for _, run in groupby(self.critical_path, place))

    @property
    def latest_starts(self) -> dict[tuple[str, str], Number]:
        """By job and operation: the last start that costs nothing, in the same machine orders."""
        return {(k.job, k.operation): plain(self._latest[k]) for k in self._slots}

    @property
    def slack(self) -> dict[tuple[str, str], Number]:
        """By job and operation: the latest start less the start."""
        slots = self._slots.items()
        return {(k.job, k.operation): plain(self._latest[k] - slot.start) for k, slot in slots}

    def with_slack(self) -> dict[str, Any]:
        data, latest, slack = self.to_dict(), self.latest_starts, self.slack
        for row in data["operations"]:
            key = row["job"], row["operation"]
            row |= {"latest_start": latest[key], "slack": slack[key]}
            if calendar := self._rules.problem.calendar:
                row["latest_start_at"] = calendar.text(self._latest[Key(*key)])
        blocks = [[[o.job, o.operation] for o in block] for block in self.critical_blocks]
        path = [operation for block in blocks for operation in block]
        return {**data, "critical_path": path, "critical_blocks": blocks}

    @cached_property
    def _graph(self) -> DisjunctiveGraph:
        return DisjunctiveGraph(self._rules, self._slots, self._queues)

    @cached_property
    def _latest(self) -> dict[Key, Exact]:
        return self._graph.latest_starts()


_Position = Annotated[int, BeforeValidator(as_moment)]
"""Any whole number, since judging it is the checker's work."""


class _Entry(Entry):
    start: DatedMoment | None = None  # type: ignore[assignment]
    end: DatedMoment | None = None  # type: ignore[assignment]
    starts_at: Date | None = None
    ends_at: Date | None = None
    unit: _Position | None = None
    mode: _Position | None = None
    resources: Table[Natural] | None = None
    leave: DatedMoment | None = None
    labels: Mapping[str, object] | None = None
    latest_start: Moment | None = None
    latest_start_at: Date | None = None
    slack: Moment | None = None

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        if self.start is None and self.starts_at is None:
            raise ValueError("expected 'start', or 'starts_at' if the problem has a calendar")
        return self


class Submission(Record):
    """Either every operation's start, or the order of the operations on each machine.

    The labels, the critical path and the slack are let through and not read.
    """

    operations: Items[_Entry] | None = None
    machine_orders: Mapping[Name, Items[Reference]] | None = None
    left_out: Items[Name] | None = None
    critical_path: Items[Reference] | None = None
    critical_blocks: Items[Items[Reference]] | None = None

    @model_validator(mode="after")
    def _is_one_of_them(self) -> Self:
        if (self.operations is None) == (self.machine_orders is None):
            raise ValueError("expected either 'operations' or 'machine_orders'")
        return self
