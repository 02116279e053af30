import itertools
import json

import pytest

import shopwright as sw

from support import ROOT, add, awkward_fuzzy_line, awkward_fuzzy_shop, cases, cli

EXACT = ["auto", "cp", "mip", "enumerate"]
CASES = cases("fuzzy_job_shop") + cases("fuzzy_flow_shop")
REPAIRS = sw.read(ROOT / "examples" / "repair_shop.json")


def line(*jobs, **fields):
    return sw.parse({"kind": "fuzzy_flow_shop", "jobs": [{"times": t} for t in jobs], **fields})


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_optima(case):
    problem = sw.parse(case["problem"])
    for method in set(EXACT).intersection(sw.methods(problem)):
        result = sw.solve(problem, method, warm_start=method == "auto")
        assert (result.status, result.bound) == ("optimal", result.objective)
        assert result.objective == pytest.approx(case["optimum"], abs=1e-3)


@pytest.mark.parametrize("make", [awkward_fuzzy_shop, awkward_fuzzy_line])
@pytest.mark.parametrize("seed", range(100, 130))
def test_all_methods_agree(make, seed):
    problem = make(seed)
    optimum = sw.solve(problem, "enumerate").objective
    for method in sw.methods(problem):
        limit = None if method in EXACT else 200
        result = sw.solve(problem, method, max_iterations=limit, warm_start=seed % 2 == 0)
        assert result.bound - 1e-9 <= optimum <= result.objective + 1e-9, method
        assert method not in EXACT or result.status == "optimal", method
        saved = json.loads(json.dumps(result.to_dict()))
        assert sw.check(problem, saved).feasible
        timetable = {"operations": saved["solution"]["operations"]}
        assert sw.check(problem, timetable).objective == result.objective


@pytest.mark.parametrize("ranking", ["expected", "centroid", "centroid_plus_spread"])
@pytest.mark.parametrize(("kind", "jobs"), [("job_shop", 6), ("flow_shop", 14)])
def test_crisp_numbers_give_the_crisp_optimum(kind, jobs, ranking):
    crisp = sw.generate(kind, jobs=jobs, machines=4)
    fields = {"kind": f"fuzzy_{kind}", "jobs": crisp.to_dict()["jobs"], "ranking": ranking}
    result = sw.solve(sw.parse(fields))
    assert (result.status, result.objective) == ("optimal", sw.solve(crisp).objective)


@pytest.mark.parametrize("kind", ["fuzzy_job_shop", "fuzzy_flow_shop"])
def test_the_models_agree_beyond_enumeration_and_the_search_meets_them(kind):
    size = {"jobs": 4, "machines": 4} if "job" in kind else {"jobs": 10, "machines": 3}
    problem = sw.generate(kind, spread=0.8, **size)
    results = [sw.solve(problem, method) for method in ("auto", "mip")]
    assert {(r.status, r.objective) for r in results} == {("optimal", results[0].objective)}
    search = "annealing" if "job" in kind else "iterated_greedy"
    assert sw.solve(problem, search, max_iterations=30_000).objective == results[0].objective


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("objective", ["max_dissatisfaction", "total_dissatisfaction"])
def test_iterated_greedy_finds_the_least_dissatisfaction(objective, seed):
    problem = sw.generate("fuzzy_flow_shop", jobs=6, objective=objective, dues=0.8, seed=seed)
    found = sw.solve(problem, "iterated_greedy", max_iterations=3000, workers=1)
    assert found.objective == pytest.approx(sw.solve(problem, "enumerate").objective)


def test_equal_centroids_go_to_the_smaller_deviation():
    wide, narrow = [1, 5, 9], [4, 5, 6]
    for first, second in itertools.permutations([wide, narrow]):
        job = {"operations": [{"alternatives": {"A": first, "B": second}}]}
        problem = sw.FuzzyJobShop(jobs=[job], ranking="centroid")
        assert sw.solve(problem).solution.makespan == (4, 5, 5, 6)


def test_sums_and_maxima_go_corner_by_corner():
    verdict = sw.check(line([[1, 2, 9], 3], [4, [0, 1, 2, 3]]), {"sequence": ["J1", "J2"]})
    assert verdict.solution.operations[-1].start == (5, 6, 6, 13)
    assert (verdict.solution.makespan, verdict.objective) == ((5, 7, 8, 16), 9)


def test_times_other_than_the_earliest_are_a_violation():
    solution = sw.solve(REPAIRS).to_dict()["solution"]
    late = solution["operations"][-1]
    late["start"], late["end"] = [time + 1 for time in late["start"]], None
    (fault,) = sw.check(REPAIRS, solution).violations
    assert "the start of valve/test is stated as" in fault
    wrong = {"machine_orders": solution["machine_orders"], "makespan": 3}
    assert "the makespan is stated as [3, 3, 3, 3]" in sw.check(REPAIRS, wrong).violations[0]


def test_orders_that_deadlock_or_leave_work_out():
    orders = sw.solve(REPAIRS).to_dict()["solution"]["machine_orders"]
    assert (
        "is not scheduled"
        in sw.check(REPAIRS, {"machine_orders": orders | {"bench": []}}).violations[0]
    )
    circle = {
        "bench": ["valve", "pump", "spindle"],
        "mill": ["pump", "valve"],
        "lathe": ["spindle"],
    }
    assert "deadlock" in sw.check(REPAIRS, {"machine_orders": orders | circle}).violations[0]


@pytest.mark.parametrize(
    ("time", "fields", "fault"),
    [
        ([3, 2, 4], {}, "no corner above the next"),
        ([1, 2], {}, r"\[a, b, d\] or \[a, b, c, d\]"),
        ([-1, 2, 3], {}, "0 or more"),
        ("3", {}, "expected a number"),
        (1, {"objective": "max_dissatisfaction"}, "needs at least one job with 'due'"),
        (1, {"ranking": "median"}, "ranking"),
    ],
)
def test_bad_input(time, fields, fault):
    with pytest.raises(sw.InputError, match=fault):
        line([time], **fields)


def test_the_models_refuse_what_is_not_linear():
    with pytest.raises(sw.UnsupportedError, match=r"'ranking' centroid.*enumerate"):
        sw.build_mip(line([[1, 2, 4]], ranking="centroid"))
    with pytest.raises(sw.UnsupportedError, match="'objective' total_dissatisfaction"):
        sw.solve(REPAIRS, "cp")


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_order_is_kept(build):
    built = build(line([[1, 2, 3], 9], [9, [1, 2, 3]]))
    add(built, built.before("J2", "J1") == 1)
    result = built.solve()
    assert (result.status, result.solution.sequence, result.objective) == (
        "optimal",
        ("J2", "J1"),
        20,
    )


@pytest.mark.parametrize("name", ["js01", "fs001"])
def test_blurring_keeps_each_crisp_time_in_the_core(name):
    crisp = sw.read(f"taillard/{name}")
    done = cli(
        "generate", f"fuzzy_{crisp.kind}", "--blur", f"taillard/{name}", "--set", "spread=0.5"
    )
    fuzzy = sw.parse(json.loads(done.stdout))

    def times(problem):
        return [
            t
            for j in problem.jobs
            for t in getattr(j, "times", None) or [o.time for o in j.operations]
        ]

    pairs = list(zip(times(crisp), times(fuzzy), strict=True))
    assert all(t / 2 - 1 < a <= b <= t <= c <= d < 1.5 * t + 1 for t, (a, b, c, d) in pairs)
    assert any(a < d for _, (a, *_, d) in pairs)


def test_blurring_drops_nothing():
    with pytest.raises(sw.InputError, match="unknown field"):
        sw.generate("fuzzy_job_shop", blur=sw.generate("job_shop", releases=1))
    with pytest.raises(sw.InputError, match="jobs: this cannot be chosen"):
        sw.generate("fuzzy_job_shop", blur=sw.generate("job_shop"), jobs=3)


def test_the_chart_has_a_row_for_each_due_date_and_for_the_makespan():
    rows = [label.get_text() for label in sw.solve(REPAIRS).plot().axes[0].get_yticklabels()]
    assert rows[-4:] == ["end of pump", "end of spindle", "end of valve", "makespan"]
