"""The flow shop with few operators in indices and whole ticks."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

import numpy as np

from shopwright.models.core.errors import SolverError
from shopwright.models.core.features import features_of
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number
from shopwright.models.line.instance import FlowShopInstance, in_ticks
from shopwright.models.line.names import LineNames
from shopwright.models.line.solution import SequencedSolution
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import StaffedOperation

Step = tuple[int, int]
"""A machine, and the operator who does the next job on it."""


class OperatorPlan(NamedTuple):
    """The job order, and all operations in an order in which they can be done."""

    jobs: Sequence[int]
    steps: Sequence[Step]
    objective: int


class Task(NamedTuple):
    position: int
    machine: int
    operator: int
    start: int
    end: int


class OperatorFlowShopInstance(LineNames):
    """`line` is the same shop with an operator for each machine."""

    def __init__(self, problem: OperatorFlowShop) -> None:
        super().__init__(problem.job_names, problem.machine_names)
        travel = problem.travel or [[0] * self.machines] * self.machines
        self.line = FlowShopInstance(self, *in_ticks(problem, [t for row in travel for t in row]))
        self.scale, self.time, self.measure = self.line.scale, self.line.time, self.line.measure
        self.times: list[list[int]] = self.line.times.tolist()
        self.travel = [list(map(self.scale.ticks, row)) for row in travel]
        self.has_travel = any(map(any, self.travel))
        self.features = features_of(problem, travel=self.has_travel)
        self.has_zero_times = not np.all(self.line.times)
        # More could not be busy at once, and need never walk.
        self.operators = min(problem.operators, self.machines)
        self.staff = problem.operators
        """A user's constraints can tell all of them apart."""
        self.horizon = self.line.horizon + self.size * max(map(max, self.travel))

    def latest_end(self, objective: Exact) -> Exact:
        return objective

    def tasks(self, order: Sequence[int], steps: Iterable[Step]) -> Iterator[Task]:
        """The steps as tasks, each timed as early as possible."""
        done, machine_free, ready = [0] * self.machines, [0] * self.machines, [0] * self.jobs
        last: dict[int, Task] = {}
        for i, operator in steps:
            k, before = done[i], last.get(operator)
            arrival = before.end + self.travel[before.machine][i] if before else 0
            start = max(machine_free[i], ready[k], arrival)
            machine_free[i] = ready[k] = start + self.times[order[k]][i]
            done[i] += 1
            last[operator] = Task(k, i, operator, start, ready[k])
            yield last[operator]

    def evaluate(self, order: Sequence[int], steps: Sequence[Step]) -> OperatorPlan:
        return OperatorPlan(order, steps, max(task.end for task in self.tasks(order, steps)))

    def with_fixed_operators(self, order: Sequence[int]) -> OperatorPlan:
        """Job after job, each machine with its own operator as far as they go."""
        one_job = [(i, i % self.operators) for i in range(self.machines)]
        return self.evaluate(order, one_job * self.jobs)

    def staffed(
        self, order: Sequence[int], tasks: Iterable[tuple[int, int, int, Number, Number]]
    ) -> Solution:
        """From tasks whose times are in the user's units already."""
        jobs, steps = [self.job_names[j] for j in order], self.operation_names
        operations = (
            StaffedOperation(jobs[k], steps[i], self.machine_names[i], start, end, operator + 1)
            for k, i, operator, start, end in tasks
        )
        return SequencedSolution(tuple(operations), tuple(jobs))

    def solution(self, plan: OperatorPlan) -> Solution:
        units, tasks = self.scale.units, self.tasks(plan.jobs, plan.steps)
        return self.staffed(plan.jobs, ((k, i, w, units(s), units(e)) for k, i, w, s, e in tasks))

    def plan(self, solution: Solution) -> OperatorPlan:
        """The checker and the models list the operations in an order in which they can be done."""
        order, numbers = self.order_of(solution), dict[int, int]()
        steps = []
        for operation in solution.operations:
            assert isinstance(operation, StaffedOperation)
            operator = numbers.setdefault(operation.operator, len(numbers))
            steps.append((self.step_named(operation.operation), operator))
        if self.operators == self.machines:
            return self.with_fixed_operators(order)
        return self.evaluate(order, steps)


def along_routes(
    count: int, machines: int, following: dict[tuple[int, int], tuple[int, int]]
) -> list[tuple[int, int, int]]:
    """Position, machine and operator of each task, in an order in which they can be done.

    `following` maps a task's position and machine to those of its operator's next task.
    """
    grid = product(range(count), range(machines))
    waits_for = {(k, i): [(k - 1, i)] * (k > 0) + [(k, i - 1)] * (i > 0) for k, i in grid}
    previous = {later: earlier for earlier, later in following.items()}
    for later, earlier in previous.items():
        waits_for[later].append(earlier)
    operator_of: dict[tuple[int, int], int] = {}
    operators = 0
    try:
        tasks = list(TopologicalSorter(waits_for).static_order())
    except CycleError:
        raise SolverError("the solver's routes for the operators deadlock") from None
    for task in tasks:
        operator_of[task] = operator_of[previous[task]] if task in previous else operators
        operators += task not in previous
    return [(*task, operator) for task, operator in operator_of.items()]
