"""How the MIP states what the constraint groups ask for: big-M rows, orders and chains."""

from abc import ABC
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import open_literals
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.job_shop.groups import hints
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import Index, Literal, Neighbours, Task
from shopwright.models.job_shop.mip_flows import Flows
from shopwright.models.job_shop.parts import NamedPartsModel
from shopwright.models.shop.instance import JobShopInstance


class MipShopModel(NamedPartsModel, ABC):
    ignores_empty_tasks = False

    def __init__(self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, window, checkpoint, None)
        self.moments: list[tuple[Any, Hint]] = []
        self._flows = Flows(self)
        self._overlapping_jobs = {shop.jobs[arc.earlier] for arc in shop.arcs if arc.batches > 1}
        machines = [dict.fromkeys(mode.machine for mode in modes) for modes in self.modes]
        choices = [
            (*name, shop.machine_names[m])
            for name, own in zip(shop.names, machines, strict=True)
            for m in own
            if len(own) > 1
        ]
        pairs = dict.fromkeys(self._competing(machines))
        self.model = model = pyo.ConcreteModel(name="job_shop")
        model.operations = pyo.Set(dimen=2, initialize=shop.names)
        model.choices = pyo.Set(dimen=3, initialize=choices)
        model.pairs = pyo.Set(
            dimen=4, initialize=[(*shop.names[i], *shop.names[k]) for i, k in pairs]
        )
        model.horizon = pyo.Param(initialize=self.in_units(self.horizon), mutable=True)
        # For `assigned` where there is no choice: Pyomo rejects `1 == 1` as a constraint.
        model.always = pyo.Param(initialize=1, mutable=True)
        model.never = pyo.Param(initialize=0, mutable=True)
        model.assigned = pyo.Var(model.choices, domain=pyo.Binary)
        model.before = pyo.Var(model.pairs, domain=pyo.Binary)
        model.one_machine = pyo.Constraint(model.operations)
        self._allow_requests(MipRequests(model, shop.scale))
        self._before = dict(zip(pairs, model.before.values(), strict=True))
        self.hints += [(before, hints.is_before(*pair)) for pair, before in self._before.items()]
        self._opposites: dict[int, Literal] = {}
        for (i, k), before in list(self._before.items()):
            self._before[k, i] = after = 1 - before
            self._opposites[id(before)], self._opposites[id(after)] = after, before

    def in_units(self, ticks: int) -> Any:
        return self.shop.scale.units(ticks)

    def binary(self, name: str, index: Index, hint: Hint) -> Literal:
        self.hints.append((variable := self._variable(name, index, pyo.Binary), hint))
        return variable

    def whole(self, name: str, index: Index, most: int, hint: Hint) -> Any:
        self.hints.append((variable := self._variable(name, index, pyo.NonNegativeIntegers), hint))
        variable.setub(most)
        return variable

    def moment(self, name: str, index: Index, hint: Hint) -> Any:
        self.moments.append((variable := self._variable(name, index, pyo.Reals), hint))
        variable.bounds = 0, self.model.horizon
        return variable

    def require(self, group: str, index: Index, constraint: Any) -> None:
        if constraint is True:
            return
        if (rows := getattr(self.model, group, None)) is None:
            self.model.add_component(group, rows := pyo.Constraint(pyo.Any))
        # Pyomo rejects a constraint that is plainly false, but not the same with a parameter.
        row = self.model.always <= 0 if constraint is False else constraint
        rows[index if index[1:] else index[0]] = row

    def at_least(
        self,
        group: str,
        index: Index,
        later: Any,
        earlier: Any,
        ticks: int,
        given: Sequence[Literal] = (),
    ) -> None:
        if (unless := self._unless(given)) is not None:
            reach = self.model.horizon
            if ticks:
                earlier, reach = (
                    earlier + self.in_units(ticks),
                    reach + self.in_units(max(0, ticks)),
                )
            self.require(group, index, earlier <= later + reach * unless)

    def in_turn(
        self, group: str, index: Index, pair: tuple[int, int], given: Sequence[Literal]
    ) -> None:
        if (unless := self._unless(given)) is not None:
            first, second = self.ranks[pair[0]], self.ranks[pair[1]]
            self.require(
                "turn", (group, *index), first + 1 <= second + (self.shop.size + 1) * unless
            )

    def chain(
        self, machine: int, group: Sequence[int], ends: tuple[int | None, int | None]
    ) -> Neighbours:
        """Each has at most one neighbour on either side, and all but one have one before them."""
        shop, name, found = self.shop, self.shop.machine_names[machine], Neighbours()
        into, out_of = ({i: list[Any]() for i in group} for _ in range(2))
        for i, k in permutations(group, 2):
            self.checkpoint()
            if not shop.precedes(k, i):
                index = *shop.names[i], *shop.names[k], name
                found[i, k] = self.binary("next", index, hints.are_neighbours(machine, i, k))
                out_of[i].append(found[i, k])
                into[k].append(found[i, k])
        for side, arcs in (("after", out_of), ("before", into)):
            for i, own in arcs.items():
                if own:
                    self.require(
                        "neighbours", (side, *shop.names[i], name), sum(own) <= self.on(i, machine)
                    )
        if found:
            needed = sum(self.on(i, machine) for i in group) - 1
            self.require("neighbours", ("all", name), sum(found.values()) >= needed)
        return found | {(None, k): self.on(k, machine) - sum(own) for k, own in into.items()}

    def one_at_a_time(self, machine: int, tasks: Sequence[Task]) -> None:
        """Of two operations on one machine, one has left before the other's setup starts."""
        shop = self.shop
        for first, second in permutations(tasks, 2):
            self.checkpoint()
            i, k = first.operation, second.operation
            gap = shop.setups[k] if machine in self.neighbours else shop.gap(machine, i, k)
            if (before := self._comes_before(i, k, bool(gap))) is not None:
                index = *shop.names[i], *shop.names[k], shop.machine_names[machine]
                given = before, first.present, second.present
                self.follows("no_overlap", index, (i, k), gap, given, machine)

    def apart(self, job: int, tasks: Sequence[Task]) -> None:
        for i, k in permutations((task.operation for task in tasks), 2):
            self.checkpoint()
            if (before := self._comes_before(i, k, False)) is not None:
                index = *self.shop.names[i], self.shop.names[k][1]
                self.at_least("any_order", index, self.starts[k], self.ends[i], 0, [before])

    def cumulative(self, group: str, name: str, tasks: Sequence[Task], capacity: int) -> None:
        if sum(task.most for task in tasks) > capacity:
            self._flows.add(group, name, tasks, capacity)

    def _comes_before(self, i: int, k: int, has_gap: bool) -> Literal | None:
        """`None` if it never does, or if its job's arcs already keep the two apart."""
        if (i, k) in self._before:
            return self._before[i, k]
        return 1 if i < k and (has_gap or self.shop.jobs[i] in self._overlapping_jobs) else None

    def _competing(self, machines: Sequence[dict[int, None]]) -> Iterator[tuple[int, int]]:
        """Two operations that need an order, and that their job does not give one."""
        shop = self.shop
        on_units = (
            [i for i in own if m in machines[i]]
            for m, own in enumerate(shop.candidates())
            if shop.machines[m].units == 1
        )
        for group in (*on_units, *(shop.of_job[j] for j in shop.any_order)):
            for i, k in combinations(group, 2):
                self.checkpoint()
                if not shop.precedes(i, k):
                    yield i, k

    def _variable(self, name: str, index: Index, domain: Any) -> Any:
        if (part := self.model.component(name)) is None:
            self.model.add_component(name, part := pyo.Var(pyo.Any, dense=False, domain=domain))
        return part[index if index[1:] else index[0]]

    def _unless(self, given: Sequence[Literal]) -> Any:
        """0 if all hold, and otherwise at least 1; `None` if they cannot."""
        if (literals := open_literals(given)) is None:
            return None
        opposites = [
            self._opposites[id(x)] if id(x) in self._opposites else 1 - x for x in literals
        ]
        return sum(opposites[1:], opposites[0]) if opposites else 0
