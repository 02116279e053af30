"""The objective in a Pyomo model. Each variable is at least its definition."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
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
        self.times: list[Any] = []
        self.variable = pyo.Var(bounds=(objective.scale.units(bound), None))
        model.add_component(objective.name, self.variable)
        model.objective = pyo.Objective(expr=self.variable)
        if objective.is_one_maximum:
            self._minimise_largest(objective.aggregates[0].quantity)
        else:
            self._minimise_sum()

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

    def _forms(self) -> dict[Quantity, Callable[[], Amounts]]:
        """How to add each quantity to the model."""
        return {
            terms.COMPLETION: self._completion,
            terms.LATENESS: self._lateness,
            terms.TARDINESS: lambda: self._positive_parts("tardiness", "past_due", 1),
            terms.EARLINESS: lambda: self._positive_parts("earliness", "ahead_of_due", -1),
            terms.TARDY: self._tardy,
        }

    def _amounts(self, quantity: Quantity) -> Amounts:
        if quantity not in self._known:
            self._known[quantity] = self._forms()[quantity]()
        return self._known[quantity]

    def _minimise_largest(self, quantity: Quantity) -> None:
        """The objective is at least each job's amount."""
        self._at_least("largest", self.variable, self._by_job(quantity))

    def _minimise_sum(self) -> None:
        """The objective is at least the weighted sum."""
        weights = self._objective.term_weights
        total = sum(plain(weight) * self._aggregate(a) for a, weight in weights.items())
        by_job = any(quantity.is_by_job for quantity, _ in weights)
        name = "weighted_sum" if by_job else "idle_sum"
        self._model.add_component(name, pyo.Constraint(expr=total <= self.variable))

    def _aggregate(self, aggregate: Aggregate) -> Any:
        amounts = self._by_job(aggregate.quantity)
        if aggregate.is_weighted:
            return sum(self._weights[job] * amount for job, amount in amounts.items())
        if aggregate.is_sum:
            return sum(amounts.values())
        (variable,) = self._time_variables(
            aggregate.name, ["all"], lambda _: max(map(pyo.value, amounts.values())), (None, None)
        ).values()
        self._at_least(f"largest_{aggregate.quantity.name}", variable, amounts)
        return variable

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
