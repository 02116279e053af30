"""The objective in a Pyomo model. Each variable is at least its definition."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate, Quantity
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import Exact, Scale, plain

Amounts = Mapping[Any, Any]
"""Expressions by job name. A formulation may split a job's amount into several that add up to it,
with indices that begin with the job's name."""


class MipObjective(ABC):
    """`variable` has the objective's name, and `times` are the other variables that hold a time.

    A formulation says how its jobs' completions follow from its own variables.
    """

    def __init__(
        self,
        model: Any,
        objective: Objective,
        time: Scale,
        job_names: Sequence[str],
        bound: Exact,
        checkpoint: Checkpoint,
    ) -> None:
        self._model, self._objective, self._checkpoint = model, objective, checkpoint
        self._dues = {job_names[j]: time.units(due) for j, due in objective.dated.items()}
        weights = map(objective.weight_scale.units, objective.weights)
        self._weights = dict(zip(job_names, weights, strict=True))
        self._definitions: list[tuple[Any, Callable[[Any], float]]] = []
        self._known: dict[Quantity, Amounts] = {}
        self._aggregate = cache(self._new_aggregate)
        self.times: list[Any] = []
        self.variable = pyo.Var(bounds=(objective.scale.units(bound), None))
        model.add_component(objective.name, self.variable)
        model.objective = pyo.Objective(expr=self.variable)
        if objective.is_one_maximum:
            self._minimise_largest(objective.aggregates[0].quantity)
        else:
            self._minimise_sum()
        self._ceiling()

    def warm_start(self, value: int) -> None:
        """The model's own times and decisions hold their values already."""
        self.variable.value = self._objective.scale.units(value)
        for part, definition in self._definitions:
            for index, variable in part.items():
                variable.value = definition(index)

    @abstractmethod
    def _completion(self) -> Amounts: ...

    @abstractmethod
    def _lateness(self) -> Amounts: ...

    def _setups(self) -> Amounts:
        return {}

    def _forms(self) -> dict[Quantity, Callable[[], Amounts]]:
        """How to add each quantity to the model."""
        return {
            terms.COMPLETION: self._completion,
            terms.LATENESS: self._lateness,
            terms.TARDINESS: lambda: self._positive_parts("tardiness", "past_due", 1),
            terms.EARLINESS: lambda: self._positive_parts("earliness", "ahead_of_due", -1),
            terms.TARDY: self._tardy,
            terms.SETUP: self._setups,
        }

    def _amounts(self, quantity: Quantity) -> Amounts:
        if quantity not in self._known:
            self._known[quantity] = self._forms()[quantity]()
        return self._known[quantity]

    def _minimise_largest(self, quantity: Quantity) -> None:
        """The objective is at least each job's amount."""
        self._at_least("largest", self.variable, self._candidates(quantity))

    def _minimise_sum(self) -> None:
        """The objective is at least the weighted sum."""
        is_idle = self._objective.aggregates == [terms.total(terms.IDLE)]
        row = pyo.Constraint(expr=self._total(self._objective) <= self.variable)
        self._model.add_component("idle_sum" if is_idle else "weighted_sum", row)

    def _ceiling(self) -> None:
        """No level before this one gets worse."""
        rows = {
            level: total <= earlier.scale.units(most)
            for level, (earlier, most) in enumerate(self._objective.ceilings, 1)
            if not isinstance(total := self._total(earlier), int | float)
        }
        if rows:
            self._group("ceiling", rows, rows.__getitem__)

    def _total(self, level: Objective) -> Any:
        return sum(plain(weight) * self._aggregate(a) for a, weight in level.term_weights.items())

    def _new_aggregate(self, aggregate: Aggregate) -> Any:
        if aggregate.is_sum:
            amounts = self._by_job(aggregate.quantity).items()
            return sum(self._weights[j] * a if aggregate.is_weighted else a for j, a in amounts)
        each = self._candidates(aggregate.quantity)
        (variable,) = self._time_variables(
            aggregate.name,
            ["all"],
            lambda _: max(map(pyo.value, each.values()), default=0),
            (None if aggregate.quantity is terms.LATENESS else 0, None),
        ).values()
        self._at_least(f"largest_{aggregate.quantity.name}", variable, each)
        return variable

    def _candidates(self, quantity: Quantity) -> Amounts:
        """For a maximum."""
        return self._by_job(quantity)

    def _positive_parts(self, name: str, group: str, sign: int) -> Amounts:
        """Tardiness is at least the lateness, earliness at least its opposite, and both 0."""
        amounts = {index: sign * late for index, late in self._amounts(terms.LATENESS).items()}
        part = self._time_variables(name, amounts, lambda i: max(0, pyo.value(amounts[i])))
        self._group(group, amounts, lambda i: amounts[i] <= part[i])
        return dict(part.items())

    def _tardy(self) -> Amounts:
        """A job ends by its due date, or counts as tardy."""
        model, late = self._model, self._by_job(terms.LATENESS)
        model.tardy = pyo.Var(list(late), domain=pyo.Binary)
        self._definitions.append((model.tardy, lambda job: int(pyo.value(late[job]) > 0)))
        most = {job: model.horizon + max(0, -due) for job, due in self._dues.items()}
        group = "counts_as_tardy" if terms.TARDINESS in self._objective.quantities else "past_due"
        self._group(group, late, lambda job: late[job] <= most[job] * model.tardy[job])
        return dict(model.tardy.items())

    def _by_job(self, quantity: Quantity) -> Amounts:
        shares = defaultdict(list)
        for index, amount in self._amounts(quantity).items():
            shares[index[0] if isinstance(index, tuple) else index].append(amount)
        return {job: sum(own) for job, own in shares.items()}

    def _at_least(self, group: str, variable: Any, amounts: Amounts) -> None:
        self._group(group, amounts, lambda index: amounts[index] <= variable)

    def _group(self, name: str, indices: Iterable[Any], rule: Callable[[Any], Any]) -> None:
        self._model.add_component(name, group := pyo.Constraint(indices := list(indices)))
        for index in indices:
            self._checkpoint()
            group[index] = rule(index)

    def _time_variables(
        self,
        name: str,
        indices: Iterable[Any],
        definition: Callable[[Any], float],
        bounds: tuple[Any, Any] = (0, None),
    ) -> Any:
        """`definition` gives each one's value in a warm start, from those declared before it."""
        self._model.add_component(name, part := pyo.Var(list(indices), bounds=bounds))
        self.times += part.values()
        self._definitions.append((part, definition))
        return part
