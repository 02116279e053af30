"""The interval model of the job shop for CP-SAT. Times are in ticks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.cp import CpObjective, CpTimes
from shopwright.models.core.requests_cp import Values
from shopwright.models.core.solution import Solution
from shopwright.models.job_shop.cp_base import CpShopModel
from shopwright.models.job_shop.groups import choices, hints, machines, resources, sequencing, times
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import Kept, Literal, is_never
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.rows import solution_of
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule

_Spans = Mapping[int, list[list[int]]]
"""How long an operation can take from start to end, each with the ranges of starts that give it."""


class JobShopCp(CpShopModel):
    def __init__(
        self,
        shop: JobShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        kept: Kept | None = None,
    ) -> None:
        super().__init__(shop, window, checkpoint, kept)
        self._spans: list[list[_Spans]] = []
        self._durations: dict[int, cp_model.IntVar] = {}
        choices.made(self)
        for i in range(shop.size):
            checkpoint()
            self._variables(i)
            choices.one_mode(self, i)
            times.window(self, i)
        for i in sequencing.instants(shop):
            self.ranks[i] = self.whole("rank", shop.names[i], shop.size, hints.turn(i))
        has_breaks = any(shop.breaks())
        for i in range(shop.size):
            if has_breaks or i in self._durations:
                checkpoint()
                self._duration(i)
        times.precedence(self)
        times.links(self)
        machines.add(self)
        choices.same_or_different(self)
        resources.add(self)
        self._skill_load()
        units = sum(min(machine.units, shop.size) for machine in shop.machines)
        self._objective = CpObjective(
            self.model, shop.objective, int(window.bound), self.horizon, units
        )
        self.objective = self._objective.variable
        self._define_objective()
        machines.machine_load(self, self.objective)
        for i in range(shop.size) if window.open and shop.flexible else ():
            for machine in shop.times[i]:
                choices.at_centre(self, i, shop.machines[machine].name)

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        i = self.shop.operation_named(job, operation)
        literal = choices.at_centre(self, i, self.shop.centre_named(machine))
        if not isinstance(literal, int):
            return literal
        return self.requests.equal_to("assigned", (job, operation, machine), literal)

    def warm_start(self, plan: Schedule) -> None:
        timeline, hint = self.timeline(plan), self.model.proto.solution_hint
        hint.vars.extend(start.index for start in self.starts)
        hint.values.extend(timeline.starts)
        hint.vars.extend(variable.index for variable, _ in self.hints)
        hint.values.extend(int(value(timeline)) for _, value in self.hints)
        self._objective.warm_start(plan.objective, timeline.job_times)

    def solution(self, values: Sequence[int]) -> Solution:
        read = Values(values)
        return self._with_names(solution_of(self._timeline_at(read), self.shop.scale.units), read)

    def _timeline_at(self, values: Values) -> Timeline:
        shop = self.shop
        chosen = [choices.chosen(self, i, values) for i in range(shop.size)]
        starts = [values[start.index] for start in self.starts]
        ranks = {i: values[rank.index] for i, rank in self.ranks.items()}
        turns = sorted(range(shop.size), key=lambda i: ranks.get(i, 0)) if ranks else None
        return shop.timeline(Schedule((), starts, 0, turns, chosen))

    def length(self, i: int, machine: int | None = None) -> Any:
        pairs = zip(self.modes[i], self._spans[i], strict=True)
        lengths = {span for mode, own in pairs if machine in (None, mode.machine) for span in own}
        return lengths.pop() if len(lengths) == 1 else self._durations[i]

    def avoid(self, i: int, calendar: Calendar, name: str, given: Literal) -> None:
        for mode, chosen in zip(self.modes[i], self.chosen[i], strict=True):
            if mode.duration:
                (starts,) = self._spans_of(i, mode.duration, calendar).values()
                self._start_within(i, starts, [chosen, given])

    def _spans_of(self, i: int, time: int, calendar: Calendar) -> _Spans:
        if not calendar.ends:
            return {time: []}
        self.checkpoint()
        starts: dict[int, list[list[int]]] = defaultdict(list, {time: []})
        openings = calendar.openings(self.shop.heads[i], time, self.shop.resumable[i])
        for first, last, span in takewhile(lambda o: o.first <= self.last_date, openings):
            starts[span].append([first, last])
        return starts

    def _variables(self, i: int) -> None:
        """Only an operation whose duration can vary needs more than its start."""
        shop, model, label = self.shop, self.model, ",".join(self.shop.names[i])
        spans = [
            self._spans_of(i, mode.duration, shop.calendar(Choice(mode))) for mode in self.modes[i]
        ]
        self._spans.append(spans)
        lengths = {span for own in spans for span in own}
        head, time = shop.heads[i], shop.shortest[i]
        if not shop.is_certain(i):
            head, time, lengths = 0, 0, lengths | {0}
        latest = max(head + time, self.horizon - shop.tails[i])
        self.starts.append(model.new_int_var(head, latest - time, f"start[{label}]"))
        if len(lengths) == 1 == len({mode.machine for mode in self.modes[i]}):
            self.ends.append(self.starts[i] + lengths.pop())
            return
        self.ends.append(model.new_int_var(head + time, latest, f"end[{label}]"))
        domain = cp_model.Domain.from_values(sorted(lengths))
        self._durations[i] = model.new_int_var_from_domain(domain, f"time[{label}]")
        self.hints.append((self.ends[i], lambda t: t.ends[i]))
        self.hints.append((self._durations[i], lambda t: t.ends[i] - t.starts[i]))

    def _duration(self, i: int) -> None:
        """An operation takes the time of its mode, between the breaks or pausing for them."""
        name, duration = self.shop.names[i], self._durations.get(i)
        if duration is not None:
            self.require("duration", name, self.ends[i] == self.starts[i] + duration)
            self.enforce("duration", name, duration == 0, [self.negated(self.present(i))])
        for k, (mode, spans) in enumerate(zip(self.modes[i], self._spans[i], strict=True)):
            for span, chosen in self._one_span(i, k).items():
                if duration is not None:
                    self.enforce("duration", name, duration == span, [chosen])
                if self.shop.calendar(Choice(mode)):
                    self._start_within(i, spans[span], [chosen])

    def _start_within(self, i: int, ranges: list[list[int]], given: Sequence[Literal]) -> None:
        domain = cp_model.Domain.from_intervals(ranges)
        within = cp_model.BoundedLinearExpression(self.starts[i], domain)
        self.enforce("breaks", self.shop.names[i], within, given)

    def _one_span(self, i: int, k: int) -> dict[int, Literal]:
        spans, chosen, mode = self._spans[i][k], self.chosen[i][k], self.modes[i][k]
        if len(spans) == 1 or is_never(chosen):
            return dict.fromkeys(spans, chosen)
        index = *self.shop.names[i], self.shop.machine_names[mode.machine]
        is_chosen = hints.in_modes(i, [mode]) if len(self.modes[i]) > 1 else hints.is_done(i)

        def takes(span: int) -> Hint:
            return lambda t: is_chosen(t) and t.ends[i] - t.starts[i] == span

        literals = {span: self.binary("spans", (*index, span), takes(span)) for span in spans}
        self.require("one_span", index, sum(literals.values()) == chosen)
        return literals

    def _skill_load(self) -> None:
        """The resources that share a skill have only so much between them. Redundant, but it holds
        before the search has chosen among them."""
        shop = self.shop
        demands = {d.resources for i in self.loads for mode in self.modes[i] for d in mode.demands}
        for pools in sorted(own for own in demands if len(own) > 1):
            least = {i: min(mode.demand_on(pools) for mode in self.modes[i]) for i in self.loads}
            tasks = [
                resources.running(self, i, lambda _: 0)._replace(amount=amount, most=amount)
                for i, amount in least.items()
                if amount
            ]
            capacity = sum(shop.capacities[r] for r in pools)
            self.cumulative("skill_load", shop.resources[pools[0]].name, tasks, capacity)

    def _define_objective(self) -> None:
        shop, objective = self.shop, self.shop.objective
        counted, used = objective.quantities, enumerate(self.candidates())
        own = self.job_times = CpTimes(
            shop.job_names,
            [[self.starts[i] for i in firsts] for firsts in shop.firsts],
            [[self.ends[i] for i in lasts] for lasts in shop.lasts],
            [self._idle(m, on) for m, on in used if terms.IDLE in counted and m != shop.nowhere],
            machines.setups(self) if terms.SETUP in counted else (),
            choices.costs(self, self.in_units) if terms.COST in counted else (),
            self.made,
        )
        name = "idle_sum" if counted == {terms.IDLE} else "weighted_sum"
        if objective.is_one_maximum:
            (quantity,) = counted
            name = "last_end" if quantity is terms.COMPLETION else quantity.name
        self._objective.define(own, name)

    def _idle(self, m: int, operations: Sequence[int]) -> Any:
        """A machine is in use from its first start to its last end; for no time if it is unused."""

        def span(t: Timeline) -> tuple[int, int]:
            return timing.machine_spans(t.machines, t.starts, t.ends).get(m, (0, 0))

        index = (self.shop.machine_names[m],)
        first = self.moment("first_start", index, lambda t: span(t)[0])
        last = self.moment("last_end", index, lambda t: span(t)[1])
        idle = self.moment("idle", index, lambda t: t.job_times.idle[m])
        for i in operations:
            self.at_least("first_start", index, self.starts[i], first, 0, [self.on(i, m)])
            self.at_least("last_end", index, last, self.ends[i], 0, [self.on(i, m)])
        work = sum(machines.work(self, i, m) for i in operations)
        self.require("idle", index, idle == last - first - work)
        return idle
