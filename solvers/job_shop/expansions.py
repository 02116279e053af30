"""What a solve may claim when it has seen the shifts only up to some date.

`models/shop/expansion.py` says what open and closed expansions are. A function that takes an
`instance` takes that of any kind, and does nothing unless it is a job shop with shifts.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from shopwright.models.core.errors import SolverError
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, exact
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Expansion
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run

# The bound on late schedules takes time by the square of the jobs.
_MOST_JOBS = 300
# A user's constraints may put work off, so a small model gets shifts for up to a year.
_OPERATION_WEEKS_IN_A_MODEL, _MOST_WEEKS_IN_A_MODEL = 240, 54


class BeyondShiftsError(SolverError):
    """A changed model's solution lies where the model has no breaks."""


def expansion_of(instance: object) -> Expansion | None:
    return instance.expansion if isinstance(instance, JobShopInstance) else None


def spills(instance: Any, plan: Schedule | None) -> bool:
    """Whether the plan uses time in which the instance has no breaks and the shop has."""
    expansion = expansion_of(instance)
    return bool(expansion and plan and max(instance.timeline(plan).ends) > expansion.until)


def last_end(shop: JobShopInstance, solution: Solution) -> int:
    last = max((row.end for row in solution.operations), default=0)
    return round(exact(last) * shop.scale.ticks_per_unit)


def is_closed(instance: object) -> bool:
    return bool((expansion := expansion_of(instance)) and expansion.is_closed)


def is_in_doubt(instance: object) -> bool:
    """Whether its proofs and bounds may hold only among the schedules that end in time."""
    expansion = expansion_of(instance)
    return bool(expansion and expansion.is_closed and not expansion.is_exact)


def holding(shop: JobShopInstance, solution: Solution) -> tuple[JobShopInstance, Solution]:
    """An instance that reaches as far as a feasible solution, and the solution to start it from.
    One that lies far ahead may come within reach when it is moved as early as it can be."""
    assert shop.expansion is not None
    if (end := last_end(shop, solution)) <= shop.expansion.until:
        return shop, solution
    longer: JobShopInstance = shop.expansion.further(end)
    solution = longer.solution(longer.plan(solution))
    end = last_end(shop, solution)
    return shop if end <= shop.expansion.until else shop.expansion.further(end), solution


def for_changes(shop: JobShopInstance) -> JobShopInstance:
    """The instance for a model that a user may change. It reaches the problem's last deadline."""
    assert shop.expansion is not None
    assert shop.dates is not None
    weeks = min(_MOST_WEEKS_IN_A_MODEL, _OPERATION_WEEKS_IN_A_MODEL // shop.size)
    until = max(weeks * shop.dates.week, shop.expansion.last_deadline)
    return cast(JobShopInstance, shop.expansion.further(until))


def horizon(instance: Any) -> Exact:
    """For such a model: the end of the expansion, if that is sure to hold an optimum."""
    own = expansion_of(instance)
    return own.until if own and own.until >= own.enough else cast(Exact, instance.horizon)


@contextmanager
def within_shifts(instance: Any, solution: Solution) -> Iterator[None]:
    """Around the check of such a model's solution, to say why it fails if it spills."""
    try:
        yield
    except SolverError:
        if not (own := expansion_of(instance)) or last_end(instance, solution) <= own.until:
            raise
        raise BeyondShiftsError(
            f"the model has the shifts up to {instance.at(own.until)}, and its solution goes on "
            "beyond that; for a longer model, give a job a 'deadline' that late"
        ) from None


def after(steps: int, instance: Any) -> Any:
    """The instance to try after so many that were not enough, or else the last."""
    while steps and (own := expansion_of(instance)) and not own.is_last:
        instance, steps = own.further(None), steps - 1
    return instance


def next_instance(instance: Any, run: Run[Any]) -> JobShopInstance | None:
    """The one to solve next, if this run's answer depends on where the expansion ends."""
    if not (expansion := expansion_of(instance)) or expansion.is_last:
        return None
    if expansion.is_closed:
        best, bound, _ = run.state()
        is_open_question = best is None or bound == best.objective >= _late_bound(instance)
        if not is_open_question or run.interrupted or not run.remaining:
            return None
    elif not spills(instance, run.best):
        return None
    further: JobShopInstance = expansion.further(None)
    is_same = further.closes == instance.closes and expansion.is_closed
    return None if is_same else further


def carried(shop: Any, plan: Schedule | None, further: JobShopInstance) -> Schedule | None:
    """The plan, with the same choices and orders, among the breaks of the next instance."""
    with suppress(SolverError):
        return plan and further.plan(shop.solution(plan))
    return None


def finding(shop: JobShopInstance, run: Run[Any]) -> str | None:
    """What a run has proved about the schedules that end in time, if its expansion is closed."""
    is_proved = run.infeasible or (run.best is not None and run.best.objective == run.bound)
    if not is_closed(shop) or not is_proved:
        return None
    better = "" if run.infeasible else "better "
    return f"no {better}schedule ends by {shop.at(shop.closes)}; a later one is not ruled out"


def qualify(shop: JobShopInstance, run: Run[Any], least: Exact | None) -> bool:
    """Take back what a run has proved only for the schedules that end in time, and say whether all
    of it stands. `least` is a bound for any schedule, or `None` for an objective of the user's."""
    late = _late_bound(shop)
    if run.infeasible:
        run.message = finding(shop, run)
        run.infeasible, run.bound = False, least
        return False
    if least is not None and run.best is not None and run.best.objective < late:
        return True
    bound = None if least is None else max(late, least)
    if run.bound is not None and (bound is None or run.bound > bound):
        run.message = finding(shop, run) or run.message
        run.bound = bound
    return False


def _late_bound(shop: JobShopInstance) -> Exact:
    """No schedule that ends after a closed expansion is better than this."""
    objective, jobs = shop.objective, len(shop.job_names)
    if objective.is_makespan:
        return shop.closes + 1
    if not objective.is_regular or shop.optional or jobs > _MOST_JOBS:
        return -(2**63)
    ends = ([shop.closes * (k == late) for k in range(jobs)] for late in range(jobs))
    return min(objective.value(objective.ending_at(own)) for own in ends)
