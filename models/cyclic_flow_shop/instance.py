"""The cyclic flow shop in indices and whole ticks."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shopwright.models.core.features import features_of
from shopwright.models.core.part_set import numbered_copies
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number
from shopwright.models.cyclic_flow_shop import cylinder
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import BlockingOperation, CyclicSolution
from shopwright.models.line.instance import FlowShopInstance, in_ticks
from shopwright.models.line.names import LineNames
from shopwright.models.line.recurrence import Table


class Cycle(NamedTuple):
    """The type at each position, and the cycle time. Without `starts`, they are the earliest."""

    jobs: Sequence[int]
    objective: int
    starts: Table | None = None


class CyclicFlowShopInstance(LineNames):
    """Jobs are types, each with a row of `times`. `part_set` lists the types of the `count` copies
    in a cycle. `buffers` are the limited ones, and `binding` those that can lengthen a cycle."""

    def __init__(self, problem: CyclicFlowShop) -> None:
        super().__init__(problem.job_names, problem.machine_names)
        line = FlowShopInstance(self, *in_ticks(problem))
        self.times, self.scale, self.in_units = line.times, line.scale, line.in_units
        self.time = self.measure = line.time
        self.features = features_of(problem, ["demand"])
        self.copies = problem.copies
        self.part_set = [j for j, copies in enumerate(self.copies) for _ in range(copies)]
        self.count = len(self.part_set)
        self.size = self.count * self.machines
        self.horizon = int(self.times[self.part_set].sum())
        self.buffers = [(i, size) for i, size in enumerate(problem.places) if size is not None]
        # A buffer with room for the rest of a cycle never lengthens it.
        self.binding = [(i, places) for i, places in self.buffers if places + 1 < self.count]
        self.stations = self.machines + sum(places for _, places in self.binding)
        # Every order has a rotation that starts with this type.
        self.first_type = self.copies.index(min(self.copies))

    def latest_end(self, objective: Exact) -> None:
        return None

    def evaluate(self, order: Iterable[int]) -> Cycle:
        order = list(order)
        return Cycle(order, cylinder.cycle_time(self.times[order], self.binding))

    def rotated(self, plan: Cycle) -> Cycle:
        first = list(plan.jobs).index(self.first_type)
        return Cycle([*plan.jobs[first:], *plan.jobs[:first]], plan.objective)

    def starts(self, plan: Cycle) -> Table:
        if plan.starts is not None:
            return plan.starts
        starts = cylinder.start_times(self.times[list(plan.jobs)], self.buffers, plan.objective)
        assert starts is not None, "the cycle time is too short for this order"
        return starts

    def with_stations(self, most_places: int) -> tuple[Table, Table]:
        """Times on the stations (machines, and buffer places of time 0), and which can block."""
        places = {i: min(own, most_places) for i, own in self.binding}
        columns = [i + sum(n for h, n in places.items() if h < i) for i in range(self.machines)]
        times = np.zeros((self.jobs, columns[-1] + 1), np.int64)
        times[:, columns] = self.times
        blocks = np.ones(columns[-1] + 1, np.int64)
        blocks[[column for i, column in enumerate(columns) if i not in places]] = 0
        return times, blocks

    def tables(self, plan: Cycle) -> tuple[list[list[Number]], list[list[Number]]]:
        """The starts and the ends in the user's units, with a row for each position."""
        starts = self.starts(plan)
        return self.in_units(starts), self.in_units(starts + self.times[list(plan.jobs)])

    def timed(self, order: Sequence[int], starts: Any, ends: Any, cycle_time: Number) -> Solution:
        """From such tables. The checker works out when each job leaves its machine."""
        names = tuple(self.job_names[j] for j in order)
        copies = [[copy] * self.machines for _, copy in numbered_copies(names)]
        record = partial(BlockingOperation, leave=None)  # type: ignore[arg-type]
        operations: Any = self.sequenced(order, starts, ends, copies, record=record).operations
        return CyclicSolution(operations, names, cycle_time)

    def solution(self, plan: Cycle) -> Solution:
        return self.timed(plan.jobs, *self.tables(plan), self.scale.units(plan.objective))

    def plan(self, solution: Solution) -> Cycle:
        return self.evaluate(self.order_of(solution))
