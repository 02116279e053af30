"""A neighbourhood for CP-SAT: the model of its excerpt, with the whole shop's objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.cp import CpObjective, CpTimes
from shopwright.models.core.objective.terms import FLOW_TIME
from shopwright.models.core.requests_cp import Values
from shopwright.models.job_shop.cp import JobShopCp
from shopwright.models.job_shop.groups import choices, machines, resources
from shopwright.models.job_shop.groups.model import Task
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.neighbourhoods.excerpt import Excerpt
from shopwright.solvers.job_shop.neighbourhoods.knock_on import KnockOn, Slacks


class NeighbourhoodCp:
    """Its solutions are no worse than `plan`, as far as the knock-on effects are exact."""

    def __init__(
        self, excerpt: Excerpt, slacks: Slacks, plan: Schedule, window: Window, check: Checkpoint
    ) -> None:
        self._excerpt, self._kept = excerpt, excerpt.whole_kept
        self._before = self._kept.timeline
        own_window = Window(0, excerpt.horizon, open=True)
        self._part = JobShopCp(excerpt.shop, own_window, check, excerpt.kept)
        self.model = self._part.model
        self._sources = [i for i in excerpt.numbers if i in self._kept.last]
        self._knock_on = KnockOn(slacks, self._kept.first, self._kept.last, self._sources)
        self._shifts = [self._own_start(i) - self._before.starts[i] for i in self._sources]
        self._shift_by_slacks: dict[bytes, Any] = {}
        self._horizon = int(window.horizon)
        self._hint_part()
        self._shift_limits()
        self._hand_over()
        self._objective(plan, int(window.bound))
        # Left to itself, CP-SAT finds schedules that gain one tick at a time.
        self.model.add_decision_strategy(
            self._part.starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE
        )

    def schedule(self, values: Sequence[int]) -> Schedule | None:
        """The whole shop's, timed afresh; `None` if the estimate has missed a rule."""
        shop, part, before, read = self._excerpt.whole, self._part, self._before, Values(values)
        chosen, starts, ends = list(before.choices), list(before.starts), list(before.ends)
        ranks = dict[int, float](before.turns)
        for n, i in enumerate(self._excerpt.numbers):
            starts[i], ends[i] = read(part.starts[n]), read(part.ends[n])
            chosen[i] = choices.chosen(part, n, read) if i in self._kept.free else chosen[i]
            if n in part.ranks and i not in self._kept.first and i not in self._kept.last:
                ranks[i] = len(self._kept.first) + read(part.ranks[n]) / (part.shop.size + 1)
        shifts = self._knock_on.shifts(list(map(read, self._shifts)))
        for i in self._kept.last:
            starts[i], ends[i] = before.starts[i] + shifts[i], before.ends[i] + shifts[i]
        order = shop.by_priority([(starts[i], ends[i], ranks.get(i, 0)) for i in range(shop.size)])
        steps = [start / int(shop.time.step) for start in starts]
        return shop.retimed(Timeline(shop, chosen, starts, ends, order), steps)

    def _hint_part(self) -> None:
        own = self._excerpt.kept.timeline
        value = self._part.shop.objective.value(own.job_times)
        self._part.warm_start(Schedule(own.machines, own.starts, value, own.order, own.choices))

    def _shift_limits(self) -> None:
        """What follows the border keeps its deadlines."""
        for shift, most in zip(self._shifts, self._knock_on.limits(), strict=True):
            if most < self._horizon:
                self.model.add(shift <= most)

    def _hand_over(self) -> None:
        """What an operation after the window takes over stays with later work for good."""
        part, (timeline, _, _, last) = self._part, self._excerpt.kept
        for r, takers in self._excerpt.taken_over.items():
            if takers:
                users = [n for n, loads in part.loads.items() if r in loads and n not in last]
                tasks = [resources.holding(part, n, r, part.shop.capacities[r]) for n in users]
                for i, amount in takers.items():
                    task = resources.holding(part, self._excerpt.places[i], r, amount)
                    tasks.append(self._for_good(task._replace(amount=amount)))
                part.cumulative("hand_over", "", tasks, part.shop.capacities[r])
        for m, own in enumerate(part.candidates()):
            if m != part.shop.nowhere and (units := part.shop.machines[m].units) > 1:
                tasks = [machines.occupying(part, n, m) for n in own if n not in last]
                for n in self._next_on_units(m):
                    tasks.append(self._for_good(machines.occupying(part, n, m)))
                part.cumulative("hand_over", "", tasks, units)
        for j in part.shop.any_order:
            own = part.shop.of_job[j]
            for k in sorted(set(own).intersection(last), key=timeline.turns.__getitem__)[:1]:
                for n in set(own).difference(last):
                    self.model.add(part.ends[n] <= part.starts[k])

    def _next_on_units(self, machine: int) -> list[int]:
        places, last = self._excerpt.places, self._kept.last
        queues = (queue for (m, _), queue in self._before.queues.items() if m == machine)
        following = (next((i for i in queue if i in last), None) for queue in queues)
        return [places[i] for i in following if i in places]

    def _for_good(self, task: Task) -> Task:
        def held(timeline: Timeline) -> Holding:
            return task.held(timeline)._replace(finish=self._part.horizon)

        return task._replace(finish=self._part.horizon, length=None, held=held)

    def _objective(self, plan: Schedule, bound: int) -> None:
        """Setups, idle time and costs outside the excerpt are as they were."""
        shop, own = self._excerpt.whole, self._part.job_times
        whole, inner = self._before.job_times, self._excerpt.kept.timeline.job_times
        made = {j: int(shop.of_job[j][0] in self._before.turns) for j in shop.optional}
        made |= {j: own.made[n] for j, n in self._excerpt.jobs.items() if n in own.made}
        firsts = shop.firsts if FLOW_TIME in shop.objective.quantities else ()
        times = CpTimes(
            shop.job_names,
            [[self._start(i) for i in job] for job in firsts],
            [[self._end(i) for i in job] for job in shop.lasts],
            [*own.idle, sum(whole.idle) - sum(inner.idle)],
            [*own.setups, sum(whole.setups) - sum(inner.setups)],
            [*own.costs, sum(whole.costs) - sum(inner.costs)],
            made,
        )
        units = sum(min(machine.units, shop.size) for machine in shop.machines)
        objective = CpObjective(self.model, shop.objective, bound, self._horizon, units)
        objective.define(times, "objective")
        objective.warm_start(plan.objective, whole)
        self.model.add(objective.variable <= plan.objective)

    def _start(self, i: int) -> Any:
        return self._moment(i, self._before.starts, self._part.starts)

    def _end(self, i: int) -> Any:
        return self._moment(i, self._before.ends, self._part.ends)

    def _own_start(self, i: int) -> Any:
        return self._part.starts[self._excerpt.places[i]]

    def _moment(self, i: int, before: Sequence[int], variables: Sequence[Any]) -> Any:
        if i in self._kept.last:
            return before[i] + self._shift(i)
        return variables[self._excerpt.places[i]] if i in self._excerpt.places else before[i]

    def _shift(self, i: int) -> Any:
        """Longest paths merge, so operations far from the window share a few variables."""
        slack = self._knock_on.slack[i]
        if (key := slack.tobytes()) not in self._shift_by_slacks:
            shifts = [*self._shifts, 0]
            terms = [shifts[s] - int(slack[s]) for s in np.flatnonzero(slack < self._horizon)]
            shift = self.model.new_int_var(-self._horizon, self._horizon, "")
            self.model.add_max_equality(shift, terms)
            self.model.add_hint(shift, -int(slack.min()))
            self._shift_by_slacks[key] = shift
        return self._shift_by_slacks[key]
