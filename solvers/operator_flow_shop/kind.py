"""The registry entry of the flow shop with few operators."""

from collections.abc import Mapping

from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.line.check import sequence_faults
from shopwright.models.operator_flow_shop import report
from shopwright.models.operator_flow_shop.check import check
from shopwright.models.operator_flow_shop.generate import generate
from shopwright.models.operator_flow_shop.instance import Roster, StaffedLine
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import OperatorSubmission
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.flow_shop import strategy as flow_shop
from shopwright.solvers.operator_flow_shop import bounds, enumeration, greedy, strategy
from shopwright.solvers.search import exact


def _check(problem: OperatorFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence gets its operators from the greedy decoder, and that is then checked."""
    if isinstance(solution, Solution) or solution.get("operations") is not None:
        return check(problem, solution)
    given = OperatorSubmission.from_dict(solution)
    if given.sequence is None or given.operator_orders is not None:
        return check(problem, solution)
    if faults := sequence_faults(problem.job_names, given.sequence):
        return Verdict(tuple(faults))
    shop = StaffedLine(problem)
    roster = greedy.decode(shop, list(map(shop.job_named, given.sequence)), lambda: None)
    return check(problem, shop.solution(roster))


OPERATOR_FLOW_SHOP: Kind[StaffedLine, Roster] = Kind(
    name="operator_flow_shop",
    problem=OperatorFlowShop,
    check=_check,
    check_seconds=7e-5,
    generate=generate,
    prepare=StaffedLine,
    bounds={"flow_shop": bounds.flow_shop, "total_work": bounds.total_work},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("operator_flow_shop.mip", "OperatorFlowShopMip"),
    build_cp=lazily("operator_flow_shop.cp", "OperatorFlowShopCp"),
    cp_parameters=lambda shop, workers: flow_shop.cp_parameters(shop.line, workers),
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("the flow shop's bound, the search and CP-SAT", strategy.auto),
        exact.cp("a cumulative resource or routes, on CP-SAT", strategy.cp_refusal),
        exact.mip("positional Pyomo model with routes", strategy.routes_refusal),
        exact.enumeration("every roster of a tiny shop", enumeration.rosters, enumeration.refusal),
        Method(
            "local_search",
            "annealing over the sequence and the operators' decisions",
            strategy.by_search,
        ),
        Method("annealing", "the paper's annealing over the sequence", strategy.by_annealing),
        Method(
            "greedy",
            "the paper's decoder, for a given order",
            strategy.by_greedy,
            keeps_order=lambda _: False,
        ),
        Method(
            "graph",
            "longest paths, for given orders",
            strategy.by_graph,
            keeps_order=lambda _: False,
        ),
    ],
)
