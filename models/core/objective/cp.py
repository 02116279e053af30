"""The objective in a CP-SAT model. Each variable equals its definition, in any solution."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate, JobTimes, Quantity
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import Exact

_Hint = Callable[[JobTimes], Exact]
_ByIndex = Mapping[int, Any]
# A limit that CP-SAT can be handed, and will then reject in good order.
_LARGEST = 2**62


class CpTimes(NamedTuple):
    """A model's expressions. For each job: the starts of its operations that have no predecessor,
    and the ends of those that have no successor. Then the parts of the idle time, of the setups and
    of the cost. `made` has a literal for each job that may be left out, when its times are 0."""

    job_names: Sequence[str]
    first_starts: Sequence[Sequence[Any]]
    last_ends: Sequence[Sequence[Any]]
    idle: Sequence[Any] = ()
    setups: Sequence[Any] = ()
    costs: Sequence[Any] = ()
    made: Mapping[int, Any] = MappingProxyType({})


class CpObjective:
    """`variable` is the objective. It is free until `define` ties it to the model's times."""

    def __init__(
        self, model: cp_model.CpModel, objective: Objective, bound: int, horizon: int, machines: int
    ) -> None:
        self._model, self._objective, self._horizon = model, objective, horizon
        self._hints: list[tuple[cp_model.IntVar, _Hint]] = []
        worst = min(max(bound, objective.worst(horizon, machines)), _LARGEST)
        self.variable = model.new_int_var(bound, worst, objective.name)
        self._completion = cache(self._new_completion)
        self._aggregate = cache(self._new_aggregate)
        model.minimize(self.variable)

    def define(self, times: CpTimes, name: str) -> None:
        """`name` is that of the constraint which sets the variable."""
        self._times, objective = times, self._objective
        if objective.is_one_maximum:
            amounts = self._candidates(objective.aggregates[0].quantity)
            self._model.add_max_equality(self.variable, amounts).with_name(name)
        else:
            self._model.add(self.variable == self._total(objective)).with_name(name)
        for level, (earlier, most) in enumerate(objective.ceilings, 1):
            self._model.add(self._total(earlier) <= most).with_name(f"ceiling[{level}]")

    def warm_start(self, value: int, times: JobTimes) -> None:
        self._model.add_hint(self.variable, value)
        for variable, hint in self._hints:
            self._model.add_hint(variable, int(hint(times)))

    def _total(self, level: Objective) -> Any:
        return sum(factor * self._aggregate(a) for a, factor in level.factors.items())

    def _new_aggregate(self, aggregate: Aggregate) -> Any:
        objective, quantity = self._objective, aggregate.quantity
        if aggregate.is_sum:
            weight = objective.weights.__getitem__ if aggregate.is_weighted else lambda _: 1
            return sum(weight(j) * amount for j, amount in self._amounts(quantity).items())
        # The job with the last due date may be the only one that is made.
        least = -max(objective.dated.values()) if quantity is terms.LATENESS else 0
        most = objective.value_of(aggregate, objective.extreme(quantity, self._horizon))
        variable = self._model.new_int_var(min(0, least), most, aggregate.name)
        self._hints.append((variable, lambda times: objective.value_of(aggregate, times)))
        self._model.add_max_equality(variable, self._candidates(quantity)).with_name(aggregate.name)
        return variable

    def _candidates(self, quantity: Quantity) -> list[Any]:
        """For a maximum. One of ends needs no variable for a job's completion."""
        ends, dated = self._times.last_ends, self._objective.dated
        if quantity is terms.COMPLETION:
            return [end for own in ends for end in own]
        if quantity is terms.LATENESS:
            never = max(dated.values(), default=0)
            return [end - self._due(j, never) for j in dated for end in ends[j]]
        if quantity is terms.TARDINESS:
            return [0, *(end - self._due(j) for j in dated for end in ends[j])]
        return list(self._amounts(quantity).values())

    def _amounts(self, quantity: Quantity) -> _ByIndex:
        jobs = range(len(self._times.job_names))
        forms: dict[Quantity, Callable[[], _ByIndex]] = {
            terms.COMPLETION: lambda: {j: self._completion(j) for j in jobs},
            terms.LATENESS: self._lateness,
            terms.TARDINESS: lambda: self._positive_parts(terms.TARDINESS, 1),
            terms.EARLINESS: lambda: self._positive_parts(terms.EARLINESS, -1),
            terms.TARDY: self._tardy,
            terms.FLOW_TIME: lambda: {j: self._completion(j) - self._begin(j) for j in jobs},
            terms.IDLE: lambda: dict(enumerate(self._times.idle)),
            terms.SETUP: lambda: dict(enumerate(self._times.setups)),
            terms.COST: lambda: dict(enumerate(self._times.costs)),
        }
        return forms[quantity]()

    def _lateness(self) -> _ByIndex:
        return {j: self._completion(j) - self._due(j) for j in self._objective.dated}

    def _due(self, j: int, if_left_out: int = 0) -> Any:
        return if_left_out + (self._objective.dues[j] - if_left_out) * self._times.made.get(j, 1)

    def _positive_parts(self, quantity: Quantity, sign: int) -> _ByIndex:
        """Tardiness is the lateness, and earliness its opposite, where that is above 0."""
        variables = self._variables_for(quantity)
        for variable, late in zip(variables.values(), self._lateness().values(), strict=True):
            self._model.add_max_equality(variable, [0, sign * late]).with_name(variable.name)
        return variables

    def _tardy(self) -> _ByIndex:
        """A job is tardy exactly if it ends after its due date."""
        variables = self._variables_for(terms.TARDY)
        for tardy, late in zip(variables.values(), self._lateness().values(), strict=True):
            self._model.add(late <= 0).with_name(tardy.name).only_enforce_if(~tardy)
            self._model.add(late > 0).with_name(tardy.name).only_enforce_if(tardy)
        return variables

    def _variables_for(self, quantity: Quantity) -> dict[int, cp_model.IntVar]:
        """One for each job that has a due date."""
        most = quantity.amounts(self._objective.extreme(quantity, self._horizon))

        def hint(j: int) -> _Hint:
            return lambda t: quantity.amounts(JobTimes([t.starts[j]], [t.ends[j]], [t.dues[j]]))[0]

        return {
            j: self._of_job(quantity.name, j, int(most[j]) if quantity.is_time else 1, hint(j))
            for j in self._objective.dated
        }

    def _new_completion(self, j: int) -> Any:
        """A job ends with the last of its operations."""
        if len(ends := self._times.last_ends[j]) == 1:
            return ends[0]
        completion = self._of_job("completion", j, self._horizon, lambda times: times.ends[j])
        self._model.add_max_equality(completion, ends).with_name(completion.name)
        return completion

    def _begin(self, j: int) -> Any:
        """A job begins with the first of its operations."""
        if len(starts := self._times.first_starts[j]) == 1:
            return starts[0]
        begin = self._of_job("begin", j, self._horizon, lambda times: times.starts[j])
        self._model.add_min_equality(begin, starts).with_name(begin.name)
        return begin

    def _of_job(self, name: str, j: int, most: int, hint: _Hint) -> cp_model.IntVar:
        variable = self._model.new_int_var(0, most, f"{name}[{self._times.job_names[j]}]")
        self._hints.append((variable, hint))
        return variable
