"""The methods of the cyclic flow shop."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import Effort, Mixture, Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.cyclic_flow_shop.profile_fitting import profile_fitting
from shopwright.solvers.search.methods import search_beside_proof, searching
from shopwright.solvers.search.tours.gilmore_gomory import gilmore_gomory

_Kind = Kind[CyclicFlowShopInstance, Cycle]
_Run = Run[Cycle]

# Sizes, in jobs a cycle.
_TINY = 6
_BRANCHABLE = 18
_PROVABLE = 30
_MOST_ENUMERATED = 8

_MOST_TERMS = 1_000_000
_MOST_STATIONS = 64
_MOST_FLOW_NODES = 3000
_WARM_START_INSERTIONS = 5000


def construct(line: CyclicFlowShopInstance, run: _Run) -> None:
    """The types spread evenly over the cycle, and then profile fitting."""
    spread = (((k + 0.5) / n, j) for j, n in enumerate(line.copies) for k in range(n))
    run.offer(line.evaluate(j for _, j in sorted(spread)))
    fit_profiles(line, run)


def warm_start_iterations(line: CyclicFlowShopInstance) -> int:
    return _WARM_START_INSERTIONS if line.count > _TINY else 0


def auto(kind: _Kind, line: CyclicFlowShopInstance, run: _Run) -> None:
    if tour_limits(line) is None:
        by_gilmore_gomory(kind, line, run)
        return
    kind.begin(line, run)
    can_branch = line.count <= _BRANCHABLE and stations_limits(line) is None
    by_cp = not can_branch and line.count <= _PROVABLE
    effort = Effort(probe=line.count <= _TINY, patience=50_000, proof_share=0.3 * by_cp)
    search_beside_proof(kind, line, run, effort, _search_and_branch if can_branch else search)


def by_gilmore_gomory(_: _Kind, line: CyclicFlowShopInstance, run: _Run) -> None:
    tour = gilmore_gomory(*line.times[line.part_set].T.tolist())
    run.offer_optimum(line.evaluate(line.part_set[copy] for copy in tour))


def by_lp(line: CyclicFlowShopInstance, order: Sequence[int]) -> Cycle:
    from shopwright.solvers.cyclic_flow_shop import timing_lp

    return timing_lp.by_lp(line, order)


def by_min_flow(line: CyclicFlowShopInstance, order: Sequence[int]) -> Cycle:
    from shopwright.solvers.cyclic_flow_shop import min_flow

    return min_flow.by_min_flow(line, order)


def all_orders(line: CyclicFlowShopInstance) -> Iterator[Cycle]:
    first, *others = line.part_set
    return (line.evaluate([first, *order]) for order in dict.fromkeys(permutations(others)))


def enumeration_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count, _MOST_ENUMERATED, "jobs a cycle")


def model_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count * line.machines * (line.jobs + 5), _MOST_TERMS, "terms")


def cp_limits(line: CyclicFlowShopInstance) -> str | None:
    return overflow(1000 + 3 * line.size, line.horizon) or model_limits(line)


def tour_limits(line: CyclicFlowShopInstance) -> str | None:
    return (
        None
        if line.buffers == [(0, 0)] and line.machines == 2
        else "it is for two machines with 'buffers' of 0"
    )


def stations_limits(line: CyclicFlowShopInstance) -> str | None:
    if _stations(line) > _MOST_STATIONS or line.count > 1000:
        return f"it takes up to {_MOST_STATIONS} machines and buffer places, and 1,000 jobs a cycle"
    return None


def lp_limits(line: CyclicFlowShopInstance) -> str | None:
    is_too_fine = line.horizon > 10**9 * line.time.step
    return "the times span too many digits for a floating-point LP" if is_too_fine else None


def flow_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count * _stations(line), _MOST_FLOW_NODES, "nodes in its network")


def _stations(line: CyclicFlowShopInstance) -> int:
    return line.machines + sum(places for _, places in line.binding)


def fit_profiles(line: CyclicFlowShopInstance, run: _Run) -> None:
    """From the shortest jobs, as many as are quick to try."""
    firsts = line.times.sum(axis=1).argsort(kind="stable")[: max(1, 1000 // line.count)]
    for first in firsts.tolist():
        checkpoint = run.checkpoint if run.best is not None else lambda: None
        run.offer(line.evaluate(profile_fitting(line, first, checkpoint)))


def search(line: CyclicFlowShopInstance, run: _Run) -> Search:
    from shopwright.solvers.cyclic_flow_shop.search import iterated_greedy

    return iterated_greedy(line, run)


def _search_and_branch(line: CyclicFlowShopInstance, run: _Run) -> Search:
    return Mixture([(search(line, run), 0.05), (_tree(line, run), 0.95)])


def _tree(line: CyclicFlowShopInstance, run: _Run) -> Search:
    from shopwright.solvers.cyclic_flow_shop.branch_and_bound import BranchAndBound

    return BranchAndBound(line, run)


by_search = searching(search, patience=lambda line: 20 * line.count**4)
by_branch_and_bound = searching(_tree)
