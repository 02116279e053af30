"""Which algorithms a flow shop gets, by its fields and its size."""

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import Effort, Mixture, Search, search_briefly
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.line import campbell_dudek_smith, neh
from shopwright.solvers.search.line.johnson import johnson
from shopwright.solvers.search.methods import search_beside_proof
from shopwright.solvers.search.tours.gilmore_gomory import gilmore_gomory

# Sizes, in jobs.
_TINY = 8
_PROVABLE = 20
_PROVABLE_TOUR = 250
MOST_JOBS_IN_TABLES = 3000
"""The tour search, the beam and the branch and bound keep tables of n² entries."""

_WARM_START_ITERATIONS = 20_000

_Kind = Kind[FlowShopInstance, Permutation]


def construct(line: FlowShopInstance, run: Run[Permutation]) -> None:
    run.offer(line.evaluate(neh.priorities(line)))
    run.offer(line.evaluate(np.argsort(line.releases, kind="stable")))
    if line.objective.is_makespan:
        offer_campbell_dudek_smith(line, run)


def offer_campbell_dudek_smith(line: FlowShopInstance, run: Run[Permutation]) -> None:
    for order in campbell_dudek_smith.orders(line.times):
        run.offer(line.evaluate(order))
        if run.done:
            return


def warm_start_iterations(line: FlowShopInstance) -> int:
    return _WARM_START_ITERATIONS if line.jobs > _TINY else 0


def by_johnson(_: _Kind, line: FlowShopInstance, run: Run[Permutation]) -> None:
    run.offer_optimum(line.evaluate(johnson(line.times[:, 0], line.times[:, -1])))


def by_gilmore_gomory(_: _Kind, line: FlowShopInstance, run: Run[Permutation]) -> None:
    """City 0 is the empty line. The second machine's idle time is the tour's cost."""
    run.offer(line.evaluate(range(line.jobs)))
    first, second = ([0, *times] for times in line.times.T.tolist())
    run.offer_optimum(line.evaluate([city - 1 for city in gilmore_gomory(first, second)[1:]]))


def offer_neh(line: FlowShopInstance, run: Run[Permutation]) -> None:
    try:
        search_briefly(run, neh.search(line, run), line.jobs, share=1)
    finally:
        if run.best is None:
            run.offer(line.evaluate(neh.priorities(line)))
            run.message = "NEH was stopped early; this is the order in which it takes the jobs"


def auto(kind: _Kind, line: FlowShopInstance, run: Run[Permutation]) -> None:
    if line.machines <= 2 and (line.is_plain or line.is_tour):
        (by_johnson if line.is_plain else by_gilmore_gomory)(kind, line, run)
        return
    kind.begin(line, run)
    make = _mixture if line.is_plain and line.jobs <= MOST_JOBS_IN_TABLES else search
    search_beside_proof(kind, line, run, _effort(line), make)


def beam(line: FlowShopInstance, run: Run[Permutation], share: float = 1) -> Search:
    from shopwright.solvers.flow_shop.iterative_beam import IterativeBeam

    return IterativeBeam(line, run, share)


def tree(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    from shopwright.solvers.flow_shop.tree import ParallelBranchAndBound

    return ParallelBranchAndBound(line, run)


def tour_search(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    from shopwright.solvers.search.tours.search import TourSearch

    def to_plan(tour: list[int]) -> Permutation:
        home = tour.index(line.jobs)
        return line.evaluate(tour[home + 1 :] + tour[:home])

    return TourSearch(line.tour_costs(), run, lambda plan: [line.jobs, *plan.jobs], to_plan)


def cp_parameters(line: FlowShopInstance, workers: int) -> dict[str, object]:
    # The LP's subtour cuts bound a tour closely; elsewhere the LP takes longer than it saves.
    # So does probing a literal for each pair of jobs.
    return {"linearization_level": 2 if line.is_tour else 0, "cp_model_probing_level": 0}


def search(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    is_tour = line.is_tour and line.jobs <= MOST_JOBS_IN_TABLES
    return tour_search(line, run) if is_tour else neh.search(line, run)


def _mixture(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    """Proofs come with few machines or few jobs; the beam leads from about 50 jobs on."""
    if line.machines <= 12 or line.jobs <= 17:
        greedy, widening, proving = 0.1, 0.3, 0.6
    elif line.jobs < 40:
        greedy, widening, proving = 0.2, 0.3, 0.5
    else:
        greedy, widening, proving = 0.02, 0.95, 0.03
    return Mixture(
        [
            (beam(line, run, widening), widening),
            (neh.search(line, run), greedy),
            (tree(line, run), proving),
        ]
    )


def _effort(line: FlowShopInstance) -> Effort:
    provable = line.jobs <= (_PROVABLE_TOUR if line.is_tour else _PROVABLE)
    if not provable:
        return Effort(probe=False, patience=10**6, proof_share=0)
    # The plain problem has its branch and bound, which CP-SAT only stands in for at the start.
    return Effort(probe=line.jobs <= _TINY, patience=20_000, proof_share=0 if line.is_plain else 1)
