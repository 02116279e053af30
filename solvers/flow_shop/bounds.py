"""Lower bounds for the flow shop, in ticks. They relax no-wait, and so hold with it too."""

from fractions import Fraction

import numpy as np

from shopwright.models.flow_shop.instance import Line
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.jackson import jackson_preemptive


def one_job(line: Line) -> int:
    """The objective if no job had to wait for another.

    The makespan also has each other job ahead on the first machine, or behind on the last.
    """
    lengths = line.times.sum(axis=1)
    alone = line.value(line.releases + lengths)
    if line.objective != "makespan":
        return alone
    aside = np.minimum(line.times[:, 0], line.times[:, -1])
    return max(alone, int(line.releases.min() + aside.sum() + (lengths - aside).max()))


def one_machine(line: Line) -> int:
    """The best bound from one machine that has to serve the jobs in turn, the others being free."""
    passed = line.times.cumsum(axis=1)
    heads, tails = line.releases[:, None] + passed - line.times, passed[:, -1:] - passed
    machines = list(zip(heads.T, line.times.T, tails.T, strict=True))
    match line.objective:
        case "makespan":
            return max(_preemptive(*machine) for machine in machines)
        case "max_lateness":
            # Lateness is a makespan in which the tail runs on to a date after all due dates.
            last = int(line.dues.max())
            return max(_preemptive(r, p, q + last - line.dues) for r, p, q in machines) - last
        case "total_completion":
            return max(_smith(line.weights, *machine) for machine in machines)
    return _by_position(line, machines)


def _preemptive(heads: Table, times: Table, tails: Table) -> int:
    return jackson_preemptive(zip(heads.tolist(), times.tolist(), tails.tolist(), strict=True))


def _smith(weights: Table, heads: Table, times: Table, tails: Table) -> int:
    """Smith's ratio rule, with every job released as early as the first."""
    jobs = sorted(np.flatnonzero(weights), key=lambda j: Fraction(int(times[j]), int(weights[j])))
    return int(weights[jobs] @ (heads.min() + times[jobs].cumsum() + tails[jobs]))


def _by_position(line: Line, machines: list[tuple[Table, Table, Table]]) -> int:
    """The k-th job ends no earlier than the k shortest take, and is due at best k-th."""
    ends = np.max([r.min() + np.sort(p).cumsum() + q.min() for r, p, q in machines], axis=0)
    dues = np.sort(line.dues)
    if line.objective == "total_tardiness":
        return int(line.weights.min() * (ends - dues).clip(0).sum())
    on_time = 0
    for due in dues:
        on_time += bool(ends[on_time] <= due)
    return int(np.sort(line.weights)[: line.jobs - on_time].sum())
