"""The cyclic cell in indices and whole ticks."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, count
from typing import NamedTuple

import numpy as np

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.features import features_of
from shopwright.models.core.instance import tick_table
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.models.cyclic_cell.solution import CellSolution
from shopwright.models.line.recurrence import Table


class Rounds(NamedTuple):
    """For each machine, its round: the types of job that it runs in each cycle, in order."""

    orders: Sequence[Sequence[int]]
    objective: int


class CyclicCellInstance:
    """Jobs are types, and `part_set` lists each once for each copy."""

    def __init__(self, problem: CyclicCell) -> None:
        self.job_names, self.machine_names = problem.job_names, problem.machine_names
        self.copies = problem.copies
        self.part_set = [j for j, copies in enumerate(self.copies) for _ in range(copies)]
        self.jobs, self.size = len(self.copies), len(self.part_set)
        # More machines than jobs would stay empty.
        self.machines = min(problem.machines, self.size)
        ticks, self.time = tick_table(chain((j.time for j in problem.jobs), *problem.setups or ()))
        self.measure, self.scale = self.time, self.time.scale
        self.times = [ticks[job.time] for job in problem.jobs]
        self.has_setups = any(map(any, problem.setups or ()))
        self.features = features_of(problem, ["demand"], setups=self.has_setups)
        self.setups: Table = np.broadcast_to(np.int64(0), (self.jobs, self.jobs))
        self.horizon = sum(self.times[j] for j in self.part_set)
        if problem.setups and self.has_setups:
            self.setups = np.array([[ticks[t] for t in row] for row in problem.setups], np.int64)
            self.horizon += int(self.setups.max(axis=1) @ self.copies)

    def latest_end(self, objective: Exact) -> None:
        """A round may begin at any time."""
        return

    def tour_costs(self) -> Table:
        """`[a, b]`: the time from the start of copy `a` to that of copy `b` behind it."""
        by_type = self.setups + np.array(self.times)[:, None]
        return np.ascontiguousarray(by_type[np.ix_(self.part_set, self.part_set)])

    def length(self, order: Sequence[int]) -> int:
        setups = self.setups[order, np.roll(order, -1)].sum() if order else 0
        return sum(self.times[j] for j in order) + int(setups)

    def evaluate(self, orders: Iterable[Sequence[int]]) -> Rounds:
        """Machines for which there is no order stay empty."""
        rounds = [list(order) for order in orders]
        rounds += [[] for _ in range(self.machines - len(rounds))]
        return Rounds(rounds, max(map(self.length, rounds)))

    def as_copies(self, plan: Rounds) -> list[list[int]]:
        """The rounds with each copy's index in `part_set`."""
        unused = [count(first) for first in accumulate(self.copies, initial=0)]
        return [[next(unused[j]) for j in order] for order in plan.orders]

    def from_copies(self, rounds: Iterable[Iterable[int]]) -> Rounds:
        return self.evaluate([self.part_set[copy] for copy in own] for own in rounds)

    def named(self, job: str, machine: str) -> tuple[int, int]:
        if job not in self.job_names:
            raise InputError(unknown("job", job, self.job_names))
        if machine not in self.machine_names[: self.machines]:
            raise InputError(unknown("machine", machine, self.machine_names[: self.machines]))
        return self.job_names.index(job), self.machine_names.index(machine)

    def solution(self, plan: Rounds) -> Solution:
        """The decisions alone: the checker works out their times."""
        rounds = zip(self.machine_names, plan.orders, strict=False)
        orders = {machine: tuple(self.job_names[j] for j in order) for machine, order in rounds}
        return CellSolution((), orders, self.scale.units(plan.objective))

    def plan(self, solution: Solution) -> Rounds:
        assert isinstance(solution, CellSolution)
        index = {job: j for j, job in enumerate(self.job_names)}
        orders = filter(None, solution.machine_orders.values())
        return self.evaluate([index[job] for job in order] for order in orders)
