import itertools
import random

import pytest

import shopwright as sw

from support import assert_all_methods_agree, audited, awkward_flow_shop, cases

EXACT = {"auto", "cp", "mip", "enumerate", "branch_and_bound", "johnson", "gilmore_gomory"}


def best_by_checker(problem):
    orders = itertools.permutations(problem.job_names)
    return min(sw.check(problem, {"sequence": order}).objective for order in orders)


@pytest.mark.parametrize("method", ["auto", "cp", "mip", "enumerate"])
@pytest.mark.parametrize("case", cases("flow_shop"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=method == "auto")
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", audited(40))
def test_every_method_agrees_with_brute_force(seed, caplog):
    problem = awkward_flow_shop(seed)
    assert_all_methods_agree(problem, best_by_checker(problem), EXACT, seed)
    assert not [record for record in caplog.records if record.name != "shopwright"]


@pytest.mark.parametrize("seed", audited(20))
def test_branch_and_bound_agrees_with_cp_sat(seed):
    rng = random.Random(seed)
    size = {"jobs": rng.randint(5, 9), "machines": rng.randint(3, 8)}
    problem = sw.generate("flow_shop", seed=seed, min_time=0, max_time=rng.choice([3, 99]), **size)
    result = sw.solve(problem, "branch_and_bound", workers=1 + seed % 3)
    assert (result.status, result.objective) == (
        "optimal",
        sw.solve(problem, "cp", warm_start=False).objective,
    )


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_workers_that_share_a_tree_prove_the_published_optimum(workers):
    result = sw.solve(sw.read("taillard/fs012"), "branch_and_bound", workers=workers)
    assert (result.status, result.objective) == ("optimal", 1659)


def test_a_stopped_branch_and_bound_has_raised_a_valid_bound():
    problem = sw.read("taillard/fs017")
    result = sw.solve(problem, "branch_and_bound", max_iterations=100_000)
    assert result.status == "feasible"
    assert sw.solve(problem, "campbell_dudek_smith").bound < result.bound <= 1484


@pytest.mark.parametrize("seed", audited(20))
@pytest.mark.parametrize("method", ["johnson", "gilmore_gomory"])
def test_the_two_machine_rules_are_exact(method, seed):
    options = {"min_time": 0, "max_time": [4, 30][seed % 2], "no_wait": method != "johnson"}
    problem = sw.generate("flow_shop", seed=seed, jobs=6, machines=2, **options)
    assert sw.solve(problem, method).objective == sw.solve(problem, "enumerate").objective


def test_gilmore_gomory_agrees_with_the_circuit_model_on_a_large_shop():
    problem = sw.generate("flow_shop", jobs=40, machines=2, no_wait=True)
    assert sw.solve(problem, "gilmore_gomory").objective == sw.solve(problem, "cp").objective


@pytest.mark.parametrize("objective", ["makespan", "total_completion"])
def test_neh_is_the_plain_definition_sped_up(objective):
    # Times this fine leave no ties to be broken.
    problem = sw.generate(
        "flow_shop", jobs=9, machines=9, max_time=10**6, objective=objective, seed=2
    )
    sign = -1 if objective == "makespan" else 1

    def value(jobs):
        part = sw.FlowShop(jobs=jobs, objective=objective)
        return sw.check(part, {"sequence": part.job_names}).objective

    placed = []
    for job in sorted(problem.jobs, key=lambda job: sign * sum(job.times)):
        placed = min(([*placed[:k], job, *placed[k:]] for k in range(len(placed) + 1)), key=value)
    assert sw.solve(problem, "neh").objective == value(placed)


def test_the_bound_sees_one_long_job_among_short_ones():
    problem = sw.FlowShop.from_times([[50, 50, 50], [2, 1, 3], [4, 1, 3]])
    assert sw.solve(problem, "campbell_dudek_smith").bound == best_by_checker(problem) == 155


def test_campbell_dudek_smith_gives_its_known_value():
    assert sw.solve(sw.read("taillard/fs001"), "campbell_dudek_smith").objective == 1390


@pytest.mark.parametrize(
    ("name", "fields", "method", "optimum"),
    [
        ("fs011", {}, "iterated_greedy", 1582),
        ("fs071", {}, "beam", 5770),
        ("fs041", {"no_wait": True}, "tour_search", 4274),
    ],
)
def test_the_searches_come_close_to_published_optima(name, fields, method, optimum):
    problem = sw.read(f"taillard/{name}", **fields)
    first, second = (sw.solve(problem, method, workers=1, max_iterations=50_000) for _ in range(2))
    assert optimum <= first.objective <= optimum * 1.01
    assert first.solution == second.solution


@pytest.mark.slow
@pytest.mark.parametrize("no_wait", [False, True])
@pytest.mark.parametrize(
    "objective", ["max_lateness", "total_tardiness", "tardy_jobs", "total_completion"]
)
def test_iterated_greedy_finds_the_optimum_of_each_objective(objective, no_wait):
    options = {"objective": objective, "no_wait": no_wait, "releases": 0.5, "max_weight": 5}
    problem = sw.generate("flow_shop", jobs=7, machines=4, **options)
    found = sw.solve(problem, "iterated_greedy", workers=1, max_iterations=5000)
    assert found.objective == sw.solve(problem, "enumerate").objective


@pytest.mark.parametrize(
    ("name", "no_wait", "optimum"), [("fs041", False, 2991), ("fs001", True, 1486)]
)
def test_auto_proves_published_optima(name, no_wait, optimum):
    result = sw.solve(sw.read(f"taillard/{name}", no_wait=no_wait))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("method", "options", "reason"),
    [
        ("johnson", {"machines": 3}, "two machines, and there are 3"),
        ("johnson", {"machines": 2, "no_wait": True}, "cannot honour 'no_wait'.*gilmore_gomory"),
        ("gilmore_gomory", {"machines": 2}, "needs 'no_wait'"),
        ("branch_and_bound", {"families": 2}, "cannot honour '.*iterated_greedy"),
        ("beam", {"objective": "max_lateness"}, "cannot honour 'objective' max_lateness"),
        ("enumerate", {"jobs": 10}, "10 jobs, and takes at most 9"),
    ],
)
def test_a_method_outside_its_case_names_the_field(method, options, reason):
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(sw.generate("flow_shop", **options), method)


def test_crosscheck():
    report = sw.crosscheck(sw.generate("flow_shop", jobs=6, machines=4))
    assert report.passed
    assert report.results["branch_and_bound"].status == report.results["mip"].status == "optimal"
