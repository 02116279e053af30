"""An objective of the user's own, and what may be claimed about it."""

import json
import random
from itertools import product

import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import AWKWARD, FRAMES, add, audited, placed, shop

both = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
SMALL = shop([("A", 3), ("B", 2), ("C", 2)], [("A", 2), ("C", 1), ("B", 4)], [("B", 4), ("C", 3)])


def maximise(built, expression):
    if isinstance(built, sw.CpModel):
        built.model.maximize(expression)
    else:
        built.model.objective.deactivate()
        built.model.mine = pyo.Objective(expr=expression, sense=pyo.maximize)


def verdict(built, **options):
    custom = built.solve(workers=1, **options).custom
    return custom.status, custom.value, custom.bound


@both
def test_the_result_keeps_its_meaning_and_gains_the_users_objective(build, tmp_path):
    problem, reports = sw.read(FRAMES), []
    built = build(problem)
    assert built.solve(workers=1).custom is None
    built.minimize(built.end("cargo", "paint"))
    result = built.solve(workers=1, on_progress=reports.append)
    end = placed(result, "cargo", "paint").end
    assert result.to_dict()["custom"] == {"value": end, "bound": end, "status": "optimal"}
    assert (reports[-1].objective, reports[-1].bound) == (end, end)
    assert (result.status, result.bound) == ("feasible", None)
    assert end < result.objective == sw.check(problem, result).objective < 30
    for name in ("result.json", "result.xlsx"):
        sw.write(result, tmp_path / name)
        assert sw.check(problem, tmp_path / name).feasible
    assert "custom" in json.loads((tmp_path / "result.json").read_text())
    assert "custom" not in sw.solve(problem, time_limit=0).to_dict()


@both
def test_stating_the_problems_own_objective_fills_both(build):
    built = build(sw.read(FRAMES))
    built.minimize(built.objective)
    assert verdict(built) == ("optimal", 14.5, 14.5)
    assert built.solve(workers=1).status == "optimal"


@both
def test_an_objective_that_gains_without_end_is_never_optimal(build):
    built = build(SMALL)
    maximise(built, built.start("J3", "O1"))
    result = built.solve(workers=1)
    assert (result.custom.status, result.custom.bound) == ("feasible", None)
    assert "beyond any horizon" in result.message


@both
def test_a_limit_far_beyond_the_horizon_gives_it_an_end(build):
    built, reports = build(SMALL), []
    maximise(built, built.start("J3", "O1"))
    add(built, built.term("makespan") <= 500)
    assert verdict(built, on_progress=reports.append) == ("optimal", 493, 493)
    assert (reports[-1].objective, reports[-1].gap) == (493, 0)


@both
@pytest.mark.parametrize("problem", [SMALL, sw.FlowShop.from_times([[3, 2, 2], [1, 5, 1]])])
def test_the_time_between_two_operations_of_a_job(build, problem):
    built = build(problem)
    built.minimize(built.end("J1", "O3") - built.start("J1", "O1"))
    assert verdict(built) == ("optimal", 7, 7)


@both
def test_dates_and_lags_that_add_up_beyond_the_horizon(build):
    built = build(SMALL)
    add(built, built.start("J1", "O1") >= 50, built.start("J2", "O1") == built.end("J1", "O3") + 99)
    built.minimize(built.end("J2", "O3"))
    assert verdict(built) == ("optimal", 163, 163)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_size_of_the_coefficients_does_not_matter(scale):
    mip = sw.build_mip(SMALL, initial=sw.solve(SMALL, time_limit=0))
    mip.minimize(scale * mip.end("J1", "O3") + scale * mip.end("J2", "O3"))
    assert verdict(mip)[:2] == ("optimal", pytest.approx(18 * scale))


def test_a_one_sided_variable_that_is_rewarded_for_rising_proves_nothing():
    mip = sw.build_mip(SMALL)
    add(mip, mip.objective <= 40)
    mip.minimize(-mip.objective + 2 * mip.end("J1", "O1"))
    result = mip.solve(workers=1)
    assert (result.custom.status, result.custom.bound) == ("feasible", None)
    assert "above the schedule's own value" in result.message


def test_cp_sat_does_not_claim_an_optimum_that_lies_between_its_ticks():
    problem = sw.JobShop(jobs=[{"due": 7.5, "operations": [{"machine": "A", "time": 2}]}])
    mip, cp = sw.build_mip(problem), sw.build_cp(problem)
    for built in (mip, cp):
        built.minimize(built.term("earliness_tardiness"))
    assert (verdict(mip), verdict(cp)) == (("optimal", 0, 0), ("feasible", 0.5, 0))


def test_cp_sat_reads_times_in_the_users_units():
    cp = sw.build_cp(sw.read(FRAMES))
    last, count = (cp.model.new_int_var(0, 99, name) for name in ("last", "count"))
    cp.model.add(last >= cp.end("cargo", "paint"))
    cp.model.add(count == 3)
    cp.minimize(last)
    result = cp.solve(workers=1)
    end = placed(result, "cargo", "paint").end
    assert result.custom.value == cp.read(last) == cp.read(cp.end("cargo", "paint")) == end
    assert (cp.value(last), cp.read(count)) == (2 * end, 3)


@both
@pytest.mark.parametrize("seed", audited(15))
def test_any_weights_on_the_starts_against_all_starts(build, seed):
    rng = random.Random(seed)
    times, weights = ([rng.randint(low, 3) for _ in range(3)] for low in (1, -3))
    machines, lag, last = rng.choices("AB", k=3), rng.randint(0, 14), rng.choice([None, 16])
    steps = list(zip(machines, times, strict=True))
    built = build(shop(steps[:2], steps[2:]))
    a, b, c = built.start("J1", "O1"), built.start("J1", "O2"), built.start("J2", "O1")
    add(built, b <= a + times[0] + lag, *([] if last is None else [b <= last, c <= last]))
    built.minimize(weights[0] * a + weights[1] * b + weights[2] * c)

    def best(limit):
        return min(
            sum(w * t for w, t in zip(weights, s, strict=True))
            for s in product(range(limit + 1), repeat=3)
            if 0 <= s[1] - s[0] - times[0] <= lag
            and all(
                machines[k] != machines[2] or not -times[2] < s[2] - s[k] < times[k] for k in (0, 1)
            )
        )

    status, value, _ = verdict(built)
    if last is None and best(30) < best(24):
        assert status == "feasible"
    else:
        assert (status, value) == ("optimal", best(last or 24))


@both
@pytest.mark.parametrize("make", AWKWARD)
def test_twice_the_objective_in_every_kind(build, make):
    problem = make(1, jobs=2, machines=2)
    built = build(problem)
    optimum = built.solve(workers=1).objective
    built.minimize(2 * built.objective)
    status, value, _ = verdict(built)
    assert value == pytest.approx(2 * optimum, abs=1e-3)
    assert status == "optimal" or (problem.kind, build) == ("resource_flow_shop", sw.build_cp)


@both
def test_a_second_solve_starts_from_the_last_solution(build):
    built = build(sw.generate("job_shop", seed=3, jobs=4, machines=4), warm_start=False)
    first = built.solve(workers=1)
    add(built, built.end("J1", "O1") <= placed(first, "J1", "O1").end, built.term("makespan") >= 0)
    assert built.solve(workers=1, max_iterations=0).objective == first.objective


@both
def test_print_shows_the_groups_and_the_users_additions(build):
    built = build(SMALL)
    add(built, built.end("J1", "O3") <= 9)
    lines = [line.split() for line in str(built).splitlines()]
    assert ["minimise", "makespan"] in lines
    assert ["start", "8"] in [line[:2] for line in lines]
    assert ["precedence", "5"] in [line[:2] for line in lines]
    assert sum(line[-1] == "added" for line in lines) == 1


@both
def test_what_is_no_expression_is_refused(build):
    built = build(SMALL)
    for wrong in ("makespan", None, built.end("J1", "O1") <= 3):
        with pytest.raises(sw.InputError, match="expected an expression"):
            built.minimize(wrong)
