"""The fuzzy job shop in indices and whole ticks, for the models and the algorithms."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import starmap
from operator import itemgetter
from typing import NamedTuple

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Scale
from shopwright.models.fuzzy.scoring import Scoring, Ticks, later, latest
from shopwright.models.fuzzy.solution import FuzzyOperation
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.models.fuzzy_job_shop.solution import OrderedSolution
from shopwright.models.shop.graph import OperationGraph, numbered_operations
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc, Machine, Mode, Operation


class FuzzySchedule(NamedTuple):
    """The operations, each after those ahead of it in its job and on its machine."""

    order: Sequence[int]
    machines: Sequence[int]
    objective: Exact


class FuzzyJobShopInstance(OperationGraph):
    times: list[dict[int, Ticks]]

    def __init__(self, problem: FuzzyJobShop) -> None:
        steps, self._precedences = numbered_operations(problem)
        names = [(j, step.name) for j, step in steps]
        super().__init__(problem.job_names, problem.machine_names, names, self._precedences)
        choices = [step.times for _, step in steps]
        self.scoring = scoring = Scoring(
            problem, [time for own in choices for time in own.values()]
        )
        self.time, self.measure, self.features = scoring.time, scoring.measure, scoring.features
        self.times = [
            dict(sorted((self._machine_index[m], scoring.ticks(time)) for m, time in own.items()))
            for own in choices
        ]
        self.horizon = sum(max(time[3] for time in own.values()) for own in self.times)

    def latest_end(self, objective: Exact) -> Exact | None:
        return None

    @cached_property
    def corner_shops(self) -> list[JobShopInstance]:
        """Each corner is a crisp shop of its own, in ticks. Equal corners share one."""
        shops = {c: self._crisp(itemgetter(c)) for c in self.scoring.corners}
        return [shops[max(c for c in shops if c <= corner)] for corner in range(4)]

    @cached_property
    def expected_shop(self) -> JobShopInstance:
        """With the expected times, in quarter ticks."""
        return self._crisp(sum)

    def timed(self, order: Iterable[int], machines: Sequence[int]) -> "FuzzyPartialSchedule":
        built = FuzzyPartialSchedule(self)
        for i in order:
            built.append(i, machines[i])
        return built

    def evaluate(self, order: Iterable[int], machines: Sequence[int]) -> FuzzySchedule:
        return self.timed(order, machines).schedule()

    def solution(self, plan: FuzzySchedule) -> Solution:
        built, units = self.timed(plan.order, plan.machines), self.scoring.units
        operations, orders = [], defaultdict(list)
        for i in plan.order:
            machine = self.machine_names[plan.machines[i]]
            operations.append(
                FuzzyOperation(
                    *self.names[i], machine, units(built.starts[i]), units(built.ends[i])
                )
            )
            orders[machine].append(self.names[i])
        queues = {machine: tuple(own) for machine, own in orders.items()}
        return OrderedSolution(tuple(operations), units(latest(built.ends)), queues)

    def plan(self, solution: Solution) -> FuzzySchedule:
        assert isinstance(solution, OrderedSolution)
        machines, graph = [0] * self.size, TopologicalSorter(dict(enumerate(self.predecessors)))
        for machine, names in solution.machine_orders.items():
            queue = [self.index[name] for name in names]
            for k, i in enumerate(queue):
                machines[i] = self._machine_index[machine]
                graph.add(i, *queue[max(0, k - 1) : k])
        return self.evaluate(graph.static_order(), machines)

    def _crisp(self, time_of: Callable[[Ticks], int]) -> JobShopInstance:
        """Its operations have the same numbers."""
        operations = [
            Operation(j, name, [Mode(m, time_of(time)) for m, time in times.items()])
            for j, (_, name), times in zip(self.jobs, self.names, self.times, strict=True)
        ]
        machines = list(map(Machine, self.machine_names))
        arcs = list(starmap(Arc, self._precedences))
        objective = Objective.makespan(Scale(), len(self.job_names))
        return JobShopInstance(Scale(), self.job_names, machines, operations, arcs, objective)


class FuzzyPartialSchedule:
    """Appends operations to machines, each as early as it can start."""

    def __init__(self, shop: FuzzyJobShopInstance) -> None:
        self._shop = shop
        self.starts: list[Ticks] = [()] * shop.size
        self.ends: list[Ticks] = [()] * shop.size
        self.last: list[int | None] = [None] * len(shop.machine_names)
        self._machines, self._order = [0] * shop.size, list[int]()

    def append(self, i: int, machine: int) -> None:
        ahead = (k for k in (*self._shop.predecessors[i], self.last[machine]) if k is not None)
        self.starts[i] = latest(self.ends[k] for k in ahead)
        self.ends[i] = later(self.starts[i], self._shop.times[i][machine])
        self._machines[i], self.last[machine] = machine, i
        self._order.append(i)

    def pop(self, previous: int | None) -> None:
        self.last[self._machines[self._order.pop()]] = previous

    def schedule(self) -> FuzzySchedule:
        ends = [latest(self.ends[i] for i in lasts) for lasts in self._shop.lasts]
        return FuzzySchedule(
            list(self._order), list(self._machines), self._shop.scoring.value(ends)
        )
