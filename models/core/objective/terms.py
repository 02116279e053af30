"""The terms of an objective. Each is the sum or the maximum of a quantity, such as tardiness.

Models, bounds and kernels handle quantities, and never ask for a term's name. A new term over
known quantities is therefore a line in `TERMS`, and a case in the checkers' `term_value`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from shopwright.models.core.features import Features, features
from shopwright.models.core.objective.statement import StatedObjective, term_names
from shopwright.models.core.times import NEVER, Exact


class JobTimes(NamedTuple):
    """What an objective sees of a schedule. The first three are by job, and the rest are summed.

    A job that is left out starts and ends at 0, and is never due.
    """

    starts: Sequence[Exact]
    ends: Sequence[Exact]
    dues: Sequence[Exact]
    idle: Sequence[Exact] = ()
    setups: Sequence[Exact] = ()
    costs: Sequence[Exact] = ()

    def against_due(self) -> list[Exact]:
        """Each job's lateness. Without a due date it is hugely negative."""
        return [end - due for end, due in zip(self.ends, self.dues, strict=True)]


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a schedule costs, for each job or as a whole."""

    name: str
    amounts: Callable[[JobTimes], Sequence[Exact]]
    latest_end: Callable[[Exact, Exact, Exact], Exact]
    """From a job's end, its due date and an amount: how late it may end within that amount."""
    needs_due: bool = False
    is_regular: bool = True
    """Whether it never falls when a job ends later. Otherwise waiting can pay."""
    is_time: bool = True
    is_by_job: bool = True


COMPLETION = Quantity("completion", lambda t: t.ends, lambda end, due, amount: amount)
LATENESS = Quantity(
    "lateness", JobTimes.against_due, lambda end, due, amount: due + amount, needs_due=True
)
TARDINESS = Quantity(
    "tardiness",
    lambda t: [max(0, late) for late in t.against_due()],
    lambda end, due, amount: due + amount,
    needs_due=True,
)
TARDY = Quantity(
    "tardy",
    lambda t: [int(late > 0) for late in t.against_due()],
    lambda end, due, amount: NEVER if amount else due,
    needs_due=True,
    is_time=False,
)
EARLINESS = Quantity(
    "earliness",
    lambda t: [max(0, d - end) * (d < NEVER) for end, d in zip(t.ends, t.dues, strict=True)],
    lambda *_: NEVER,
    needs_due=True,
    is_regular=False,
)
FLOW_TIME = Quantity(
    "flow_time",
    lambda t: [end - start for start, end in zip(t.starts, t.ends, strict=True)],
    lambda end, due, amount: end,
    is_regular=False,
)
IDLE = Quantity("idle", lambda t: t.idle, lambda *_: NEVER, is_regular=False, is_by_job=False)
SETUP = Quantity("setup", lambda t: t.setups, lambda *_: NEVER, is_by_job=False)
COST = Quantity("cost", lambda t: t.costs, lambda *_: NEVER, is_time=False, is_by_job=False)


class Aggregate(NamedTuple):
    """A quantity's sum, in which jobs count by their weights, or its unweighted maximum."""

    quantity: Quantity
    is_sum: bool

    @property
    def name(self) -> str:
        return f"{'total' if self.is_sum else 'max'}_{self.quantity.name}"

    @property
    def is_weighted(self) -> bool:
        return self.is_sum and self.quantity.is_by_job


def total(quantity: Quantity) -> Aggregate:
    return Aggregate(quantity, is_sum=True)


def largest(quantity: Quantity) -> Aggregate:
    return Aggregate(quantity, is_sum=False)


class Term:
    """What a user can name as the objective: one aggregate, or several added up."""

    def __init__(self, *aggregates: Aggregate) -> None:
        self.aggregates = aggregates
        self.needs_due = any(quantity.needs_due for quantity, _ in aggregates)
        self.is_regular = all(quantity.is_regular for quantity, _ in aggregates)
        self.is_weighted = any(aggregate.is_weighted for aggregate in aggregates)
        # Over no jobs the others are 0, but the largest lateness is not defined.
        self.needs_a_due_job = largest(LATENESS) in aggregates


LineTermName = Literal[
    "makespan",
    "max_lateness",
    "max_tardiness",
    "total_tardiness",
    "tardy_jobs",
    "total_completion",
    "total_setup",
]
TermName = Literal[
    LineTermName,
    "total_earliness",
    "earliness_tardiness",
    "total_flow_time",
    "max_flow_time",
    "total_idle",
    "cost",
]

TERMS: dict[str, Term] = {
    "makespan": Term(largest(COMPLETION)),
    "max_lateness": Term(largest(LATENESS)),
    "total_tardiness": Term(total(TARDINESS)),
    "tardy_jobs": Term(total(TARDY)),
    "total_completion": Term(total(COMPLETION)),
    "earliness_tardiness": Term(total(TARDINESS), total(EARLINESS)),
    "total_flow_time": Term(total(FLOW_TIME)),
    "max_flow_time": Term(largest(FLOW_TIME)),
    "total_idle": Term(total(IDLE)),
    "max_tardiness": Term(largest(TARDINESS)),
    "total_earliness": Term(total(EARLINESS)),
    "total_setup": Term(total(SETUP)),
    "cost": Term(total(COST)),
}


def all_terms(objective: StatedObjective) -> Term:
    """Every term that an objective names as one, for their traits."""
    aggregates = (a for name in term_names(objective) for a in TERMS[name].aggregates)
    return Term(*dict.fromkeys(aggregates))


def objectives_where(holds: Callable[[Term], bool]) -> Features:
    """The features that stand for such terms, and for weighted sums of them."""
    return features("weighted_terms", *(f"objective={n}" for n, t in TERMS.items() if holds(t)))


ANY_OBJECTIVE = objectives_where(lambda _: True)
REGULAR_OBJECTIVES = objectives_where(lambda term: term.is_regular)


def latest_job_ends(aggregates: Sequence[Aggregate], times: JobTimes) -> list[Exact]:
    """How late each job may end without any aggregate growing; `NEVER` if at any time."""
    latest: list[Exact] = [NEVER] * len(times.ends)
    for quantity, is_sum in aggregates:
        amounts = quantity.amounts(times) if quantity.is_by_job else ()
        worst = max(amounts, default=0)
        for j, (amount, end, due) in enumerate(zip(amounts, times.ends, times.dues, strict=False)):
            if due < NEVER or not quantity.needs_due:
                own = quantity.latest_end(end, due, amount if is_sum else worst)
                latest[j] = min(latest[j], own)
    return latest


def delay_shares(aggregates: Sequence[Aggregate], jobs: int) -> int:
    """Into how many parts a tick has to be divisible for the optimum to lie on one of them.

    The longest flow time is least when k jobs share a delay evenly, which takes k-ths. Beyond six
    jobs that would be too many parts, and a bound allows for an optimum between them.
    """
    if largest(FLOW_TIME) not in aggregates:
        return 1
    return math.lcm(*range(1, jobs + 1)) if jobs <= 6 else 60 * math.ceil(jobs / 30)
