"""The methods `mip`, `cp` and `enumerate`, as far as they are the same for every kind."""

import math
from collections.abc import Callable, Iterable

from shopwright.models.instance import P
from shopwright.solvers.kind import I, Kind
from shopwright.solvers.portfolio import Search, search_alone, search_briefly
from shopwright.solvers.run import Run

_ENUMERATED_AT_ONCE = 20_000
_ENUMERABLE = 2_000_000
UNFINISHED = "stopped before it had made the best of the given order"


def solve_mip(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    _warm_start(kind, instance, run)
    prove_with_mip(kind, instance, run)


def prove_with_mip(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers import highs

    highs.optimise(kind, instance, run)


def solve_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    _warm_start(kind, instance, run)
    prove_with_cp(kind, instance, run)


def prove_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers import cpsat

    cpsat.optimise(kind, instance, run)


def beat_with_cp(kind: Kind[I, P], instance: I, run: Run[P], workers: int, seconds: float) -> None:
    """The proof in a portfolio."""
    from shopwright.solvers import cpsat

    cpsat.beat(kind, instance, run, workers, seconds)


def any_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Find any plan, or prove that there is none."""
    from shopwright.solvers import cpsat

    cpsat.optimise(kind, instance, run, stop_after_first_solution=True)


def overflow(variables: int, horizon: int) -> str | None:
    """CP-SAT needs the sum of all domains to fit into 64 bits, with room to spare."""
    if 4 * variables * horizon >= 2**63:
        return "the times would overflow CP-SAT's 64-bit integers"
    return None


def solve_by_enumeration(
    plans: Callable[[I], Iterable[P | None]], _: Kind[I, P], instance: I, run: Run[P]
) -> None:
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


def _warm_start(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    if run.settings.warm_start:
        kind.begin(instance, run)
        run.checkpoint()
        kind.improve(instance, run)
