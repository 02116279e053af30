"""The registry entry of the flow shop with few operators."""

from collections.abc import Mapping

from shopwright.models.core.features import features
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.line.check import sequence_faults
from shopwright.models.operator_flow_shop import report
from shopwright.models.operator_flow_shop.check import check
from shopwright.models.operator_flow_shop.generate import generate
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import OperatorSubmission
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.operator_flow_shop import bounds, greedy, strategy
from shopwright.solvers.operator_flow_shop.enumeration import all_plans, enumeration_limits
from shopwright.solvers.search.methods import auto, constructing, enumeration


def _check(problem: OperatorFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence gets its operators from the greedy decoder, and that is then checked."""
    if isinstance(solution, Solution) or solution.get("operations") is not None:
        return check(problem, solution)
    given = OperatorSubmission.from_dict(solution)
    if given.sequence is None or given.operator_orders is not None:
        return check(problem, solution)
    if faults := sequence_faults(problem.job_names, given.sequence):
        return Verdict(tuple(faults))
    shop = OperatorFlowShopInstance(problem)
    roster = greedy.decode(shop, list(map(shop.job_named, given.sequence)), lambda: None)
    return check(problem, shop.solution(roster))


_ALL = features("travel")

OPERATOR_FLOW_SHOP: Kind[OperatorFlowShopInstance, OperatorPlan] = Kind(
    problem=OperatorFlowShop,
    check=_check,
    check_seconds=7e-5,
    generate=generate,
    prepare=OperatorFlowShopInstance,
    bounds={
        "flow_shop": Bound(bounds.flow_shop, _ALL),
        "total_work": Bound(bounds.total_work, _ALL),
    },
    supports=_ALL,
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    cp_parameters=lambda shop, workers: FLOW_SHOP.cp_parameters(shop.line, workers),
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("the flow shop's bound, the search and CP-SAT", strategy.auto, _ALL),
        cp("a cumulative resource or routes, on CP-SAT", _ALL, strategy.cp_limits),
        mip("positional Pyomo model with routes", _ALL, strategy.routes_limits),
        enumeration("every roster of a tiny shop", all_plans, _ALL, enumeration_limits),
        Method(
            "local_search",
            "annealing over the sequence and the operators' decisions",
            strategy.by_search,
            _ALL,
        ),
        Method(
            "annealing",
            "the paper's annealing over the sequence",
            constructing(strategy.anneal),
            _ALL,
        ),
        Method(
            "greedy",
            "the paper's decoder, for a given order",
            constructing(strategy.decode),
            _ALL,
            keeps_order=lambda _: False,
        ),
        Method(
            "graph",
            "longest paths, for given orders",
            constructing(strategy.longest_paths),
            _ALL,
            keeps_order=lambda _: False,
        ),
    ],
)
