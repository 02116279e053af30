"""The bounds and methods of the cyclic cell."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from shopwright.models.cyclic_cell.instance import Cell, Rounds
from shopwright.solvers import exact
from shopwright.solvers.cyclic_cell import packing
from shopwright.solvers.kind import Kind
from shopwright.solvers.portfolio import Effort, Search, portfolio, search_briefly, search_method
from shopwright.solvers.run import Run, Stopped

_Kind = Kind[Cell, Rounds]
_Run = Run[Rounds]

# Sizes, in jobs a cycle.
_TINY = 8
_MOST_IN_A_TOUR = 1000
_MOST_ENUMERATED = 9

_MOST_ARCS = 150_000
_FEW_ARCS = 600
_WARM_START_ITERATIONS = 300_000


def shared_work(cell: Cell) -> int:
    """Each job with its shortest setup, spread over the machines; and the longest of them."""
    least = np.array(cell.times)
    if cell.has_setups:
        setups = cell.setups.copy()
        if cell.machines == 1 < cell.size:
            # A type with one copy cannot follow itself.
            lone = np.flatnonzero(np.array(cell.copies) == 1)
            setups[lone, lone] = setups.max()
        least += setups.min(axis=0)
    jobs, machines = np.sort(least[cell.part_set])[::-1], cell.machines
    # Of the m + 1 longest jobs, two share a machine.
    pair = jobs[machines - 1 : machines + 1].sum()
    return int(max(-(-jobs.sum() // machines), jobs[0], pair))


def construct(cell: Cell, run: _Run) -> None:
    run.offer(packing.lpt(cell))
    if not cell.has_setups:
        run.offer(packing.multifit(cell, run.checkpoint))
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


def improve(cell: Cell, run: _Run) -> None:
    if cell.size > _TINY:
        iterations = _WARM_START_ITERATIONS // (20 if _is_tour(cell) else 1)
        search_briefly(run, _search(cell, run), iterations)


def auto(kind: _Kind, cell: Cell, run: _Run) -> None:
    kind.begin(cell, run)
    run.checkpoint()
    # The MIP counts by type, so it is the better proof for many copies of few types.
    if cell.has_setups and cell.size > 2 * cell.jobs + _TINY and _mip_arcs(cell) <= _FEW_ARCS:
        by_type = run.within(cell, 0.5)
        assert run.best is not None
        by_type.offer(run.best)
        with suppress(Stopped):
            exact.prove_with_mip(kind, cell, by_type)
        run.offer(by_type.best or run.best)
        run.raise_bound(by_type.bound or 0)
    is_provable = cp_refusal(cell) is None
    share = 1 if _is_tour(cell) or cell.size <= 25 or not cell.has_setups else 0.2
    effort = Effort(
        probe=cell.size <= _TINY and is_provable,
        patience=20_000 if _is_tour(cell) else 3_000_000,
        proof_share=share * is_provable,
    )
    portfolio(
        run, partial(_search, cell, run), partial(exact.beat_with_cp, kind, cell, run), effort
    )


def by_lpt(kind: _Kind, cell: Cell, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(cell))
    run.offer(packing.lpt(cell))


def by_multifit(kind: _Kind, cell: Cell, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(cell))
    run.offer(packing.multifit(cell, run.checkpoint))


def all_rounds(cell: Cell) -> Iterator[Rounds]:
    """Each copy in turn goes behind any that is placed, or opens a machine."""

    def extend(orders: list[list[int]], placed: int) -> Iterator[Rounds]:
        if placed == cell.size:
            yield cell.evaluate(orders + [[]] * (cell.machines - len(orders)))
            return
        job = cell.part_set[placed]
        for w, order in enumerate(orders):
            for k in range(1, len(order) + 1):
                yield from extend(
                    [*orders[:w], [*order[:k], job, *order[k:]], *orders[w + 1 :]], placed + 1
                )
        if len(orders) < cell.machines:
            yield from extend([*orders, [job]], placed + 1)

    return extend([], 0)


def enumeration_refusal(cell: Cell) -> str | None:
    if cell.size > _MOST_ENUMERATED:
        return f"it takes up to {_MOST_ENUMERATED} jobs a cycle, and there are {cell.size:,}"
    return None


def packing_refusal(cell: Cell) -> str | None:
    return "it cannot honour 'setups'" if cell.has_setups else None


def mip_refusal(cell: Cell) -> str | None:
    return _too_many(_mip_arcs(cell))


def cp_refusal(cell: Cell) -> str | None:
    if reason := exact.overflow(2 * cell.size, cell.horizon):
        return reason
    return _too_many(cell.machines * (cell.size**2 if cell.has_setups else cell.jobs))


def cp_parameters(cell: Cell, workers: int) -> dict[str, object]:
    if _is_tour(cell):
        return {"linearization_level": 2, "cp_model_probing_level": 0, "symmetry_level": 0}
    return {"linearization_level": 2 if cell.has_setups else 1}


def _mip_arcs(cell: Cell) -> int:
    return cell.machines * cell.jobs * (cell.jobs if cell.has_setups else 1)


def _too_many(choices: int) -> str | None:
    return (
        f"it would have {choices:,} choices, and takes {_MOST_ARCS:,}"
        if choices > _MOST_ARCS
        else None
    )


def _is_tour(cell: Cell) -> bool:
    return cell.has_setups and cell.machines == 1 < cell.size <= _MOST_IN_A_TOUR


def _search(cell: Cell, run: _Run) -> Search:
    if _is_tour(cell):
        from shopwright.solvers.tours.search import TourSearch

        costs = np.ascontiguousarray(cell.costs()[cell.part_set][:, cell.part_set])
        return TourSearch(
            costs, run, lambda plan: cell.as_copies(plan)[0], lambda tour: cell.from_copies([tour])
        )
    from shopwright.solvers.cyclic_cell.annealing import Annealing

    return Annealing(cell, run)


by_search = search_method(_search, patience=lambda cell: 200 * cell.size**4)
