"""The lower bound of the cyclic cell, in ticks."""

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance
from shopwright.models.line.recurrence import Table


def least_work(cell: CyclicCellInstance) -> Table:
    """What a copy of each type adds to any round: its time, its shortest setup, and the least by
    which the setup behind it is longer than the next job's shortest."""
    least = np.array(cell.times, np.int64)
    if cell.has_setups:
        setups = cell.setups.copy()
        if cell.machines == 1 < cell.size:
            # A type with one copy cannot follow itself.
            lone = np.flatnonzero(np.array(cell.copies) == 1)
            setups[lone, lone] = setups.max()
        before = setups.min(axis=0)
        least += before + (setups - before).min(axis=1)
    return least


def shared_work(cell: CyclicCellInstance) -> int:
    """The jobs' least work, spread over the machines; and the longest of them."""
    jobs, machines = np.sort(least_work(cell)[cell.part_set])[::-1], cell.machines
    # Of the m + 1 longest jobs, two share a machine.
    pair = jobs[machines - 1 : machines + 1].sum()
    return int(max(-(-jobs.sum() // machines), jobs[0], pair))
