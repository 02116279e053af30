"""The methods of the flow shop with few operators."""

import math
from contextlib import suppress
from functools import partial

from shopwright.models.line.instance import Permutation
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import Effort, Search, search_alone
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.operator_flow_shop import greedy
from shopwright.solvers.search.line.size_limits import pairwise_limits
from shopwright.solvers.search.methods import search_beside_proof, searching

_Kind = Kind[OperatorFlowShopInstance, OperatorPlan]
_Run = Run[OperatorPlan]

# Sizes, in operations.
_TINY = 12
_PROVABLE = 50
_MOST_ON_ROUTES = 400

_WARM_START_MOVES = 200_000
_FLOW_SHOP_SHARE = 0.08


def construct(shop: OperatorFlowShopInstance, run: _Run) -> None:
    plain = run.within(shop.line)
    FLOW_SHOP.construct(shop.line, plain)
    _staff(shop, run, plain.best)


def warm_start_iterations(shop: OperatorFlowShopInstance) -> int:
    return _WARM_START_MOVES if shop.size > _TINY else 0


def auto(kind: _Kind, shop: OperatorFlowShopInstance, run: _Run) -> None:
    """The plain flow shop comes first: its bound holds here, and its order is a good start."""
    kind.begin(shop, run)
    run.checkpoint()
    is_plain, order = shop.operators == shop.machines, None
    if is_plain or shop.size > _TINY:
        plain = run.within(shop.line, 1 if is_plain else _FLOW_SHOP_SHARE)
        with suppress(Stopped):
            FLOW_SHOP.solve("auto", shop.line, plain)
        _staff(shop, run, order := plain.best)
        if plain.bound is not None:
            run.raise_bound(plain.bound)
    if not is_plain:
        share = int(shop.size <= _PROVABLE)
        effort = Effort(probe=shop.size <= _TINY, patience=100_000, proof_share=share)
        search_beside_proof(kind, shop, run, effort, partial(search, first=order))


def anneal(shop: OperatorFlowShopInstance, run: _Run) -> None:
    from shopwright.solvers.operator_flow_shop.annealing import Annealing

    decode(shop, run)
    assert run.best is not None
    search_alone(run, Annealing(shop, run, list(run.best.jobs), greedy=True), math.inf)


def decode(shop: OperatorFlowShopInstance, run: _Run) -> None:
    order = range(shop.jobs) if run.initial is None else run.initial.jobs
    run.offer(greedy.decode(shop, list(order), run.checkpoint))


def longest_paths(shop: OperatorFlowShopInstance, run: _Run) -> None:
    """Reading `initial` has timed it by longest paths already, or has reported its cycle."""
    run.offer(run.initial or shop.with_fixed_operators(range(shop.jobs)))


def routes_limits(shop: OperatorFlowShopInstance) -> str | None:
    return too_many(shop.size, _MOST_ON_ROUTES, "operations on routes")


def cp_limits(shop: OperatorFlowShopInstance) -> str | None:
    if reason := overflow(shop.size, shop.horizon):
        return reason
    has_routes = shop.has_travel or shop.has_zero_times
    return pairwise_limits(shop.line) or (routes_limits(shop) if has_routes else None)


def _staff(shop: OperatorFlowShopInstance, run: _Run, order: Permutation | None) -> None:
    if order is not None:
        run.offer(shop.with_fixed_operators(order.jobs))
        if shop.operators < shop.machines:
            run.offer(greedy.decode(shop, order.jobs, run.checkpoint))


def search(shop: OperatorFlowShopInstance, run: _Run, first: Permutation | None = None) -> Search:
    from shopwright.solvers.operator_flow_shop.annealing import Annealing

    start = first or run.best
    assert start is not None
    return Annealing(shop, run, list(start.jobs), greedy=False)


by_search = searching(search, patience=lambda shop: 2 * shop.size**4)
