"""The disjunctive MIP of the job shop (Manne 1960), on any primitives.

Parts are indexed by the user's names, and times are in the user's units.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import takewhile
from typing import Any

from pyomo import environ as pyo
from pyomo.repn import generate_standard_repn

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.job_shop.groups import choices, hints, machines, resources, sequencing, times
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import Literal
from shopwright.models.job_shop.mip_base import MipShopModel
from shopwright.models.job_shop.mip_objective import JobShopObjective
from shopwright.models.shop.calendar import Calendar, Opening
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice, Mode
from shopwright.models.shop.rows import solution_of
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule


class JobShopMip(MipShopModel):
    def __init__(self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(shop, window, checkpoint)
        self.waits = not shop.objective.is_regular
        self.skips_fractions = any(shop.resumable) and any(shop.breaks())
        self._variables()
        choices.made(self)
        for i in range(shop.size):
            checkpoint()
            choices.one_mode(self, i)
            times.window(self, i)
            self._duration(i)
        times.precedence(self)
        times.links(self)
        self._machines_and_resources()
        self._objective = JobShopObjective(self.model, self, window.bound)
        self.objective = self._objective.variable
        self.model.machine_load = pyo.Constraint(pyo.Any)
        machines.machine_load(self, self.objective)
        self._resource_load()

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        """A binary variable where there is a choice, and otherwise a constant."""
        i, units = self.shop.operation_named(job, operation), self.shop.work_centres
        first, *others = (self.on(i, m) for m in units[self.shop.centre_named(machine)])
        total = sum(others, first)
        return (
            (self.model.always if total else self.model.never) if isinstance(total, int) else total
        )

    def earliest_times(
        self, value: Callable[[Any], float]
    ) -> Iterator[tuple[Any, str | None, Any, Any]]:
        """Each start and end, the name of its release if it has one, the earliest time that it
        would have without the operations before it, and the earliest that it has with them. The
        last is `None` where, for these values, a break ends just then and so says the same."""
        shop, units = self.shop, self.in_units
        for i, (job, operation) in enumerate(shop.names):
            setup = 0 if shop.nowhere in shop.times[i] else shop.setups[i]
            name = f"release[{job},{operation}]" if shop.releases[i] > setup else None
            choice = choices.chosen(self, i, partial(_value, value))
            ends = shop.calendar(Choice(choice.mode)).ends if choice else ()
            head = None if shop.heads[i] in ends else units(shop.heads[i])
            yield self.starts[i], name, units(max(shop.releases[i], setup)), head
            yield self.ends[i], None, 0, units(shop.first_ends[i])

    def times(self) -> Iterable[Any]:
        return [
            *self.starts,
            *self.ends,
            *(variable for variable, _ in self.moments),
            *self.requests.times,
        ]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [(variable, self.shop.time.unit) for variable in self._objective.times]

    def warm_start(self, plan: Schedule) -> None:
        timeline = self.timeline(plan)
        for variable, ticks in zip(
            self.starts + self.ends, [*timeline.starts, *timeline.ends], strict=True
        ):
            variable.value = self.in_units(ticks)
        for variable, hint in self.moments:
            variable.value = self.in_units(hint(timeline))
        for variable, hint in self.hints:
            variable.value = int(hint(timeline))
        self._objective.warm_start(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        """The timeline works in ticks, without the solver's noise; the rows get the times back."""
        timeline = self._timeline_at(value)
        given = map(value, self.starts + self.ends)
        as_given = dict(zip([*timeline.starts, *timeline.ends], given, strict=True))
        return self._with_names(solution_of(timeline, as_given.__getitem__), partial(_value, value))

    def _timeline_at(self, value: Callable[[Any], float]) -> Timeline:
        shop, per_unit = self.shop, self.shop.scale.ticks_per_unit
        ticks = [round(value(variable) * per_unit, 5) for variable in self.starts + self.ends]
        starts, ends = ticks[: shop.size], ticks[shop.size :]
        ranks = {i: value(rank) for i, rank in self.ranks.items()}
        order = sorted(
            range(shop.size), key=lambda i: (round(starts[i] + ends[i], 3), ranks.get(i) or 0)
        )
        chosen = [choices.chosen(self, i, partial(_value, value)) for i in range(shop.size)]
        return Timeline(shop, chosen, starts, ends, order)

    def length(self, i: int, machine: int | None = None) -> None:
        return None

    def avoid(self, i: int, calendar: Calendar, name: str, given: Literal) -> None:
        """It lies either before or after each of them."""
        breaks = zip(calendar.begins, calendar.ends, strict=True)
        for number, (begin, end) in enumerate(
            takewhile(lambda b: b[0] < self.last_date, breaks), 1
        ):
            if end > self.shop.heads[i]:
                index = *self.shop.names[i], name, number
                after = self.binary("after_break", index, _starts_from(i, end))
                self.at_least("breaks", (*index, "after"), self.starts[i], 0, end, [given, after])
                self.at_least(
                    "breaks", (*index, "before"), 0, self.ends[i], -begin, [given, 1 - after]
                )

    def _machines_and_resources(self) -> None:
        machines.add(self)
        choices.same_or_different(self)
        resources.add(self)

    def _variables(self) -> None:
        shop, model = self.shop, self.model
        model.start = pyo.Var(model.operations)
        model.end = pyo.Var(model.operations)
        self.starts, self.ends = list(model.start.values()), list(model.end.values())
        # Tighter upper limits follow from the objective's, and as differences of floats they could
        # fall a hair below the lower ones.
        for i, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            start.bounds = self.in_units(shop.heads[i] * shop.is_certain(i)), model.horizon
            end.bounds = self.in_units(shop.first_ends[i] * shop.is_certain(i)), model.horizon
        model.deadline = pyo.Constraint(model.operations)
        ranked = sequencing.instants(shop)
        model.instants = pyo.Set(dimen=2, initialize=[shop.names[i] for i in ranked])
        model.rank = pyo.Var(model.instants, bounds=(0, shop.size))
        self.ranks = dict(zip(ranked, model.rank.values(), strict=True))
        self.hints += [(rank, hints.turn(i)) for i, rank in self.ranks.items()]
        model.opening = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.next = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        for group in ("precedence", "no_overlap", "changeover", "neighbours", "breaks", "turn"):
            model.add_component(group, pyo.Constraint(pyo.Any))
        model.duration = pyo.Constraint(model.operations)

    def _duration(self, i: int) -> None:
        """An operation takes the time of its mode, and any breaks that it pauses over."""
        if any(self.shop.calendar(Choice(mode)) for mode in self.modes[i]):
            span = self._breaks(i)
        else:
            span = self.total(i, lambda mode: self.in_units(mode.duration))
        self.require("duration", self.shop.names[i], self.ends[i] == self.starts[i] + span)

    def _breaks(self, i: int) -> Any:
        """An operation starts in one of the openings that the breaks leave for it."""
        shop, units, name, last_date = self.shop, self.in_units, self.shop.names[i], self.last_date
        chosen: list[tuple[Opening, Any]] = []
        for mode, is_chosen in zip(self.modes[i], self.chosen[i], strict=True):
            openings = shop.calendar(Choice(mode)).openings(
                shop.heads[i], mode.duration, shop.resumable[i]
            )
            own = [next(openings), *takewhile(lambda o: o.first <= last_date, openings)]
            label = times.mode_label(self, i, mode)
            used = [
                self.binary("opening", (*name, label, number), _starts_in(i, mode, opening))
                for number, opening in enumerate(own, 1)
            ]
            self.require("breaks", (*name, "on", label), sum(used) == is_chosen)
            chosen += zip(own, used, strict=True)
        first = sum(units(opening.first) * used for opening, used in chosen)
        last = sum(
            (units(o.last) if o.last < last_date else self.model.horizon) * used
            for o, used in chosen
        )
        self.require("breaks", (*name, "from"), self.starts[i] >= first)
        self.require("breaks", (*name, "to"), self.starts[i] <= last)
        return sum(units(opening.span) * used for opening, used in chosen)

    def _resource_load(self) -> None:
        """A resource's work fits into the makespan. Redundant, but the big-M rows miss it."""
        shop = self.shop
        for r, capacity in enumerate(shop.capacities if shop.objective.is_makespan else ()):
            users = (
                i
                for i, loads in self.loads.items()
                if r in loads and not shop.resources[r].is_stock
            )
            work = sum(self.in_units(shop.shortest[i]) * self.loads[i][r] for i in users)
            if capacity and not shop.resources[r].is_stock:
                self.require(
                    "resource_load",
                    (self.shop.resources[r].name,),
                    work / capacity <= self.objective,
                )


def _value(value: Callable[[Any], float], expression: Any) -> float:
    linear = generate_standard_repn(expression)
    pairs = zip(linear.linear_coefs, linear.linear_vars, strict=True)
    return float(linear.constant + sum(factor * value(variable) for factor, variable in pairs))


def _starts_from(i: int, time: int) -> Hint:
    return lambda t: t.starts[i] >= time


def _starts_in(i: int, mode: Mode, opening: Opening) -> Hint:
    def hint(t: Timeline) -> bool:
        choice = t.choices[i]
        return (
            choice is not None
            and choice.mode == mode
            and opening.first <= t.starts[i] <= opening.last
        )

    return hint
