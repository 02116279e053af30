"""The disjunctive MIP of the job shop (Manne 1960), on any primitives.

Parts are indexed by the user's names, and times are in the user's units.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, permutations, takewhile
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop import sequencing
from shopwright.models.job_shop.mip_objective import JobShopObjective
from shopwright.models.shop.calendar import Opening
from shopwright.models.shop.disjunctive import Disjunctive
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule


class JobShopMip(Disjunctive):
    def __init__(self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        horizon = int(window.horizon if window.open else min(window.horizon, shop.tight_horizon))
        super().__init__(shop, shop.scale.units(horizon), checkpoint, "job_shop")
        self._shop, self._units = shop, shop.scale.units
        self._ranked = set(sequencing.instants(shop))
        self._overlapping_jobs = {shop.jobs[a.earlier] for a in shop.arcs if a.lag_by_machines}
        self._openings: dict[tuple[int, int, int], Opening] = {}
        self._next: dict[tuple[int, int, int], Any] = {}
        self.waits = not shop.objective.is_regular
        self.skips_fractions = any(shop.resumable) and any(shop.calendars)

        # A user's constraints can move the horizon, so that every deadline and break may count.
        relevant = NEVER if window.open else horizon
        self._variables(relevant)
        self._duration(relevant)
        self._precedence()
        for machine, operations in enumerate(shop.candidates()):
            detours = sequencing.has_detours(shop, machine, operations)
            self._no_overlap(machine, operations, with_changeovers=not detours)
            if detours:
                self._changeover(machine, operations)
        self._objective = JobShopObjective(
            self.model, shop, window.bound, checkpoint, self._assigned
        )
        self.objective = self._objective.variable
        self._machine_load()

    def start(self, job: str, operation: str) -> Any:
        return self.model.start[self._shop.names[self._shop.operation_named(job, operation)]]

    def end(self, job: str, operation: str) -> Any:
        return self.model.end[self._shop.names[self._shop.operation_named(job, operation)]]

    def times(self) -> Iterable[Any]:
        return [*self.model.start.values(), *self.model.end.values()]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [(variable, self._shop.time.unit) for variable in self._objective.times]

    def warm_start(self, plan: Schedule) -> None:
        shop, model = self._shop, self.model
        ends, order = shop.ends(plan), shop.order(plan)
        self._set_decisions(plan.machines, order)
        for turn, i in enumerate(order):
            model.start[shop.names[i]].value = self._units(plan.starts[i])
            model.end[shop.names[i]].value = self._units(ends[i])
            if i in self._ranked:
                model.rank[shop.names[i]].value = turn
        for (i, machine, number), (first, last, _) in self._openings.items():
            is_used = plan.machines[i] == machine and first <= plan.starts[i] <= last
            self._opening(i, machine, number).value = int(is_used)
        queues = sorted(order, key=plan.machines.__getitem__)
        arcs = {
            (plan.machines[i], i, k)
            for i, k in pairwise(queues)
            if plan.machines[i] == plan.machines[k]
        }
        for arc, follows in self._next.items():
            follows.value = int(arc in arcs)
        self._objective.warm_start(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        shop, model = self._shop, self.model
        ranks = {i: value(model.rank[shop.names[i]]) for i in self._ranked}
        return Solution(
            tuple(
                ScheduledOperation(
                    *shop.names[i],
                    shop.machine_names[self._machine_of(i, value)],
                    value(model.start[shop.names[i]]),
                    value(model.end[shop.names[i]]),
                )
                for i in sorted(range(shop.size), key=lambda i: ranks.get(i) or 0)
            )
        )

    def _opening(self, i: int, machine: int, number: int) -> Any:
        return self.model.opening[*self._shop.names[i], self._shop.machine_names[machine], number]

    def _variables(self, horizon: int) -> None:
        shop, model, units = self._shop, self.model, self._units
        model.start = pyo.Var(model.operations)
        model.end = pyo.Var(model.operations)
        model.deadline = pyo.Constraint(model.operations)
        # Tighter upper limits follow from the objective's, and as differences of floats they could
        # fall a hair below the lower ones.
        for i, name in enumerate(shop.names):
            model.start[name].bounds = units(shop.heads[i]), model.horizon
            model.end[name].bounds = units(shop.first_ends[i]), model.horizon
            if shop.deadlines[i] < horizon:
                model.deadline[name] = model.end[name] <= units(shop.deadlines[i])
        ranked = [shop.names[i] for i in sorted(self._ranked)]
        model.instants = pyo.Set(dimen=2, initialize=ranked)
        model.rank = pyo.Var(model.instants, bounds=(0, shop.size))
        model.opening = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.next = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        for group in ("precedence", "no_overlap", "changeover", "neighbours", "breaks", "turn"):
            model.add_component(group, pyo.Constraint(pyo.Any))

    def _duration(self, horizon: int) -> None:
        """An operation takes the time of its machine, and any breaks that it pauses over."""
        shop, model = self._shop, self.model
        model.duration = pyo.Constraint(model.operations)
        for i, name in enumerate(shop.names):
            self._checkpoint()
            if any(shop.calendars[machine] for machine in shop.times[i]):
                span = self._breaks(i, horizon)
            else:
                span = sum(self._units(t) * self._assigned(i, m) for m, t in shop.times[i].items())
            model.duration[name] = model.end[name] == model.start[name] + span

    def _breaks(self, i: int, horizon: int) -> Any:
        """An operation starts in one of the openings that its machine's breaks leave for it."""
        shop, model, units, name = self._shop, self.model, self._units, self._shop.names[i]
        chosen: list[tuple[Opening, Any]] = []
        for machine, time in shop.times[i].items():
            openings = shop.calendars[machine].openings(shop.heads[i], time, shop.resumable[i])
            own = [next(openings), *takewhile(lambda o: o.first <= horizon, openings)]
            self._openings |= {(i, machine, number): o for number, o in enumerate(own, 1)}
            used = [self._opening(i, machine, number) for number in range(1, len(own) + 1)]
            one = sum(used) == self._assigned(i, machine)
            model.breaks[*name, "on", shop.machine_names[machine]] = one
            chosen += zip(own, used, strict=True)
        first = sum(units(opening.first) * used for opening, used in chosen)
        last = sum(
            (units(o.last) if o.last < horizon else model.horizon) * used for o, used in chosen
        )
        model.breaks[*name, "from"] = model.start[name] >= first
        model.breaks[*name, "to"] = model.start[name] <= last
        return sum(units(opening.span) * used for opening, used in chosen)

    def _follows(
        self, group: Any, index: tuple[str, ...], arc: tuple[int, int, int], unless: Any
    ) -> None:
        """Operation `k` starts `gap` after the end of `i`, provided that `unless` is 0."""
        (i, k, gap), model = arc, self.model
        first, second = self._shop.names[i], self._shop.names[k]
        loosened = (model.horizon + self._units(max(0, gap))) * unless
        group[index] = model.end[first] + self._units(gap) <= model.start[second] + loosened
        if i in self._ranked and k in self._ranked:
            model.turn[group.name, *index] = (
                model.rank[first] + 1 <= model.rank[second] + (self._shop.size + 1) * unless
            )

    def _precedence(self) -> None:
        """An arc's later operation starts within the arc's lags of the earlier one's end."""
        shop, model = self._shop, self.model
        for arc in shop.arcs:
            (i, k, *_), lags = arc, shop.lags(arc)
            index = *shop.names[i], shop.names[k][1]
            least = min(lags.values(), default=arc.lag)
            self._follows(model.precedence, index, (i, k, least), 0)
            for (a, b), lag in lags.items():
                if lag > least:
                    machines = shop.machine_names[a], shop.machine_names[b]
                    unless = self._elsewhere(i, a) + self._elsewhere(k, b)
                    self._follows(model.precedence, index + machines, (i, k, lag), unless)
            if arc.max_lag < NEVER:
                waiting = model.start[shop.names[k]] - model.end[shop.names[i]]
                model.precedence[*index, "max"] = waiting <= self._units(arc.max_lag)

    def _no_overlap(self, machine: int, operations: Sequence[int], with_changeovers: bool) -> None:
        """Of two operations on one machine, one ends before the other's setup starts."""
        shop = self._shop
        for i, k in permutations(operations, 2):
            self._checkpoint()
            gap = shop.gap(machine, i if with_changeovers else None, k)
            competes = (min(i, k), max(i, k)) in self._pairs
            if competes or (i < k and (gap or shop.jobs[i] in self._overlapping_jobs)):
                index = *shop.names[i], *shop.names[k], shop.machine_names[machine]
                unless = self._unless_before(i, k, machine)
                self._follows(self.model.no_overlap, index, (i, k, gap), unless)

    def _changeover(self, machine: int, operations: Sequence[int]) -> None:
        """A machine's operations form one chain, with a changeover between neighbours."""
        shop, model, name = self._shop, self.model, self._shop.machine_names[machine]
        arcs = [(i, k) for i, k in permutations(operations, 2) if i < k or (k, i) in self._pairs]
        into, out_of = ({i: list[Any]() for i in operations} for _ in range(2))
        for i, k in arcs:
            self._checkpoint()
            index = *shop.names[i], *shop.names[k], name
            follows = self._next[machine, i, k] = model.next[index]
            self._follows(model.changeover, index, (i, k, shop.gap(machine, i, k)), 1 - follows)
            out_of[i].append(follows)
            into[k].append(follows)
        for side, links in (("after", out_of), ("before", into)):
            for i, own in links.items():
                if own:
                    one = sum(own) <= self._assigned(i, machine)
                    model.neighbours[side, *shop.names[i], name] = one
        if arcs:
            links_needed = sum(self._assigned(i, machine) for i in operations) - 1
            model.neighbours["all", name] = sum(map(sum, into.values())) >= links_needed

    def _machine_load(self) -> None:
        """A machine's work fits into the makespan. Redundant, but the big-M rows miss it."""
        shop, model = self._shop, self.model
        model.machine_load = pyo.Constraint(pyo.Any)
        for machine, operations in shop.shared_loads() if shop.objective.is_makespan else ():
            work = sum(
                self._units(shop.times[i][machine] + shop.setups[i]) * self._assigned(i, machine)
                for i in operations
            )
            idle = self._units(shop.least_idle(operations))
            model.machine_load[shop.machine_names[machine]] = work + idle <= self.objective
