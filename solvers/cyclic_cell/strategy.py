"""The methods of the cyclic cell."""

from contextlib import suppress

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.backends.methods import prove_with_mip
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import Effort, Search
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.cyclic_cell import packing
from shopwright.solvers.search.methods import search_beside_proof, searching

_Kind = Kind[CyclicCellInstance, Rounds]
_Run = Run[Rounds]

# Sizes, in jobs a cycle.
_TINY = 8
_MOST_IN_A_TOUR = 1000

_MOST_ARCS = 150_000
_FEW_ARCS = 600
_WARM_START_ITERATIONS = 300_000


def construct(cell: CyclicCellInstance, run: _Run) -> None:
    lpt(cell, run)
    if not cell.has_setups:
        multifit(cell, run)
        return
    # A nearest-neighbour tour through the types, cut into pieces of equal work.
    tour, left = [0], set(range(1, cell.jobs))
    while left:
        run.checkpoint()
        tour.append(min(left, key=cell.setups[tour[-1]].tolist().__getitem__))
        left.remove(tour[-1])
    order = np.repeat(tour, np.array(cell.copies)[tour])
    work = (np.array(cell.times)[order] + cell.setups[order, np.roll(order, -1)]).cumsum()
    cuts = np.searchsorted(work, work[-1] / cell.machines * np.arange(1, cell.machines), "right")
    run.offer(cell.evaluate(piece.tolist() for piece in np.split(order, cuts)))


def warm_start_iterations(cell: CyclicCellInstance) -> int:
    return _WARM_START_ITERATIONS // (20 if _is_tour(cell) else 1) if cell.size > _TINY else 0


def auto(kind: _Kind, cell: CyclicCellInstance, run: _Run) -> None:
    kind.begin(cell, run)
    run.checkpoint()
    # The MIP counts by type, so it is the better proof for many copies of few types.
    if cell.has_setups and cell.size > 2 * cell.jobs + _TINY and _mip_arcs(cell) <= _FEW_ARCS:
        with suppress(Stopped):
            prove_with_mip(kind, cell, run.stage(0.5))
    share = 1 if _is_tour(cell) or cell.size <= 25 or not cell.has_setups else 0.2
    patience = 20_000 if _is_tour(cell) else 3_000_000
    effort = Effort(probe=cell.size <= _TINY, patience=patience, proof_share=share)
    search_beside_proof(kind, cell, run, effort)


def lpt(cell: CyclicCellInstance, run: _Run) -> None:
    run.offer(packing.lpt(cell))


def multifit(cell: CyclicCellInstance, run: _Run) -> None:
    run.offer(packing.multifit(cell, run.checkpoint))


def mip_limits(cell: CyclicCellInstance) -> str | None:
    return too_many(_mip_arcs(cell), _MOST_ARCS, "choices")


def cp_limits(cell: CyclicCellInstance) -> str | None:
    arcs = cell.machines * (cell.size**2 if cell.has_setups else cell.jobs)
    return overflow(2 * cell.size, cell.horizon) or too_many(arcs, _MOST_ARCS, "choices")


def cp_parameters(cell: CyclicCellInstance, workers: int) -> dict[str, object]:
    if _is_tour(cell):
        # The LP's subtour cuts bound a tour closely. Probing its arcs takes longer than it saves.
        return {"linearization_level": 2, "cp_model_probing_level": 0}
    return {}


def _mip_arcs(cell: CyclicCellInstance) -> int:
    return cell.machines * cell.jobs * (cell.jobs if cell.has_setups else 1)


def _is_tour(cell: CyclicCellInstance) -> bool:
    return cell.has_setups and cell.machines == 1 < cell.size <= _MOST_IN_A_TOUR


def search(cell: CyclicCellInstance, run: _Run) -> Search:
    if _is_tour(cell):
        from shopwright.solvers.search.tours.search import TourSearch

        costs = cell.tour_costs()
        return TourSearch(
            costs, run, lambda plan: cell.as_copies(plan)[0], lambda tour: cell.from_copies([tour])
        )
    from shopwright.solvers.cyclic_cell.annealing import Annealing

    return Annealing(cell, run)


by_search = searching(search, patience=lambda cell: 200 * cell.size**4)
