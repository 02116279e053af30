"""How much search and how much proof a job shop gets, and how CP-SAT is set up for it."""

from functools import partial

from shopwright.models.job_shop.instance import Schedule, Shop
from shopwright.solvers import exact
from shopwright.solvers.kind import Kind
from shopwright.solvers.portfolio import Effort, Search, portfolio, search_briefly, search_method
from shopwright.solvers.run import Run

# Sizes, in operations.
_TINY = 50
_SMALL = 120
_PROVABLE = 250
_PAIRWISE = 600
_BOUNDABLE = 1000

_WARM_START_ITERATIONS = 100_000


def auto(kind: Kind[Shop, Schedule], shop: Shop, run: Run[Schedule]) -> None:
    kind.begin(shop, run)
    prove = partial(exact.beat_with_cp, kind, shop, run)
    portfolio(run, partial(_search, shop, run), prove, _effort(shop))


def improve(shop: Shop, run: Run[Schedule]) -> None:
    """A model solves a tiny shop in less time than the kernels take to load."""
    if shop.size > _TINY:
        search_briefly(run, _search(shop, run), _WARM_START_ITERATIONS)


def cp_refusal(shop: Shop) -> str | None:
    return exact.overflow(shop.size, shop.horizon)


def cp_parameters(shop: Shop, workers: int) -> dict[str, object]:
    if shop.flexible:
        # Only the LP sees that the machines' loads add up.
        return {
            "linearization_level": 1,
            "use_strong_propagation_in_disjunctive": shop.size <= _TINY,
        }
    return {
        "linearization_level": 0,
        # A literal for the order of each pair makes proofs several times faster, while there
        # are few pairs. Probing those literals takes longer than it saves.
        "use_strong_propagation_in_disjunctive": shop.size <= _PAIRWISE,
        "use_precedences_in_disjunctive_constraint": False,
        "cp_model_probing_level": 0,
    }


def _effort(shop: Shop) -> Effort:
    if shop.size > _BOUNDABLE or cp_refusal(shop):
        return Effort(probe=False, patience=1_000_000, proof_share=0)
    if shop.size > _PROVABLE:
        return Effort(probe=False, patience=200_000, proof_share=0.1)
    return Effort(probe=shop.size <= _SMALL, patience=100_000, proof_share=1)


def _search(shop: Shop, run: Run[Schedule]) -> Search:
    from shopwright.solvers.job_shop.tabu.search import TabuSearch

    return TabuSearch(shop, run)


tabu = search_method(_search, patience=lambda shop: 20 * shop.size**3)
