"""The branch and bound, shaving and the Lagrangian bound, each driven without any incumbent."""

import math
import random
from contextlib import suppress
from itertools import islice, permutations, product

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.core.run import Clock, Run, Stopped
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop import searches
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.lagrangian.search import routes_of
from shopwright.solvers.search.lagrangian.routes import PricedRoutes
from shopwright.solvers.search.lagrangian.volume import volume

from support import audited, awkward_job_shop, awkward_objective, awkward_real_shop, shop, step

MAXIMA = ["makespan", "max_lateness", "max_tardiness"]
CONVEX = [*MAXIMA, "total_completion", "total_tardiness"]
SUMS = ["total_completion", "total_tardiness", "tardy_jobs"]


def driven(make_search, instance, iterations=None, bound=None):
    run = Run(instance, Settings(math.inf), Clock())
    if bound is not None:
        run.raise_bound(bound)
    for _ in make_search(instance, run).worker(0, iterations):
        if run.done:
            break
    return run


def optimum(instance, method):
    """In ticks; `None` if there is no schedule."""
    run = Run(instance, Settings(math.inf), Clock())
    with suppress(Stopped):
        JOB_SHOP.solve(method, instance, run)
    assert run.proved
    return run.best and run.best.objective


def applies(method, instance):
    return next(m for m in JOB_SHOP.methods if m.name == method).refusal(instance) is None


def tied_shop(seed, objectives):
    """Few distinct times, zeros among them, and the best value over all orders on the machines."""
    rng = random.Random(seed)
    jobs, machines = rng.choice([(3, 2), (3, 3), (4, 2), (4, 2), (5, 1)])
    times = rng.choice([[0, 1], [1, 2], [0, 1, 2, 3], [1, 2, 5, 9]])
    routes = [
        [(m, rng.choice(times)) for m in rng.sample(range(machines), machines)] for _ in range(jobs)
    ]
    releases, weights = ([rng.choice(own) for _ in routes] for own in ([0, 0, 1, 3], [1, 1, 2, 3]))
    dues = [rng.randint(0, 3 * max(times)) for _ in routes]
    objective = rng.choice(objectives)

    def value(ends):
        late = [end - due for end, due in zip(ends, dues, strict=True)]
        if objective in MAXIMA:
            return max({"makespan": ends, "max_lateness": late}.get(objective, [0, *late]))
        amounts = {"total_completion": ends, "tardy_jobs": [own > 0 for own in late]}
        amounts = amounts.get(objective, [max(0, own) for own in late])
        return sum(weight * amount for weight, amount in zip(weights, amounts, strict=True))

    all_orders = product(permutations(range(jobs)), repeat=machines)
    ends = filter(None, (_job_ends(routes, releases, orders) for orders in all_orders))
    listed = [
        {"operations": [step(f"M{m}", t) for m, t in route], "release": r, "due": d, "weight": w}
        for route, r, d, w in zip(routes, releases, dues, weights, strict=True)
    ]
    problem = sw.parse({"kind": "job_shop", "objective": objective, "jobs": listed})
    return translate(problem), min(map(value, ends))


def _job_ends(routes, releases, orders):
    ready, done = list(releases), [0] * len(routes)
    free, served, has_moved = [0] * len(orders), [0] * len(orders), True
    while has_moved:
        has_moved = False
        for j, route in enumerate(routes):
            for m, time in route[done[j] :]:
                if orders[m][served[m]] != j:
                    break
                ready[j] = free[m] = max(ready[j], free[m]) + time
                done[j], served[m], has_moved = done[j] + 1, served[m] + 1, True
    return ready if sum(done) == len(routes) * len(orders) else None


@pytest.mark.slow
def test_branch_and_bound_finds_the_best_of_all_orders():
    for seed in audited(500):
        instance, best = tied_shop(seed, [*CONVEX, *CONVEX[3:] * 2])
        # From a bound, later rounds have cutoffs just above it, where a rule is most likely to err.
        for bound in (None, best - 2):
            run = driven(searches.branch_and_bound, instance, bound=bound)
            assert run.best.objective == run.bound == best, seed


@pytest.mark.slow
def test_branch_and_bound_agrees_with_cp_on_all_its_fields():
    proved = 0
    for seed in audited(120):
        rng = random.Random(seed)
        objective = awkward_objective(rng, CONVEX)
        options = {"flexibility": 0, "breaks": 0, "objective": objective}
        problem = awkward_job_shop(seed, 5, 4, families=rng.choice([0, 2, 12]), **options)
        if applies("branch_and_bound", instance := translate(problem)):
            run = driven(searches.branch_and_bound, instance)
            assert run.proved, seed
            assert (run.best and run.best.objective) == optimum(instance, "cp"), seed
            assert not run.best or sw.check(problem, instance.solution(run.best)).feasible, seed
            proved += 1
    assert proved


@pytest.mark.slow
def test_branch_and_bound_keeps_started_work():
    for seed in audited(10):
        options = {"jobs": 5, "machines": 4, "objective": "total_completion", "setups": 0.5}
        problem = sw.generate("job_shop", seed=seed, **options)
        previous = sw.solve(problem, "lpt")
        found = [
            sw.reschedule(problem, previous, now=100, method=method, workers=1)
            for method in ("branch_and_bound", "cp")
        ]
        assert {(own.status, own.objective) for own in found} == {("optimal", found[1].objective)}


@pytest.mark.slow
def test_shaving_reaches_the_best_of_all_orders_and_no_more():
    for seed in audited(400):
        instance, best = tied_shop(seed, MAXIMA)
        bound = driven(searches.shaving, instance, bound=JOB_SHOP.lower_bound(instance)).bound
        assert bound == best, seed


@pytest.mark.slow
def test_the_lagrangian_bound_is_never_above_the_best_of_all_orders():
    met = 0
    for seed in audited(150):
        instance, best = tied_shop(seed, SUMS)
        bound = driven(searches.lagrangian_bound, instance, 200).bound
        assert bound <= best, seed
        met += JOB_SHOP.lower_bound(instance) < bound == best
    assert met


@pytest.mark.slow
def test_periods_of_several_ticks_lose_no_schedule():
    for seed in audited(100):
        instance, best = tied_shop(seed, SUMS)
        routes, capacities = routes_of(instance), [1] * len(instance.machines)
        priced = PricedRoutes(routes, capacities, (0, 2 + seed % 3, 20), is_bound=True)
        prices, overload = np.zeros((2, len(capacities), 20))
        list(islice(volume(priced, prices, priced.cost_of_delay(0.3), is_first=True), 100))
        assert priced.solve(prices, overload)[1] <= best, seed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "make_search", "terms"),
    [("shaving", searches.shaving, MAXIMA), ("lagrangian", searches.lagrangian_bound, SUMS)],
)
def test_bounds_hold_in_real_shops(method, make_search, terms):
    raised = 0
    for seed in audited(100):
        rng = random.Random(seed)
        objective = {rng.choice(terms): 2} | rng.choice([{}, {}, {"total_setup": 1}, {"cost": 1}])
        if seed % 2:
            problem = awkward_real_shop(seed, jobs=4, objective=objective)
        else:
            options = {"families": rng.choice([2, 4, 30]), "decimals": rng.choice([0, 0, 3])}
            problem = awkward_job_shop(seed, 5, 2, objective=objective, **options)
        instance = translate(problem)
        result = sw.solve(problem, "cp", warm_start=False, workers=1)
        if applies(method, instance) and result.status == "optimal":
            quick = JOB_SHOP.lower_bound(instance)
            bound = driven(make_search, instance, 300, quick).bound
            assert instance.measure.scale.units(bound) <= result.objective, seed
            raised += bound > quick
    assert raised


@pytest.mark.slow
def test_changeovers_count_in_the_bounds_and_never_too_much():
    for seed in audited(200):
        rng = random.Random(seed)
        options = {"families": rng.choice([2, 3, 30]), "initial_families": rng.choice([0, 1])}
        times = {"min_time": rng.choice([0, 1]), "max_time": rng.choice([4, 20])}
        problem = sw.generate("job_shop", seed=seed, jobs=5, machines=1, **options, **times)
        stated = problem.to_dict()
        (table,) = stated["changeovers"].values()
        first = stated["machines"][0].get("family") if options["initial_families"] else None
        steps = [job["operations"][0] for job in stated["jobs"]]
        best = sum(own["time"] for own in steps) + min(
            sum(table.get(a, {}).get(b, 0) for a, b in zip((first, *order), order, strict=False))
            for order in permutations(own["family"] for own in steps)
        )
        instance = translate(problem)
        bound = driven(searches.shaving, instance, 300, JOB_SHOP.lower_bound(instance)).bound
        assert bound <= best, seed


def test_the_quick_bound_changes_over_to_each_family_but_the_first():
    jobs = [{"operations": [step("A", 2, family=family)]} for family in "xxyyzz"]
    table = {a: {b: 5 for b in "xyz" if b != a} for a in "xyz"}
    problem = sw.parse({"kind": "job_shop", "jobs": jobs, "changeovers": {"A": table}})
    assert JOB_SHOP.lower_bound(translate(problem)) == 22


@pytest.mark.slow
@pytest.mark.parametrize("method", ["branch_and_bound", "auto"])
def test_two_workers_prove_the_total_completion_of_64_operations(method):
    options = {"jobs": 8, "machines": 8, "objective": "total_completion"}
    problem = sw.generate("job_shop", seed=0, min_time=1, max_time=99, **options)
    result = sw.solve(problem, method, workers=2)
    assert (result.status, result.objective) == ("optimal", 4551)


@pytest.mark.parametrize("scale", [10**6, 10**9])
def test_large_times_scale_the_results(scale):
    def results(factor):
        routes = [("A", 3), ("B", 2)], [("B", 4), ("A", 3)], [("A", 2), ("B", 5)]
        jobs = [[(machine, time * factor + 1) for machine, time in route] for route in routes]
        instance = translate(shop(*jobs, objective={"total_completion": 1, "makespan": 1}))
        found = searches.branch_and_bound, searches.shaving, searches.lagrangian_bound
        quick = JOB_SHOP.lower_bound(instance)
        return [driven(search, instance, 2000, quick).bound / factor for search in found]

    exact, *bounds = results(scale)
    assert max(bounds) <= exact
    assert [exact, *bounds] == pytest.approx(results(1000), rel=0.01)


@pytest.mark.parametrize(
    ("method", "options", "reason"),
    [
        ("branch_and_bound", {"flexibility": 1}, "choice of machines"),
        ("branch_and_bound", {"jobs": 70}, "70 operations on one machine"),
        ("branch_and_bound", {"jobs": 30, "families": 20}, "detour"),
        ("branch_and_bound", {"setups": 1, "min_time": 0, "max_time": 4, "jobs": 9}, "time 0"),
        ("shaving", {"objective": "total_completion"}, "no makespan"),
        ("lagrangian", {}, "no total completion"),
    ],
)
def test_a_refusal_gives_its_reason(method, options, reason):
    problem = sw.generate("job_shop", seed=0, **{"jobs": 4, "machines": 3} | options)
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(problem, method)
