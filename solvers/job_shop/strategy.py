"""How much search and how much proof a job shop gets, and how CP-SAT is set up for it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from shopwright.models.core.objective.terms import IDLE
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends.methods import any_with_cp, beat_with_cp
from shopwright.solvers.core.kind import Kind, lazily
from shopwright.solvers.core.portfolio import Effort, Search, portfolio, search_alone
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop import (
    conflicts,
    flow_like,
    formulations,
    limits,
    no_idle,
    provers,
    searches,
    single_machine,
)
from shopwright.solvers.job_shop.searches import ON_GRAPHS
from shopwright.solvers.search.methods import search_beside_proof

# Sizes, in operations.
_TINY = 50
_SMALL = 120
_PROVABLE = 250
_PAIRWISE = 600
_BOUNDABLE = 1000

_DEADLINES_SHARE = 0.4
_POLISHING_SHARE = 0.12
_TARGET_CONFLICTS = 5000
_WARM_START_MOVES = 100_000
_WARM_START_CHILDREN = 10_000
# In `auto`, whose iterations are mostly single moves, a neighbourhood counts as this many.
_MOVES_PER_NEIGHBOURHOOD = 500

_Kind = Kind[JobShopInstance, Schedule]

_targets = lazily("solvers.backends.targets", "TargetSearch")


def auto(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> None:
    kind.begin(shop, run)
    if single_machine.settle(shop, run):
        return
    formulations.try_time_indexed(kind, shop, run)
    if _suits_targets(shop):
        effort = Effort(probe=shop.size <= _TINY, patience=_TARGET_CONFLICTS, proof_share=1)
        search_beside_proof(kind, shop, run, effort, partial(_targets, kind))
        return
    if shop.size > _SMALL and shop.features <= ON_GRAPHS:
        # The search on a line finds a start of its own.
        if searches.best_for(shop) is not searches.job_orders:
            _meet_deadlines(kind, shop, run)
        flow_like.offer_permutation(shop, run)
    branches = provers.suits_branching(shop, run)
    effort, searching = _effort(shop, run, branches), run
    is_polished = _is_polished(shop) and run.settings.max_iterations is None
    if is_polished:
        searching = run.stage(1 - _POLISHING_SHARE)
    compiled = searches.best_for(shop)
    # Neither the neighbourhoods nor the reinsertion can find a first schedule.
    needs_start = compiled is None or shop.features & {"buffer", "max_lag"}
    if needs_start and not _has_start(kind, shop, run):
        return

    def make_search() -> Search:
        if compiled is None:
            search = _neighbourhoods(kind, shop, run, _MOVES_PER_NEIGHBOURHOOD)
        else:
            search = compiled(shop, searching)
        return provers.beside(search, shop, searching, branches)

    def prove(workers: int, seconds: float) -> None:
        # Beyond a proof, CP-SAT is there to find a first schedule that keeps the deadlines.
        if searching.best is None or not _is_beyond_proof(shop):
            beat_with_cp(kind, shop, searching, workers, seconds)
        if searching.infeasible and searching is not run:
            run.prove_infeasible(searching.message or "")

    with suppress(Stopped):
        portfolio(searching, make_search, prove, effort)
    if is_polished:
        run.checkpoint()
        _polish(kind, shop, run)


def local_search(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> None:
    kind.begin(shop, run)
    _meet_deadlines(kind, shop, run)
    run.checkpoint()
    search_alone(run, searches.annealing(shop, run), patience=200 * shop.size**3)


def by_neighbourhoods(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> None:
    kind.begin(shop, run)
    _polish(kind, shop, run)


def warm_start_iterations(shop: JobShopInstance) -> int:
    if shop.size <= _TINY or searches.best_for(shop) is None:
        return 0
    return _WARM_START_MOVES if _has_quick_moves(shop) else _WARM_START_CHILDREN


def cp_parameters(shop: JobShopInstance, workers: int) -> dict[str, object]:
    if IDLE in shop.objective.quantities:
        return {
            # Without the orders in its LP, CP-SAT tries one start time after another.
            "linearization_level": 2,
            # Each of these two takes longer than it saves.
            "cut_level": 0,
            "use_precedences_in_disjunctive_constraint": False,
        }
    # Order literals make proofs several times faster, while there are few pairs.
    if shop.flexible or not shop.objective.is_regular:
        return {"order_literals": shop.size <= _TINY}
    # A large open shop mostly has a schedule that meets its bound, and CP-SAT finds that sooner
    # without order literals.
    if shop.any_order and shop.size > _SMALL:
        return {}
    # Probing the order literals takes longer than it saves.
    return {"order_literals": shop.size <= _PAIRWISE, "cp_model_probing_level": 0}


def _neighbourhoods(kind: _Kind, shop: JobShopInstance, run: Run[Schedule], moves: int) -> Search:
    from shopwright.solvers.job_shop.neighbourhoods import NeighbourhoodSearch

    return NeighbourhoodSearch(kind, shop, run, moves)


def _meet_deadlines(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> None:
    """If no rule keeps them, minimise by how much they are missed, until they are not."""
    if run.best is not None:
        return
    run.checkpoint()
    relaxed = _with_due_dates(shop, "max_lateness")
    # With breaks, the annealing mostly comes next, and one search is enough to compile.
    is_annealed = any(shop.calendars) and searches.best_for(shop) is not searches.tabu_search
    if is_annealed or searches.best_for(relaxed) is not searches.tabu_search:
        relaxed = _with_due_dates(shop, "total_tardiness")

    def convert(plan: Schedule) -> Schedule | None:
        if plan.objective > 0:
            return None
        inner.stop()
        return timing.evaluate(shop, relaxed.order(plan), plan.machines)

    inner = run.relaying(relaxed, convert, bounds=False, share=_DEADLINES_SHARE)
    with suppress(Stopped):
        kind.begin(relaxed, inner)
        search_alone(inner, searches.best(relaxed, inner), patience=20 * shop.size**3)


def _with_due_dates(shop: JobShopInstance, term: str) -> JobShopInstance:
    """The same shop, in which a job's deadline may be missed at the cost of that objective term."""
    objective = Objective({term: 1}, shop.scale, conflicts.job_deadlines(shop))
    operations = [operation._replace(deadline=NEVER) for operation in shop.operations]
    return replace(shop, operations=operations, objective=objective)


def _polish(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> None:
    if _has_start(kind, shop, run):
        search_alone(run, _neighbourhoods(kind, shop, run, moves=1), math.inf)


def _has_start(kind: _Kind, shop: JobShopInstance, run: Run[Schedule]) -> bool:
    """Whether the neighbourhoods can go ahead. If no rule has found a schedule, CP-SAT looks."""
    if run.best is None and "no_idle" in shop.features:
        no_idle.offer_first_schedule(shop, run)
    if run.best is None and not limits.cp(shop):
        any_with_cp(kind, shop, run)
    return run.best is not None and not limits.neighbourhoods(shop)


def _has_quick_moves(shop: JobShopInstance) -> bool:
    """Whether an iteration of its search takes about a microsecond, and not a whole schedule."""
    return shop.features <= ON_GRAPHS or searches.best_for(shop) is searches.job_orders


def _suits_targets(shop: JobShopInstance) -> bool:
    """An open shop's makespan is mostly close to its bound, where CP-SAT beats any list search."""
    is_open = len(shop.any_order) == len(shop.job_names) and not shop.flexible
    return is_open and shop.features <= {"any_order", "release"} and shop.size <= _PAIRWISE


def _is_hard_to_bound(shop: JobShopInstance) -> bool:
    """The bounds and CP-SAT do well only on the length of a longest path."""
    return shop.objective.has_sums or not shop.objective.is_regular or any(shop.changeovers)


def _is_beyond_proof(shop: JobShopInstance) -> bool:
    largest = _SMALL if _is_hard_to_bound(shop) else _BOUNDABLE
    return shop.size - len(shop.pinned) > largest or bool(limits.cp(shop))


def _is_polished(shop: JobShopInstance) -> bool:
    """The search's waiting is only a guess, and it sees a break only once it has run into it."""
    gains = not shop.objective.is_regular or (any(shop.calendars) and _is_hard_to_bound(shop))
    is_in_reach = _is_beyond_proof(shop) and shop.size <= _BOUNDABLE
    return shop.features <= ON_GRAPHS and gains and is_in_reach and not limits.neighbourhoods(shop)


def _effort(shop: JobShopInstance, run: Run[Schedule], branches: bool) -> Effort:
    size = shop.size - len(shop.pinned)
    is_tabu = searches.best_for(shop) is searches.tabu_search
    patience = 100_000 if is_tabu else 1_000_000 if _has_quick_moves(shop) else 5000
    if branches:
        # With loose due dates, CP-SAT may still be the first to finish.
        return Effort(probe=size <= _TINY, patience=patience // 10, proof_share=0.15)
    if _is_beyond_proof(shop):
        is_needed = run.best is None and not limits.cp(shop)
        return Effort(
            probe=False, patience=patience * (1 if is_needed else 10), proof_share=0.5 * is_needed
        )
    if size > (_PAIRWISE if shop.any_order else _PROVABLE):
        return Effort(probe=False, patience=2 * patience, proof_share=0.1)
    if size > _TINY and _is_hard_to_bound(shop):
        return Effort(probe=False, patience=patience, proof_share=0.5)
    return Effort(probe=size <= _SMALL, patience=patience, proof_share=1)
