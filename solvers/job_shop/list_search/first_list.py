"""A list to start from, with the jobs in an order that suits the shop's loads."""

from collections.abc import Iterator
from random import Random

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.list_search.arrays import Project
from shopwright.solvers.job_shop.list_search.energy import Scales
from shopwright.solvers.job_shop.list_search.job_order import JobOrder, reorder
from shopwright.solvers.job_shop.list_search.loads import Workload
from shopwright.solvers.search.kernels import Ints
from shopwright.solvers.search.shop.routing import indices

_TEMPERATURES = np.geomspace(20, 0.1, 20).tolist()
# At each temperature.
_MOVES_FOR_A_JOB = 10
_MOST_MOVES = 20_000
# Of the price of tardiness, this much goes on every job's end, which keeps some slack in hand.
_HASTE = 0.02
# The ranges of the guesses: how much longer a resource takes than its load, and a job its work.
_SLOWDOWN = 1.02, 1.09
_WAITING = 1.2, 1.7


class FirstList:
    """How far a real schedule falls behind its loads is not known, so each seed guesses anew."""

    def __init__(
        self, shop: JobShopInstance, project: Project, workload: Workload, scales: Scales, seed: int
    ) -> None:
        self._project, self._workload, self._scales = project, workload, scales
        uniform = Random(seed).uniform
        self._loads = workload.loads(slowdown=uniform(*_SLOWDOWN), waiting=uniform(*_WAITING))
        dates = np.maximum(self._loads.earliest, np.minimum(project.jobs["due"], shop.horizon))
        for i in project.topological.tolist() if shop.links else ():
            at, arcs = project.before
            for k in arcs["other"][at[i] : at[i + 1]].tolist():
                j, earlier = shop.jobs[i], shop.jobs[k]
                dates[j] = max(dates[j], dates[earlier] + (j != earlier))
        load, done = np.zeros((2, len(project.resources)))
        order, random = indices(np.argsort(dates, kind="stable")), np.array([seed], np.int64)
        self._state = JobOrder(order, dates, load, done, random)

    def steps(self) -> Iterator[None]:
        jobs, guide = self._project.jobs, self._scales.energy(0, 1).guide
        hasty = guide.total_completion + _HASTE * guide.total_tardiness
        factors = guide._replace(total_completion=hasty)
        moves = min(_MOST_MOVES, _MOVES_FOR_A_JOB * len(jobs))
        for temperature in _TEMPERATURES:
            reorder(jobs, factors, self._loads, self._state, temperature * self._scales.unit, moves)
            yield

    def keys(self) -> Ints:
        """Each operation as late as its job's end and its deadline allow."""
        operations, workload = self._project.operations, self._workload
        ends = np.minimum(
            self._state.end[operations["job"]] - workload.rest, operations["deadline"]
        )
        return np.asarray(ends - workload.time, np.int64)
