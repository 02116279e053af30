"""What the methods of both fuzzy kinds have to do alike."""

import json

import pytest

import shopwright as sw

from support import ROOT, add, audited, awkward_fuzzy_flow_shop, awkward_fuzzy_job_shop, cases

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


@pytest.mark.parametrize("make", [awkward_fuzzy_job_shop, awkward_fuzzy_flow_shop])
@pytest.mark.parametrize("seed", [100 + k for k in audited(15)])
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
