import random

import pytest

import shopwright as sw

from support import add, audited, awkward_resource_flow_shop, cases, cli, placed

EXACT = {"auto", "mip", "enumerate", "branch_and_bound", "janiak", "algorithm_1", "algorithm_2"}


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9)


def p2(first, most, second, budget, rate=1):
    jobs = [
        {"times": [a, b], "rates": [rate, 0], "max_resource": [limit, 0]}
        for a, limit, b in zip(first, most, second, strict=True)
    ]
    return sw.ResourceFlowShop(budgets=[budget, 0], jobs=jobs)


def random_p2(seed, count=5):
    rng = random.Random(seed)
    first = [rng.randint(0, 20) for _ in range(count)]
    most = [rng.randint(0, time) for time in first]
    return first, most, [rng.randint(0, 12) for _ in first], rng.randint(0, sum(most))


@pytest.mark.parametrize("method", ["auto", "mip", "enumerate", "branch_and_bound", "janiak"])
@pytest.mark.parametrize("case", cases("resource_flow_shop"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=method != "mip")
    if case["optimum"] is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.bound) == ("optimal", result.objective)
        assert result.objective == pytest.approx(case["optimum"], abs=1e-4)


@pytest.mark.parametrize("seed", audited(50))
def test_every_method_agrees_with_enumeration(seed, caplog):
    problem = awkward_resource_flow_shop(seed)
    optimum = sw.solve(problem, "enumerate").objective
    for method in sw.methods(problem):
        limit = 10 if method == "local_search" else None
        result = sw.solve(problem, method, max_iterations=limit, warm_start=bool(seed % 3))
        assert result.bound <= optimum * (1 + 1e-6), method
        assert result.objective >= optimum * (1 - 1e-6), method
        assert method not in EXACT or result.status == "optimal", method
        assert sw.check(problem, result.to_dict()).feasible
    assert not [record for record in caplog.records if record.name != "shopwright"]


@pytest.mark.parametrize("seed", audited(60))
def test_with_one_budget_the_cuts_the_greedy_pass_and_the_lp_agree(seed):
    data = awkward_resource_flow_shop(seed, jobs=8).to_dict()
    chosen = seed % len(data["budgets"])
    data["budgets"] = [budget * (i == chosen) for i, budget in enumerate(data["budgets"])]
    for job in data["jobs"]:
        job.pop("min_resource", None)
    problem = sw.parse(data)
    order = {"sequence": random.Random(seed).sample(problem.job_names, len(problem.jobs))}
    lp, cuts, greedy = (sw.solve(problem, m, initial=order) for m in ("lp", "min_cut", "greedy"))
    assert list(cuts.solution.sequence) == order["sequence"]
    assert cuts.objective == greedy.objective == close(lp.objective)
    assert sw.check(problem, order).objective == lp.objective


@pytest.mark.slow
def test_with_several_budgets_the_cuts_and_the_greedy_pass_are_heuristics():
    excess = {"min_cut": [], "greedy": []}
    for seed in range(15):
        problem = sw.generate("resource_flow_shop", seed=seed, budget=0.2)
        best = sw.solve(problem, "lp").objective
        for method, found in excess.items():
            found.append(sw.solve(problem, method).objective / best - 1)
    for found in excess.values():
        assert min(found) > -1e-6
        assert max(found) > 1e-3


@pytest.mark.parametrize("seed", audited(15))
def test_the_two_machine_algorithms(seed):
    first, most, second, budget = random_p2(seed)
    for method, problem in [
        ("branch_and_bound", p2(first, most, second, budget)),
        ("algorithm_1", p2(first, most, second[:1] * 5, budget)),
        ("algorithm_2", p2(first[:1] * 5, most[:1] * 5, second, budget, rate=0.5)),
    ]:
        optimum = sw.solve(problem, "enumerate").objective
        result = sw.solve(problem, method)
        assert (result.status, result.objective) == ("optimal", close(optimum))
        assert optimum - 1e-9 <= sw.solve(problem, "johnson_like").objective <= 2 * optimum + 1e-9


def test_the_heuristic_follows_the_papers_steps():
    # J1 can reach 1 and goes first with 3 of the 4. J3's second time, 2, sends it to the back.
    result = sw.solve(p2([4, 9, 6], [3, 5, 5], [5, 7, 2], 4), "johnson_like")
    assert result.solution.sequence == ("J1", "J2", "J3")
    assert [placed(result, job, "O1").resource for job in ("J1", "J2", "J3")] == [3, 1, 0]


@pytest.mark.parametrize(("parts", "splits"), [((3, 5, 8, 2, 4), True), ((3, 3, 3, 3, 10), False)])
def test_the_partition_problem_that_makes_p2_hard(parts, splits):
    half = sum(parts) // 2
    double = [2 * part for part in parts]
    problem = p2([*double, half], [*double, 0], [*parts, 2 * half], 2 * half)
    assert (sw.solve(problem).objective == 4 * half) is splits


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_auto_the_mip_and_branch_and_bound_agree_beyond_enumeration(seed):
    problem = sw.generate("resource_flow_shop", jobs=9, machines=4, budget=0.1, seed=seed)
    auto, *others = (sw.solve(problem, method) for method in ("auto", "mip", "branch_and_bound"))
    assert {
        (result.status, result.objective == close(auto.objective)) for result in [auto, *others]
    } == {("optimal", True)}


@pytest.mark.parametrize(
    ("method", "options", "reason"),
    [
        ("johnson_like", {"machines": 3}, "two machines, and there are 3"),
        ("johnson_like", {"machines": 2}, "only the first machine"),
        ("algorithm_1", {"machines": 2, "budgeted": 1}, "equal 'rates' on M1"),
        ("algorithm_1", {"machines": 2, "budgeted": 1, "rates": [1]}, "equal 'times' on M2"),
        ("algorithm_2", {"machines": 2, "budgeted": 1, "rates": [1]}, "equal 'times' on M1"),
    ],
)
def test_a_method_outside_its_case_says_which_condition_fails(method, options, reason):
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(sw.generate("resource_flow_shop", **options), method)


def test_minimums_above_a_budget_are_infeasible():
    job = {"times": [9], "rates": [1], "max_resource": [3], "min_resource": [2]}
    problem = sw.ResourceFlowShop(budgets=[3], jobs=[job, job])
    for result in [
        *(sw.solve(problem, m) for m in sw.methods(problem)),
        sw.build_mip(problem).solve(),
    ]:
        assert (result.status, result.solution) == ("infeasible", None)
        assert result.message == "the minimums on M1 exceed its budget of 3 by 1"
    assert sw.crosscheck(problem).passed


def test_crosscheck_compares_the_allocations_of_the_listed_order(monkeypatch):
    problem = sw.generate("resource_flow_shop", jobs=4, budgeted=1)
    assert sw.crosscheck(problem).passed
    monkeypatch.setattr(
        "shopwright.solvers.resource_flow_shop.greedy.allocations",
        lambda line, order, _: [line.evaluate(order)],
    )
    (disagreement,) = sw.crosscheck(problem).disagreements
    assert disagreement.startswith("for the listed order, greedy gave")


def test_a_constraint_on_the_resource_is_honoured():
    mip = sw.build_mip(p2([10, 10], [5, 5], [8, 1], 5))
    assert mip.solve().objective == 16
    add(mip, mip.resource("J1", "O1") <= 1)
    result = mip.solve()
    assert (result.status, result.objective) == ("optimal", 18)


def test_the_summary_shows_each_budget():
    problem = p2([10, 10], [2, 1], [8, 1], 5).model_dump_json()
    assert "Budget M1  3 of 5 used" in cli("solve", "-", input=problem).stdout


def test_savings_near_the_tolerance_of_highs_prove_no_infeasibility():
    jobs = [
        {"times": [10**9], "rates": [1], "max_resource": [6]},
        {"times": [10], "rates": [1], "max_resource": [10], "min_resource": [1.088]},
    ]
    problem = sw.ResourceFlowShop(jobs=jobs, budgets=[10.035])
    for result in (
        sw.solve(problem, "mip", warm_start=False, workers=1),
        sw.build_mip(problem, warm_start=False).solve(workers=1),
    ):
        assert result.status != "infeasible"
    result = sw.solve(problem)
    assert (result.status, result.objective) == ("optimal", 999999999.965)
