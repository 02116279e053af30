"""The interval model of the job shop for CP-SAT. Times are in ticks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations, takewhile
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.cp import CpObjective, CpTimes
from shopwright.models.core.objective.terms import COMPLETION, IDLE
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop import sequencing
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule


class KeptOrders(NamedTuple):
    """For a neighbourhood: the operations that stay first and last on each machine, in order."""

    first: list[list[int]]
    last: list[list[int]]


class JobShopCp:
    def __init__(
        self,
        shop: JobShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        kept: KeptOrders | None = None,
    ) -> None:
        self._shop = shop
        self._checkpoint = checkpoint
        self._labels = [f"{job},{operation}" for job, operation in shop.names]
        self._horizon = int(
            window.horizon if window.open else min(window.horizon, shop.tight_horizon)
        )
        self._times = list(shop.times)
        for machine, chains in enumerate(zip(*kept or (), strict=True)):
            for i in (*chains[0], *chains[1]):
                self._times[i] = {machine: shop.times[i][machine]}
        self._spans = [self._spans_of(i, window.open) for i in range(shop.size)]
        self._starts: list[cp_model.IntVar] = []
        self._ends: list[Any] = []
        self._durations: dict[int, cp_model.IntVar] = {}
        self._assigned: dict[tuple[int, int], cp_model.IntVar] = {}
        self._paused: dict[tuple[int, int, int], cp_model.IntVar] = {}
        self._before: dict[tuple[int, int], cp_model.IntVar] = {}
        self._next: dict[tuple[int, int | None, int | None], cp_model.IntVar] = {}
        self._in_use: list[Sequence[cp_model.IntVar]] = []

        self.model = cp_model.CpModel()
        self.model.name = "job_shop"
        self._variables()
        self._one_machine()
        self._duration()
        self._precedence()
        for machine, operations in enumerate(shop.candidates()):
            group = [i for i in operations if machine in self._times[i]]
            if kept is not None:
                group = self._keep(machine, group, kept.first[machine], kept.last[machine])
            self._no_overlap(machine, group)
            self._changeover(machine, group)
        self._objective = CpObjective(
            self.model, shop.objective, int(window.bound), self._horizon, len(shop.machines)
        )
        self.objective = self._objective.variable
        self._define_objective()
        self._machine_load()

    def start(self, job: str, operation: str) -> Any:
        return self._starts[self._shop.operation_named(job, operation)]

    def end(self, job: str, operation: str) -> Any:
        return self._ends[self._shop.operation_named(job, operation)]

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        i, index = self._shop.operation_named(job, operation), self._shop.machine_named(machine)
        if (i, index) in self._assigned:
            return self._assigned[i, index]
        constant = self.model.new_constant(int(index in self._times[i]))
        return self.model.get_bool_var_from_proto_index(constant.index)

    def warm_start(self, plan: Schedule) -> None:
        shop, hint = self._shop, self.model.add_hint
        ends, order = shop.ends(plan), shop.order(plan)
        for variable, start in zip(self._starts, plan.starts, strict=True):
            hint(variable, start)
        for i, duration in self._durations.items():
            hint(duration, ends[i] - plan.starts[i])
            hint(self._ends[i], ends[i])
        for (i, machine), assigned in self._assigned.items():
            hint(assigned, plan.machines[i] == machine)
        for (i, machine, span), paused in self._paused.items():
            hint(paused, (plan.machines[i], ends[i] - plan.starts[i]) == (machine, span))
        turns = {i: turn for turn, i in enumerate(order)}
        for i, rank in self._ranks.items():
            hint(rank, turns[i])
        for (i, k), before in self._before.items():
            hint(before, turns[i] < turns[k])
        members, follows = {(machine, i) for machine, i, _ in self._next}, set[Any]()
        for machine in {machine for machine, _ in members}:
            queue = (i for i in order if plan.machines[i] == machine and (machine, i) in members)
            follows.update((machine, *pair) for pair in pairwise([None, *queue, None]))
        for arc, literal in self._next.items():
            hint(literal, arc in follows)
        times = timing.job_times(shop, plan.machines, plan.starts, ends)
        self._objective.warm_start(plan.objective, times)
        spans = timing.machine_spans(plan.machines, plan.starts, ends) if self._in_use else {}
        for machine, variables in enumerate(self._in_use):
            values = *spans.get(machine, (0, 0)), int(times.idle[machine])
            for variable, value in zip(variables, values, strict=True):
                hint(variable, value)

    def solution(self, values: Sequence[int]) -> Solution:
        machines = [next(iter(times)) for times in self._times]
        for (i, machine), assigned in self._assigned.items():
            if values[assigned.index]:
                machines[i] = machine
        starts = [values[start.index] for start in self._starts]
        ranks = {i: values[rank.index] for i, rank in self._ranks.items()}
        turns = sorted(range(self._shop.size), key=lambda i: ranks.get(i, 0)) if ranks else None
        return self._shop.solution(Schedule(machines, starts, values[self.objective.index], turns))

    def _on(self, i: int, machine: int) -> list[Any] | None:
        """The literals that put an operation on a machine; `None` if it cannot be there."""
        if machine not in self._times[i]:
            return None
        return [self._assigned[i, machine]] if len(self._times[i]) > 1 else []

    def _both_on(self, i: int, k: int, machine: int) -> list[Any]:
        return [*(self._on(i, machine) or ()), *(self._on(k, machine) or ())]

    def _spans_of(self, i: int, beyond_horizon: bool) -> dict[int, Mapping[int, list[list[int]]]]:
        """For each machine, how long the operation can hold it, and from which starts."""
        shop, found = self._shop, dict[int, Mapping[int, list[list[int]]]]()
        for machine, time in self._times[i].items():
            starts: dict[int, list[list[int]]] = defaultdict(list, {time: []})
            if calendar := shop.calendars[machine]:
                self._checkpoint()
                openings = calendar.openings(shop.heads[i], time, shop.resumable[i])
                latest = NEVER if beyond_horizon else self._horizon
                for first, last, span in takewhile(lambda o: o.first <= latest, openings):  # noqa: B023
                    starts[span].append([first, last])
            found[machine] = starts
        return found

    def _variables(self) -> None:
        """Only an operation whose duration can vary needs more than its start."""
        shop, model = self._shop, self.model
        for i, (label, spans) in enumerate(zip(self._labels, self._spans, strict=True)):
            self._checkpoint()
            head, time = shop.heads[i], shop.shortest[i]
            latest = max(head + time, self._horizon - shop.tails[i])
            self._starts.append(model.new_int_var(head, latest - time, f"start[{label}]"))
            lengths = sorted({span for own in spans.values() for span in own})
            if len(spans) == len(lengths) == 1:
                self._ends.append(self._starts[i] + lengths[0])
            else:
                self._ends.append(model.new_int_var(head + time, latest, f"end[{label}]"))
                domain = cp_model.Domain.from_values(lengths)
                self._durations[i] = model.new_int_var_from_domain(domain, f"time[{label}]")
            for machine in spans if len(spans) > 1 else ():
                name = f"assigned[{label},{shop.machine_names[machine]}]"
                self._assigned[i, machine] = model.new_bool_var(name)
            if shop.deadlines[i] < NEVER:
                model.add(self._ends[i] <= shop.deadlines[i]).with_name(f"deadline[{label}]")
        self._ranks = {
            i: model.new_int_var(0, shop.size, f"rank[{self._labels[i]}]")
            for i in sequencing.instants(shop)
        }

    def _one_machine(self) -> None:
        """An operation with alternatives runs on exactly one of them."""
        for i, times in enumerate(self._times):
            if len(times) > 1:
                choices = [self._assigned[i, machine] for machine in times]
                self.model.add_exactly_one(choices).with_name(f"one_machine[{self._labels[i]}]")

    def _duration(self) -> None:
        """An operation takes the time of its machine, between its breaks or pausing for them."""
        model = self.model
        for i, label in enumerate(self._labels):
            self._checkpoint()
            start, duration, name = self._starts[i], self._durations.get(i), f"duration[{label}]"
            if duration is not None:
                model.add(self._ends[i] == start + duration).with_name(name)
            for machine, spans in self._spans[i].items():
                for span, chosen in self._one_span(i, machine).items():
                    if duration is not None:
                        model.add(duration == span).with_name(name).only_enforce_if(chosen)
                    if self._shop.calendars[machine]:
                        starts = cp_model.Domain.from_intervals(spans[span])
                        outside = model.add_linear_expression_in_domain(start, starts)
                        outside.with_name(f"breaks[{label}]").only_enforce_if(chosen)

    def _one_span(self, i: int, machine: int) -> dict[int, list[Any]]:
        spans, there = self._spans[i][machine], self._on(i, machine) or []
        if len(spans) == 1:
            return dict.fromkeys(spans, there)
        name = f"{self._labels[i]},{self._shop.machine_names[machine]}"
        for span in spans:
            self._paused[i, machine, span] = self.model.new_bool_var(f"spans[{name},{span}]")
        choices = [self._paused[i, machine, span] for span in spans]
        self.model.add_exactly_one(*choices, *(~on for on in there)).with_name(f"one_span[{name}]")
        return {span: [choice] for span, choice in zip(spans, choices, strict=True)}

    def _precedence(self) -> None:
        """An arc's later operation starts within the arc's lags of the earlier one's end."""
        shop = self._shop
        for arc in shop.arcs:
            self._checkpoint()
            (i, k, *_), lags = arc, shop.lags(arc)
            name = f"precedence[{self._labels[i]},{shop.names[k][1]}]"
            least = min(lags.values(), default=arc.lag)
            self._follows(i, k, least, [], name)
            for (a, b), lag in lags.items():
                on, then_on = self._on(i, a), self._on(k, b)
                if lag > least and on is not None and then_on is not None:
                    self._follows(i, k, lag, on + then_on, name)
            if arc.max_lag < NEVER:
                self.model.add(self._starts[k] <= self._ends[i] + arc.max_lag).with_name(name)

    def _follows(self, i: int, k: int, gap: int, given: list[Any], name: str) -> None:
        self.model.add(self._ends[i] + gap <= self._starts[k]).with_name(name).only_enforce_if(
            given
        )
        if i in self._ranks and k in self._ranks:
            self.model.add(self._ranks[i] < self._ranks[k]).with_name(name).only_enforce_if(given)

    def _keep(
        self, machine: int, group: list[int], first: Sequence[int], last: Sequence[int]
    ) -> list[int]:
        """Chain the kept operations, and return the free ones with their two neighbours."""
        for i, k in (*pairwise(first), *pairwise(last)):
            self._follows(i, k, self._shop.gap(machine, i, k), [], "kept")
        kept = {*first, *last}
        free = [i for i in group if i not in kept]
        arcs = [(i, k) for i in first[-1:] for k in (*free, *last[:1])]
        for i, k in (*arcs, *((i, k) for i in free for k in last[:1])):
            self._follows(i, k, 0, self._both_on(i, k, machine), "kept")
        return [*first[-1:], *free, *last[:1]]

    def _no_overlap(self, machine: int, group: Sequence[int]) -> None:
        """A machine does one operation or setup at a time. CP-SAT counts intervals of size 0."""
        intervals = [self._interval(i, machine) for i in group]
        name = f"no_overlap[{self._shop.machine_names[machine]}]"
        self.model.add_no_overlap(intervals).with_name(name)

    def _interval(self, i: int, machine: int) -> cp_model.IntervalVar:
        self._checkpoint()
        model, setup = self.model, self._shop.setups[i]
        start, (there,) = self._starts[i] - setup, self._on(i, machine) or [True]
        name = f"run[{self._labels[i]},{self._shop.machine_names[machine]}]"
        if len(self._spans[i][machine]) > 1:
            span = self._durations[i] + setup
            if there is True:
                return model.new_interval_var(start, span, self._ends[i], name)
            return model.new_optional_interval_var(start, span, self._ends[i], there, name)
        size = self._times[i][machine] + setup
        if there is True:
            return model.new_fixed_size_interval_var(start, size, name)
        return model.new_optional_fixed_size_interval_var(start, size, there, name)

    def _changeover(self, machine: int, group: Sequence[int]) -> None:
        """The later of two operations waits for the changeover, if need be only its neighbour's."""
        shop, name = self._shop, f"changeover[{self._shop.machine_names[machine]}]"
        if sequencing.has_detours(shop, machine, group):
            self._circuit(machine, group, name)
            return
        for pair in sequencing.pairs_to_order(shop, machine, group, list(self._ranks)):
            self._checkpoint()
            i, k = sorted(pair)
            if (i, k) not in self._before:
                label = f"before[{self._labels[i]},{self._labels[k]}]"
                self._before[i, k] = self.model.new_bool_var(label)
            before, there = self._before[i, k], self._both_on(i, k, machine)
            self._follows(i, k, shop.gap(machine, i, k), [before, *there], name)
            self._follows(k, i, shop.gap(machine, k, i), [~before, *there], name)

    def _circuit(self, machine: int, group: Sequence[int], name: str) -> None:
        """The machine's operations form one tour, from and to node 0."""
        nodes: dict[int | None, int] = {i: node for node, i in enumerate([None, *group])}
        arcs = [(nodes[i], nodes[i], ~on) for i in group for on in self._on(i, machine) or ()]
        may_idle = [(None, None)] if len(arcs) == len(group) else []
        for i, k in (*permutations(nodes, 2), *may_idle):
            self._checkpoint()
            label = f"next[{self._shop.machine_names[machine]},{nodes[i]},{nodes[k]}]"
            follows = self._next[machine, i, k] = self.model.new_bool_var(label)
            arcs.append((nodes[i], nodes[k], follows))
            if i is not None and k is not None:
                self._follows(i, k, self._shop.gap(machine, i, k), [follows], name)
        for i in group if may_idle else ():
            self.model.add_implication(self._next[machine, None, None], ~self._assigned[i, machine])
        self.model.add_circuit(arcs).with_name(name)

    def _define_objective(self) -> None:
        shop, objective = self._shop, self._shop.objective
        counts_idle = IDLE in objective.quantities
        times = CpTimes(
            shop.job_names,
            [[self._starts[i] for i in firsts] for firsts in shop.firsts],
            [[self._ends[i] for i in lasts] for lasts in shop.lasts],
            [self._idle(*machine) for machine in enumerate(shop.candidates()) if counts_idle],
        )
        name = "idle_sum" if objective.quantities == {IDLE} else "weighted_sum"
        if objective.is_one_maximum:
            (quantity,) = objective.quantities
            name = "last_end" if quantity is COMPLETION else quantity.name
        self._objective.define(times, name)

    def _idle(self, machine: int, operations: Sequence[int]) -> cp_model.IntVar:
        """A machine is in use from its first start to its last end; for no time if it is unused."""
        shop, model, work = self._shop, self.model, []
        first, last, idle = variables = [
            model.new_int_var(0, self._horizon, f"{name}[{shop.machine_names[machine]}]")
            for name in ("first_start", "last_end", "idle")
        ]
        self._in_use.append(variables)
        for i in operations:
            if (there := self._on(i, machine)) is not None:
                model.add(first <= self._starts[i]).with_name(first.name).only_enforce_if(there)
                model.add(self._ends[i] <= last).with_name(last.name).only_enforce_if(there)
                work.append(shop.times[i][machine] * (there[0] if there else 1))
        model.add(idle == last - first - sum(work)).with_name(idle.name)
        return idle

    def _machine_load(self) -> None:
        """A machine's work fits into the makespan. Redundant, but it gives the LP a bound."""
        shop = self._shop
        for machine, operations in shop.shared_loads() if shop.objective.is_makespan else ():
            work = sum(
                (shop.times[i][machine] + shop.setups[i]) * self._assigned.get((i, machine), 1)
                for i in operations
                if machine in self._times[i]
            )
            name = f"machine_load[{shop.machine_names[machine]}]"
            self.model.add(work + shop.least_idle(operations) <= self.objective).with_name(name)
