"""Releases and due dates in a form that mirroring the line leaves as it is.

A job's release is a *lead* before its first machine, and its due date, negated, a lead after its
last. The makespan and the maximum lateness are then the longest path from a lead to a lead.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table, end_times

FRONT, BACK = 0, 1


class LineWithLeads(NamedTuple):
    """Each table comes for both sides. The back is the front of the mirrored line, so it has the
    machines reversed, and `leads[side]` come before the first machine as that side sees it.

    `tails[side, i]` has the time from each job's leaving a machine to the far end of its other
    lead, and `urgent[side, i]` the jobs with the longest first. `is_dated` if some leads differ.
    """

    times: Table
    leads: Table
    tails: Table
    urgent: Table
    is_dated: bool


def with_leads(line: FlowShopInstance, jobs: Sequence[int] | Table) -> LineWithLeads:
    """For these jobs, which are numbered afresh."""
    times = np.array([line.times[jobs], line.times[jobs, ::-1]])
    # A job without a due date is never the latest, and never late.
    never = max([0, *line.objective.dated.values()]) + line.horizon
    dues = np.minimum(line.dues, never) * line.objective.needs_due
    leads = np.array([line.releases[jobs], -dues[jobs]])
    tails = times.sum(axis=2, keepdims=True) - times.cumsum(axis=2) + leads[::-1, :, None]
    tails = np.ascontiguousarray(tails.transpose(0, 2, 1))
    return LineWithLeads(
        times, leads, tails, (-tails).argsort(), bool((leads != leads[:, :1]).any())
    )


def longest_path(line: LineWithLeads, order: Sequence[int]) -> int:
    return int((_ends(line, FRONT, order)[1:, -1] + line.leads[BACK, order]).max())


def inserted(line: LineWithLeads, order: Sequence[int], job: int) -> list[int]:
    """With `job` where the longest path through it is shortest. O(nm) (Taillard 1990)."""
    heads, tails = _ends(line, FRONT, order), _ends(line, BACK, order[::-1])[::-1, ::-1]
    passed = line.times[FRONT, job].cumsum()
    waits = np.maximum.accumulate(heads - passed + line.times[FRONT, job], axis=1)
    ends = passed + np.maximum(waits, line.leads[FRONT, job])
    paths = np.maximum((ends + tails).max(axis=1), ends[:, -1] + line.leads[BACK, job])
    place = len(order) - int(paths[::-1].argmin())
    return [*order[:place], job, *order[place:]]


def _ends(line: LineWithLeads, side: int, order: Sequence[int]) -> Table:
    """With a first row for no job."""
    ends = end_times(line.times[side, order], line.leads[side, order])
    return np.vstack([np.full((1, line.times.shape[2]), -NEVER), ends])
