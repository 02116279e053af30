import inspect
import json

import pytest

import shopwright as sw

from support import REGULAR, add, audited, awkward_job_shop, cli, placed, shop_with_fields, step


@pytest.mark.parametrize("seed", audited(30))
def test_it_is_the_model_with_the_past_pinned_down(seed):
    data = awkward_job_shop(seed, deadlines=0, jobs=4, ragged=True, decimals=0).to_dict()
    previous = sw.solve(sw.parse(data | {"jobs": data["jobs"][:3]}), "lpt")
    problem, now = sw.parse(data), int(max(previous.to_frame()["end"]) * 0.4)
    started = {(o.job, o.operation): o for o in previous.solution.operations if o.start < now}

    pinned = sw.build_cp(problem, warm_start=False)
    for key in ((job.name, op.name) for job in problem.jobs for op in job.operations):
        if o := started.get(key):
            ticks = round(o.start * pinned.ticks(1))
            add(pinned, pinned.start(*key) == ticks, pinned.assigned(*key, o.machine) == 1)
        else:
            add(pinned, pinned.start(*key) >= pinned.ticks(now))
    optimum = pinned.solve().objective

    exact = ["auto", "cp", "mip"]
    for method in [*exact, "local_search", "lns", "genetic", "tabu_search", "tabu", "spt"]:
        if method not in sw.methods(problem):
            continue
        limit = None if method in exact else 2 if method == "lns" else 300
        result = sw.reschedule(problem, previous, now=now, method=method, max_iterations=limit)
        assert result.bound <= optimum <= result.objective, method
        assert method not in exact or result.status == "optimal", method
        for o in result.solution.operations:
            key = o.job, o.operation
            assert o == started[key] if key in started else o.start >= now


@pytest.mark.parametrize("objective", REGULAR)
def test_a_plan_that_is_still_optimal_stays(objective):
    problem = sw.generate("job_shop", jobs=4, machines=3, objective=objective, seed=3)
    plan = sw.solve(problem)
    assert sw.reschedule(problem, plan, now=50).solution == plan.solution


@pytest.mark.parametrize(("resumable", "end"), [(True, 8), (False, None)])
def test_a_new_break_in_the_middle_of_running_work(resumable, end):
    job = ({}, step("A", 5, resumable=resumable))
    broken = shop_with_fields(job, machines=[{"name": "A", "breaks": [[2, 5]]}])
    result = sw.reschedule(broken, sw.solve(shop_with_fields(job)), now=2)
    assert result.objective == end
    assert resumable or (result.status == "infeasible" and "J1/O1" in result.message)


def test_now_may_be_finer_than_the_problem():
    plan = sw.solve(shop_with_fields(({"transfer_batches": 3}, ("A", 1), ("B", 1))))
    more = shop_with_fields(*[({"transfer_batches": 3}, (a, 1), (b, 1)) for a, b in ("AB", "CD")])
    result = sw.reschedule(more, json.loads(json.dumps(plan.to_dict())), now=0.51)
    assert placed(result, "J1", "O2").start == 1 / 3
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.51 + 4 / 3))


def test_finished_work_may_leave_the_problem_but_running_work_may_not(caplog):
    plan = sw.solve(
        shop_with_fields(({"name": "old", "deadline": 2}, ("A", 2)), ({"name": "new"}, ("A", 3)))
    )
    rest = shop_with_fields(({"name": "new"}, ("A", 3)))
    assert sw.reschedule(rest, plan, now=2).objective == 5
    assert "old/O1" in caplog.text
    with pytest.raises(sw.InputError, match="old/O1 is still running at 1"):
        sw.reschedule(rest, plan, now=1)


def test_deadlines_that_the_past_has_put_out_of_reach():
    plan = sw.solve(shop_with_fields(({}, ("A", 9))))
    result = sw.reschedule(
        shop_with_fields(({}, ("A", 9)), ({"deadline": 8}, ("A", 1))), plan, now=1
    )
    assert (result.status, result.message) == ("infeasible", "the deadline of J2 cannot be met")


def test_bad_input():
    problem = shop_with_fields(({}, ("A", 2)))
    plan = sw.solve(problem)
    with pytest.raises(sw.InputError, match="now: expected a time of 0 or more"):
        sw.reschedule(problem, plan, now=-1)
    with pytest.raises(sw.InputError, match="its times are needed"):
        sw.reschedule(problem, {"machine_orders": {"A": ["J1"]}}, now=1)
    with pytest.raises(sw.InputError, match="J1/O1 is on A, but needs B"):
        sw.reschedule(shop_with_fields(({}, ("B", 2))), plan, now=1)
    with pytest.raises(sw.UnsupportedError, match="only a job_shop"):
        sw.reschedule(sw.FlowShop.from_times([[1]]), plan, now=1)


def test_the_command(tmp_path):
    first, second = (
        shop_with_fields(({}, ("A", 4))),
        shop_with_fields(({}, ("A", 4)), ({}, ("B", 1), ("A", 1))),
    )
    (tmp_path / "plan.json").write_text(json.dumps(sw.solve(first).to_dict()))
    (tmp_path / "shop.json").write_text(json.dumps(second.to_dict()))
    done = cli("reschedule", "shop.json", "plan.json", "--now", 3.5, "--slack", cwd=tmp_path)
    assert done.returncode == 0
    assert "5.5 (checked)" in done.stdout
    assert "Critical path: J2/O1 | J2/O2" in done.stdout


def test_it_takes_every_option_of_solve():
    solve, reschedule = (inspect.signature(f).parameters for f in (sw.solve, sw.reschedule))
    assert set(reschedule) - set(solve) == {"previous", "now"}
    assert all(reschedule[name].default == option.default for name, option in solve.items())


@pytest.mark.parametrize("seed", audited(8))
def test_the_result_is_no_worse_than_an_initial_solution(seed):
    problem = awkward_job_shop(seed, deadlines=0, jobs=4, decimals=0)
    previous = sw.solve(problem, "lpt")
    now = int(max(previous.to_frame()["end"]) * 0.2)
    best = sw.reschedule(problem, previous, now=now, method="cp", warm_start=False, workers=1)
    again = sw.reschedule(problem, previous, now=now, method="lpt", initial=best)
    assert (best.status, again.objective) == ("optimal", best.objective)


def test_without_a_warm_start_the_previous_orders_are_not_offered():
    problem = sw.generate("job_shop", jobs=4, machines=3)
    options = {"previous": sw.solve(problem, "lpt"), "now": 1, "method": "cp", "time_limit": 0}
    assert sw.reschedule(problem, **options).status == "feasible"
    assert sw.reschedule(problem, **options, warm_start=False).status == "unknown"


def test_an_initial_solution_has_to_keep_the_past(tmp_path):
    problem = shop_with_fields(({}, ("A", 4)), ({}, ("A", 1)))
    sw.write(problem, tmp_path / "shop.json")
    for name, order in (("plan", ["J1", "J2"]), ("other", ["J2", "J1"])):
        timed = sw.check(problem, {"machine_orders": {"A": order}}).solution
        (tmp_path / f"{name}.json").write_text(json.dumps(timed.to_dict()))
    command = "reschedule", "shop.json", "plan.json", "--now", 1, "--initial"
    done = cli(*command, "other.json", cwd=tmp_path)
    assert done.returncode == 2
    assert "the initial solution changes the past: J1/O1 starts at 1 on A" in done.stderr
    done = cli(*command, "plan.json", "--no-warm-start", cwd=tmp_path)
    assert "cannot be used with warm_start=False" in done.stderr
