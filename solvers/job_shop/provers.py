"""The compiled searches that raise a job shop's bound: as methods, and their share of `auto`."""

from collections.abc import Iterator

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import Method
from shopwright.solvers.core.portfolio import Mixture, Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import bounds, disjunctive, lagrangian, searches
from shopwright.solvers.search.methods import searching

# Sizes, in operations that have not started.
_TINY = 50
_PROVABLE = 110
_BRANCHABLE = 150
_SHAVED_FROM = 120
_SHORT_QUEUE = 12

# Of a worker's time, for each unit that goes to the search for schedules.
_PROVING_SHARE = 6
_BRANCHING_SHARE = 0.7
_BOUNDING_SHARE = 0.4
_LONE_BOUNDING_SHARE = 0.2

_BRANCH_AND_BOUND = Method(
    "branch_and_bound",
    "orders of pairs of operations, for sums of completion times and tardiness",
    searching(searches.branch_and_bound),
    disjunctive.SUPPORTS,
    disjunctive.limits,
    exact=True,
)
_SHAVING = Method(
    "shaving",
    "a bound on the makespan or the lateness, by refuting targets from below",
    searching(searches.shaving),
    bounds.SUPPORTS,
    disjunctive.shaving_limits,
)
_LAGRANGIAN = Method(
    "lagrangian",
    "a bound on completion times, tardiness or tardy jobs, from prices on the machines' time",
    searching(searches.lagrangian_bound),
    bounds.SUPPORTS,
    lagrangian.limits,
)
METHODS = [_BRANCH_AND_BOUND, _SHAVING, _LAGRANGIAN]


def suits_branching(shop: JobShopInstance, run: Run[Schedule]) -> bool:
    """Whether the branch and bound is a better proof than CP-SAT. It is weak on long queues."""
    return (
        run.settings.max_iterations is None
        and run.best is not None
        and _open_size(shop) <= _BRANCHABLE
        and all(aggregate.is_sum for aggregate in shop.objective.aggregates)
        and _BRANCH_AND_BOUND.refusal(shop) is None
        and max(len(set(own) - set(shop.pinned)) for own in shop.candidates()) <= _SHORT_QUEUE
    )


def beside(search: Search, shop: JobShopInstance, run: Run[Schedule], branches: bool) -> Search:
    """The search for schedules, taking turns with those that suit the shop's bound.

    Their iterations are too unlike its own to share a count, so they need a run by the clock.
    """
    if run.settings.max_iterations is not None:
        return search
    size, turns = _open_size(shop), [(search, 1.0)]
    if branches:
        share = _PROVING_SHARE if size <= _PROVABLE else _BRANCHING_SHARE
        turns.append((searches.branch_and_bound(shop, run), share))
    # The first worker is away whenever CP-SAT has its turn.
    worker, share = (1, _BOUNDING_SHARE) if run.settings.workers > 1 else (0, _LONE_BOUNDING_SHARE)
    if (size > _TINY or not branches) and _LAGRANGIAN.refusal(shop) is None:
        turns.append((_OnOneWorker(searches.lagrangian_bound(shop, run), worker), share))
    if size > (_TINY if any(shop.changeovers) else _SHAVED_FROM) and _suits_shaving(shop):
        turns.append((_OnOneWorker(searches.shaving(shop, run), worker), share))
    return Mixture(turns) if turns[1:] else search


def _suits_shaving(shop: JobShopInstance) -> bool:
    """It sees only the operations that are sure of their machines."""
    if _SHAVING.refusal(shop):
        return False
    return 2 * sum(map(len, bounds.tasks_by_machine(shop).values())) > shop.size


def _open_size(shop: JobShopInstance) -> int:
    return shop.size - len(shop.pinned)


class _OnOneWorker:
    def __init__(self, search: Search, worker: int) -> None:
        self._search, self._worker = search, worker

    def load(self) -> object:
        return self._search.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        return self._search.worker(0, iterations) if number == self._worker else iter(())
