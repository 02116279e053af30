"""Which jobs to make, and modes for their operations that the stocks suffice for."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache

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
    stocks = [r for r, resource in enumerate(shop.resources) if resource.is_stock]
    prices, per_cost = dict.fromkeys(stocks, 1.0), ticks_for_a_cost(shop)
    used = cache(lambda mode: stock_used(shop, mode))

    def price(mode: Mode) -> tuple[float, float]:
        share = sum(
            prices[r] * amount / (shop.capacities[r] or 1) for r, amount in used(mode).items()
        )
        return share, mode.duration + per_cost * mode.cost

    possible = [j for j, own in enumerate(shop.of_job) if all(modes[i] for i in own)]
    for attempt in range(_REWEIGHTINGS):
        best = {i: min(modes[i], key=price) for j in possible for i in shop.of_job[j]}
        totals = {
            j: [sum(part) for part in zip(*(price(best[i]) for i in shop.of_job[j]), strict=True)]
            for j in possible
        }
        if (jobs := _made(shop, totals, rejects, bool(attempt) or not stocks)) is None:
            return None
        chosen = {i: best[i] for j in jobs for i in shop.of_job[j]}
        total = Counter[int]()
        for mode in chosen.values() if stocks else ():
            total.update(used(mode))
        spare = sorted(
            jobs & shop.reject_costs.keys(),
            key=lambda j: shop.reject_costs[j] / (totals[j][0] or 1e-9),
        )
        for j in spare if attempt >= _REWEIGHTINGS // 3 else ():
            if any(total[r] > shop.capacities[r] for r in stocks):
                for i in shop.of_job[j]:
                    total.subtract(used(chosen.pop(i)))
        if not (short := [r for r in stocks if total[r] > shop.capacities[r]]):
            return chosen
        for r in short:
            prices[r] *= 1 + 4 / (attempt + 4)
    return None


def _made(
    shop: JobShopInstance, totals: dict[int, list[float]], rejects: bool, is_frugal: bool
) -> set[int] | None:
    """`totals` has the share of the stocks and the work of each job that can be made."""
    made: Collection[int] = [j for j in range(len(shop.job_names)) if j not in shop.optional]
    groups = [[j for j in group if j in totals] for group in shop.one_of]
    if not all(groups) or any(j not in totals for j in made):
        return None
    picked = (min(group, key=lambda j: totals[j][not is_frugal :]) for group in groups)
    return {*made, *picked, *(j for j in shop.reject_costs if j in totals and not rejects)}
