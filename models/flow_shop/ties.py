"""For the checker: the order of jobs that a timetable does not tell apart."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Exact

_MOST_TRIES = 1_000_000

Cost = Callable[[int, str | None, str], Exact | None]
"""Of a job at a position, behind another or as the first; `None` if it may not be there."""


class _Start(NamedTuple):
    """The first jobs of an order."""

    cost: Exact = 0
    last: str | None = None
    before: "_Start | None" = None


def cheapest_order(
    ties: Sequence[Sequence[str]], traits: Callable[[str], Hashable], cost: Cost
) -> tuple[str, ...]:
    """The `ties` one after another, each in any order; empty if no order is allowed.

    Jobs of a tie with equal `traits` are interchangeable, so only their number is kept track of.
    """
    starts, position = [_Start()], 0
    for jobs in ties:
        alike = defaultdict(list)
        for job in jobs:
            alike[traits(job)].append(job)
        starts = _extended(starts, position, list(alike.values()), cost)
        position += len(jobs)
    start, order = min(starts, key=lambda start: start.cost, default=None), []
    while start is not None and start.last is not None:
        order.append(start.last)
        start = start.before
    return tuple(reversed(order))


def _extended(
    starts: Sequence[_Start], position: int, groups: Sequence[Sequence[str]], cost: Cost
) -> list[_Start]:
    """The cheapest way to go on through all `groups`, for each job that can then be the last."""
    best, tries = {(start.last, (0,) * len(groups)): start for start in starts}, 0
    for k in range(position, position + sum(map(len, groups))):
        if (tries := tries + len(best) * len(groups)) > _MOST_TRIES:
            names = abridged([job for group in groups for job in group])
            raise InputError(f"the times leave the order of {names} open; give the 'sequence'")
        earlier, best = best, {}
        for (last, used), start in earlier.items():
            for g, group in enumerate(groups):
                if (
                    used[g] < len(group)
                    and (own := cost(k, last, job := group[used[g]])) is not None
                ):
                    state = job, (*used[:g], used[g] + 1, *used[g + 1 :])
                    if state not in best or start.cost + own < best[state].cost:
                        best[state] = _Start(start.cost + own, job, start)
    return list(best.values())
