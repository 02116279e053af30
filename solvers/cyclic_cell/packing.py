"""Two heuristics for P||Cmax, which is the cell without setups."""

import heapq

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds


def _longest_first(cell: CyclicCellInstance) -> list[int]:
    return sorted(cell.part_set, key=lambda j: -cell.times[j])


def lpt(cell: CyclicCellInstance) -> Rounds:
    """The longest job goes to the machine with the least work; within 4/3 (Graham 1969)."""
    orders: list[list[int]] = [[] for _ in range(cell.machines)]
    loads = [(0, machine) for machine in range(cell.machines)]
    for j in _longest_first(cell):
        load, machine = loads[0]
        heapq.heapreplace(loads, (load + cell.times[j], machine))
        orders[machine].append(j)
    return cell.evaluate(orders)


def multifit(cell: CyclicCellInstance, checkpoint: Checkpoint) -> Rounds:
    """Bisect on the cycle time, packing by first fit, longest first (Coffman et al. 1978)."""
    jobs, longest, mean = _longest_first(cell), max(cell.times), cell.horizon // cell.machines
    too_short, enough = max(longest, mean) - 1, longest + mean + 1
    best = _first_fit(cell, jobs, enough)
    while enough - too_short > 1:
        checkpoint()
        trial = (too_short + enough) // 2
        if orders := _first_fit(cell, jobs, trial):
            best, enough = orders, trial
        else:
            too_short = trial
    assert best is not None
    return cell.evaluate(best)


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
