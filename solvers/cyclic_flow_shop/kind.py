"""The registry entry of the cyclic flow shop."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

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
from shopwright.solvers.core.kind import Bound, Kind, Limits, Method
from shopwright.solvers.core.run import Run
from shopwright.solvers.cyclic_flow_shop import bounds, strategy
from shopwright.solvers.search.methods import auto, constructing, enumeration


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


def _for_given_order(
    name: str,
    summary: str,
    timing: Callable[[CyclicFlowShopInstance, Sequence[int]], Cycle],
    limits: Limits[CyclicFlowShopInstance] = lambda _: None,
) -> Method[CyclicFlowShopInstance, Cycle]:
    def offer(line: CyclicFlowShopInstance, run: Run[Cycle]) -> None:
        run.offer(timing(line, line.part_set if run.initial is None else run.initial.jobs))

    return Method(name, summary, constructing(offer), _ALL, limits, keeps_order=lambda _: True)


_ALL = features("buffers")

CYCLIC_FLOW_SHOP: Kind[CyclicFlowShopInstance, Cycle] = Kind(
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
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("the search, with a proof for small part sets", strategy.auto, _ALL),
        cp("positional model on CP-SAT", _ALL, strategy.cp_limits),
        mip("positional Pyomo model on HiGHS", _ALL, strategy.model_limits),
        enumeration(
            "every order of a tiny part set", strategy.all_orders, _ALL, strategy.enumeration_limits
        ),
        Method(
            "branch_and_bound",
            "depth first over the orders",
            strategy.by_branch_and_bound,
            _ALL,
            strategy.stations_limits,
            exact=True,
        ),
        Method(
            "gilmore_gomory",
            "two machines without a buffer",
            strategy.by_gilmore_gomory,
            _ALL,
            strategy.tour_limits,
            exact=True,
        ),
        Method("iterated_greedy", "search by insertions", strategy.by_search, _ALL),
        Method(
            "profile_fitting",
            "the job that fits best comes next",
            constructing(strategy.fit_profiles),
            _ALL,
        ),
        _for_given_order(
            "cylinder",
            "cycle time of a given order, by longest paths",
            CyclicFlowShopInstance.evaluate,
        ),
        _for_given_order("lp", "the same by an LP", strategy.by_lp, strategy.lp_limits),
        _for_given_order(
            "min_flow", "the same by a minimum flow", strategy.by_min_flow, strategy.flow_limits
        ),
    ],
)
