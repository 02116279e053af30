"""The registry entry of the cyclic flow shop."""

from collections.abc import Mapping
from dataclasses import replace

from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import rounded
from shopwright.models.cyclic_flow_shop import report
from shopwright.models.cyclic_flow_shop.check import check, count_faults
from shopwright.models.cyclic_flow_shop.generate import generate
from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicLine
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import CyclicSolution, CyclicSubmission
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.cyclic_flow_shop import bounds, strategy
from shopwright.solvers.cyclic_flow_shop.strategy import for_given_order
from shopwright.solvers.search import exact


def _check(problem: CyclicFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence is timed on the cylinder graph, and that is then checked."""
    if isinstance(solution, Solution) or solution.get("operations") is not None:
        return check(problem, solution)
    given = CyclicSubmission.from_dict(solution)
    if faults := count_faults(problem, given.sequence or ()):
        return Verdict(tuple(faults))
    line = CyclicLine(problem)
    timed = line.solution(line.evaluate(map(line.job_named, given.sequence or ())))
    assert isinstance(timed, CyclicSolution)
    if given.cycle_time is None:
        return check(problem, timed)
    if rounded(given.cycle_time) < rounded(timed.cycle_time):
        fault = f"the cycle time is {given.cycle_time}, but the sequence needs {timed.cycle_time}"
        return Verdict((fault,))
    return check(problem, replace(timed, cycle_time=given.cycle_time))


def _always(_: object) -> bool:
    return True


CYCLIC_FLOW_SHOP: Kind[CyclicLine, Cycle] = Kind(
    name="cyclic_flow_shop",
    problem=CyclicFlowShop,
    check=_check,
    check_seconds=7e-5,
    generate=generate,
    prepare=CyclicLine,
    bounds={"largest_load": bounds.largest_load, "two_machines": bounds.two_machines},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("cyclic_flow_shop.mip", "CyclicFlowShopMip"),
    build_cp=lazily("cyclic_flow_shop.cp", "CyclicFlowShopCp"),
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("the search, with a proof for small part sets", strategy.auto),
        exact.cp("positional model on CP-SAT", strategy.cp_refusal),
        exact.mip("positional Pyomo model on HiGHS", strategy.model_refusal),
        exact.enumeration(
            "every order of a tiny part set", strategy.all_orders, strategy.enumeration_refusal
        ),
        Method(
            "branch_and_bound",
            "depth first over the orders",
            strategy.by_branch_and_bound,
            exact=True,
            refusal=strategy.stations_refusal,
        ),
        Method(
            "gilmore_gomory",
            "two machines without a buffer",
            strategy.by_gilmore_gomory,
            exact=True,
            refusal=strategy.tour_refusal,
        ),
        Method("iterated_greedy", "search by insertions", strategy.by_search),
        Method("profile_fitting", "the job that fits best comes next", strategy.by_profile_fitting),
        Method(
            "cylinder",
            "cycle time of a given order, by longest paths",
            for_given_order(CyclicLine.evaluate),
            keeps_order=_always,
        ),
        Method(
            "lp",
            "the same by an LP",
            for_given_order(strategy.by_lp),
            refusal=strategy.lp_refusal,
            keeps_order=_always,
        ),
        Method(
            "min_flow",
            "the same by a minimum flow",
            for_given_order(strategy.by_min_flow),
            refusal=strategy.flow_refusal,
            keeps_order=_always,
        ),
    ],
)
