"""Pareto fronts against enumeration, and what a front that is cut short still offers."""

import json
import random
from itertools import permutations

import pytest

import shopwright as sw
from shopwright.solvers.tradeoff import search
from shopwright.solvers.tradeoff.front import Front, Point

import brute_force
from support import REGULAR, TERMS, audited, awkward_real_shop, cli

DATED = {"objective": "total_tardiness", "max_weight": 3}
LINE = sw.generate("flow_shop", seed=7, jobs=6, machines=3, **DATED)
BOTH = "makespan", "total_tardiness"


def undominated(points):
    points = {tuple(round(value, 6) for value in point) for point in points}
    return sorted(p for p in points if sum(q[0] <= p[0] and q[1] <= p[1] for q in points) == 1)


def front_of_line(line, terms):
    """Every sequence, timed and valued by the checker."""
    ranked = sw.parse(line.to_dict() | {"objective": list(terms)})
    verdicts = (sw.check(ranked, {"sequence": order}) for order in permutations(line.job_names))
    return undominated(verdict.level_values for verdict in verdicts if verdict.feasible)


class EveryTradeoff(brute_force.Search):
    """Its `best` is beaten by any values that no schedule so far matches on both terms."""

    def __init__(self, shop):
        self.seen = []
        super().__init__(shop, most_steps=4000, every_start=False)

    best = property(lambda self: self, lambda self, values: values and self.seen.append(values))

    def __gt__(self, values):
        return not any(a <= values[0] and b <= values[1] for a, b in self.seen)


def front_of_shop(shop, terms):
    rules = brute_force.Shop(shop.to_dict() | {"objective": list(terms)})
    every = EveryTradeoff(rules)
    for made in rules.selections():
        every.extend(brute_force.Schedule(rules, made))
    return undominated(every.seen)


def assert_checked(problem, found):
    assert found.points == sorted(found.points)
    assert undominated(found.points) == [tuple(round(v, 6) for v in p) for p in found.points]
    for result in found.results:
        assert result.bound <= result.objective
        assert sw.check(problem, json.loads(json.dumps(result.to_dict()))).feasible


@pytest.mark.parametrize("seed", audited(12))
def test_a_lines_front_is_that_of_all_sequences(seed):
    rng = random.Random(seed)
    line = sw.generate(
        "flow_shop",
        seed=seed,
        jobs=5,
        machines=rng.randint(1, 3),
        min_time=0,
        max_time=rng.choice([3, 20, 99]),
        decimals=rng.choice([0, 0, 1]),
        no_wait=rng.random() < 0.2,
        releases=rng.choice([0, 0.5]),
        families=rng.choice([0, 0, 3]),
        deadlines=rng.choice([0, 0, 0.3]),
        **DATED,
    )
    terms = rng.sample([*REGULAR, "max_tardiness", "total_setup"], 2)
    found = sw.tradeoff(line, *terms, workers=1)
    assert found.points == front_of_line(line, terms)
    assert found.complete
    assert all(found.proved)
    assert_checked(line, found)
    least = sw.solve(line, workers=1).objective
    assert all(r.bound <= least for r in found.results)


@pytest.mark.parametrize("seed", audited(8))
def test_a_front_whose_points_are_one_step_apart_misses_none(seed):
    rng = random.Random(seed)
    jobs = [
        ([rng.randint(1, 9) for _ in range(4)], rng.randint(10, 40), rng.randint(1, 4))
        for _ in range(7)
    ]

    def values(order):
        free, tardiness = [0] * 4, 0
        for times, due, weight in order:
            end = 0
            for machine, time in enumerate(times):
                free[machine] = end = max(end, free[machine]) + time
            tardiness += weight * max(0, end - due)
        return end, tardiness

    least = {}
    for makespan, tardiness in sorted(map(values, permutations(jobs)), reverse=True):
        least[makespan] = tardiness
    line = sw.FlowShop(jobs=[{"times": t, "due": d, "weight": w} for t, d, w in jobs])
    found = sw.tradeoff(line, *BOTH, workers=1)
    assert (found.points, found.complete) == (undominated(least.items()), True)


@pytest.mark.parametrize("seed", audited(25))
def test_a_real_shops_front_is_that_of_all_schedules(seed):
    rng = random.Random(seed)
    shop = awkward_real_shop(seed, objective={"cost": 1, "max_lateness": 1})
    terms = rng.sample(TERMS, 2)
    if any(job.reject_cost is not None for job in shop.jobs) and "cost" not in terms:
        terms[rng.randrange(2)] = "cost"
    try:
        expected = front_of_shop(shop, terms)
    except brute_force.TooLargeError:
        expected = None
    found = sw.tradeoff(shop, *terms, workers=1)
    assert_checked(shop, found)
    assert found.complete or "whole steps" in found.message
    if found.complete and expected is not None and "max_flow_time" not in terms:
        assert undominated(found.points) == expected
    elif found.complete and expected is not None:
        # Jobs can share a delay in fractions, which the enumeration does not try.
        assert undominated([*found.points, *expected]) == undominated(found.points)


def test_a_trade_that_waiting_makes_in_fractions_is_not_called_complete():
    job = {"due": 4, "operations": [{"machine": "saw", "time": 1}]}
    found = sw.tradeoff(sw.JobShop(jobs=[job]), "makespan", "total_earliness")
    assert found.points == [(1, 3), (2, 2), (3, 1), (4, 0)]
    assert (found.complete, any(found.proved)) == (False, False)
    assert "fraction" in found.message


def test_leaving_jobs_out_trades_their_cost():
    jobs = [
        {"name": name, "reject_cost": cost, "operations": [{"machine": "saw", "time": time}]}
        for name, time, cost in (("a", 1, 5), ("b", 2, 1.5))
    ]
    shop = sw.JobShop(objective={"makespan": 1, "cost": 1}, jobs=jobs)
    found = sw.tradeoff(shop, "makespan", "cost")
    assert (found.points, found.complete) == ([(0, 6.5), (1, 1.5), (3, 0)], True)
    assert [list(r.solution.left_out) for r in found.results] == [["a", "b"], ["b"], []]
    with pytest.raises(sw.InputError, match="no term 'cost'"):
        sw.tradeoff(shop, "makespan", "total_completion")


def test_only_an_optimum_of_the_problems_own_objective_is_called_optimal():
    found = sw.tradeoff(LINE, *BOTH, workers=1)
    assert len(found.results) > 2
    assert [r.status for r in found.results] == ["feasible"] * (len(found.results) - 1) + [
        "optimal"
    ]
    assert {r.bound for r in found.results} == {sw.solve(LINE).objective}


def test_without_a_schedule_the_front_is_empty_and_complete():
    found = sw.tradeoff(sw.FlowShop(jobs=[{"times": [2], "deadline": 3}] * 2), *REGULAR[::4])
    assert (found.results, found.complete, len(found.to_frame())) == ((), True, 0)
    with pytest.raises(sw.InputError, match="no schedule to plot"):
        found.plot()


def test_ctrl_c_keeps_the_points_so_far(monkeypatch):
    supervise, calls = search.supervise, iter([True, True, False])

    def interrupted_at_the_third(*arguments):
        if not next(calls):
            raise KeyboardInterrupt
        supervise(*arguments)

    monkeypatch.setattr(search, "supervise", interrupted_at_the_third)
    found = sw.tradeoff(LINE, *BOTH, workers=1)
    assert (found.interrupted, found.complete, found.message) == (True, False, "interrupted")
    assert len(found.results) >= 2
    assert_checked(LINE, found)


@pytest.mark.slow
def test_a_front_beyond_proof_has_points_between_its_ends():
    line = sw.generate("flow_shop", seed=1, jobs=40, machines=10, **DATED)
    found = sw.tradeoff(line, *BOTH, time_limit=4, workers=1)
    assert (found.complete, any(found.proved)) == (False, False)
    assert len(found.results) > 2
    assert_checked(line, found)


def test_a_corner_is_open_until_a_bound_covers_all_of_it():
    front = Front((1, 5))
    for values in (3, 50), (7, 20), (7, 25), (4, 50):
        front.add(Point(values, None))
    assert [point.values for point in front.points] == [(3, 50), (7, 20)]
    for corner in (3, float("inf")), (float("inf"), 20), (6, 50), (7, 45):
        front.rule_out(corner)
    assert front.open_corners() == [(7, 50)]
    assert all(map(front.is_proved, front.points))


@pytest.mark.parametrize(
    ("problem", "terms", "error", "fault"),
    [
        (LINE, ("makespan", "tardiness"), sw.InputError, "did you mean"),
        (LINE, ("makespan", "makespan"), sw.InputError, "two different terms"),
        (LINE, ("makespan", {"tardy_jobs": 1}), sw.InputError, "a term's name"),
        (sw.generate("flow_shop"), ("makespan", "max_lateness"), sw.InputError, "due"),
        (sw.generate("cyclic_cell"), BOTH, sw.UnsupportedError, "this is a cyclic_cell"),
    ],
)
def test_bad_input(problem, terms, error, fault):
    with pytest.raises(error, match=fault):
        sw.tradeoff(problem, *terms)


@pytest.mark.slow
def test_the_command_prints_plots_and_saves_schedules_that_check(tmp_path):
    sw.write(LINE, source := tmp_path / "line.json")
    files = {"out": "front.csv", "plot": "front.svg", "schedules": "plan.xlsx"}
    flags = [f"--{flag}={tmp_path / name}" for flag, name in files.items()]
    done = cli("tradeoff", source, *BOTH, "--json", "--workers=1", *flags)
    data, expected = json.loads(done.stdout), front_of_line(LINE, BOTH)
    assert (done.returncode, data["complete"]) == (0, True)
    assert [tuple(result["terms"].values()) for result in data["results"]] == expected
    assert (tmp_path / "front.csv").read_text().count("\n") == 1 + len(expected)
    assert "total tardiness" in (tmp_path / "front.svg").read_text()
    for number, (_, tardiness) in enumerate(expected, 1):
        assert sw.check(LINE, tmp_path / f"plan-{number}.xlsx").objective == tardiness
    wrong = data["results"][0] | {"terms": {"makespan": 1}}
    assert "stated as 1" in sw.check(LINE, wrong).violations[0]
