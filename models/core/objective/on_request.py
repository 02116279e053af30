"""Any term of an objective as a variable that equals it, added to a model when a user asks.

The terms are written once, in the largest of some amounts, a flag and a sum. `on_request_mip.py`
and `on_request_cp.py` say how a model states those three.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import TERMS, Aggregate, Quantity
from shopwright.models.core.times import Exact

Priced = Sequence[tuple[Exact, Any]]
"""A sum of numbers in the user's units, each times an expression."""


class JobParts(NamedTuple):
    """A job in a model, or a position that some job fills. If it is not `made`, its times are 0.

    `starts` and `ends` are those of its first and last operations.
    """

    name: str | int
    starts: Sequence[Any]
    ends: Sequence[Any]
    due: Priced = ()
    weight: Exact = 1
    made: Any = 1


class Visit(NamedTuple):
    """An operation that brings `work` to a machine, if it is `on` that machine."""

    start: Any
    end: Any
    work: Any
    on: Any = 1


class Candidate(NamedTuple):
    amount: Any
    counts: Any = 1


class ScheduleParts(Protocol):
    """A model's expressions for what the terms measure, with the problem's own dues and weights."""

    @property
    def dues(self) -> Sequence[Exact]: ...

    def jobs(self, aggregate: Aggregate) -> Sequence[JobParts]:
        """Those that the aggregate counts. Only a flow time needs their starts."""

    def machines(self) -> Mapping[str, Sequence[Visit]]: ...

    def setups(self) -> Sequence[Any]: ...

    def costs(self) -> Priced: ...


class Measured(NamedTuple):
    """An aggregate's variable. One more unit of a job's amount adds at least `least_weight`."""

    aggregate: Aggregate
    variable: Any
    least_weight: Exact


class RequestedTerms(ABC):
    def __init__(self, parts: ScheduleParts) -> None:
        self.parts = parts
        self.measured: dict[Aggregate, Measured] = {}
        self._helpers: dict[tuple[str, object], Any] = {}

    def variables(self, name: str) -> list[Any]:
        """Those that add up to the term."""
        for aggregate in TERMS[name].aggregates:
            if aggregate not in self.measured:
                self.measured[aggregate] = self._measure(aggregate)
        return [self.measured[aggregate].variable for aggregate in TERMS[name].aggregates]

    @property
    def last_due(self) -> Exact:
        return max([0, *self.parts.dues])

    @abstractmethod
    def _largest(
        self, name: str, index: object, quantity: Quantity, candidates: Sequence[Candidate]
    ) -> Any:
        """A variable for the largest of those that count. Only a lateness is ever below 0."""

    @abstractmethod
    def _is_positive(self, name: str, index: object, lateness: Any) -> Any: ...

    @abstractmethod
    def _sum(self, name: str, quantity: Quantity, amounts: Priced) -> Any: ...

    @abstractmethod
    def _past(self, time: Any, due: Priced) -> Any:
        """How far a time lies after a due date."""

    def _measure(self, aggregate: Aggregate) -> Measured:
        quantity = aggregate.quantity
        name = next(n for n, term in TERMS.items() if term.aggregates == (aggregate,))
        if not quantity.is_by_job:
            return Measured(aggregate, self._sum(name, quantity, self._of_shop(quantity)), 1)
        jobs = self.parts.jobs(aggregate)
        if not aggregate.is_sum:
            candidates = self._candidates(quantity, jobs)
            return Measured(aggregate, self._largest(name, None, quantity, candidates), 1)
        amounts = [(job.weight, self._of_job(quantity, job)) for job in jobs if job.weight]
        least_weight = min((weight for weight, _ in amounts), default=1)
        return Measured(aggregate, self._sum(name, quantity, amounts), least_weight)

    def _candidates(self, quantity: Quantity, jobs: Sequence[JobParts]) -> list[Candidate]:
        if quantity is terms.COMPLETION:
            return [Candidate(end) for job in jobs for end in job.ends]
        if quantity is terms.FLOW_TIME:
            return [Candidate(self._of_job(quantity, job)) for job in jobs]
        late = [Candidate(self._past(end, job.due), job.made) for job in jobs for end in job.ends]
        if quantity is terms.TARDINESS:
            return [Candidate(0), *late]
        is_certain = any(isinstance(job.made, int) for job in jobs)
        return late if is_certain else [Candidate(self._past(0, [(self.last_due, 1)])), *late]

    def _of_job(self, quantity: Quantity, job: JobParts) -> Any:
        def largest(*amounts: Any) -> Any:
            if len(amounts) == 1:
                return amounts[0]
            return self._largest(quantity.name, job.name, quantity, [*map(Candidate, amounts)])

        def end() -> Any:
            return self._of_job(terms.COMPLETION, job)

        forms: dict[Quantity, Callable[[], Any]] = {
            terms.COMPLETION: lambda: largest(*job.ends),
            terms.TARDINESS: lambda: largest(0, self._past(end(), job.due)),
            terms.EARLINESS: lambda: largest(0, -self._past(end(), job.due)),
            terms.TARDY: lambda: self._is_positive("tardy", job.name, self._past(end(), job.due)),
            terms.FLOW_TIME: lambda: largest(*(end() - start for start in job.starts)),
        }
        if (key := (quantity.name, job.name)) not in self._helpers:
            self._helpers[key] = forms[quantity]()
        return self._helpers[key]

    def _of_shop(self, quantity: Quantity) -> Priced:
        if quantity is terms.COST:
            return self.parts.costs()
        if quantity is terms.SETUP:
            return [(1, setup) for setup in self.parts.setups()]
        return [(1, self._idle(*machine)) for machine in self.parts.machines().items()]

    def _idle(self, machine: str, visits: Sequence[Visit]) -> Any:
        """From its first start to its last end, a machine is idle for all but its work."""
        ends = [Candidate(0), *(Candidate(visit.end, visit.on) for visit in visits)]
        last = self._largest("in_use_to", machine, terms.COMPLETION, ends)
        work = sum(visit.work for visit in visits)
        gaps = (Candidate(last - visit.start - work, visit.on) for visit in visits)
        return self._largest("idle", machine, terms.IDLE, [Candidate(0), *gaps])
