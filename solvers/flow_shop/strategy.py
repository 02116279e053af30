"""What `auto` runs on a flow shop that no rule settles, and for which share of the time."""

from functools import partial

from shopwright.models.core.features import features
from shopwright.models.core.objective import terms
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.backends.methods import beat_with_cp
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.core.portfolio import Effort, Mixture, Search, portfolio
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.flow_shop import trees
from shopwright.solvers.search.line import neh
from shopwright.solvers.search.line.size_limits import patience, table_limits
from shopwright.solvers.search.methods import search_beside_proof, searching

_Run = Run[Permutation]

# Sizes, in jobs.
TINY = 8
_SHORT = 15
"""The forward tree proves these in moments, so they need no other bound."""
_PROVABLE_BY_CP = 20
_PROVABLE_TOUR = 250

_MOST_IN_LAGRANGIAN = 60_000
_MOST_DATED_IN_BEAM = 1500
_MOST_CHANGEOVERS_IN_BEAM = 5_000_000

beam = lazily("solvers.flow_shop.beam.search", "IterativeBeam")
lagrangian = lazily("solvers.flow_shop.lagrangian", "search")


def lagrangian_limits(line: FlowShopInstance) -> str | None:
    return table_limits(line) or too_many(line.size, _MOST_IN_LAGRANGIAN, "operations")


def _beam_limits(line: FlowShopInstance) -> str | None:
    changeovers = len(line.changeovers.names) * line.size if line.changeovers else 0
    what = "changeovers from a family to an operation"
    dated = line.jobs if line.objective.needs_due else 0
    return (
        table_limits(line)
        or too_many(dated, _MOST_DATED_IN_BEAM, "jobs for an objective with due dates")
        or too_many(changeovers, _MOST_CHANGEOVERS_IN_BEAM, what)
    )


BEAM: Method[FlowShopInstance, Permutation] = Method(
    "beam",
    "iterative beam search, for the makespan and sums over jobs",
    searching(beam, patience),
    features("objective=total_completion", "objective=total_tardiness", "objective=tardy_jobs")
    | features("weighted_terms", "release", "changeovers", "buffers", "no_wait"),
    _beam_limits,
)


def tour_search(line: FlowShopInstance, run: _Run) -> Search:
    from shopwright.solvers.search.tours.search import TourSearch

    def to_plan(tour: list[int]) -> Permutation:
        depot = tour.index(line.jobs)
        return line.evaluate(tour[depot + 1 :] + tour[:depot])

    return TourSearch(line.tour_costs(), run, lambda plan: [line.jobs, *plan.jobs], to_plan)


def search(line: FlowShopInstance, run: _Run) -> Search:
    """The best one for finding sequences."""
    is_tour = line.is_tour and not table_limits(line)
    return tour_search(line, run) if is_tour else neh.search(line, run)


def search_and_prove(
    kind: Kind[FlowShopInstance, Permutation], line: FlowShopInstance, run: _Run
) -> None:
    kind.begin(line, run)
    if share := _share_of_cp(line):
        search_beside_proof(kind, line, run, Effort(line.jobs <= TINY, 20_000, share), _mixture)
    elif run.best is None and line.jobs > _SHORT and "cp" in kind.applicable(line):

        def prove(workers: int, seconds: float) -> None:
            # Beyond a proof, CP-SAT is there to settle whether the deadlines can be met.
            if run.best is None:
                beat_with_cp(kind, line, run, workers, seconds)

        effort = Effort(probe=False, patience=50 * line.jobs, proof_share=0.5)
        portfolio(run, partial(_mixture, line, run), prove, effort)
    else:
        # On a tiny line CP-SAT still makes the first try, which spares the loading of kernels.
        search_beside_proof(kind, line, run, Effort(line.jobs <= TINY, 10**6, 0), _mixture)


def _share_of_cp(line: FlowShopInstance) -> float:
    """Of one worker's time. CP-SAT's circuit bounds changeovers better than the forward tree."""
    if line.is_tour:
        return line.jobs <= _PROVABLE_TOUR
    if line.jobs > _PROVABLE_BY_CP:
        return 0
    if trees.FORWARD.refusal(line):
        return 1
    return 0.5 * (terms.SETUP in line.objective.quantities and line.jobs > _SHORT)


def _mixture(line: FlowShopInstance, run: _Run) -> Search:
    if line.is_tour or table_limits(line):
        return search(line, run)
    others = _for_a_maximum if trees.TWO_ENDED.refusal(line) is None else _for_any_objective
    shares = others(line, run)
    left = 1 - sum(share for _, share in shares)
    part = _part_of_beam(line)
    # NEH would take long on a large line, and the beam soon does better.
    greedy = neh.search(line, run, from_best=part > 0), (1 - part) * left
    beams = [(beam(line, run, part * left), part * left)] if part else []
    return Mixture([*beams, greedy, *shares])


def _part_of_beam(line: FlowShopInstance) -> float:
    """Of the time that the bounds leave. Iterated greedy gets the rest."""
    if BEAM.refusal(line) or (line.jobs <= 30 and not line.is_plain):
        return 0
    if line.is_plain:
        return 0.98 if line.jobs >= 40 and line.machines > 12 else 0.75
    return 0.6 if line.jobs < 70 or line.objective.needs_due else 0.8


def _for_a_maximum(line: FlowShopInstance, run: _Run) -> list[tuple[Search, float]]:
    """Proofs come with few machines or few jobs."""
    if line.machines <= 12 or line.jobs <= 17:
        share = 0.6
    elif line.jobs < 40:
        share = 0.5
    else:
        share = 0.03 if line.is_plain else 0.15
    return [(trees.two_ended(line, run), share)]


def _for_any_objective(line: FlowShopInstance, run: _Run) -> list[tuple[Search, float]]:
    """The trees get most of the time as far as they reach. They reach further with due dates, which
    order most of the jobs, and with few machines."""
    is_easier = line.objective.needs_due or line.machines <= 3
    if line.jobs <= 24 + 8 * is_easier:
        for_trees = 0.75
    else:
        for_trees = 0.4 if line.jobs <= 30 + 10 * is_easier else 0.1 * is_easier
    methods = (trees.tardy_sets, trees.TARDY_SETS), (trees.forward, trees.FORWARD)
    makers = [make for make, method in methods if for_trees and method.refusal(line) is None]
    shares = [(make(line, run), for_trees / len(makers)) for make in makers]
    if line.jobs > _SHORT and not lagrangian_limits(line):
        # It runs on the first worker only.
        share = (0.05 if for_trees > 0.5 else 0.1) * min(2, run.settings.workers)
        shares.append((lagrangian(line, run), share))
    return shares
