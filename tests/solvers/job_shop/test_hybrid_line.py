import random

import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop import units
from shopwright.solvers.job_shop import hybrid_line, searches
from shopwright.solvers.job_shop.arrays import arrays_of
from shopwright.solvers.job_shop.hybrid_line.orders import JobOrder

from support import audited

OBJECTIVES = [
    *("makespan", "max_lateness", "total_completion", "total_tardiness", "tardy_jobs"),
    {"makespan": 2, "total_tardiness": 1},
]
FIELDS = [
    *("unrelated", "skips", "returns", "release", "deadline", "lag", "transfer_batches"),
    *("setup", "changeovers", "breaks"),
]


def line(seed, jobs, counts, fields=(), objective="makespan", times=(1, 99), written="count"):
    """A hybrid line with these fields, and so many machines at each stage."""
    rng, longest = random.Random(seed), times[1]
    span = longest * (jobs // min(counts) + len(counts)) // 2
    if written == "count" and "unrelated" not in fields:
        stages = [[f"S{s}"] for s in range(len(counts))]
        machines = [{"name": f"S{s}", "count": count} for s, count in enumerate(counts)]
    else:
        stages = [[f"S{s}M{m}" for m in range(count)] for s, count in enumerate(counts)]
        machines = [{"name": name} for names in stages for name in names]

    def some(**values):
        return {field: value for field, value in values.items() if field in fields}

    def operation(names):
        time = rng.randint(*times)
        own = {name: rng.randint(*times) if "unrelated" in fields else time for name in names}
        extras = some(lag=rng.randint(0, longest), setup=rng.randint(0, longest // 2))
        family = {"family": rng.choice("abc")} if "changeovers" in fields else {}
        return {"alternatives": own, "resumable": rng.random() < 0.5, **extras, **family}

    def job():
        route = [names for names in stages if "skips" not in fields or rng.random() < 0.7]
        repeats = [1 + ("returns" in fields and rng.random() < 0.3) for _ in route]
        route = [names for names, n in zip(route, repeats, strict=True) for _ in range(n)]
        dates = some(release=rng.randint(0, span // 2), deadline=rng.randint(span, 4 * span))
        return {
            "operations": [operation(names) for names in route or stages[:1]],
            "due": rng.randint(span // 3, span),
            "weight": rng.randint(1, 3),
            **dates,
            **some(transfer_batches=rng.randint(1, 3)),
        }

    def changeovers():
        return {a: {b: rng.randint(0, longest) for b in "abc" if b != a} for a in "abc"}

    for machine in machines:
        begins = sorted(rng.sample(range(0, 4 * span, longest), 2))
        machine |= some(breaks=[[begin, begin + longest // 2] for begin in begins])
    data = {"jobs": [job() for _ in range(jobs)], "machines": machines, "objective": objective}
    tables = some(changeovers={machine["name"]: changeovers() for machine in machines})
    return sw.parse({"kind": "job_shop", **data, **tables})


def awkward_line(seed, jobs=9):
    rng = random.Random(seed)
    counts = [rng.randint(2, 6), *(rng.randint(1, 3) for _ in range(rng.randint(0, 3)))]
    fields = rng.sample(FIELDS, rng.choice([0, 1, 2, 5]))
    objective = rng.choice(["makespan", rng.choice(OBJECTIVES)])
    times, written = rng.choice([(0, 3), (1, 20)]), rng.choice(["count", "alternatives"])
    return line(seed, rng.randint(2, jobs), counts, fields, objective, times, written)


@pytest.mark.parametrize("seed", audited(150))
def test_the_schedule_of_an_order_is_worth_what_its_decoder_says(seed):
    problem = awkward_line(seed)
    shop = translate(problem)
    shop = units.with_units(shop, units.pooled(shop))
    order = JobOrder(shop, arrays_of(shop), hybrid_line.stages_of(shop), seed)
    order.restart(range(len(problem.jobs)), work_price=seed % 2)
    order.anneal(0.5, 1 + seed % 60)
    schedule = order.best_schedule()
    if schedule is None:
        assert "deadline" in shop.features
        return
    verdict = sw.check(problem, shop.solution(schedule))
    assert verdict.feasible
    assert verdict.objective == shop.measure.scale.units(schedule.objective)
    # Identical machines are given out afresh, which can close a gap where the two sides meet.
    can_gain = order.trials > 1 and shop.objective.is_makespan
    assert schedule.objective <= order.best_value
    assert can_gain or schedule.objective == order.best_value


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(25))
def test_the_optimum_of_a_tiny_line_is_found(seed):
    problem = awkward_line(1000 + seed, jobs=4)
    if "hybrid_line" not in sw.methods(problem):
        pytest.skip("its few operations have no choice of machines")
    found = sw.solve(problem, "hybrid_line", max_iterations=30_000, workers=1)
    assert found.objective == sw.solve(problem, "cp", warm_start=False, workers=1).objective


@pytest.mark.parametrize("written", ["count", "alternatives"])
@pytest.mark.parametrize("fields", [(), ("unrelated", "skips"), ("changeovers", "release")])
def test_auto_recognises_a_line_however_it_is_written(written, fields):
    shop = translate(line(1, 12, [2, 1, 3], fields, written=written))
    assert searches.best_for(shop) is searches.job_orders


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "no operation has a choice"),
        ({"max_count": 3}, "in one direction"),
        ({"flexibility": 1}, "do not fall into stages"),
        ({"flexibility": 1, "branching": 1}, "not a chain"),
    ],
)
def test_other_shops_are_refused(options, reason):
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(sw.generate("job_shop", jobs=6, machines=5, seed=1, **options), "hybrid_line")


@pytest.mark.slow
def test_a_long_line_ends_up_far_ahead_of_the_graph_search_alone():
    problem = line(1, 60, [3] * 8)
    by_orders, on_graph = (
        sw.solve(problem, method, max_iterations=count, workers=1, time_limit=600).objective
        for method, count in (("hybrid_line", 300_000), ("tabu", 50_000))
    )
    assert by_orders < 0.98 * on_graph
