"""The models and the searches on job shops with dates, lags, setups, breaks and batches."""

import json
import random

import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.search.shop.enumeration import most_schedules

from support import (
    OBJECTIVES,
    REGULAR,
    WAITING,
    add,
    audited,
    awkward_job_shop,
    cases,
    placed,
    shop_with_fields,
    step,
)

EXACT = ["auto", "cp", "mip", "enumerate"]


@pytest.mark.parametrize("case", cases("job_shop_further_fields"), ids=lambda case: case["name"])
def test_known_optima(case):
    for method in EXACT:
        result = sw.solve(sw.parse(case["problem"]), method, warm_start=method == "auto")
        if case["optimum"] is None:
            assert result.status == "infeasible"
        else:
            assert result.status == "optimal"
            assert result.objective == pytest.approx(case["optimum"], abs=1e-4)


@pytest.mark.parametrize("seed", audited(45))
def test_exact_methods_agree_and_no_heuristic_beats_them(seed):
    problem = awkward_job_shop(seed)
    best = sw.solve(problem, "cp", warm_start=False)
    assert best.status in ("optimal", "infeasible")
    for method in sw.methods(problem):
        if method == "enumerate" and most_schedules(translate(problem)) > 30_000:
            continue
        limit = None if method in EXACT else 2 if method == "lns" else 300
        result = sw.solve(
            problem, method, max_iterations=limit, warm_start=seed % 2 == 0, workers=1
        )
        if method in EXACT:
            assert (result.status, result.objective) == (best.status, best.objective), method
        if result.solution is not None:
            assert result.bound <= best.objective <= result.objective, method
            assert sw.check(problem, json.loads(json.dumps(result.to_dict()))).feasible, method


def best_of_all_starts(problem, latest):
    """Every machine and whole start for every operation, by the rules as the manual words them."""
    steps = [(job, op) for job in problem.jobs for op in job.in_precedence_order()]
    breaks = {m.name: m.breaks or () for m in problem.machines or ()}

    def end_of(op, machine, start):
        closed = {t for begin, end in breaks.get(machine, ()) for t in range(begin, end)}
        open_hours = [t for t in range(start, start + 99) if t not in closed][: op.times[machine]]
        is_whole = open_hours[-1] == start + op.times[machine] - 1
        return open_hours[-1] + 1 if start not in closed and (is_whole or op.resumable) else None

    def fits(job, op, machine, start, end, done):
        if end > (job.deadline or 999) or start < max(job.release or 0, op.setup or 0):
            return False
        for other_job, other, there, began, ended in done:
            follows = other_job is job and other.name in job.predecessors()[op.name]
            if follows and start < ended + (other.lag or 0):
                return False
            apart = ended + (op.setup or 0) <= start or end + (other.setup or 0) <= began
            if there == machine and not apart:
                return False
        return True

    def value(done):
        spans = [
            (
                job,
                min(s for j, *_, s, _ in done if j is job),
                max(e for j, *_, e in done if j is job),
            )
            for job in problem.jobs
        ]
        used = [[row for row in done if row[2] == machine] for machine in problem.machine_names]
        return {
            "makespan": max(end for *_, end in spans),
            "earliness_tardiness": sum(
                (job.weight or 1) * abs(end - job.due)
                for job, _, end in spans
                if job.due is not None
            ),
            "total_flow_time": sum((job.weight or 1) * (end - start) for job, start, end in spans),
            "max_flow_time": max(end - start for _, start, end in spans),
            "total_idle": sum(
                max(r[4] for r in rows)
                - min(r[3] for r in rows)
                - sum(r[1].times[r[2]] for r in rows)
                for rows in used
                if rows
            ),
        }[problem.objective]

    places = [
        [(m, s, e) for m in op.times for s in range(latest) if (e := end_of(op, m, s))]
        for _, op in steps
    ]

    def values(done):
        if len(done) == len(steps):
            yield value(done)
            return
        for place in places[len(done)]:
            if fits(*steps[len(done)], *place, done):
                yield from values([*done, (*steps[len(done)], *place)])

    return min(values([]), default=None)


@pytest.mark.parametrize("objective", [*WAITING, "makespan"])
@pytest.mark.parametrize("seed", audited(12))
def test_waiting_and_resuming_against_all_start_times(seed, objective):
    rng = random.Random(seed)
    fields = {"jobs": 2, "machines": 2, "min_time": 1, "max_time": 3, "decimals": 0, "families": 0}
    fields |= {"transfer_batches": 0, "breaks": 2, "resumable": 0.6, "deadlines": 0}
    data = awkward_job_shop(seed, objectives=[objective], **fields).to_dict()
    for job in data["jobs"]:
        job["deadline"] = rng.randint(9, 15)
        job["due"] = rng.randint(3, 12)
    problem = sw.parse(data)
    expected = best_of_all_starts(problem, latest=15)
    for method in ("auto", "cp", "mip"):
        result = sw.solve(problem, method, warm_start=method == "auto")
        assert result.status == ("infeasible" if expected is None else "optimal")
        assert result.objective == expected, method


@pytest.mark.parametrize("method", EXACT)
def test_a_third_operation_can_bridge_a_long_changeover(method):
    jobs = [({}, step("A", 1, family=family)) for family in "abc"]
    table = {"a": {"b": 9, "c": 0}, "b": {"a": 9, "c": 9}, "c": {"a": 9}}
    assert sw.solve(shop_with_fields(*jobs, changeovers={"A": table}), method).objective == 3


@pytest.mark.parametrize("method", EXACT)
def test_operations_of_time_zero_cannot_tie_in_a_circle(method):
    """Were the second first on the machine, its setup would run while the part is on its way."""
    problem = shop_with_fields(({}, ("B", 5), ("A", 0), step("A", 0, setup=2)))
    assert sw.solve(problem, method, warm_start=False).objective == 7


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
@pytest.mark.parametrize("idlers", [0, 6])
def test_two_jobs_can_share_the_longest_flow_time_in_halves(method, idlers):
    """The deadlines interleave them, and the setups leave 5 to be shared."""
    first = ({"deadline": 7}, ("A", 2), step("B", 1, setup=1))
    second = ({"deadline": 7}, ("B", 3), step("A", 1, setup=2))
    others = [({}, (f"own {k}", 1)) for k in range(idlers)]
    problem = shop_with_fields(first, second, *others, objective="max_flow_time")
    halves = sw.solve(problem, method, warm_start=False)
    assert halves.status == "optimal"
    assert halves.objective == pytest.approx(_max_flow_time_by_lp(problem))


def _max_flow_time_by_lp(problem):
    """The model with a constraint off the steps takes nothing for granted about them."""
    mip = sw.build_mip(problem, warm_start=False)
    add(mip, mip.end("J1", "O2") <= 7.001)
    return mip.solve().objective


@pytest.mark.parametrize(
    ("build", "objective"),
    [(sw.build_mip, o) for o in OBJECTIVES] + [(sw.build_cp, o) for o in OBJECTIVES[:-1]],
)
def test_an_added_release_is_the_same_as_the_field(build, objective):
    data = awkward_job_shop(
        5, objectives=[objective], jobs=2, deadlines=0, decimals=0, breaks=1
    ).to_dict()
    built = build(sw.parse(data))
    job = data["jobs"][0]
    job["release"] = 200
    for operation in job["operations"]:
        add(built, built.start("J1", operation["name"]) >= getattr(built, "ticks", int)(200))
    result, expected = built.solve(), sw.solve(sw.parse(data))
    assert result.objective == pytest.approx(expected.objective)
    assert result.status == "optimal" or "whole steps" in result.message


def test_an_added_limit_between_the_steps_moves_a_waiting_optimum_with_it():
    mip = sw.build_mip(shop_with_fields(({"due": 9}, ("A", 2)), objective="earliness_tardiness"))
    mip.end("J1", "O1").setub(7.5)
    result = mip.solve()
    assert (result.status, result.objective) == ("optimal", 1.5)


def test_thirds_stay_exact():
    problem = shop_with_fields(({"transfer_batches": 3}, ("A", 1), ("B", 1), ("C", 1)))
    result = sw.solve(problem)
    assert (result.status, result.objective) == ("optimal", 5 / 3)
    assert placed(result, "J1", "O2").start == 1 / 3


@pytest.mark.parametrize("objective", REGULAR + WAITING[::3])
def test_the_search_far_outdoes_the_dispatch_rules(objective):
    fields = {"flexibility": 0.4, "families": 4, "releases": 0.5, "lags": 0.3, "breaks": 2}
    problem = sw.generate("job_shop", jobs=12, machines=5, objective=objective, **fields)
    rules = sw.solve(problem, "giffler_thompson")
    searched = sw.solve(problem, "local_search", max_iterations=100_000, workers=1)
    assert searched.objective < 0.95 * rules.objective


def test_the_search_meets_deadlines_that_no_rule_does():
    data = sw.generate("job_shop", jobs=12, machines=6, families=3, seed=2).to_dict()
    known = sw.solve(sw.parse(data), "annealing", max_iterations=20_000, workers=1).solution
    for job in data["jobs"]:
        job["deadline"] = max(o.end for o in known.operations if o.job == job["name"]) + 15
    problem = sw.parse(data)
    assert sw.solve(problem, "giffler_thompson").status == "unknown"
    assert "misses a deadline" in sw.solve(problem, "edd").message
    assert sw.solve(problem, "local_search", max_iterations=500_000, workers=1).solution


@pytest.mark.slow
def test_neighbourhoods_improve_on_the_rules():
    problem = sw.generate(
        "job_shop", jobs=10, machines=5, objective="earliness_tardiness", breaks=1
    )
    searched = sw.solve(problem, "lns", max_iterations=6, workers=1)
    assert searched.objective < 0.9 * sw.solve(problem, "giffler_thompson").objective


def test_methods_name_the_field_that_they_cannot_honour():
    with pytest.raises(sw.UnsupportedError, match=r"'any_order'.*lns"):
        sw.solve(shop_with_fields(({"any_order": True}, ("A", 1), ("B", 1))), "tabu")
    with pytest.raises(sw.UnsupportedError, match="'objective' total_idle"):
        sw.solve(shop_with_fields(({}, ("A", 1)), objective="total_idle"), "enumerate")


def test_a_job_that_is_too_long_for_its_deadline_is_named():
    result = sw.solve(shop_with_fields(({}, ("A", 9)), ({"deadline": 4, "release": 2}, ("A", 3))))
    assert result.status == "infeasible"
    assert result.message == "J2 cannot end before 5 even alone, and its deadline is 4"


def test_an_overloaded_machine_names_the_fewest_jobs():
    jobs = [({"deadline": date}, ("A", 3)) for date in (30, 5, 40, 4, 20)]
    message = sw.solve(shop_with_fields(*jobs)).message
    assert message == "the deadlines of J2 and J4 cannot both be met: there is too much work on A"


@pytest.mark.parametrize("method", EXACT)
def test_a_conflict_that_takes_a_solver_is_narrowed_down_too(method):
    # A choice of machines hides the conflict from the quick checks.
    either = {"alternatives": {"A": 2, "B": 7}}
    clash = [({"deadline": 6}, either | {"family": family}) for family in "ab"]
    easy = [({"deadline": 50}, ("B", 2))] * 3
    problem = shop_with_fields(*easy, *clash, changeovers={"A": {"a": {"b": 3}, "b": {"a": 3}}})
    result = sw.solve(problem, method)
    assert (result.status, result.message) == (
        "infeasible",
        "the deadlines of J4 and J5 cannot both be met",
    )
