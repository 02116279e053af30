"""An instance's objective: a weighted list of terms, counted in whole ticks."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple, Protocol, Self

from shopwright.models.core.features import features
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective.statement import StatedObjective, Weights, levels_of
from shopwright.models.core.objective.terms import (
    COMPLETION,
    COST,
    TERMS,
    Aggregate,
    JobTimes,
    Quantity,
    all_terms,
    largest,
)
from shopwright.models.core.times import NEVER, Exact, Number, Scale, exact


class DatedJob(Protocol):
    @property
    def due(self) -> Number | None: ...

    @property
    def weight(self) -> Number | None: ...


class Ceiling(NamedTuple):
    """A more important level of the objective, which may not exceed `most`."""

    objective: "Objective"
    most: int


class Objective:
    """The sum of `factors[a]` times each aggregate `a`, in the ticks of `scale`.

    `terms` are weights by a term's name, `dues` are in the ticks of `time`, and `costs` are all
    that a schedule could incur. In a list of objectives this is one level: the `ceilings` come
    before it, and the `later` levels after it. Due dates and job weights are dropped unless
    this level or a ceiling uses them. `quantities` and `is_regular` take in the ceilings too, and
    `all_quantities` every level.
    """

    def __init__(
        self,
        terms: Weights,
        time: Scale,
        dues: Sequence[int],
        weights: Sequence[Number] = (),
        costs: Sequence[Number] = (),
        later: Sequence[Weights] = (),
        ceilings: Sequence[Ceiling] = (),
    ) -> None:
        self._given, self.later, self.ceilings = (time, dues, weights, costs), later, ceilings
        self.terms = terms = {name: weight for name, weight in terms.items() if weight} or terms
        is_one_term = list(terms.values()) == [1]
        self.name = next(iter(terms)) if is_one_term else "weighted_terms"
        self.term_weights: dict[Aggregate, Exact] = defaultdict(int)
        for name, weight in terms.items():
            for aggregate in TERMS[name].aggregates:
                self.term_weights[aggregate] += exact(weight)
        self.aggregates = list(self.term_weights)
        so_far = (*(ceiling.objective.terms for ceiling in ceilings), terms)
        self.aggregates_so_far = all_terms(so_far).aggregates
        self.quantities = {quantity for quantity, _ in self.aggregates_so_far}
        self.needs_due = any(quantity.needs_due for quantity in self.quantities)
        self.is_regular = all(quantity.is_regular for quantity in self.quantities)
        self.has_sums = any(is_sum for _, is_sum in self.aggregates)
        self.is_count = not any(quantity.is_time for quantity, _ in self.aggregates)
        self.is_makespan = is_one_term and self.aggregates == [largest(COMPLETION)]
        self.is_one_maximum = is_one_term and not (self.has_sums or ceilings)

        names = (name for level in so_far for name in level if name != "makespan")
        self.features = features(*(f"objective={name}" for name in names))
        self.features |= set() if is_one_term else {"weighted_terms"}
        if ceilings:
            self.name, self.features = f"level_{len(so_far)}", self.features | {"priorities"}

        every_level = all_terms((*so_far, *later))
        self.all_quantities = {quantity for quantity, _ in every_level.aggregates}
        self.dues = list(dues) if self.needs_due else [NEVER] * len(dues)
        self.dated = {j: due for j, due in enumerate(self.dues) if due < NEVER}
        is_weighted = any(aggregate.is_weighted for aggregate in self.aggregates_so_far)
        weights = weights if weights and is_weighted else [1] * len(dues)
        self.weight_scale, self.cost_scale = Scale.of(weights), Scale.of(costs)
        self.weights = list(map(self.weight_scale.ticks, weights))
        self._costs = list(map(self.cost_scale.ticks, costs))
        worth = {a: self._worth_of_a_tick(a, time) for a in self.aggregates}
        self.scale = Scale(math.lcm(*(value.denominator for value in worth.values())))
        self.factors = {a: int(value * self.scale.ticks_per_unit) for a, value in worth.items()}

    @classmethod
    def of_jobs(
        cls,
        stated: StatedObjective,
        time: Scale,
        jobs: Sequence[DatedJob],
        costs: Sequence[Number] = (),
    ) -> Self:
        """The first level. `time` has to be fine enough for the `due_dates` of the jobs."""
        ticks = {due: time.ticks(due) for due in due_dates(stated, jobs)}
        dues = [NEVER if job.due is None else ticks.get(job.due, NEVER) for job in jobs]
        weights = [1 if job.weight is None else job.weight for job in jobs]
        first, *later = levels_of(stated)
        return cls(first, time, dues, weights, costs, later)

    @classmethod
    def makespan(cls, time: Scale, jobs: int) -> Self:
        return cls({"makespan": 1}, time, [NEVER] * jobs)

    def next_level(self, most: int) -> Self:
        """The level after this one, among the schedules whose value here is at most `most`."""
        ceilings = *self.ceilings, Ceiling(self, most)
        return type(self)(self.later[0], *self._given, self.later[1:], ceilings)

    def measure(self, time_step: int) -> Measure:
        """The values that the objective takes when all times are multiples of `time_step`."""
        weight_step, cost_step = math.gcd(*self.weights) or 1, math.gcd(*self._costs) or 1
        steps = (
            factor
            * (time_step if a.quantity.is_time else cost_step if a.quantity is COST else 1)
            * (weight_step if a.is_weighted else 1)
            for a, factor in self.factors.items()
        )
        return Measure(self.scale, math.gcd(*steps) or 1)

    def value(self, times: JobTimes) -> int:
        return self.combined(lambda aggregate: self.value_of(aggregate, times))

    def admits(self, times: JobTimes) -> bool:
        """Whether the schedule keeps within the ceilings."""
        return all(earlier.value(times) <= most for earlier, most in self.ceilings)

    def value_of(self, aggregate: Aggregate, times: JobTimes) -> int:
        amounts = aggregate.quantity.amounts(times)
        if aggregate.is_weighted:
            return int(sum(map(mul, self.weights, amounts)))
        return int(sum(amounts) if aggregate.is_sum else max(amounts))

    def combined(self, value_of: Callable[[Aggregate], int]) -> int:
        """The objective from a value for each aggregate; a bound from a bound for each."""
        return sum(factor * value_of(aggregate) for aggregate, factor in self.factors.items())

    def ending_at(self, ends: Sequence[int]) -> JobTimes:
        """Jobs that start at 0 and have these ends."""
        return JobTimes([0] * len(ends), ends, self.dues)

    def extreme(self, quantity: Quantity, horizon: int, machines: int = 0) -> JobTimes:
        """The times within the horizon at which the quantity is largest."""
        early, late = (self.ending_at([end] * len(self.dues)) for end in (0, horizon))
        all_the_time = [horizon] * machines
        late = late._replace(idle=all_the_time, setups=all_the_time, costs=self._costs)
        return max(late, early, key=lambda times: sum(quantity.amounts(times)))

    def worst(self, horizon: int, machines: int = 0) -> int:
        """No schedule within the horizon has a larger value."""
        return self.combined(
            lambda a: self.value_of(a, self.extreme(a.quantity, horizon, machines))
        )

    def _worth_of_a_tick(self, aggregate: Aggregate, time: Scale) -> Fraction:
        per_unit = time.ticks_per_unit if aggregate.quantity.is_time else 1
        per_unit *= self.cost_scale.ticks_per_unit if aggregate.quantity is COST else 1
        per_unit *= self.weight_scale.ticks_per_unit if aggregate.is_weighted else 1
        return Fraction(self.term_weights[aggregate], per_unit)


def due_dates(stated: StatedObjective, jobs: Sequence[DatedJob]) -> set[Number]:
    """Those that bear on the objective."""
    needs_due = all_terms(stated).needs_due
    return {job.due for job in jobs if job.due is not None and needs_due}
