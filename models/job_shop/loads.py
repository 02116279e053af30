"""How much of each resource a job shop's schedule uses over time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from shopwright.models.core.drawing import Profile
from shopwright.models.core.intervals import Span, gaps
from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import DetailedOperation, Solution
from shopwright.models.job_shop.fields import Resource
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.spans import Spans


def profiles(problem: JobShop, solution: Solution, around: Spans) -> list[Profile]:
    """One for each resource. A stock counts as used from the start of the operation, and
    nothing is in use during its own breaks."""
    end = max((operation.end for operation in solution.operations), default=0)
    users = defaultdict(list)
    for operation in solution.operations:
        if isinstance(operation, DetailedOperation):
            for name, amount in (operation.resources or {}).items():
                users[name].append((operation, amount))
    found = []
    for resource in problem.resources or ():
        name, is_stock = resource.name, resource.stock is not None
        breaks = [span for span in around.breaks.get(name, ()) if span[0] < end]
        steps = _steps(users.get(name, ()), breaks, is_stock=is_stock)
        found.append(Profile(name, _limit(resource), steps, is_stock, breaks))
    return found


def remarks(profiles: Sequence[Profile], end: float) -> list[tuple[str, str]]:
    """The busiest resource until `end`, and how much of each stock is used."""
    shares = {p.name: _utilisation(p, end) for p in profiles if not p.is_stock}
    stocks = [f"{p.name} {p.steps[-1][1]} of {p.limit}" for p in profiles if p.is_stock]
    found = []
    if any(shares.values()):
        busiest = max(shares, key=shares.__getitem__)
        found.append(("Busiest resource", f"{busiest}, at {shares[busiest]:.0%} of capacity"))
    if stocks:
        found.append(("Stock used", abridged(stocks)))
    return found


def _utilisation(profile: Profile, end: float) -> float:
    """The share of the capacity that is held until `end`, with the resource's breaks left out."""
    held = sum(n * (last - first) for (first, n), (last, _) in pairwise(profile.steps))
    working = sum(last - first for first, last in gaps(profile.breaks, 0, end))
    return held and held / (profile.limit * working)


def _limit(resource: Resource) -> int:
    return next(limit for limit in (resource.stock, resource.capacity, 1) if limit is not None)


def _steps(
    users: Sequence[tuple[DetailedOperation, int]], breaks: Sequence[Span], *, is_stock: bool
) -> list[tuple[float, int]]:
    changes = Counter[float]()
    for operation, amount in users:
        if is_stock:
            changes[operation.start] += amount
            continue
        for start, end in gaps(breaks, operation.start, operation.end):
            changes[start] += amount
            changes[end] -= amount
    times = sorted({0, *(time for time, change in changes.items() if change)})
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))
