"""The methods of the cyclic cell, and its entry in the registry."""

import math
from contextlib import suppress

from shopwright.models.core.features import features
from shopwright.models.cyclic_cell import report
from shopwright.models.cyclic_cell.check import check
from shopwright.models.cyclic_cell.generate import generate
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.solvers.backends.methods import cp, mip, prove_with_mip
from shopwright.solvers.core.kind import Bound, Kind, Method, NamedFormulation, lazily
from shopwright.solvers.core.portfolio import Effort, Mixture, Search
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.cyclic_cell import bounds
from shopwright.solvers.cyclic_cell.construction import lpt, multifit, nearest_neighbour
from shopwright.solvers.cyclic_cell.enumeration import all_rounds
from shopwright.solvers.search import methods

_Kind = Kind[CyclicCellInstance, Rounds]
_Run = Run[Rounds]

_ALL, _PLAIN = features("setups"), features()

# Sizes, in jobs a cycle.
_TINY = 8
_MOST_ENUMERATED = 9
_MOST_IN_A_TOUR = 1000

_MOST_ARCS = 150_000
_FEW_ARCS = 600
_WARM_START_ITERATIONS = 300_000
# Their table takes 400 MB.
_MOST_SETS = 2**21
# Pairs of a set and a subset, of which the partition tries a small part.
_MOST_SPLITS = 3**21

_subsets = lazily("solvers.cyclic_cell.subsets", "Subsets")


def _mip_arcs(cell: CyclicCellInstance) -> int:
    return cell.machines * cell.jobs * (cell.jobs if cell.has_setups else 1)


def _mip_limits(cell: CyclicCellInstance) -> str | None:
    return too_many(_mip_arcs(cell), _MOST_ARCS, "choices")


def _mtz_limits(cell: CyclicCellInstance) -> str | None:
    return (
        _mip_limits(cell) if cell.has_setups else "without setups, a round's order does not matter"
    )


def _cp_limits(cell: CyclicCellInstance) -> str | None:
    arcs = cell.machines * (cell.size**2 if cell.has_setups else cell.jobs)
    return overflow(2 * cell.size, cell.horizon) or too_many(arcs, _MOST_ARCS, "choices")


def _enumeration_limits(cell: CyclicCellInstance) -> str | None:
    return too_many(cell.size, _MOST_ENUMERATED, "jobs a cycle")


def _subset_limits(cell: CyclicCellInstance) -> str | None:
    if math.prod(own + 1 for own in cell.copies) > _MOST_SETS:
        return f"it takes up to {_MOST_SETS:,} sets of jobs, as of 21 different ones"
    return None


def _suits_subsets(cell: CyclicCellInstance) -> bool:
    """CP-SAT is quicker on a single tour and without setups."""
    if not cell.has_setups or cell.machines == 1 or _subset_limits(cell):
        return False
    return math.prod(math.comb(own + 2, 2) for own in cell.copies) <= _MOST_SPLITS


def _is_tour(cell: CyclicCellInstance) -> bool:
    return cell.has_setups and cell.machines == 1 < cell.size <= _MOST_IN_A_TOUR


def _construct(cell: CyclicCellInstance, run: _Run) -> None:
    lpt(cell, run)
    (nearest_neighbour if cell.has_setups else multifit)(cell, run)


def _search(cell: CyclicCellInstance, run: _Run) -> Search:
    from shopwright.solvers.cyclic_cell.annealing import Annealing
    from shopwright.solvers.search.tours.search import TourSearch

    if not _is_tour(cell):
        return Annealing(cell, run)
    costs = cell.tour_costs()
    return TourSearch(
        costs, run, lambda plan: cell.as_copies(plan)[0], lambda tour: cell.from_copies([tour])
    )


def _warm_start_iterations(cell: CyclicCellInstance) -> int:
    return _WARM_START_ITERATIONS // (20 if _is_tour(cell) else 1) if cell.size > _TINY else 0


def _search_and_subsets(cell: CyclicCellInstance, run: _Run) -> Search:
    return Mixture([(_search(cell, run), 0.2), (_subsets(cell, run), 0.8)])


def _auto(kind: _Kind, cell: CyclicCellInstance, run: _Run) -> None:
    kind.begin(cell, run)
    run.checkpoint()
    if _suits_subsets(cell):
        effort = Effort(probe=cell.size <= _TINY, patience=3_000_000, proof_share=0)
        methods.search_beside_proof(kind, cell, run, effort, _search_and_subsets)
        return
    # The MIP counts by type, so it is the better proof for many copies of few types.
    if cell.has_setups and cell.size > 2 * cell.jobs + _TINY and _mip_arcs(cell) <= _FEW_ARCS:
        with suppress(Stopped):
            prove_with_mip(kind, cell, run.stage(0.5))
    share = 1 if _is_tour(cell) or cell.size <= 25 or not cell.has_setups else 0.2
    patience = 20_000 if _is_tour(cell) else 3_000_000
    effort = Effort(probe=cell.size <= _TINY, patience=patience, proof_share=share)
    methods.search_beside_proof(kind, cell, run, effort)


def _cp_parameters(cell: CyclicCellInstance, workers: int) -> dict[str, object]:
    # The LP's subtour cuts bound a tour closely. Probing its arcs takes longer than it saves.
    return {"linearization_level": 2, "cp_model_probing_level": 0} if _is_tour(cell) else {}


_by_search = methods.searching(_search, patience=lambda cell: 200 * cell.size**4)

_MTZ = NamedFormulation("mtz", _ALL, _mtz_limits, lazily("models.cyclic_cell.mip_mtz", "MtzMip"))

CYCLIC_CELL: _Kind = Kind(
    problem=CyclicCell,
    check=check,
    generate=generate,
    prepare=CyclicCellInstance,
    bounds={"shared_work": Bound(bounds.shared_work, _ALL)},
    supports=_ALL,
    construction=_construct,
    search=_search,
    warm_start_iterations=_warm_start_iterations,
    cp_parameters=_cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        methods.auto("the search and a model together", _auto, _ALL),
        cp("a circuit for each machine, on CP-SAT", _ALL, _cp_limits),
        mip("flow", "Euler circuits of the types, on HiGHS", _ALL, _mip_limits, _MTZ),
        methods.enumeration("all rounds of a tiny part set", all_rounds, _ALL, _enumeration_limits),
        Method(
            "subsets",
            "the best round of every subset, then a partition",
            methods.searching(_subsets),
            _ALL,
            _subset_limits,
            exact=True,
        ),
        Method(
            "local_search", "tour search on one round, or annealing on several", _by_search, _ALL
        ),
        Method("lpt", "longest job first, without setups", methods.constructing(lpt), _PLAIN),
        Method(
            "multifit",
            "first fit with bisection, without setups",
            methods.constructing(multifit),
            _PLAIN,
        ),
    ],
)
