"""What the terms of an objective measure in a model of the job shop.

An instance drops the due dates, weights and costs that its own objective ignores, so these come
from the problem.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.objective.on_request import JobParts, Priced, Visit
from shopwright.models.core.objective.terms import TERMS, Aggregate
from shopwright.models.core.times import Exact, exact
from shopwright.models.job_shop.groups import machines
from shopwright.models.job_shop.groups.model import ShopModel
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop import units


class JobShopParts:
    names = tuple(TERMS)

    def __init__(
        self, problem: JobShop, model: ShopModel, give_values: Callable[[Sequence[Any]], None]
    ) -> None:
        """`give_values` is handed the hints of the variables that the setups add."""
        self._jobs, self._model, self._shop = problem.jobs, model, model.shop
        self._give_values = give_values
        self.dues = [exact(job.due) for job in problem.jobs if job.due is not None]

    def jobs(self, aggregate: Aggregate) -> Sequence[JobParts]:
        model, shop = self._model, self._shop
        return [
            JobParts(
                job.name,
                [model.starts[i] for i in shop.firsts[j]],
                [model.ends[i] for i in shop.lasts[j]],
                [] if job.due is None else [(exact(job.due), model.made.get(j, 1))],
                1 if job.weight is None else exact(job.weight),
                model.made.get(j, 1),
            )
            for j, job in enumerate(self._jobs)
            if job.due is not None or not aggregate.quantity.needs_due
        ]

    def machines(self) -> Mapping[str, Sequence[Visit]]:
        model, shop = self._model, self._shop
        if pooled := units.pooled(shop):
            raise UnsupportedError(
                f"total_idle asks which unit of {shop.machine_names[pooled[0]]} does what, and "
                "this model only counts the units; name the term in the problem's objective, if "
                'only as a later level, as in ["makespan", "total_idle"]'
            )
        return {
            shop.machine_names[m]: [
                Visit(model.starts[i], model.ends[i], machines.work(model, i, m), model.on(i, m))
                for i in operations
            ]
            for m, operations in enumerate(model.candidates())
            if m != shop.nowhere
        }

    def setups(self) -> Sequence[Any]:
        known = len(self._model.hints)
        machines.require_neighbours(self._model)
        self._give_values(self._model.hints[known:])
        return machines.setups(self._model)

    def costs(self) -> Priced:
        model, shop = self._model, self._shop
        steps = {(job.name, step.name): step for job in self._jobs for step in job.operations}
        found: list[tuple[Exact, Any]] = [
            (exact(job.reject_cost), 1 - model.made[j])
            for j, job in enumerate(self._jobs)
            if job.reject_cost
        ]
        for name, modes, chosen in zip(shop.names, model.modes, model.chosen, strict=True):
            stated = steps[name].modes or ()
            for mode, is_chosen in zip(modes, chosen, strict=True):
                if mode.listed and (cost := stated[mode.listed - 1].cost):
                    found.append((exact(cost), is_chosen))
        return found
