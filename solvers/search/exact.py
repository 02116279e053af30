"""The methods `auto`, `mip`, `cp` and `enumerate`, as far as they are the same for every kind."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from shopwright.models.core.instance import P
from shopwright.solvers.core.kind import I, Kind, Method, Refusal
from shopwright.solvers.core.portfolio import Search, search_alone, search_briefly
from shopwright.solvers.core.run import Run

_ENUMERATED_AT_ONCE = 20_000
_ENUMERABLE = 2_000_000
UNFINISHED = "stopped before it had made the best of the given order"


def auto(summary: str, solve: Callable[[Kind[I, P], I, Run[P]], None]) -> Method[I, P]:
    return Method("auto", summary, solve, exact=True)


def mip(summary: str, refusal: Refusal[I]) -> Method[I, Any]:
    solve = partial(_from_warm_start, prove_with_mip)
    return Method("mip", summary, solve, exact=True, refusal=refusal)


def cp(summary: str, refusal: Refusal[I]) -> Method[I, Any]:
    solve = partial(_from_warm_start, prove_with_cp)
    return Method("cp", summary, solve, exact=True, refusal=refusal)


def enumeration(
    summary: str, plans: Callable[[I], Iterable[P | None]], refusal: Refusal[I]
) -> Method[I, P]:
    def solve(_: Kind[I, P], instance: I, run: Run[P]) -> None:
        _try_all(plans(instance), run)

    return Method("enumerate", summary, solve, exact=True, refusal=refusal)


def prove_with_mip(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import highs

    highs.optimise(kind, instance, run)


def prove_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import cpsat

    cpsat.optimise(kind, instance, run)


def beat_with_cp(kind: Kind[I, P], instance: I, run: Run[P], workers: int, seconds: float) -> None:
    """The proof in a portfolio."""
    from shopwright.solvers.backends import cpsat

    cpsat.beat(kind, instance, run, workers, seconds)


def any_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Find any plan, or prove that there is none."""
    from shopwright.solvers.backends import cpsat

    cpsat.optimise(kind, instance, run, stop_after_first_solution=True)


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


def search_or_enumerate(
    run: Run[P],
    make_search: Callable[[], Search],
    plans: Callable[[], Iterable[P | None]],
    count: float,
) -> None:
    """`auto` where nothing else proves: try all `plans`, at most `count`, if they are few."""
    run.checkpoint()
    if count > _ENUMERABLE:
        search_alone(run, make_search(), math.inf)
        return
    if count > _ENUMERATED_AT_ONCE:
        # The time may not reach, and a search finds the best of so few plans in a moment.
        search_briefly(run, make_search(), int(count) // 10)
    _try_all(plans(), run)


def _from_warm_start(
    prove: Callable[[Kind[I, P], I, Run[P]], None], kind: Kind[I, P], instance: I, run: Run[P]
) -> None:
    if run.settings.warm_start:
        kind.begin(instance, run)
        run.checkpoint()
        kind.improve(instance, run)
    prove(kind, instance, run)
