"""Trial orders of the jobs, side by side, and what a decoder finds out about each.

The jobs ahead of position `cut` are scheduled forward from the start. The others are scheduled on
the reversed line, backward from the end, and the two sides meet on each machine. Both ends of the
schedule, where machines stand idle, are then built with care, and a move disturbs only one side.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Indices, Ints, inline, unsigned

FORWARD, BACKWARD = range(2)


class Trials(NamedTuple):
    """The last index of each array is the trial.

    `orders` has a job for each position, and `through` the longest path that crosses the cut on
    each machine. `finish` has each job's end, but only if all jobs are scheduled forward.
    """

    cut: int
    orders: Indices
    through: Ints
    finish: Ints


def empty_trials(jobs: int, machines: int, cut: int, count: int) -> Trials:
    return Trials(
        cut=cut,
        orders=np.zeros((jobs, count), np.uint32),
        through=np.zeros((machines, count), np.int64),
        finish=np.zeros((jobs, count), np.int64),
    )


@inline
def jobs_on(trials: Trials, side: int) -> int:
    return trials.cut if side == FORWARD else len(trials.orders) - trials.cut


@inline
def position_of(trials: Trials, side: int, turn: int) -> int:
    """Where the job stands that enters from that side in this turn."""
    return unsigned(turn if side == FORWARD else len(trials.orders) - 1 - turn)


@inline
def has_changed(trials: Trials, side: int, low: int, high: int) -> bool:
    """Whether a side has any of the positions `low:high`."""
    return low < trials.cut if side == FORWARD else high > trials.cut
