"""A bound on a sum of job costs, from prices on the machines' time (Fisher 1973).

Machines may serve many jobs at once, but each job pays for the time that it takes, and the worth of
all the time that there is gets paid back. Prices never rise with time. So a job that ends at some
moment does best to run each task as late as its tail allows, and only that moment is to be chosen.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, inline, kernel, unsigned
from shopwright.solvers.search.lagrangian.ascent import ROUNDING

_PERIODS = 96
DELAYS_PER_PERIOD = 4
_NEGLIGIBLE = 8.0
"""A choice that costs this many times the smoothing more than the best is left out."""
_TOLERANCE = 1e-4
"""The share of its cost by which a job's least cost may be underrated."""


class Jobs(NamedTuple):
    """A job that ends at C costs `slope * max(0, C - due)`, and `fine` more if C is after `due`.

    C is at least `earliest`. `times` and `tails` have a row for each job and a column for each
    machine: the job has to do that much work there, from time 0 on and by C less the tail.
    """

    earliest: Floats
    due: Floats
    slope: Floats
    fine: Floats
    times: Floats
    tails: Floats


class Capacities:
    """A `Relaxation`. In some row of `openings`, no machine works before the time in its column.

    A multiplier is the logarithm of how far a machine's price falls at the end of a period.
    """

    def __init__(self, jobs: Jobs, openings: Floats) -> None:
        earliest, due, slope, fine, times, tails = (np.array(own, float, order="C") for own in jobs)
        period = max(1.0, (earliest[:, None] - tails).max() + times.sum(axis=0).max()) / _PERIODS
        self.period = period
        self._jobs = Jobs(
            earliest / period, due / period, slope * period, fine, times / period, tails / period
        )
        self._openings = np.ascontiguousarray(openings / period)
        self._shape = times.shape[1], _PERIODS
        mean_cost = (self._jobs.slope * _PERIODS + fine).sum() / _PERIODS**2
        self._first_fall = max(mean_cost, 1e-9) / times.shape[1]
        self.multipliers = np.zeros(times.shape[1] * _PERIODS)
        self._costs = np.zeros(max(_PERIODS + 2, len(openings)))

    def slope(self, smoothing: float) -> Floats:
        worth = self.worth()
        payment = worth[:, -1].sum() / len(self._jobs.due)
        marks = np.zeros_like(worth)
        _choose(self._jobs, self._openings, worth, smoothing * payment, self._costs, marks)
        # The work in each period, then all that is beyond the machine's time up to its end.
        work = marks[:, :0:-1].cumsum(axis=1)[:, : -_PERIODS - 1 : -1]
        overload: Floats = (work - 1).cumsum(axis=1)
        return overload.ravel()

    def bound(self) -> float:
        worth = self.worth()
        least, repaid = self._least_costs(worth)
        times, machines = np.arange(worth.shape[1]), zip(self._openings.T, worth, strict=True)
        unused = sum(np.interp(openings, times, own) for openings, own in machines)
        return float(least.sum() + np.min(unused) - repaid)

    def by_delay(self) -> tuple[Floats, float]:
        """Each job's least cost if it ends at least 0, 1, 2 ... parts of a period after its
        earliest end; and what is paid back."""
        worth = self.worth()
        least, repaid = self._least_costs(worth)
        costs = np.empty((len(least), _PERIODS * DELAYS_PER_PERIOD + 1))
        _costs_by_delay(self._jobs, worth, costs)
        return np.maximum(costs, least[:, None]), repaid

    def _least_costs(self, worth: Floats) -> tuple[Floats, float]:
        """By job; and the worth of all time, with a margin for rounding."""
        jobs, least, total = self._jobs, np.empty(len(self._jobs.due)), worth[:, -1].sum()
        _search_ends(jobs, worth, self._costs, least)
        # A job's payment is a difference of worths, and its lateness a difference of times.
        size = len(least) * total + 2 * _PERIODS * jobs.slope.sum() + jobs.fine.sum() + least.sum()
        return least, float(total + ROUNDING * size)

    def worth(self) -> Floats:
        """For each machine, of its time up to each whole period. Later periods are free."""
        np.clip(self.multipliers, -15, 15, out=self.multipliers)
        falls = self._first_fall * np.exp(self.multipliers).reshape(self._shape)
        worth = np.zeros((len(falls), 2 * _PERIODS + 3))
        worth[:, 1 : _PERIODS + 1] = falls[:, ::-1].cumsum(axis=1)[:, ::-1]
        return worth.cumsum(axis=1)


@inline
def worth_at(worth: Floats, i: int, time: float) -> float:
    whole = unsigned(int(time))
    before = worth[i, whole]
    return float(before + (time - whole) * (worth[i, whole + 1] - before))


@inline
def _mark(marks: Floats, i: int, time: float, amount: float) -> None:
    """The slope of `worth_at`."""
    whole = unsigned(int(time))
    marks[i, whole] += amount * (1 - (time - whole))
    marks[i, whole + 1] += amount * (time - whole)


@inline
def _own_cost(jobs: Jobs, j: int, end: float) -> float:
    return float(jobs.fine[j] + jobs.slope[j] * (end - jobs.due[j])) if end > jobs.due[j] else 0.0


@inline
def _payment(jobs: Jobs, worth: Floats, j: int, end: float) -> float:
    paid = 0.0
    for i in range(len(worth)):
        until = end - jobs.tails[j, i]
        paid += worth_at(worth, i, until) - worth_at(worth, i, until - jobs.times[j, i])
    return paid


@inline
def _end(jobs: Jobs, j: int, choice: int) -> float:
    """The choices are whole periods of delay, and then the due date."""
    first = float(jobs.earliest[j])
    return first + choice if choice <= _PERIODS else min(max(first, jobs.due[j]), first + _PERIODS)


@inline
def _add_worths(worth: Floats, i: int, time: float, sign: float, costs: Floats) -> None:
    """`worth_at` for each whole delay of `time`, in a loop that takes several at once."""
    whole = int(time)
    later = sign * (time - whole)
    for delay in range(_PERIODS + 1):
        at = unsigned(whole + delay)
        costs[delay] += (sign - later) * worth[i, at] + later * worth[i, at + 1]


@inline
def _price_choices(jobs: Jobs, worth: Floats, j: int, costs: Floats) -> float:
    """Fills in the cost of each choice of the job, and returns the least."""
    for choice in range(_PERIODS + 2):
        costs[choice] = _own_cost(jobs, j, _end(jobs, j, choice))
    for i in range(len(worth)):
        until = jobs.earliest[j] - jobs.tails[j, i]
        _add_worths(worth, i, until, 1.0, costs)
        _add_worths(worth, i, until - jobs.times[j, i], -1.0, costs)
    costs[_PERIODS + 1] += _payment(jobs, worth, j, _end(jobs, j, _PERIODS + 1))
    least = costs[0]
    for choice in range(_PERIODS + 2):
        least = min(least, costs[choice])
    return float(least)


@inline
def _price_openings(openings: Floats, worth: Floats, costs: Floats) -> float:
    """The same for the time that goes unused before each row of openings."""
    least = np.inf
    for row in range(len(openings)):
        costs[row] = 0
        for i in range(len(worth)):
            costs[row] += worth_at(worth, i, openings[row, i])
        least = min(least, costs[row])
    return least


@inline
def _to_shares(costs: Floats, count: int, least: float, smoothing: float) -> None:
    total = 0.0
    for k in range(count):
        excess = (costs[k] - least) / smoothing
        costs[k] = np.exp(-excess) if excess < _NEGLIGIBLE else 0.0
        total += costs[k]
    for k in range(count):
        costs[k] /= total


@kernel
def _choose(
    jobs: Jobs, openings: Floats, worth: Floats, smoothing: float, shares: Floats, marks: Floats
) -> None:
    """Spread each job over its cheapest ends. `marks` gets the slope of what they pay by `worth`.

    O(jobs * machines * periods).
    """
    for j in range(len(jobs.due)):
        _to_shares(shares, _PERIODS + 2, _price_choices(jobs, worth, j, shares), smoothing)
        for choice in range(_PERIODS + 2):
            if shares[choice]:
                end = _end(jobs, j, choice)
                for i in range(len(worth)):
                    _mark(marks, i, end - jobs.tails[j, i], shares[choice])
                    _mark(marks, i, end - jobs.tails[j, i] - jobs.times[j, i], -shares[choice])
    _to_shares(shares, len(openings), _price_openings(openings, worth, shares), smoothing)
    for row in range(len(openings)):
        if shares[row]:
            for i in range(len(worth)):
                _mark(marks, i, openings[row, i], shares[row])


@kernel
def _search_ends(jobs: Jobs, worth: Floats, costs: Floats, by_job: Floats) -> None:
    """Each job's least cost at any end.

    The ends are searched backwards. An earlier end pays no less, so all can be skipped whose own
    cost is not lower by as much as the present end is above the target.
    """
    for j in range(len(jobs.due)):
        least, end = _price_choices(jobs, worth, j, costs), _end(jobs, j, _PERIODS)
        slack = _TOLERANCE * abs(least)
        while end > _end(jobs, j, _PERIODS + 1):
            own, paid = _own_cost(jobs, j, end), _payment(jobs, worth, j, end)
            least = min(least, own + paid)
            skipped = (own + paid - least + slack) / jobs.slope[j] if jobs.slope[j] else np.inf
            if not end - skipped < end:
                # Too short a step for floats, so give up the rest of the job's own cost.
                least = min(least, paid)
                break
            end -= skipped
        by_job[j] = least - slack


@kernel
def _costs_by_delay(jobs: Jobs, worth: Floats, costs: Floats) -> None:
    """Between two ends, a job costs at least as much as at the first and pays as at the second."""
    for j in range(len(jobs.due)):
        least, paid = np.inf, 0.0
        for delay in range(costs.shape[1] - 1, -1, -1):
            end = jobs.earliest[j] + delay / DELAYS_PER_PERIOD
            least = costs[j, delay] = min(least, _own_cost(jobs, j, end) + paid)
            paid = _payment(jobs, worth, j, end)
