"""How CP-SAT states what the constraint groups ask for: conditions, intervals and circuits."""

from abc import ABC
from collections.abc import Sequence
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import open_literals
from shopwright.models.core.requests_cp import CpRequests
from shopwright.models.job_shop.groups import hints, sequencing
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import Index, Kept, Literal, Neighbours, Task, is_never
from shopwright.models.job_shop.parts import NamedPartsModel
from shopwright.models.shop.instance import JobShopInstance


class CpShopModel(NamedPartsModel, ABC):
    ignores_empty_tasks = True

    def __init__(
        self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint, kept: Kept | None
    ) -> None:
        super().__init__(shop, window, checkpoint, kept)
        self.model = cp_model.CpModel()
        self.model.name = "job_shop"
        self._allow_requests(CpRequests(self.model, self.horizon))
        self._before: dict[tuple[int, int], Literal] = {}
        self._running: dict[int, cp_model.IntervalVar] = {}

    def in_units(self, ticks: int) -> int:
        return ticks

    def negated(self, literal: Literal) -> Literal:
        return 1 - literal if isinstance(literal, int) else ~literal

    def binary(self, name: str, index: Index, hint: Hint) -> Literal:
        self.hints.append((variable := self.model.new_bool_var(_label(name, index)), hint))
        return variable

    def whole(self, name: str, index: Index, most: int, hint: Hint) -> Any:
        self.hints.append((variable := self.model.new_int_var(0, most, _label(name, index)), hint))
        return variable

    def moment(self, name: str, index: Index, hint: Hint) -> Any:
        return self.whole(name, index, self.horizon, hint)

    def require(self, group: str, index: Index, constraint: Any) -> None:
        if constraint is not True:
            self.model.add(constraint).with_name(_label(group, index))

    def enforce(self, group: str, index: Index, constraint: Any, given: Sequence[Literal]) -> None:
        if constraint is not True and (literals := open_literals(given)) is not None:
            added = self.model.add(constraint).with_name(_label(group, index))
            if literals:
                added.only_enforce_if(literals)

    def at_least(
        self,
        group: str,
        index: Index,
        later: Any,
        earlier: Any,
        ticks: int,
        given: Sequence[Literal] = (),
    ) -> None:
        self.enforce(group, _named_part(group, index), earlier + ticks <= later, given)

    def in_turn(
        self, group: str, index: Index, pair: tuple[int, int], given: Sequence[Literal]
    ) -> None:
        self.enforce(
            group, _named_part(group, index), self.ranks[pair[0]] < self.ranks[pair[1]], given
        )

    def chain(
        self, machine: int, group: Sequence[int], ends: tuple[int | None, int | None]
    ) -> Neighbours:
        """One tour, in which node 0 stands for both ends."""
        name, found = self.shop.machine_names[machine], Neighbours()
        nodes = dict(enumerate(group, 1))
        absent = {n: self.negated(self.on(i, machine)) for n, i in nodes.items()}
        arcs = [(n, n, literal) for n, literal in absent.items() if not is_never(literal)]
        may_idle = len(arcs) == len(group)
        for a, b in (*permutations([0, *nodes], 2), *[(0, 0)] * may_idle):
            self.checkpoint()
            pair = nodes.get(a, ends[0]), nodes.get(b, ends[1])
            found[pair] = self.binary("next", (name, a, b), hints.are_neighbours(machine, *pair))
            arcs.append((a, b, found[pair]))
        for literal in absent.values() if may_idle else ():
            self.model.add_implication(found[ends], literal)
        self.model.add_circuit(arcs).with_name(f"changeover[{name}]")
        return found

    def one_at_a_time(self, machine: int, tasks: Sequence[Task]) -> None:
        """CP-SAT counts intervals of size 0 here."""
        shop, name = self.shop, self.shop.machine_names[machine]
        intervals = [self._interval(task, name) for task in tasks]
        self.model.add_no_overlap(intervals).with_name(f"no_overlap[{name}]")
        group = [task.operation for task in tasks if machine not in self.neighbours]
        for pair in sequencing.pairs_to_order(shop, machine, group, list(self.ranks)):
            self.checkpoint()
            i, k = sorted(pair)
            if (i, k) not in self._before:
                self._before[i, k] = self.binary(
                    "before", (*shop.names[i], *shop.names[k]), hints.is_before(i, k)
                )
            before, both = self._before[i, k], (self.on(i, machine), self.on(k, machine))
            for own, literal in (((i, k), before), ((k, i), ~before)):
                self.follows(
                    "changeover", (name,), own, shop.gap(machine, *own), [literal, *both], machine
                )

    def apart(self, job: int, tasks: Sequence[Task]) -> None:
        constraint = self.model.add_no_overlap([self._shared_interval(task) for task in tasks])
        constraint.with_name(f"any_order[{self.shop.job_names[job]}]")

    def cumulative(self, group: str, name: str, tasks: Sequence[Task], capacity: int) -> None:
        if sum(task.most for task in tasks) <= capacity:
            return
        tasks = [self._with_plain_amount(task, name) for task in tasks]
        intervals = [
            self._shared_interval(task) if self._is_whole(task) else self._interval(task, name)
            for task in tasks
        ]
        amounts = [task.amount for task in tasks]
        self.model.add_cumulative(intervals, amounts, capacity).with_name(f"{group}[{name}]")

    def _with_plain_amount(self, task: Task, name: str) -> Task:
        """CP-SAT takes a number or one variable. For 0 or 1, an optional interval does better."""
        self.checkpoint()
        amount = task.amount
        is_variable = isinstance(amount, cp_model.IntVar)
        if amount is task.present or (is_variable and list(amount.proto.domain) == [0, 1]):
            return task._replace(present=amount, amount=1)
        if is_variable or isinstance(amount, int):
            return task
        index = *self.shop.names[task.operation], name
        load = self.whole("load", index, task.most, lambda t: task.held(t).amount)
        self.require("load", index, load == amount)
        return task._replace(amount=load)

    def _is_whole(self, task: Task) -> bool:
        """Whether the task is the operation itself, whichever way that is done."""
        i = task.operation
        has_its_times = task.start is self.starts[i] and task.finish is self.ends[i]
        return has_its_times and not task.setup and task.present is self.present(i)

    def _shared_interval(self, task: Task) -> cp_model.IntervalVar:
        """From the operation's start to its end, wherever it runs."""
        if (i := task.operation) not in self._running:
            self._running[i] = self._interval(task._replace(length=self.length(i)), "")
        return self._running[i]

    def _interval(self, task: Task, place: str) -> cp_model.IntervalVar:
        model, begin = self.model, task.start - task.setup
        name = _label("run", (*self.shop.names[task.operation], *filter(None, [place])))
        size = self._size(task, place) if task.length is None else task.length + task.setup
        is_certain = isinstance(task.present, int) and task.present
        if isinstance(size, int) and is_certain:
            return model.new_fixed_size_interval_var(begin, size, name)
        if isinstance(size, int):
            return model.new_optional_fixed_size_interval_var(begin, size, _as_literal(task), name)
        if is_certain:
            return model.new_interval_var(begin, size, task.finish, name)
        return model.new_optional_interval_var(begin, size, task.finish, _as_literal(task), name)

    def _size(self, task: Task, place: str) -> Any:
        i, least = task.operation, task.setup + task.shortest
        label = _label("held", (*self.shop.names[i], place))
        size = self.model.new_int_var(least, max(least, self.horizon), label)
        self.hints.append((size, lambda t: max(least, (own := task.held(t)).finish - own.begin)))
        return size


def _as_literal(task: Task) -> Any:
    return bool(task.present) if isinstance(task.present, int) else task.present


def _label(name: str, index: Index) -> str:
    return f"{name}[{','.join(map(str, index))}]" if index else name


def _named_part(group: str, index: Index) -> Index:
    """CP-SAT lets constraints share a name, and these go by their arc or their machine."""
    return index[:3] if group == "precedence" else index[-1:] if group == "changeover" else index
