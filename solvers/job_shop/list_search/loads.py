"""A shop's work as loads on its resources, in time on the clock: breaks only slow the work down."""

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.list_search.arrays import FAR, Calendars, Project
from shopwright.solvers.job_shop.list_search.job_order import VISIT, Loads
from shopwright.solvers.search.kernels import Floats, Indices, Ints
from shopwright.solvers.search.shop.routing import indices

_BALANCING_ROUNDS = 30
_LEAST_RATE = 0.02


class Workload:
    """Each operation is shared among its options so that the busiest resources are spared. It then
    takes `time`, and its job needs `rest` more."""

    def __init__(self, shop: JobShopInstance, project: Project, horizon: int) -> None:
        self._shop, self._project, options = shop, project, project.options
        self._owner = np.repeat(np.arange(shop.size), project.operations["options"])
        counts = options["last_use"].astype(np.int64) - options["first_use"]
        self._option = np.repeat(np.arange(len(options)), counts)
        skipped = np.repeat(options["first_use"] - (np.cumsum(counts) - counts), counts)
        uses = project.uses[np.arange(len(self._option)) + skipped]
        self._resource = uses["resource"].astype(np.int64)
        rates = _working_shares(project.calendars, horizon)[options["calendar"]]
        setups = options["setup"][self._option] + self._changeovers()[self._resource]
        work = options["time"][self._option] + setups * uses["is_machine"]
        capacities = project.resources["capacity"][self._resource]
        self._load = work / rates[self._option] * uses["amount"] / capacities
        shares = self._balanced_shares()
        self._load *= shares[self._option]
        self.time = np.bincount(self._owner, shares * options["time"] / rates, shop.size)
        self.rest = self._rests()

    def loads(self, slowdown: float, waiting: float) -> Loads:
        """Resources take `slowdown` times as long, and routes `waiting` times."""
        project, owner = self._project, self._owner[self._option]
        jobs, width = project.operations["job"].astype(np.int64), len(project.resources)
        pairs, visit = np.unique(jobs[owner] * width + self._resource, return_inverse=True)
        visits = np.zeros(len(pairs), VISIT)
        visits["resource"], visits["load"] = (
            pairs % width,
            np.bincount(visit, self._load) * slowdown,
        )
        visits["rest"] = np.inf
        np.minimum.at(visits["rest"], visit, waiting * self.rest[owner])
        earliest = np.zeros(len(project.jobs))
        np.maximum.at(earliest, jobs, np.array(self._shop.heads) + self.time + self.rest)
        at = indices(np.searchsorted(pairs // width, np.arange(len(project.jobs) + 1)))
        return Loads(at, visits, earliest, self._chains())

    def _changeovers(self) -> Floats:
        """By resource, half the mean one: a good schedule picks the short ones."""
        shop = self._shop
        halves = [np.mean(list(own.values())) / 2 if own else 0.0 for own in shop.changeovers]
        return np.array([0.0] * len(shop.resources) + halves + [0.0] * len(shop.any_order))

    def _balanced_shares(self) -> Floats:
        """Multiplicative weights: an option loses by what it adds to the busiest resources."""
        options, size = self._project.options, len(self._project.resources)
        shares = 1.0 - options["is_left_out"]
        for _ in range(_BALANCING_ROUNDS):
            shares /= np.bincount(self._owner, shares)[self._owner]
            busy = np.bincount(self._resource, self._load * shares[self._option], size)
            prices = (busy / (busy.max(initial=0) or 1)) ** 4
            costs = np.bincount(self._option, self._load * prices[self._resource], len(options))
            usual = np.bincount(self._owner, shares * costs)[self._owner]
            shares *= np.exp(-np.minimum(costs / (usual + 1e-9), 8) / 3)
        return np.asarray(shares / np.bincount(self._owner, shares)[self._owner], float)

    def _rests(self) -> Floats:
        rests, times = [0.0] * self._shop.size, self.time.tolist()
        for i, k, lag, *_ in sorted(self._shop.arcs, reverse=True):
            rests[i] = max(rests[i], lag + times[k] + rests[k])
        return np.array(rests)

    def _chains(self) -> Indices:
        shop, leaders = self._shop, list(range(len(self._shop.job_names)))

        def leader(j: int) -> int:
            while leaders[j] != j:
                leaders[j] = j = leaders[leaders[j]]
            return j

        for link in shop.links:
            leaders[leader(shop.jobs[link.first])] = leader(shop.jobs[link.second])
        return indices([leader(j) for j in range(len(leaders))])


def _working_shares(calendars: Calendars, horizon: int) -> Floats:
    """By calendar, the part of the time up to the horizon that is outside breaks."""
    breaks, horizon = calendars.breaks, max(1, horizon)
    lengths: Ints = np.clip(breaks["end"], 0, horizon) - np.clip(breaks["begin"], 0, horizon)
    paused = np.add.reduceat(lengths, np.flatnonzero(breaks["begin"] == -FAR))
    return np.maximum(_LEAST_RATE, 1 - paused / horizon)
