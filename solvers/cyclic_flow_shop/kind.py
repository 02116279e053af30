"""The methods of the cyclic flow shop, and its entry in the registry."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import cast

from shopwright.models.core.features import features
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import rounded
from shopwright.models.cyclic_flow_shop import report
from shopwright.models.cyclic_flow_shop.check import check, count_faults
from shopwright.models.cyclic_flow_shop.generate import generate
from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import CyclicSolution, CyclicSubmission
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Limits, Method, lazily, method
from shopwright.solvers.core.portfolio import Effort, Mixture, Search, search_alone
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.cyclic_flow_shop import bounds
from shopwright.solvers.cyclic_flow_shop.profile_fitting import profile_fitting
from shopwright.solvers.cyclic_flow_shop.size_limits import MOST_ENTRIES, table_entries, tree_limits
from shopwright.solvers.search.blocking.size_limits import window_limits
from shopwright.solvers.search.methods import (
    auto,
    constructing,
    enumeration,
    search_beside_proof,
    searching,
)
from shopwright.solvers.search.tours.gilmore_gomory import gilmore_gomory

_Kind = Kind[CyclicFlowShopInstance, Cycle]
_Run = Run[Cycle]

_ALL = features("buffers")

# Sizes, in jobs a cycle.
_TINY = 6
_SOON_SEARCHED = 18
_BRANCHABLE = 40
_PROVABLE = 30
_MOST_ENUMERATED = 8

_MOST_TERMS = 1_000_000
_MOST_FLOW_NODES = 3000
_WARM_START_INSERTIONS = 5000
# Of the branch and bound's table: so many take a few tenths of a second to fill.
_ENTRIES_PER_SECOND = 2_500_000
# With more machines the proof is out of reach unless the table is small.
_FEW_MACHINES = 8
_BOUND_SHARE = 0.1

_search = lazily("solvers.cyclic_flow_shop.search", "iterated_greedy")
_tree = lazily("solvers.cyclic_flow_shop.branch_and_bound", "BranchAndBound")
_by_lp = lazily("solvers.cyclic_flow_shop.timing_lp", "by_lp")
_by_min_flow = lazily("solvers.cyclic_flow_shop.min_flow", "by_min_flow")
_by_search = searching(_search, patience=lambda line: 20 * line.count**4)


def _check(problem: CyclicFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence is timed on the cylinder graph, and that is then checked."""
    if isinstance(solution, Solution) or solution.get("operations") is not None:
        return check(problem, solution)
    given = CyclicSubmission.from_dict(solution)
    if faults := count_faults(problem, given.sequence or ()):
        return Verdict(tuple(faults))
    line = CyclicFlowShopInstance(problem)
    timed = line.solution(line.evaluate(map(line.job_named, given.sequence or ())))
    assert isinstance(timed, CyclicSolution)
    if given.cycle_time is None:
        return check(problem, timed)
    if rounded(given.cycle_time) < rounded(timed.cycle_time):
        fault = f"the cycle time is {given.cycle_time}, but the sequence needs {timed.cycle_time}"
        return Verdict((fault,))
    return check(problem, replace(timed, cycle_time=given.cycle_time))


def _enumeration_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count, _MOST_ENUMERATED, "jobs a cycle")


def _model_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count * line.machines * (line.jobs + 5), _MOST_TERMS, "terms")


def _cp_limits(line: CyclicFlowShopInstance) -> str | None:
    return overflow(1000 + 3 * line.size, line.horizon) or _model_limits(line)


def _tour_limits(line: CyclicFlowShopInstance) -> str | None:
    is_tour = line.machines == 2 and line.buffers == [(0, 0)]
    return None if is_tour else "it is for two machines with 'buffers' of 0"


def _window_limits(line: CyclicFlowShopInstance) -> str | None:
    return window_limits(line.jobs, line.machines)


def _lp_limits(line: CyclicFlowShopInstance) -> str | None:
    is_too_fine = line.horizon > 10**9 * line.time.step
    return "the times span too many digits for a floating-point LP" if is_too_fine else None


def _flow_limits(line: CyclicFlowShopInstance) -> str | None:
    return too_many(line.count * line.stations, _MOST_FLOW_NODES, "nodes in its network")


def _all_orders(line: CyclicFlowShopInstance) -> Iterator[Cycle]:
    first, *others = line.part_set
    return (line.evaluate([first, *order]) for order in dict.fromkeys(permutations(others)))


def _fit_profiles(line: CyclicFlowShopInstance, run: _Run) -> None:
    """Start from each of the shortest jobs, as many as are quick to try."""
    firsts = line.times.sum(axis=1).argsort(kind="stable")[: max(1, 1000 // line.count)]
    for first in firsts.tolist():
        checkpoint = run.checkpoint if run.best is not None else lambda: None
        run.offer(line.evaluate(profile_fitting(line, first, checkpoint)))


def _construct(line: CyclicFlowShopInstance, run: _Run) -> None:
    """The types spread evenly over the cycle, and then profile fitting."""
    spread = (((k + 0.5) / n, j) for j, n in enumerate(line.copies) for k in range(n))
    run.offer(line.evaluate(j for _, j in sorted(spread)))
    _fit_profiles(line, run)


@method("gilmore_gomory", "two machines without a buffer", _ALL, _tour_limits, exact=True)
def _gilmore_gomory(_: _Kind, line: CyclicFlowShopInstance, run: _Run) -> None:
    tour = gilmore_gomory(*line.times[line.part_set].T.tolist())
    run.offer_optimum(line.evaluate(line.part_set[copy] for copy in tour))


@method("branch_and_bound", "depth first over the orders", _ALL, tree_limits, exact=True)
def _branch_and_bound(kind: _Kind, line: CyclicFlowShopInstance, run: _Run) -> None:
    """Its rounds find no plan before the last, so it begins with a short search."""
    (kind.warm_start if run.settings.warm_start else kind.begin)(line, run)
    run.checkpoint()
    search_alone(run, _tree(line, run), math.inf)


def _window_bound(line: CyclicFlowShopInstance, run: _Run) -> Search:
    from shopwright.solvers.search.blocking.bound import WindowBound, Windows

    return WindowBound(Windows(line.times, dict(line.binding), line.copies), run)


def _search_and_branch(line: CyclicFlowShopInstance, run: _Run) -> Search:
    share = 0.1 if line.count <= _SOON_SEARCHED else 0.4
    return Mixture([(_search(line, run), share), (_tree(line, run), 1 - share)])


def _search_and_bound(line: CyclicFlowShopInstance, run: _Run) -> Search:
    """The bound has one worker's share of the time, and needs machines that block."""
    if _window_limits(line) or all(places for _, places in line.binding):
        return cast(Search, _search(line, run))
    share = min(0.5, _BOUND_SHARE * run.settings.workers)
    return Mixture([(_search(line, run), 1 - share), (_window_bound(line, run), share)])


def _can_branch(line: CyclicFlowShopInstance, run: _Run) -> bool:
    seconds = run.settings.time_limit if line.machines <= _FEW_MACHINES else 1
    most = min(MOST_ENTRIES, _ENTRIES_PER_SECOND * max(1, seconds))
    return line.count <= _BRANCHABLE and not tree_limits(line) and table_entries(line) <= most


def _auto(kind: _Kind, line: CyclicFlowShopInstance, run: _Run) -> None:
    if _gilmore_gomory.refusal(line) is None:
        _gilmore_gomory.solve(kind, line, run)
        return
    kind.begin(line, run)
    can_branch = _can_branch(line, run)
    by_cp = not can_branch and line.count <= _PROVABLE
    effort = Effort(probe=line.count <= _TINY, patience=50_000, proof_share=0.3 * by_cp)
    search = _search_and_branch if can_branch else _search_and_bound
    search_beside_proof(kind, line, run, effort, search)


def _for_given_order(
    name: str,
    summary: str,
    timing: Callable[[CyclicFlowShopInstance, Sequence[int]], Cycle],
    limits: Limits[CyclicFlowShopInstance] = lambda _: None,
) -> Method[CyclicFlowShopInstance, Cycle]:
    def offer(line: CyclicFlowShopInstance, run: Run[Cycle]) -> None:
        run.offer(timing(line, line.part_set if run.initial is None else run.initial.jobs))

    return Method(name, summary, constructing(offer), _ALL, limits, keeps_order=lambda _: True)


CYCLIC_FLOW_SHOP: _Kind = Kind(
    problem=CyclicFlowShop,
    check=_check,
    check_seconds=7e-5,
    generate=generate,
    prepare=CyclicFlowShopInstance,
    bounds={
        "largest_load": Bound(bounds.largest_load, _ALL),
        "two_machines": Bound(bounds.two_machines, _ALL),
    },
    supports=_ALL,
    construction=_construct,
    search=_search,
    warm_start_iterations=lambda line: _WARM_START_INSERTIONS if line.count > _TINY else 0,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("the search, with a proof for small part sets", _auto, _ALL),
        cp("positional model on CP-SAT", _ALL, _cp_limits),
        mip("positional", "positional Pyomo model on HiGHS", _ALL, _model_limits),
        enumeration("every order of a tiny part set", _all_orders, _ALL, _enumeration_limits),
        _branch_and_bound,
        _gilmore_gomory,
        Method("iterated_greedy", "search by insertions", _by_search, _ALL),
        Method(
            "lagrangian",
            "a bound from windows of consecutive jobs",
            searching(_window_bound),
            _ALL,
            _window_limits,
        ),
        Method(
            "profile_fitting",
            "the job that fits best comes next",
            constructing(_fit_profiles),
            _ALL,
        ),
        _for_given_order(
            "cylinder",
            "cycle time of a given order, by longest paths",
            CyclicFlowShopInstance.evaluate,
        ),
        _for_given_order("lp", "the same by an LP", _by_lp, _lp_limits),
        _for_given_order("min_flow", "the same by a minimum flow", _by_min_flow, _flow_limits),
    ],
)
