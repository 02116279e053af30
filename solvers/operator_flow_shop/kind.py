"""The methods of the flow shop with few operators, and its entry in the registry."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from shopwright.models.core.features import features
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.line.check import sequence_faults
from shopwright.models.line.instance import Permutation
from shopwright.models.operator_flow_shop import report
from shopwright.models.operator_flow_shop.check import check
from shopwright.models.operator_flow_shop.generate import generate
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
from shopwright.models.operator_flow_shop.solution import OperatorSubmission
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method, method
from shopwright.solvers.core.portfolio import Effort, Search, search_alone
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.operator_flow_shop import bounds, greedy
from shopwright.solvers.operator_flow_shop.enumeration import all_plans, enumeration_limits
from shopwright.solvers.search import methods
from shopwright.solvers.search.line.size_limits import pairwise_limits

_Kind = Kind[OperatorFlowShopInstance, OperatorPlan]
_Run = Run[OperatorPlan]

_ALL = features("travel")

# Sizes, in operations.
_TINY = 12
_PROVABLE = 50
_MOST_ON_ROUTES = 400

_WARM_START_MOVES = 200_000
_FLOW_SHOP_SHARE = 0.08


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
    plan = greedy.decode(shop, list(map(shop.job_named, given.sequence)), lambda: None)
    return check(problem, shop.solution(plan))


def _routes_limits(shop: OperatorFlowShopInstance) -> str | None:
    return too_many(shop.size, _MOST_ON_ROUTES, "operations on routes")


def _cp_limits(shop: OperatorFlowShopInstance) -> str | None:
    reason = overflow(shop.size, shop.horizon) or pairwise_limits(shop.line)
    return reason or (_routes_limits(shop) if shop.has_travel or shop.has_zero_times else None)


def _assign_operators(shop: OperatorFlowShopInstance, run: _Run, order: Permutation | None) -> None:
    if order is not None:
        run.offer(shop.with_fixed_operators(order.jobs))
        if shop.operators < shop.machines:
            run.offer(greedy.decode(shop, order.jobs, run.checkpoint))


def _construct(shop: OperatorFlowShopInstance, run: _Run) -> None:
    plain = run.within(shop.line)
    FLOW_SHOP.construct(shop.line, plain)
    _assign_operators(shop, run, plain.best)


def _search(
    shop: OperatorFlowShopInstance,
    run: _Run,
    first: Permutation | None = None,
    greedy: bool = False,
) -> Search:
    from shopwright.solvers.operator_flow_shop.annealing import Annealing

    start = first or run.best
    assert start is not None
    return Annealing(shop, run, list(start.jobs), greedy)


@method("greedy", "the paper's decoder, for a given order", _ALL, keeps_order=lambda _: False)
@methods.constructing
def _greedy(shop: OperatorFlowShopInstance, run: _Run) -> None:
    order = range(shop.jobs) if run.initial is None else run.initial.jobs
    run.offer(greedy.decode(shop, list(order), run.checkpoint))


@method("annealing", "the paper's annealing over the sequence", _ALL)
def _annealing(kind: _Kind, shop: OperatorFlowShopInstance, run: _Run) -> None:
    _greedy.solve(kind, shop, run)
    search_alone(run, _search(shop, run, greedy=True), math.inf)


@method("graph", "longest paths, for given orders", _ALL, keeps_order=lambda _: False)
@methods.constructing
def _graph(shop: OperatorFlowShopInstance, run: _Run) -> None:
    """Reading `initial` has timed it by longest paths already, or has reported its cycle."""
    run.offer(run.initial or shop.with_fixed_operators(range(shop.jobs)))


def _auto(kind: _Kind, shop: OperatorFlowShopInstance, run: _Run) -> None:
    """The plain flow shop comes first: its bound holds here, and its order is a good start."""
    kind.begin(shop, run)
    run.checkpoint()
    is_plain, order = shop.operators == shop.machines, None
    if is_plain or shop.size > _TINY:
        plain = run.within(shop.line, 1 if is_plain else _FLOW_SHOP_SHARE)
        with suppress(Stopped):
            FLOW_SHOP.solve("auto", shop.line, plain)
        _assign_operators(shop, run, order := plain.best)
        if plain.bound is not None:
            run.raise_bound(plain.bound)
    if not is_plain:
        share = int(shop.size <= _PROVABLE)
        effort = Effort(probe=shop.size <= _TINY, patience=100_000, proof_share=share)
        methods.search_beside_proof(kind, shop, run, effort, partial(_search, first=order))


OPERATOR_FLOW_SHOP: _Kind = Kind(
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
    construction=_construct,
    search=_search,
    warm_start_iterations=lambda shop: _WARM_START_MOVES if shop.size > _TINY else 0,
    cp_parameters=lambda shop, workers: FLOW_SHOP.cp_parameters(shop.line, workers),
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        methods.auto("the flow shop's bound, the search and CP-SAT", _auto, _ALL),
        cp("a cumulative resource or routes, on CP-SAT", _ALL, _cp_limits),
        mip("positional", "positional Pyomo model with routes", _ALL, _routes_limits),
        methods.enumeration("every roster of a tiny shop", all_plans, _ALL, enumeration_limits),
        Method(
            "local_search",
            "annealing over the sequence and the operators' decisions",
            methods.searching(_search, patience=lambda shop: 2 * shop.size**4),
            _ALL,
        ),
        _annealing,
        _greedy,
        _graph,
    ],
)
