"""The job shop's compiled searches, and which of them suits a shop."""

from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import lazily
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import hybrid_line, list_search, on_units, reinsertion, tabu
from shopwright.solvers.job_shop.local_search import SUPPORTS as ANNEALING_SUPPORTS
from shopwright.solvers.job_shop.on_units import ShopSearch

ON_GRAPHS = timing.APPENDING_SUPPORTS & ANNEALING_SUPPORTS
"""What the searches on the disjunctive graph take between them."""

_MOST_FOR_TABU_WITH_CHANGEOVERS = 1000
_MOST_FOR_TABU_ON_UNITS = 1000

tabu_search: ShopSearch = on_units.adapted(lazily("solvers.job_shop.tabu.search", "TabuSearch"))
annealing: ShopSearch = lazily("solvers.job_shop.local_search.search", "LocalSearch")
priority_lists: ShopSearch = lazily("solvers.job_shop.list_search.search", "ListSearch")
job_reinsertion: ShopSearch = reinsertion.best
branch_and_bound: ShopSearch = lazily("solvers.job_shop.disjunctive.branching", "search")
shaving: ShopSearch = lazily("solvers.job_shop.disjunctive.shaving", "Shaving")
lagrangian_bound: ShopSearch = lazily("solvers.job_shop.lagrangian.search", "LagrangianBound")


@on_units.adapted
def job_orders(shop: JobShopInstance, run: Run[Schedule]) -> Search:
    from shopwright.solvers.job_shop.hybrid_line.search import HybridLineSearch

    return HybridLineSearch(shop, run, _best_on_graph(shop)(shop, run))


def best_for(shop: JobShopInstance) -> ShopSearch | None:
    """The best search for schedules, if any takes the shop."""
    if _is_line(shop):
        return job_orders
    if shop.features <= ON_GRAPHS:
        return _best_on_graph(shop)
    if _suits_tabu(shop) and shop.size <= _MOST_FOR_TABU_ON_UNITS and not on_units.limits(shop):
        return tabu_search
    if shop.features <= reinsertion.SUPPORTS:
        return None if reinsertion.limits(shop) else job_reinsertion
    if shop.features <= list_search.SUPPORTS and not list_search.limits(shop):
        return priority_lists
    return None


def best(shop: JobShopInstance, run: Run[Schedule]) -> Search:
    """The same, for a shop that is known to have one."""
    make_search = best_for(shop)
    assert make_search is not None
    return make_search(shop, run)


def _is_line(shop: JobShopInstance) -> bool:
    """One stage alone is served as well by the other searches."""
    if not shop.features <= hybrid_line.SUPPORTS or hybrid_line.limits(shop):
        return False
    return any(hybrid_line.stages_of(shop) or ())


def _best_on_graph(shop: JobShopInstance) -> ShopSearch:
    return tabu_search if _suits_tabu(shop) else annealing


def _suits_tabu(shop: JobShopInstance) -> bool:
    """With changeovers or breaks, long queues are a matter of loads more than of one path."""
    square = len(shop.machine_names) ** 2
    if any(shop.calendars) and shop.size > 2 * square:
        return False
    if any(shop.changeovers) and shop.size > min(_MOST_FOR_TABU_WITH_CHANGEOVERS, 5 * square):
        return False
    return shop.features <= tabu.SUPPORTS
