"""The checker of the flow shop with few operators.

A schedule is a graph of job, machine and operator arcs. It is feasible exactly when that has no
cycle, and its earliest times are the longest paths, in O(nm).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import cast

from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact, exact, plain
from shopwright.models.core.timetable import Key, Slot
from shopwright.models.line.check import LineTimetable, sequence_faults
from shopwright.models.line.solution import SequencedSolution
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import (
    OperatorSubmission,
    StaffedEntry,
    StaffedOperation,
)
from shopwright.models.shop.orders import Reference


def check(problem: OperatorFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time a sequence with its operators' orders and judge the outcome."""
    if isinstance(solution, Solution) and not all(
        isinstance(operation, StaffedOperation) for operation in solution.operations
    ):
        solution = solution.to_dict()
    given = solution if isinstance(solution, Solution) else OperatorSubmission.from_dict(solution)
    checker, sequence = _Checker(problem), getattr(given, "sequence", None)
    if given.operations is not None:
        checker.read_timetable(sequence, cast(Sequence[StaffedEntry], given.operations))
    else:
        checker.read_orders(sequence or (), getattr(given, "operator_orders", None) or ())
    return checker.verdict()


class _Checker:
    def __init__(self, problem: OperatorFlowShop) -> None:
        self._problem = problem
        self._table = LineTimetable(
            problem, {j.name: list(map(exact, j.times)) for j in problem.jobs}
        )
        self._step = {name: i for i, name in enumerate(problem.operation_names)}
        self._routes: dict[int, list[Key]] = defaultdict(list)

    def read_timetable(
        self, sequence: Sequence[str] | None, entries: Sequence[StaffedEntry]
    ) -> None:
        table = self._table
        table.fill(sequence, entries)
        listed = {Key(entry.job, entry.operation): entry.operator for entry in entries}
        keys = [key for key in listed if key in table.slots]
        # Only operations of time 0 can tie. Where travel makes their order matter, it is kept.
        if not any(any(row) for row in self._problem.travel or ()):
            position = {job: k for k, job in enumerate(table.sequence)}
            keys.sort(key=lambda key: (position.get(key.job, 0), self._step[key.operation]))
        for key in sorted(keys, key=lambda key: table.slots[key][:2]):
            self._routes[listed[key]].append(key)

    def read_orders(self, sequence: Sequence[str], orders: Sequence[Sequence[Reference]]) -> None:
        table = self._table
        by_text = {str(key): key for key in table.times}
        for operator, order in enumerate(orders, 1):
            for name in order:
                if key := by_text.get(name) if isinstance(name, str) else Key(*name):
                    self._routes[operator].append(key)
                else:
                    table.violations.append(f"{name} is not an operation of the problem")
        table.violations += sequence_faults(table.routes, sequence)
        table.require_each_once(key for keys in self._routes.values() for key in keys)
        table.sequence = tuple(sequence)
        waits_for = {} if table.violations else self._arcs()
        for key in self._in_order(waits_for):
            ready = (table.slots[before].end + walk for before, walk in waits_for[key])
            start = max(ready, default=0)
            ((machine, time),) = table.times[key].items()
            table.slots[key] = Slot(start, start + time, machine)

    def verdict(self) -> Verdict:
        table, operators = self._table, self._problem.operators
        for operator, keys in self._routes.items():
            if keys and operator > operators:
                table.violations.append(f"there is no operator {operator}, only {operators}")
            for earlier, later in pairwise(key for key in keys if key in table.slots):
                self._require_time_to_walk(operator, earlier, later)
        order = self._in_order({} if table.violations else self._arcs())
        if table.violations:
            return Verdict(tuple(table.violations))
        operator_of = {key: operator for operator, keys in self._routes.items() for key in keys}
        slots = sorted(((key, table.slots[key]) for key in order), key=lambda item: item[1][:2])
        operations = tuple(
            StaffedOperation(*key, machine, plain(start), plain(end), operator_of[key])
            for key, (start, end, machine) in slots
        )
        makespan = max(operation.end for operation in operations)
        return Verdict((), makespan, SequencedSolution(operations, table.sequence))

    def _walk(self, earlier: Key, later: Key) -> Exact:
        travel, step = self._problem.travel, self._step
        return exact(travel[step[earlier.operation]][step[later.operation]]) if travel else 0

    def _require_time_to_walk(self, operator: int, earlier: Key, later: Key) -> None:
        first, second = self._table.slots[earlier], self._table.slots[later]
        if second.start < (arrival := first.end + self._walk(earlier, later)):
            self._table.violations.append(
                f"{later} starts at {plain(second.start)}, before operator {operator} can be there "
                f"from {earlier} at {plain(arrival)}"
            )

    def _arcs(self) -> dict[Key, list[tuple[Key, Exact]]]:
        """For each operation, those that it waits for, each with the walk from there."""
        routes = [self._table.routes[job] for job in self._table.sequence]
        waits_for: dict[Key, list[tuple[Key, Exact]]] = {key: [] for key in self._table.times}
        for chain in [*routes, *zip(*routes, strict=True)]:
            for earlier, later in pairwise(chain):
                waits_for[later].append((earlier, 0))
        for keys in self._routes.values():
            for earlier, later in pairwise(keys):
                waits_for[later].append((earlier, self._walk(earlier, later)))
        return waits_for

    def _in_order(self, waits_for: Mapping[Key, Sequence[tuple[Key, Exact]]]) -> list[Key]:
        graph = {key: [before for before, _ in arcs] for key, arcs in waits_for.items()}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = " -> ".join(map(str, error.args[1]))
            self._table.violations.append(f"the orders deadlock: {cycle}")
            return []
