"""Changeovers, buffers, no-idle machines, deadlines and several objectives."""

import random
from itertools import permutations

import pytest
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.models.core.formulation import Window
from shopwright.models.flow_shop.cp import FlowShopCp
from shopwright.models.flow_shop.instance import translate
from shopwright.models.line.pairwise import KeptOrder
from shopwright.solvers.search.line.insertion import worker_for

from real_lines import awkward_real_line, best_values, sequence_values
from support import audited, cases

EXACT = "auto", "cp", "mip", "enumerate", "lns"

MIXTURES = [
    {"families": 4},
    {"buffers": 1, "max_buffer": 0},
    {"buffers": 0.7, "max_buffer": 3, "families": 3, "releases": 0.5},
    {"no_idle": 0.5, "families": 3, "releases": 0.3},
    {"no_wait": True, "families": 3, "releases": 0.3},
    {"families": 3, "objective": "total_setup"},
    {"buffers": 1, "deadlines": 0.5, "objective": "total_completion", "max_weight": 3},
    {"buffers": 1, "families": 3, "objective": {"max_tardiness": 2, "total_setup": 0.5}},
    {"families": 3, "deadlines": 0.5, "objective": ["tardy_jobs", "total_setup", "makespan"]},
]


def values(result):
    if result.objective is None:
        return None
    return tuple(level.objective for level in result.levels or [result])


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
@pytest.mark.parametrize("case", cases("real_line"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, workers=1, warm_start=method == "auto")
    optimum = case["optimum"]
    if optimum is None:
        assert result.status == "infeasible"
        assert "deadline" in result.message
    else:
        levels = tuple(optimum) if isinstance(optimum, list) else (optimum,)
        assert (result.status, values(result)) == ("optimal", levels)


@pytest.mark.parametrize("seed", audited(40))
def test_every_method_agrees_with_brute_force(seed):
    problem = awkward_real_line(seed)
    best = best_values(problem)
    for method in sw.methods(problem):
        limit = None if method in EXACT else 300
        result = sw.solve(problem, method, workers=1, max_iterations=limit, warm_start=not seed % 3)
        if method in EXACT or result.status in ("optimal", "infeasible"):
            status = "optimal" if best else "infeasible"
            assert (result.status, values(result)) == (status, best), method
        elif result.status == "feasible":
            assert result.bound <= best[0], method
            assert best <= values(result), method


@pytest.mark.parametrize("seed", audited(3))
@pytest.mark.parametrize("options", [o for o in MIXTURES if "deadlines" not in o], ids=str)
def test_an_insertion_finds_the_best_place_and_its_cost(options, seed):
    problem = sw.generate("flow_shop", seed=seed, jobs=10, machines=4, min_time=0, **options)
    line, data = translate(problem), problem.to_dict()
    *others, job = order = random.Random(seed).sample(range(10), 10)
    worker = worker_for(line, temperature=0, seed=seed)
    worker.begin(order)
    worker.advance(1)
    cost = line.measure.scale.units(worker.best.objective)
    assert (cost,) == sequence_values(data, worker.best.jobs)
    if line.objective.is_makespan:
        places = ([*others[:k], job, *others[k:]] for k in range(10))
        assert (cost,) == min(sequence_values(data, place) for place in places)


@pytest.mark.slow
@pytest.mark.parametrize("options", MIXTURES, ids=str)
def test_the_searches_find_the_optimum(options):
    problem = sw.generate("flow_shop", seed=1, jobs=7, machines=3, **options)
    best = values(sw.solve(problem, "enumerate"))
    assert values(sw.solve(problem, "iterated_greedy", workers=1, max_iterations=5000)) == best


@pytest.mark.parametrize("seed", audited(8))
def test_the_models_count_the_places_of_larger_buffers(seed):
    # With a slow machine late in the line, the buffers before it fill up.
    rng = random.Random(seed)
    times = [
        [rng.randint(0, top) for top in rng.choice([(3, 3, 20), (30, 9, 3)])] for _ in range(6)
    ]
    objective = rng.choice(["makespan", "total_completion"])
    buffers = [rng.randint(0, 2), rng.randint(1, 3)]
    problem = sw.FlowShop.from_times(times, buffers=buffers, objective=objective)
    best = best_values(problem)
    for method in ("cp", "mip"):
        assert values(sw.solve(problem, method, workers=1, warm_start=False)) == best


@pytest.mark.parametrize("begin", [0, 3, 6])
@pytest.mark.parametrize("options", MIXTURES, ids=str)
def test_the_model_of_a_window_holds_just_its_orders(options, begin):
    problem = sw.generate("flow_shop", seed=begin, jobs=9, machines=3, min_time=0, **options)
    line, data = translate(problem), problem.to_dict()
    order = sorted(range(9), key=line.latest_ends.__getitem__)
    ahead, window, behind = order[:begin], order[begin : begin + 3], order[begin + 3 :]
    found = (sequence_values(data, [*ahead, *own, *behind]) for own in permutations(window))
    built = FlowShopCp(line, Window(0, line.horizon), lambda: None, KeptOrder(ahead, behind))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(built.model) == cp_model.OPTIMAL
    assert line.measure.scale.units(solver.value(built.objective)) == min(filter(None, found))[0]


def test_windows_improve_on_neh():
    problem = sw.generate("flow_shop", jobs=12, machines=3, families=6, buffers=1)
    found = sw.solve(problem, "lns", workers=1, max_iterations=3)
    assert found.objective < sw.solve(problem, "neh").objective


def test_a_search_reaches_deadlines_that_no_quick_order_keeps():
    data = sw.generate("flow_shop", jobs=30, machines=5, families=6, buffers=1).to_dict()
    good = sw.solve(sw.parse(data), "iterated_greedy", workers=1, max_iterations=300)
    for job in data["jobs"]:
        job["deadline"] = good.objective
    problem = sw.parse({**data, "objective": "total_completion"})
    assert sw.solve(problem, "neh").status == "unknown"
    assert sw.solve(problem, workers=1, max_iterations=5000).status == "feasible"


@pytest.mark.parametrize("method", EXACT)
def test_the_conflict_names_only_the_deadlines_that_matter(method):
    # Either order of A and B needs a changeover, and no quick test sees it since C has none.
    jobs = [{"name": name, "times": [2, 2], "deadline": 7} for name in "AB"]
    jobs += [{"name": name, "times": [5, 5], "deadline": 40} for name in "CD"]
    problem = sw.FlowShop(jobs=jobs, changeovers={"M2": {"A": {"B": 2}, "B": {"A": 2}}})
    result = sw.solve(problem, method)
    assert (result.status, result.message) == (
        "infeasible",
        "the deadlines of A and B cannot both be met",
    )


def test_a_plain_conflict_is_found_without_a_solver():
    jobs = [{"times": [1, 5], "deadline": deadline} for deadline in (10, 50, 10)]
    message = "the deadlines of J1 and J3 cannot both be met: there is too much work on M2"
    assert sw.solve(sw.FlowShop(jobs=jobs), "neh").message == message
    alone = sw.FlowShop(jobs=[{"times": [1, 5], "release": 0.5, "deadline": 6}])
    assert "J1 cannot end before 6.5 even alone" in sw.solve(alone, "neh").message


def test_large_times_do_not_slow_down_the_model_of_a_buffer():
    times = [[380_000_000, 4, 120_000_003, 520_000_000], [420_000_000, 800_000_001, 1, 9]]
    times += [[3, 0, 2, 700_000_002]]
    objective = ["total_completion", "makespan"]
    problem = sw.FlowShop.from_times(times, buffers=[2, 1, 1], objective=objective)
    result = sw.solve(problem, "cp", workers=1, warm_start=False)
    assert (result.status, values(result)) == ("optimal", best_values(problem))


def test_the_bound_counts_changeovers():
    table = {a: {b: 5 for b in "xyz" if b != a} for a in "xyz"}
    jobs = [{"times": [1, 3], "family": family} for family in "xxyyzz"]
    for objective, bound in (("makespan", 1 + 18 + 10), ("total_setup", 10)):
        problem = sw.FlowShop(jobs=jobs, changeovers={"M2": table}, objective=objective)
        assert sw.solve(problem, "annealing", max_iterations=1).bound == bound


def test_the_bound_alone_proves_the_changeovers_of_a_few_families():
    problem = sw.generate("flow_shop", jobs=300, machines=5, families=6, objective="total_setup")
    data = problem.to_dict()
    one_of_each = {job["family"]: job for job in data["jobs"]}
    (best,) = best_values(sw.parse({**data, "jobs": list(one_of_each.values())}))
    assert sw.solve(problem, "annealing", max_iterations=1).bound == best


def test_a_rule_for_the_plain_line_leaves_later_levels_unproved():
    problem = sw.generate("flow_shop", machines=2, objective=["makespan", "total_completion"])
    assert sw.solve(problem, "johnson").status == "feasible"
    assert values(sw.solve(problem)) == best_values(problem)


@pytest.mark.parametrize(
    ("method", "options", "field"),
    [
        ("johnson", {"families": 2}, "changeovers"),
        ("gilmore_gomory", {"families": 2, "no_wait": True}, "changeovers"),
        ("beam", {"no_idle": 1}, "no_idle"),
        ("branch_and_bound", {"no_idle": 1}, "no_idle"),
        ("tour_search", {"deadlines": 1, "no_wait": True}, "deadline"),
    ],
)
def test_a_method_for_a_plainer_line_names_the_field(method, options, field):
    with pytest.raises(sw.UnsupportedError, match=f"cannot honour '{field}'"):
        sw.solve(sw.generate("flow_shop", machines=2, **options), method)


def test_crosscheck():
    problem = sw.generate("flow_shop", jobs=5, families=3, buffers=1, deadlines=0.5)
    report = sw.crosscheck(problem, workers=1)
    assert report.passed
    assert {report.results[method].status for method in EXACT} == {"optimal"}
