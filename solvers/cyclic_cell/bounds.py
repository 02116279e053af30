"""The lower bound of the cyclic cell, in ticks."""

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance


def shared_work(cell: CyclicCellInstance) -> int:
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
