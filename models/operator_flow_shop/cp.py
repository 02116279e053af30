"""The CP-SAT model of the flow shop, with its operators as a resource or as routes."""

from collections.abc import Sequence
from itertools import pairwise, permutations, product
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import numbered
from shopwright.models.core.requests_cp import Values
from shopwright.models.core.solution import Solution
from shopwright.models.line.pairwise import PairwiseCp
from shopwright.models.operator_flow_shop import parts
from shopwright.models.operator_flow_shop.instance import (
    OperatorFlowShopInstance,
    OperatorPlan,
    along_routes,
)

_Operation = tuple[int, int]
"""A job and a machine."""

_DEPOT = -1, -1


class OperatorFlowShopCp(PairwiseCp):
    def __init__(
        self, shop: OperatorFlowShopInstance, window: Window, checkpoint: Checkpoint
    ) -> None:
        super().__init__(shop.line, window, checkpoint, "operator_flow_shop")
        self._shop = shop
        self._count = shop.staff if window.open else shop.operators
        self._staff: parts.Staff = {}
        self._sequence_jobs()
        self._operations = list(product(range(shop.jobs), range(shop.machines)))
        self._follows: dict[tuple[_Operation, _Operation], cp_model.IntVar] = {}
        self._ranks: dict[_Operation, cp_model.IntVar] = {}
        self._operators()
        # A cumulative constraint does not see operations of time 0.
        if shop.has_travel or shop.has_zero_times:
            self._routes()
            self._no_cycle()

    def operator(self, job: str, operation: str, number: object) -> Any:
        shop, count = self._shop, self._count
        task = shop.job_named(job), shop.step_named(operation)
        w = numbered("operator", number, count)
        labels = {own: (self._label(own),) for own in self._operations}
        if not self._staff and self._follows:
            first = {own: self._follows[_DEPOT, own] for own in labels}
            follows = {pair: arc for pair, arc in self._follows.items() if _DEPOT not in pair}
            self._staff = parts.along_routes(
                self.requests, count, labels, first, follows, self._reported
            )
        elif not self._staff:
            spans = {(j, i): (self._starts[j][i], self._end(j, i)) for j, i in labels}
            self._staff = parts.without_routes(self.requests, count, labels, spans, self._reported)
        return self._staff[task][w]

    def warm_start(self, plan: OperatorPlan) -> None:
        hint, rounds = self.model.add_hint, dict[int, list[_Operation]]()
        hint(self.objective, plan.objective)
        self._hint_order(plan.jobs)
        for rank, (k, i, operator, start, _) in enumerate(self._shop.tasks(plan.jobs, plan.steps)):
            j = plan.jobs[k]
            hint(self._starts[j][i], start)
            rounds.setdefault(operator, []).append((j, i))
            if (j, i) in self._ranks:
                hint(self._ranks[j, i], rank)
        used = {arc for own in rounds.values() for arc in pairwise([_DEPOT, *own, _DEPOT])}
        for arc, follows in self._follows.items():
            hint(follows, arc in used)

    def solution(self, values: Sequence[int]) -> Solution:
        shop, order, read = self._shop, self._order(values), Values(values)
        rows = []
        for k, i, w in self._tasks(order, values):
            j, start = order[k], values[self._starts[order[k]][i].index]
            operator = parts.chosen(self._staff[j, i].items(), read) if self._staff else w
            rows.append(
                (
                    k,
                    i,
                    operator,
                    shop.scale.units(start),
                    shop.scale.units(start + shop.times[j][i]),
                )
            )
        return shop.staffed(order, rows)

    def _reported(self, values: Sequence[int]) -> dict[_Operation, int]:
        order = self._order(values)
        return {(order[k], i): w + 1 for k, i, w in self._tasks(order, values)}

    def _tasks(self, order: Sequence[int], values: Sequence[int]) -> list[tuple[int, int, int]]:
        """Position, machine and operator of each, in an order in which they can be done."""
        shop = self._shop
        if not self._follows:
            starts = [[values[start.index] for start in self._starts[j]] for j in order]
            return self._assign_operators(starts, (shop.line.times[list(order)] + starts).tolist())
        position = {j: k for k, j in enumerate(order)}
        following = {
            (position[a[0]], a[1]): (position[b[0]], b[1])
            for (a, b), follows in self._follows.items()
            if values[follows.index] and _DEPOT not in (a, b)
        }
        return along_routes(shop.jobs, shop.machines, following)

    def _assign_operators(self, starts: Any, ends: Any) -> list[tuple[int, int, int]]:
        """Give each operation to an operator who is free, if possible the one at its machine."""
        count = min(self._count, self._shop.machines)
        free, at, tasks = [0] * count, [-1] * count, []
        for start, k, i in sorted((starts[k][i], k, i) for k, i in self._operations):
            *_, operator = min((free[w] > start, at[w] != i, w) for w in range(len(free)))
            free[operator], at[operator] = ends[k][i], i
            tasks.append((k, i, operator))
        return tasks

    def _operators(self) -> None:
        """No more operations run at once than there are operators."""
        demands = [1] * len(self._intervals)
        limit = self.model.add_cumulative(self._intervals, demands, self._count)
        limit.with_name("operators")

    def _routes(self) -> None:
        """Each operation is on one operator's route, with time to walk from the one before."""
        shop, model = self._shop, self.model
        node = {operation: n for n, operation in enumerate([_DEPOT, *self._operations])}
        for a, b in permutations(node, 2):
            self._checkpoint()
            if a[0] == b[0] and a[1] > b[1]:
                continue
            label = ",".join(self._label(o) for o in (a, b))
            follows = self._follows[a, b] = model.new_bool_var(f"follows[{label}]")
            if _DEPOT not in (a, b):
                (j, i), (k, to) = a, b
                walk = model.add(self._end(j, i) + shop.travel[i][to] <= self._starts[k][to])
                walk.with_name(f"walk[{label}]").only_enforce_if(follows)
        arcs = [(node[a], node[b], follows) for (a, b), follows in self._follows.items()]
        model.add_multiple_circuit(arcs).with_name("routes")
        model.add(sum(self._follows[_DEPOT, b] for b in self._operations) <= self._count)

    def _no_cycle(self) -> None:
        """Times cannot order operations that take none, so their ranks rise along every arc."""
        model = self.model
        for j, i in self._operations:
            if not self._shop.times[j][i]:
                name = f"rank[{self._label((j, i))}]"
                self._ranks[j, i] = model.new_int_var(0, self._shop.size, name)
        for a, b in permutations(self._ranks, 2):
            self._checkpoint()
            reasons: list[Any] = [self._follows[a, b]] if (a, b) in self._follows else []
            reasons += [self._ahead(a[0], b[0])] if a[1] == b[1] else []
            reasons += [[]] if a[0] == b[0] and a[1] < b[1] else []
            for reason in reasons:
                rises = model.add(self._ranks[a] < self._ranks[b])
                rises.with_name("no_cycle").only_enforce_if(reason)

    def _label(self, operation: _Operation) -> str:
        if operation == _DEPOT:
            return "(none)"
        return f"{self._shop.job_names[operation[0]]},{self._shop.machine_names[operation[1]]}"
