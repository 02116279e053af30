"""The solution of a job shop, and what may be handed in as one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, Self

from pydantic import model_validator

from shopwright.models.core.record import Items, Name, Record
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Exact, Moment, Number, plain
from shopwright.models.core.timetable import Entry, Key, Slot
from shopwright.models.job_shop.rules import CheckerRules
from shopwright.models.job_shop.slack import DisjunctiveGraph
from shopwright.models.shop.orders import Reference


@dataclass(frozen=True)
class JobShopSolution(Solution):
    """A checked schedule. Its critical path and slack are worked out when first asked for."""

    _rules: CheckerRules = field(compare=False, repr=False)
    _slots: Mapping[Key, Slot] = field(compare=False, repr=False)

    @cached_property
    def critical_path(self) -> tuple[ScheduledOperation, ...]:
        """A chain that runs to the last end, in which each operation waits for the one before."""
        by_key = {Key(o.job, o.operation): o for o in self.operations}
        return tuple(by_key[key] for key in self._graph.critical_path())

    @property
    def critical_blocks(self) -> tuple[tuple[ScheduledOperation, ...], ...]:
        """The critical path, cut wherever it changes machine."""
        return tuple(tuple(run) for _, run in groupby(self.critical_path, lambda o: o.machine))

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
        blocks = [[[o.job, o.operation] for o in block] for block in self.critical_blocks]
        path = [operation for block in blocks for operation in block]
        return {**data, "critical_path": path, "critical_blocks": blocks}

    @cached_property
    def _graph(self) -> DisjunctiveGraph:
        return DisjunctiveGraph(self._rules, self._slots)

    @cached_property
    def _latest(self) -> dict[Key, Exact]:
        return self._graph.latest_starts()


class _Entry(Entry):
    latest_start: Moment | None = None
    slack: Moment | None = None


class Submission(Record):
    """Either every operation's start, or the order of the operations on each machine.

    The critical path and the slack follow from these, so they are let through and not read.
    """

    operations: Items[_Entry] | None = None
    machine_orders: Mapping[Name, Items[Reference]] | None = None
    critical_path: Items[Reference] | None = None
    critical_blocks: Items[Items[Reference]] | None = None

    @model_validator(mode="after")
    def _is_one_of_them(self) -> Self:
        if (self.operations is None) == (self.machine_orders is None):
            raise ValueError("expected either 'operations' or 'machine_orders'")
        return self
