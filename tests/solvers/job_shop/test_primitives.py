"""Greatest lags, windows of operations and weighted terms, against trying every start time."""

import itertools
import random
from contextlib import suppress

import numpy as np
import pytest

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Scale
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc, Choice, Machine, Mode, Operation
from shopwright.models.shop.timeline import Timeline
from shopwright.solvers.core.run import Clock, Run, Stopped
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop.kind import JOB_SHOP

from support import OBJECTIVES, audited

LAST_START = 32
MIXABLE = [name for name in OBJECTIVES if name != "max_flow_time"]


class Case:
    """Two jobs of two operations each, and the rules written out once more."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.breaks = [[(at := rng.randint(1, 6), at + rng.randint(1, 2))] for _ in "ab"]
        self.breaks = [own * (rng.random() < 0.4) for own in self.breaks]
        self.operations = [
            Operation(
                job=i // 2,
                name=f"O{i % 2}",
                modes=[
                    Mode(m, rng.randint(1, 3)) for m in rng.choice([[0], [1], [0], [1], [0, 1]])
                ],
                release=rng.choice([0, 0, rng.randint(0, 5)]),
                deadline=rng.choice([NEVER] * 5 + [rng.randint(4, 10)]),
                setup=rng.choice([0, 0, 0, 1]),
                resumable=rng.random() < 0.4,
            )
            for i in range(4)
        ]
        most = rng.choice([[NEVER], [0, 0, 1, NEVER]])
        self.arcs = [
            Arc(i, i + 1, lag := rng.choice([0, 0, 2]), min(NEVER, lag + rng.choice(most)))
            for i in (0, 2)
        ]
        self.terms = {name: rng.randint(1, 3) for name in rng.sample(MIXABLE, rng.randint(1, 3))}
        self.dues, self.weights = ([rng.randint(1, top) for _ in "ab"] for top in (10, 3))

    def instance(self):
        machines = [Machine(f"M{m}", own or None) for m, own in enumerate(self.breaks)]
        objective = Objective(self.terms, Scale(1), self.dues, self.weights)
        return JobShopInstance(Scale(1), "AB", machines, self.operations, self.arcs, objective)

    def runs(self, i):
        """Each (machine, start, end, time) that the operation's window and the breaks allow."""
        o = self.operations[i]
        for (m, time, *_), start in itertools.product(o.modes, range(LAST_START)):
            off = {t for begin, end in self.breaks[m] for t in range(begin, end)}
            worked = [t for t in range(start, start + time + len(off)) if t not in off][:time]
            end = worked[-1] + 1
            fits = worked[0] == start and (o.resumable or end == start + time)
            if fits and start >= max(o.release, o.setup) and end <= o.deadline:
                yield m, start, end, time

    def values(self):
        """The objectives that the feasible schedules reach, with any machines and starts."""
        jobs = [
            [
                (a, b)
                for a, b in itertools.product(self.runs(arc.earlier), self.runs(arc.later))
                if arc.lag <= b[1] - a[2] <= arc.max_lag
            ]
            for arc in self.arcs
        ]
        # One placing of the first job at a time, against all those of the second at once.
        others = np.array(jobs[1])
        for first in jobs[0] if jobs[1] else ():
            runs = np.concatenate([np.broadcast_to(first, others.shape), others], axis=1)
            yield from np.unique(self.value(runs[self.is_free_of_overlaps(runs)])).tolist()

    def is_free_of_overlaps(self, runs):
        """`runs` holds one schedule or an array of many, and so does the answer."""
        machines, starts, ends, _ = np.transpose(runs)
        held = zip(machines, starts, ends, self.operations, strict=True)
        pairs = itertools.combinations([(m, s - o.setup, e) for m, s, e, o in held], 2)
        return np.all([(a[0] != b[0]) | (a[2] <= b[1]) | (b[2] <= a[1]) for a, b in pairs], axis=0)

    def value(self, runs):
        machines, starts, ends, times = np.transpose(runs)
        begun, done = starts[::2], ends[1::2]
        late = (done.T - self.dues).T

        def weighted(amounts):
            return np.dot(self.weights, amounts)

        def idle(on):
            last = ends.max(axis=0, where=on, initial=0)
            first = starts.min(axis=0, where=on, initial=LAST_START)
            return on.any(axis=0) * (last - first - times.sum(axis=0, where=on))

        terms = {
            "makespan": lambda: done.max(axis=0),
            "max_lateness": lambda: late.max(axis=0),
            "total_tardiness": lambda: weighted(late.clip(0)),
            "tardy_jobs": lambda: weighted(late > 0),
            "total_completion": lambda: weighted(done),
            "earliness_tardiness": lambda: weighted(abs(late)),
            "total_flow_time": lambda: weighted(done - begun),
            "total_idle": lambda: idle(machines == 0) + idle(machines == 1),
        }
        return sum(weight * terms[name]() for name, weight in self.terms.items())

    def checked_value(self, plan):
        runs = tuple(
            next(run for run in self.runs(i) if run[:2] == placed)
            for i, placed in enumerate(zip(plan.machines, plan.starts, strict=True))
        )
        assert self.is_free_of_overlaps(runs)
        assert all(a.lag <= runs[a.later][1] - runs[a.earlier][2] <= a.max_lag for a in self.arcs)
        return self.value(runs)


def solved(shop, method):
    run = Run(shop, Settings.validated(60, 1, 0, 2000, method not in ("cp", "mip")), Clock())
    with suppress(Stopped):
        JOB_SHOP.solve(method, shop, run)
    return run


@pytest.mark.parametrize("seed", audited(25))
def test_every_method_that_applies_agrees_with_trying_every_start(seed):
    case = Case(seed)
    shop = case.instance()
    optimum = min(case.values(), default=None)
    methods = {"cp", "mip", "enumerate", "local_search", "giffler_thompson"}
    assert {"cp", "mip"} <= set(JOB_SHOP.applicable(shop))
    for method in methods.intersection(JOB_SHOP.applicable(shop)):
        run = solved(shop, method)
        if run.best is not None:
            assert case.checked_value(run.best) == run.best.objective >= optimum
        if JOB_SHOP.method(method, shop).exact:
            assert run.proved
            assert (run.best and run.best.objective) == optimum
    assert optimum is None or JOB_SHOP.lower_bound(shop) <= optimum


def two_jobs_without_waiting(*routes):
    operations = [
        Operation(j, f"O{k}", [Mode(*mode)])
        for j, route in enumerate(routes)
        for k, mode in enumerate(route)
    ]
    arcs = [Arc(0, 1, max_lag=0), Arc(2, 3, max_lag=0)]
    machines = [Machine("saw"), Machine("oven")]
    return JobShopInstance(
        Scale(1), "AB", machines, operations, arcs, Objective.makespan(Scale(1), 2)
    )


def retimed(shop, order):
    choices = [Choice(mode) for (mode,) in shop.modes]
    return shop.retimed(Timeline(shop, choices, [0] * 4, [0] * 4, order))


def test_retiming_puts_an_operation_off_for_its_greatest_lag():
    shop = two_jobs_without_waiting([(0, 1), (1, 5)], [(0, 2), (1, 1)])
    assert retimed(shop, [0, 1, 2, 3]).starts == [0, 1, 4, 6]


def test_retiming_finds_that_an_order_cannot_keep_the_greatest_lags():
    shop = two_jobs_without_waiting([(0, 1), (1, 5)], [(0, 2), (1, 1)])
    assert retimed(shop, [0, 2, 3, 1]) is None


def test_the_methods_that_can_only_append_refuse_a_greatest_lag():
    shop = two_jobs_without_waiting([(0, 1), (1, 5)], [(0, 2), (1, 1)])
    assert JOB_SHOP.applicable(shop) == [
        "auto",
        "cp",
        "mip",
        "enumerate",
        "shaving",
        "reinsertion",
        "lns",
        "serial",
    ]
