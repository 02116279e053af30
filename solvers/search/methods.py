"""The patterns that every kind's methods follow: construct, search, enumerate, search and prove."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from shopwright.models.core.features import Features
from shopwright.models.core.instance import P
from shopwright.solvers.backends.methods import beat_with_cp
from shopwright.solvers.core.kind import I, Kind, Limits, Method, Solve
from shopwright.solvers.core.portfolio import (
    Effort,
    Search,
    portfolio,
    search_alone,
    search_briefly,
)
from shopwright.solvers.core.run import Run

MakeSearch = Callable[[I, Run[P]], Search]
Plans = Callable[[I], Iterable[P | None]]

_ENUMERATED_AT_ONCE = 20_000
_ENUMERABLE = 2_000_000


def auto(summary: str, solve: Solve[I, P], supports: Features) -> Method[I, P]:
    return Method("auto", summary, solve, supports, exact=True)


def enumeration(
    summary: str, plans: Plans[I, P], supports: Features, limits: Limits[I]
) -> Method[I, P]:
    def solve(_: Kind[I, P], instance: I, run: Run[P]) -> None:
        _try_all(plans(instance), run)

    return Method("enumerate", summary, solve, supports, limits, exact=True)


def constructing(construct: Callable[[I, Run[P]], None]) -> Solve[I, P]:
    """A method that reports the quick bound, and offers what `construct` builds."""

    def solve(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
        run.raise_bound(kind.lower_bound(instance))
        construct(instance, run)

    return solve


def searching(
    make_search: MakeSearch[I, P], patience: Callable[[I], float] = lambda _: math.inf
) -> Solve[I, P]:
    """A method that constructs a plan and then only searches.

    It gives up after `patience` iterations without a better plan. That number should grow so fast
    with the size that only a small problem ever reaches it, when there is nothing left to try.
    """

    def solve(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
        kind.begin(instance, run)
        run.checkpoint()
        search_alone(run, make_search(instance, run), patience(instance))

    return solve


def search_beside_proof(
    kind: Kind[I, P],
    instance: I,
    run: Run[P],
    effort: Effort,
    make_search: MakeSearch[I, P] | None = None,
) -> None:
    """The heart of `auto`: a search, by default the kind's own, while CP-SAT tries to beat its
    best plan. If `cp` does not apply, the search gets all the time."""
    make_search = make_search or kind.search
    assert make_search is not None
    if "cp" not in kind.applicable(instance):
        effort = effort._replace(probe=False, proof_share=0)
    prove = partial(beat_with_cp, kind, instance, run)
    portfolio(run, partial(make_search, instance, run), prove, effort)


def search_or_enumerate(
    make_search: MakeSearch[I, P], plans: Plans[I, P], count: float, instance: I, run: Run[P]
) -> None:
    """`auto` where nothing else proves: try all `plans`, at most `count`, if they are few."""
    run.checkpoint()
    if count > _ENUMERABLE:
        search_alone(run, make_search(instance, run), math.inf)
        return
    if count > _ENUMERATED_AT_ONCE:
        # The time may not reach, and a search finds the best of so few plans in a moment.
        search_briefly(run, make_search(instance, run), int(count) // 10)
    _try_all(plans(instance), run)


def _try_all(plans: Iterable[P | None], run: Run[P]) -> None:
    """Only having seen the last plan proves anything."""
    least = None
    for count, plan in enumerate(plans):
        if plan is not None and (least is None or plan.objective < least):
            least = plan.objective
            run.offer(plan)
        if run.done or count == run.settings.max_iterations:
            return
    if least is None:
        run.prove_infeasible("no choice of decisions gives a feasible schedule")
    else:
        run.raise_bound(least)
