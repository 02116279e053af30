"""The checker and the slack on random schedules of real shops, against the brute force."""

import json
import random
from collections import Counter, defaultdict

import pytest

import shopwright as sw

import brute_force
from support import audited, awkward_real_shop

ORDERS_DECIDE = {"max_count": 1, "any_order": 0, "modes": 0, "rejects": 0, "one_of": 0}
ORDERS_DECIDE |= {"resources": 0, "skills": 0, "resource_breaks": 0}


def scheduled(seeds, **options):
    for seed in seeds:
        problem = awkward_real_shop(seed, **options)
        if rows := brute_force.any_schedule(problem.to_dict()):
            yield seed, problem, rows


def values(verdict):
    return tuple(round(value, 7) for value in verdict.level_values or [verdict.objective])


def changed(data, rows, rng):
    """With one operation moved or done in another way, or all that follow it moved."""
    shop, rows = brute_force.Shop(data), [dict(row) for row in rows]
    row, tick = rng.choice(rows), shop.tick
    way = rng.choice(shop.operations[shop.index[row["job"], row["operation"]]].ways)
    shift, since = rng.choice([-2, -1, 1, 1, 2, 3]), row["start"]
    match rng.randrange(5):
        case 0:
            count = shop.machine(way.machine).get("count", 1)
            row |= {"machine": way.machine, "mode": way.mode, "resources": way.resources}
            row["unit"] = way.machine and rng.randint(1, count)
            row["end"] = float((shop.ticks(since) + way.time) * tick)
            moved = []
        case 1:
            moved = [other for other in rows if other["start"] >= since]
        case 2:
            moved = [other for other in rows if other["job"] == row["job"]]
        case _:
            moved = [row]
    for other in moved:
        other |= {m: float((shop.ticks(other[m]) + shift) * tick) for m in ("start", "end")}
    rng.shuffle(rows)
    return rows


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"min_time": 0, "max_time": 1, "decimals": 0}])
def test_schedules_are_judged_as_the_brute_force_judges_them(options):
    verdicts = Counter()
    for seed, problem, rows in scheduled(audited(150), **options):
        rng, data = random.Random(seed), problem.to_dict()
        for _ in range(10):
            other = changed(data, rows, rng)
            try:
                expected = brute_force.judge(data, other)
            except brute_force.TooLargeError:
                break
            verdict = sw.check(problem, {"operations": other})
            assert verdict.feasible == bool(expected), (seed, other, verdict.violations)
            verdicts[verdict.feasible] += 1
            if verdict.feasible:
                assert values(verdict) in expected, (seed, other)
                stored = json.loads(json.dumps(verdict.solution.to_dict()))
                assert sw.check(problem, stored) == verdict, (seed, other)
                rows = other
    assert min(verdicts[True], verdicts[False]) > verdicts.total() / 6


@pytest.mark.slow
def test_no_part_could_leave_sooner_than_is_reported():
    held_back = 0
    options = {"jobs": 5, "buffers": 1, "max_buffer": 1, "lags": 0.8, "decimals": 0, "min_time": 1}
    for seed, problem, rows in scheduled(audited(60), max_time=4, **options):
        solution = sw.check(problem, {"operations": rows}).solution.to_dict()
        for row in solution["operations"]:
            if row.get("leave", 0) > row["end"]:
                held_back += 1
                row["leave"] -= 0.5
                assert "buffer" in sw.check(problem, solution).violations[0], seed
                row["leave"] += 0.5
    assert held_back


@pytest.mark.slow
def test_bare_orders_get_the_earliest_times_that_they_allow():
    """No later than in a schedule with those orders; and for the optimal one, just as good."""
    timed = 0
    for seed, problem, first in scheduled(
        audited(150), objective="total_completion", **ORDERS_DECIDE
    ):
        try:
            optimum, best = brute_force.solve(problem.to_dict(), most_steps=2000)
        except brute_force.TooLargeError:
            continue
        for rows in first, best:
            verdict = sw.check(problem, {"machine_orders": orders_of(rows)})
            assert verdict.feasible, (seed, verdict.violations)
            starts = {(row["job"], row["operation"]): row["start"] for row in rows}
            assert all(o.start <= starts[o.job, o.operation] for o in verdict.solution.operations)
        assert values(verdict) == optimum, seed
        timed += 1
    assert timed


@pytest.mark.slow
def test_orders_are_refused_only_if_no_times_fit_them():
    refused = 0
    for seed, problem, rows in scheduled(audited(100), min_time=1, decimals=0, **ORDERS_DECIDE):
        orders, rng = orders_of(rows), random.Random(seed)
        for order in orders.values():
            rng.shuffle(order)
        if sw.check(problem, {"machine_orders": orders}).feasible:
            continue
        data = problem.to_dict()
        machines = {tuple(name): machine for machine, order in orders.items() for name in order}
        for job in data["jobs"]:
            for operation in (o for o in job["operations"] if "alternatives" in o):
                machine = machines[job["name"], operation["name"]]
                operation["alternatives"] = {machine: operation["alternatives"][machine]}
        pairs = (pair for order in orders.values() for pair in zip(order, order[1:], strict=False))  # noqa: RUF007
        data["links"] = [*data.get("links", ()), *({"from": a, "to": b} for a, b in pairs)]
        assert brute_force.any_schedule(data) is None, seed
        refused += 1
    assert refused


def orders_of(rows):
    orders = defaultdict(list)
    for row in rows:
        if row["machine"]:
            orders[row["machine"]].append([row["job"], row["operation"]])
    return orders


def at_the_latest(solution):
    data = solution.with_slack()
    for row in data["operations"]:
        assert row["slack"] >= 0
        row |= {"start": row["latest_start"], "end": None, "leave": None}
    return data


@pytest.mark.slow
def test_all_latest_starts_together_break_no_rule_and_cost_nothing():
    moved = 0
    for seed, problem, rows in scheduled(audited(300), jobs=4, max_buffer=0):
        verdict = sw.check(problem, {"operations": rows})
        later = sw.check(problem, at_the_latest(verdict.solution))
        assert later.feasible, (seed, later.violations)
        assert all(b <= a for a, b in zip(values(verdict), values(later), strict=True)), seed
        last_end = max(row.end for row in verdict.solution.operations)
        assert max(row.end for row in later.solution.operations) == last_end
        assert verdict.solution.critical_path[-1].end == last_end
        moved += any(verdict.solution.slack.values())
    assert moved


@pytest.mark.slow
def test_no_operation_can_start_after_its_latest_start():
    """Resources are left out: another handover may leave more room."""
    options = {"objective": "makespan", "min_time": 1, "decimals": 0, "max_buffer": 0, "rejects": 0}
    options |= {"resources": 0, "skills": 0, "resource_breaks": 0, "resumable": 0}
    for seed, problem, rows in scheduled(audited(150), **options):
        verdict = sw.check(problem, {"operations": rows})
        data = at_the_latest(verdict.solution)
        for row in data["operations"]:
            row["start"] += 0.01
            later = sw.check(problem, data)
            assert not later.feasible or later.objective > verdict.objective, (seed, row)
            row["start"] = row["latest_start"]


@pytest.mark.slow
def test_the_critical_path_of_an_early_schedule_has_no_slack():
    options = {"objective": "makespan", "max_buffer": 0, "breaks": 0, **ORDERS_DECIDE}
    for seed, problem, rows in scheduled(audited(150), **options):
        solution = sw.check(problem, {"machine_orders": orders_of(rows)}).solution
        assert not any(solution.slack[o.job, o.operation] for o in solution.critical_path), seed
