"""The job shop's compiled searches, and which of them suits a shop."""

from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import lazily
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import list_search, reinsertion, tabu
from shopwright.solvers.job_shop.local_search import SUPPORTS as ANNEALING_SUPPORTS
from shopwright.solvers.search.methods import MakeSearch

ON_GRAPHS = timing.APPENDING_SUPPORTS & ANNEALING_SUPPORTS
"""What the searches on the disjunctive graph take between them."""

_MOST_FOR_TABU_WITH_CHANGEOVERS = 1000

ShopSearch = MakeSearch[JobShopInstance, Schedule]

tabu_search: ShopSearch = lazily("solvers.job_shop.tabu.search", "TabuSearch")
annealing: ShopSearch = lazily("solvers.job_shop.local_search.search", "LocalSearch")
genetic_lists: ShopSearch = lazily("solvers.job_shop.list_search.search", "ListSearch")
job_reinsertion: ShopSearch = lazily("solvers.job_shop.reinsertion.search", "Reinsertion")
branch_and_bound: ShopSearch = lazily("solvers.job_shop.disjunctive.branching", "search")
shaving: ShopSearch = lazily("solvers.job_shop.disjunctive.shaving", "Shaving")
lagrangian_bound: ShopSearch = lazily("solvers.job_shop.lagrangian.search", "LagrangianBound")


def best_for(shop: JobShopInstance) -> ShopSearch | None:
    """The best search for schedules, if any takes the shop."""
    if shop.features <= ON_GRAPHS:
        return tabu_search if _suits_tabu(shop) else annealing
    if shop.features <= reinsertion.SUPPORTS:
        return None if reinsertion.limits(shop) else job_reinsertion
    if shop.features <= list_search.SUPPORTS and not list_search.limits(shop):
        return genetic_lists
    return None


def best(shop: JobShopInstance, run: Run[Schedule]) -> Search:
    """The same, for a shop that is known to have one."""
    make_search = best_for(shop)
    assert make_search is not None
    return make_search(shop, run)


def _suits_tabu(shop: JobShopInstance) -> bool:
    """Long queues with changeovers are a matter of loads more than of one longest path."""
    most = min(_MOST_FOR_TABU_WITH_CHANGEOVERS, 5 * len(shop.machine_names) ** 2)
    return shop.features <= tabu.SUPPORTS and not (any(shop.changeovers) and shop.size > most)
