"""Quick plans for the cyclic cell. Without setups it is P||Cmax, the case of LPT and MULTIFIT."""

import heapq

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.run import Run


def _longest_first(cell: CyclicCellInstance) -> list[int]:
    return sorted(cell.part_set, key=lambda j: -cell.times[j])


def lpt(cell: CyclicCellInstance, run: Run[Rounds]) -> None:
    """The longest job goes to the machine with the least work; within 4/3 (Graham 1969)."""
    orders: list[list[int]] = [[] for _ in range(cell.machines)]
    loads = [(0, machine) for machine in range(cell.machines)]
    for j in _longest_first(cell):
        load, machine = loads[0]
        heapq.heapreplace(loads, (load + cell.times[j], machine))
        orders[machine].append(j)
    run.offer(cell.evaluate(orders))


def multifit(cell: CyclicCellInstance, run: Run[Rounds]) -> None:
    """Bisect on the cycle time, packing by first fit, longest first (Coffman et al. 1978)."""
    jobs, longest, mean = _longest_first(cell), max(cell.times), cell.horizon // cell.machines
    too_short, enough = max(longest, mean) - 1, longest + mean + 1
    best = _first_fit(cell, jobs, enough)
    while enough - too_short > 1:
        run.checkpoint()
        trial = (too_short + enough) // 2
        if orders := _first_fit(cell, jobs, trial):
            best, enough = orders, trial
        else:
            too_short = trial
    assert best is not None
    run.offer(cell.evaluate(best))


def nearest_neighbour(cell: CyclicCellInstance, run: Run[Rounds]) -> None:
    """A nearest-neighbour tour through the types, cut into pieces of equal work."""
    tour, left = [0], set(range(1, cell.jobs))
    while left:
        run.checkpoint()
        tour.append(min(left, key=cell.setups[tour[-1]].tolist().__getitem__))
        left.remove(tour[-1])
    order = np.repeat(tour, np.array(cell.copies)[tour])
    work = (np.array(cell.times)[order] + cell.setups[order, np.roll(order, -1)]).cumsum()
    cuts = np.searchsorted(work, work[-1] / cell.machines * np.arange(1, cell.machines), "right")
    run.offer(cell.evaluate(piece.tolist() for piece in np.split(order, cuts)))


def _first_fit(cell: CyclicCellInstance, jobs: list[int], capacity: int) -> list[list[int]] | None:
    orders: list[list[int]] = [[] for _ in range(cell.machines)]
    room = np.full(cell.machines, capacity)
    for j in jobs:
        machine = (room >= cell.times[j]).argmax()
        if room[machine] < cell.times[j]:
            return None
        room[machine] -= cell.times[j]
        orders[machine].append(j)
    return orders
