"""The methods of the flow shop with few operators."""

import math
from contextlib import suppress
from functools import partial

from shopwright.models.flow_shop.instance import Order
from shopwright.models.operator_flow_shop.instance import Roster, StaffedLine
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import (
    Effort,
    Search,
    portfolio,
    search_alone,
    search_briefly,
    search_method,
)
from shopwright.solvers.core.refusals import overflow, too_many
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.flow_shop import strategy as flow_shop
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.operator_flow_shop import greedy
from shopwright.solvers.search import exact

_Kind = Kind[StaffedLine, Roster]
_Run = Run[Roster]

# Sizes, in operations.
_TINY = 12
_PROVABLE = 50
_MOST_ON_ROUTES = 400

_WARM_START_MOVES = 200_000
_FLOW_SHOP_SHARE = 0.08


def construct(shop: StaffedLine, run: _Run) -> None:
    plain = run.within(shop.line)
    flow_shop.construct(shop.line, plain)
    _staff(shop, run, plain.best)


def improve(shop: StaffedLine, run: _Run) -> None:
    if shop.size > _TINY:
        search_briefly(run, _search(shop, run), _WARM_START_MOVES)


def auto(kind: _Kind, shop: StaffedLine, run: _Run) -> None:
    """The plain flow shop comes first: its bound holds here, and its order is a good start."""
    kind.begin(shop, run)
    run.checkpoint()
    is_plain, order = shop.operators == shop.machines, None
    if is_plain or shop.size > _TINY:
        plain = run.within(shop.line, 1 if is_plain else _FLOW_SHOP_SHARE)
        with suppress(Stopped):
            flow_shop.auto(FLOW_SHOP, shop.line, plain)
        _staff(shop, run, order := plain.best)
        if plain.bound is not None:
            run.raise_bound(plain.bound)
    if not is_plain:
        is_provable = shop.size <= _PROVABLE and cp_refusal(shop) is None
        effort = Effort(probe=shop.size <= _TINY, patience=100_000, proof_share=int(is_provable))
        prove = partial(exact.beat_with_cp, kind, shop, run)
        portfolio(run, partial(_search, shop, run, order), prove, effort)


def by_annealing(kind: _Kind, shop: StaffedLine, run: _Run) -> None:
    from shopwright.solvers.operator_flow_shop.annealing import Annealing

    by_greedy(kind, shop, run)
    assert run.best is not None
    search_alone(run, Annealing(shop, run, list(run.best.jobs), greedy=True), math.inf)


def by_greedy(kind: _Kind, shop: StaffedLine, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(shop))
    order = range(shop.jobs) if run.initial is None else run.initial.jobs
    run.offer(greedy.decode(shop, list(order), run.checkpoint))


def by_graph(kind: _Kind, shop: StaffedLine, run: _Run) -> None:
    """Reading `initial` has timed it by longest paths already, or has reported its cycle."""
    run.offer(run.initial or shop.one_each(range(shop.jobs)))
    run.raise_bound(kind.lower_bound(shop))


def routes_refusal(shop: StaffedLine) -> str | None:
    return too_many(shop.size, _MOST_ON_ROUTES, "operations on routes")


def cp_refusal(shop: StaffedLine) -> str | None:
    if reason := overflow(shop.size, shop.horizon):
        return reason
    has_routes = shop.has_travel or shop.has_instants
    return flow_shop.cp_refusal(shop.line) or (routes_refusal(shop) if has_routes else None)


def _staff(shop: StaffedLine, run: _Run, order: Order | None) -> None:
    if order is not None:
        run.offer(shop.one_each(order.jobs))
        if shop.operators < shop.machines:
            run.offer(greedy.decode(shop, order.jobs, run.checkpoint))


def _search(shop: StaffedLine, run: _Run, first: Order | None = None) -> Search:
    from shopwright.solvers.operator_flow_shop.annealing import Annealing

    start = first or run.best
    assert start is not None
    return Annealing(shop, run, list(start.jobs), greedy=False)


by_search = search_method(_search, patience=lambda shop: 2 * shop.size**4)
