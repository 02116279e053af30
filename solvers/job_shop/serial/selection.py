"""Which jobs to make, and modes for their operations that the stocks suffice for."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

from shopwright.models.core.objective import terms
from shopwright.models.shop.allocation import allocate
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Demand, Mode

_REWEIGHTINGS = 60


def viable_modes(shop: JobShopInstance) -> list[Sequence[Mode]]:
    """Those whose demands are within the capacities, for an operation whose window has room."""

    @cache
    def can_be_met(demands: Sequence[Demand]) -> bool:
        return not demands or allocate(demands, shop.capacities) is not None

    has_room = (
        head <= start and end <= deadline
        for head, start, end, deadline in zip(
            shop.heads, shop.latest_starts, shop.first_ends, shop.deadlines, strict=True
        )
    )
    pairs = zip(shop.modes, has_room, strict=True)
    return [[mode for mode in modes if fits and can_be_met(mode.demands)] for modes, fits in pairs]


def ticks_for_a_cost(shop: JobShopInstance) -> float:
    """Roughly, the delay of one operation that is as bad as one tick of cost."""
    factors = shop.objective.factors
    of_time = sum(factor for a, factor in factors.items() if a.quantity is not terms.COST)
    return factors.get(terms.total(terms.COST), 0) / (of_time or 1e-9)


def stock_used(shop: JobShopInstance, mode: Mode) -> Counter[int]:
    return Counter({r: amount for (r, *_), amount in mode.demands if shop.resources[r].is_stock})


def frugal_modes(
    shop: JobShopInstance, modes: Sequence[Sequence[Mode]], rejects: bool
) -> dict[int, Mode] | None:
    """A mode for each operation of the jobs to be made, within all stocks; `None` if none is found.

    Each stock has a price, which rises while too much of it is used. Jobs that may be rejected
    are, if `rejects`, and otherwise only once the prices have not helped.
    """
    prices = {r: 1.0 for r, resource in enumerate(shop.resources) if resource.is_stock}
    used, per_cost = cache(partial(stock_used, shop)), ticks_for_a_cost(shop)

    def expense(mode: Mode) -> _Expense:
        shares = (prices[r] * n / (shop.capacities[r] or 1) for r, n in used(mode).items())
        return _Expense(sum(shares), mode.duration + per_cost * mode.cost)

    def short_stocks() -> list[int]:
        return [r for r in prices if total[r] > shop.capacities[r]]

    possible = [j for j, own in enumerate(shop.of_job) if all(modes[i] for i in own)]
    for attempt in range(_REWEIGHTINGS):
        best = {i: min(modes[i], key=expense) for j in possible for i in shop.of_job[j]}
        of_jobs = {j: _sum([expense(best[i]) for i in shop.of_job[j]]) for j in possible}
        if (jobs := _made(shop, of_jobs, rejects, by_stock=attempt > 0)) is None:
            return None
        chosen, total = {i: best[i] for j in jobs for i in shop.of_job[j]}, Counter[int]()
        for mode in chosen.values() if prices else ():
            total.update(used(mode))
        spare = jobs & shop.reject_costs.keys() if attempt >= _REWEIGHTINGS // 3 else set()
        for j in sorted(spare, key=lambda j: shop.reject_costs[j] / (of_jobs[j].stock or 1e-9)):
            for i in shop.of_job[j] if short_stocks() else ():
                total.subtract(used(chosen.pop(i)))
        if not short_stocks():
            return chosen
        for r in short_stocks():
            prices[r] *= 1 + 4 / (attempt + 4)
    return None


class _Expense(NamedTuple):
    """The price of the stock that is used, and the time with the cost counted as time."""

    stock: float
    work: float


def _sum(expenses: Sequence[_Expense]) -> _Expense:
    return _Expense(sum(own.stock for own in expenses), sum(own.work for own in expenses))


def _made(
    shop: JobShopInstance, expenses: dict[int, _Expense], rejects: bool, by_stock: bool
) -> set[int] | None:
    """`expenses` has each job that can be made. Of a `one_of` group, the cheapest is."""
    certain = [j for j in range(len(shop.job_names)) if j not in shop.optional]
    groups = [[j for j in group if j in expenses] for group in shop.one_of]
    if not all(groups) or any(j not in expenses for j in certain):
        return None
    picked = (
        min(own, key=lambda j: (by_stock * expenses[j].stock, expenses[j].work)) for own in groups
    )
    return {*certain, *picked, *(j for j in shop.reject_costs if j in expenses and not rejects)}
