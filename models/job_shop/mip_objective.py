"""How the disjunctive MIP's operations give each job's times and each machine's idle time."""

from collections.abc import Callable
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.objective.mip import Amounts, MipObjective
from shopwright.models.core.objective.terms import (
    COMPLETION,
    COST,
    EARLINESS,
    FLOW_TIME,
    IDLE,
    LATENESS,
    Quantity,
)
from shopwright.models.core.times import Exact
from shopwright.models.job_shop.groups import choices, machines
from shopwright.models.job_shop.groups.model import ShopModel


class JobShopObjective(MipObjective):
    def __init__(self, model: Any, parts: ShopModel, bound: Exact) -> None:
        self._parts, self._shop = parts, parts.shop
        shop, objective = parts.shop, parts.shop.objective
        self._made = {shop.job_names[j]: made for j, made in parts.made.items()}
        are_all_due = all(quantity.needs_due for quantity in objective.quantities)
        counted = objective.dated if are_all_due else range(len(shop.job_names))
        self._firsts, self._lasts = (
            {shop.job_names[j]: [shop.names[i] for i in operations[j]] for j in counted}
            for operations in (shop.firsts, shop.lasts)
        )
        model.counted_jobs = pyo.Set(initialize=list(self._lasts))
        super().__init__(model, objective, shop.scale, shop.job_names, bound, parts.checkpoint)

    def _forms(self) -> dict[Quantity, Callable[[], Amounts]]:
        return {**super()._forms(), FLOW_TIME: self._flow_time, IDLE: self._idle, COST: self._costs}

    def _setups(self) -> Amounts:
        return dict(enumerate(machines.setups(self._parts)))

    def _costs(self) -> Amounts:
        return dict(enumerate(choices.costs(self._parts, self._objective.cost_scale.units)))

    def _candidates(self, quantity: Quantity) -> Amounts:
        """A job that is left out counts as earlier than any that is made."""
        amounts = dict(super()._candidates(quantity))
        for job in amounts.keys() & self._made.keys() if quantity is LATENESS else ():
            amounts[job] -= max(self._dues.values()) * (1 - self._made[job])
        return amounts

    def _minimise_largest(self, quantity: Quantity) -> None:
        """The makespan needs no variable for each job's completion."""
        if quantity is COMPLETION:
            self.variable.setub(self._model.horizon)
            self._last_end(dict.fromkeys(self._lasts, self.variable))
        else:
            super()._minimise_largest(quantity)

    def _completion(self) -> Amounts:
        model = self._model
        completion = self._in_horizon(
            "completion", self._lasts, lambda j: max(model.end[o].value for o in self._lasts[j])
        )
        self._last_end(completion)
        if EARLINESS in self._objective.quantities:
            self._no_later(completion)
        return dict(completion.items())

    def _lateness(self) -> Amounts:
        completion = self._amounts(COMPLETION)
        return {
            job: completion[job] - due * self._made.get(job, 1) for job, due in self._dues.items()
        }

    def _last_end(self, completion: Any) -> None:
        """A job is complete no sooner than each of its operations that have no successor."""
        lasts = [name for own in self._lasts.values() for name in own]
        self._group("last_end", lasts, lambda name: self._model.end[name] <= completion[name[0]])

    def _no_later(self, completion: Any) -> None:
        """A job is complete as soon as one of its operations, the last, has ended."""
        model = self._model
        several = {job: own for job, own in self._lasts.items() if len(own) > 1}
        model.is_last = pyo.Var([o for own in several.values() for o in own], domain=pyo.Binary)

        def is_last(name: tuple[str, str]) -> bool:
            return name == max(several[name[0]], key=lambda other: model.end[other].value)

        def no_later(name: tuple[str, str]) -> Any:
            slack = model.horizon * (1 - model.is_last[name]) if name[0] in several else 0
            return completion[name[0]] <= model.end[name] + slack

        self._definitions.append((model.is_last, lambda name: int(is_last(name))))
        self._group("no_later", [o for own in self._lasts.values() for o in own], no_later)
        self._group("one_last", several, lambda j: sum(model.is_last[o] for o in several[j]) == 1)

    def _flow_time(self) -> Amounts:
        """A job begins no later than each of its operations that have no predecessor."""
        model, completion = self._model, self._amounts(COMPLETION)
        begin = self._in_horizon(
            "begin", self._firsts, lambda j: min(model.start[o].value for o in self._firsts[j])
        )
        firsts = [name for own in self._firsts.values() for name in own]
        self._group("first_start", firsts, lambda name: begin[name[0]] <= model.start[name])
        return {job: completion[job] - begin[job] for job in completion}

    def _idle(self) -> Amounts:
        """From its first start to its last end, a machine is idle for all but its work."""
        shop, model, on = self._shop, self._model, self._parts.on
        candidates = dict(zip(shop.machine_names, self._parts.candidates(), strict=True))
        if shop.nowhere is not None:
            candidates.popitem()

        def times_on(name: str, part: Any) -> list[float]:
            machine = shop.machine_named(name)
            own = (i for i in candidates[name] if pyo.value(on(i, machine)))
            return [part[shop.names[i]].value for i in own] or [0]

        model.machines = pyo.Set(initialize=list(candidates))
        first = self._in_horizon("in_use_from", candidates, lambda m: min(times_on(m, model.start)))
        last = self._in_horizon("in_use_to", candidates, lambda m: max(times_on(m, model.end)))
        model.in_use = pyo.Constraint(pyo.Any)
        idle = {}
        for machine, (m, operations) in enumerate(candidates.items()):
            idle[m] = last[m] - first[m]
            for i in operations:
                name, elsewhere = shop.names[i], model.horizon * (1 - on(i, machine))
                model.in_use["from", m, *name] = first[m] <= model.start[name] + elsewhere
                model.in_use["to", m, *name] = model.end[name] <= last[m] + elsewhere
                idle[m] -= machines.work(self._parts, i, machine)
        self._group("idle", idle, lambda m: idle[m] >= 0)
        return idle

    def _in_horizon(self, name: str, indices: Any, definition: Callable[[Any], float]) -> Any:
        return self._time_variables(name, indices, definition, (0, self._model.horizon))
