"""An instance's objective: a weighted list of terms, counted in whole ticks."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from operator import mul
from typing import Protocol, Self

from shopwright.models.core.features import features
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective.terms import (
    COMPLETION,
    FLOW_TIME,
    TERMS,
    Aggregate,
    JobTimes,
    Quantity,
    largest,
)
from shopwright.models.core.times import NEVER, Exact, Number, Scale, exact


class DatedJob(Protocol):
    @property
    def due(self) -> Number | None: ...

    @property
    def weight(self) -> Number | None: ...


class Objective:
    """The sum of `factors[a]` times each aggregate `a`, in the ticks of `scale`.

    `terms` are weights by a term's name, and `dues` are in the ticks of `time`. Due dates and job
    weights that no term uses are dropped.
    """

    def __init__(
        self,
        terms: Mapping[str, Number],
        time: Scale,
        dues: Sequence[int],
        weights: Sequence[Number] = (),
    ) -> None:
        is_one_term = list(terms.values()) == [1]
        self.name = next(iter(terms)) if is_one_term else "weighted_terms"
        self.term_weights: dict[Aggregate, Exact] = defaultdict(int)
        for name, weight in terms.items():
            for aggregate in TERMS[name].aggregates:
                self.term_weights[aggregate] += exact(weight)
        self.aggregates = list(self.term_weights)
        self.quantities = {quantity for quantity, _ in self.aggregates}
        self.needs_due = any(quantity.needs_due for quantity in self.quantities)
        self.is_regular = all(quantity.is_regular for quantity in self.quantities)
        self.has_sums = any(is_sum for _, is_sum in self.aggregates)
        self.is_count = not any(quantity.is_time for quantity in self.quantities)
        self.is_one_maximum = is_one_term and len(self.aggregates) == 1 and not self.has_sums
        self.is_makespan = self.is_one_maximum and self.aggregates == [largest(COMPLETION)]

        self.features = features(*(f"objective={name}" for name in terms if name != "makespan"))
        if not is_one_term:
            self.features |= {"weighted_terms"}
            # Nobody has worked out on which fractions of a tick the optimum of such a sum lies.
            self.features |= (
                {"weighted max_flow_time"} if largest(FLOW_TIME) in self.aggregates else set()
            )

        self.dues = list(dues) if self.needs_due else [NEVER] * len(dues)
        self.dated = {j: due for j, due in enumerate(self.dues) if due < NEVER}
        if not weights or not any(aggregate.is_weighted for aggregate in self.aggregates):
            weights = [1] * len(dues)
        self.weight_scale = Scale.of(weights)
        self.weights = list(map(self.weight_scale.ticks, weights))
        worth = {a: self._worth_of_a_tick(a, time) for a in self.aggregates}
        self.scale = Scale(math.lcm(*(value.denominator for value in worth.values())))
        self.factors = {a: int(value * self.scale.ticks_per_unit) for a, value in worth.items()}

    @classmethod
    def of_jobs(cls, name: str, time: Scale, jobs: Sequence[DatedJob]) -> Self:
        """`time` has to be fine enough for the `due_dates` of the jobs."""
        ticks = {due: time.ticks(due) for due in due_dates(name, jobs)}
        dues = [NEVER if job.due is None else ticks.get(job.due, NEVER) for job in jobs]
        return cls({name: 1}, time, dues, [1 if job.weight is None else job.weight for job in jobs])

    @classmethod
    def makespan(cls, time: Scale, jobs: int) -> Self:
        return cls({"makespan": 1}, time, [NEVER] * jobs)

    def measure(self, time_step: int) -> Measure:
        """The values that the objective takes when all times are multiples of `time_step`."""
        weight_step = math.gcd(*self.weights) or 1
        steps = (
            factor
            * (time_step if a.quantity.is_time else 1)
            * (weight_step if a.is_weighted else 1)
            for a, factor in self.factors.items()
        )
        return Measure(self.scale, math.gcd(*steps) or 1)

    def value(self, times: JobTimes) -> int:
        return self.combined(lambda aggregate: self.value_of(aggregate, times))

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
        late = late._replace(idle=[horizon] * machines)
        return max(late, early, key=lambda times: sum(quantity.amounts(times)))

    def worst(self, horizon: int, machines: int = 0) -> int:
        """No schedule within the horizon has a larger value."""
        return self.combined(
            lambda a: self.value_of(a, self.extreme(a.quantity, horizon, machines))
        )

    def _worth_of_a_tick(self, aggregate: Aggregate, time: Scale) -> Fraction:
        per_unit = time.ticks_per_unit if aggregate.quantity.is_time else 1
        per_unit *= self.weight_scale.ticks_per_unit if aggregate.is_weighted else 1
        return Fraction(self.term_weights[aggregate], per_unit)


def due_dates(name: str, jobs: Sequence[DatedJob]) -> set[Number]:
    """Those that bear on the objective of that name."""
    return {job.due for job in jobs if job.due is not None and TERMS[name].needs_due}
