import itertools
import math
import random

import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.job_shop import bounds
from shopwright.solvers.search.shop.giffler_thompson import RULES

from support import audited, awkward_plain_job_shop, cases, shop

EXACT = ["auto", "cp", "mip", "enumerate"]
HEURISTICS = ["tabu", "local_search", "giffler_thompson", *RULES]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("case", cases("job_shop"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=method == "auto")
    optimum = case["optimum"]
    assert (result.status, result.objective, result.bound, result.gap) == (
        "optimal",
        optimum,
        optimum,
        0,
    )


@pytest.mark.parametrize("seed", audited(40))
def test_models_agree_with_enumeration_and_heuristics_pass_the_checker(seed, caplog):
    problem = awkward_plain_job_shop(seed)
    optimum = sw.solve(problem, "enumerate").objective
    for method, warm_start in itertools.product(["auto", "cp", "mip"], [True, False]):
        result = sw.solve(problem, method, warm_start=warm_start, workers=1 + seed % 2)
        assert (result.status, result.objective) == ("optimal", optimum), method
    for method in HEURISTICS:
        result = sw.solve(problem, method, max_iterations=500)
        assert sw.check(problem, result.solution).objective == result.objective
        assert result.bound <= optimum <= result.objective
        assert (result.status == "optimal") == (result.bound == result.objective)
    # Pyomo prints whatever it logs.
    assert not [record for record in caplog.records if record.name != "shopwright"]


@pytest.mark.parametrize("seed", audited(25))
def test_models_agree_beyond_the_reach_of_enumeration(seed):
    problem = awkward_plain_job_shop(1000 + seed, jobs=5, machines=5)
    mip, cp, auto = (sw.solve(problem, m, warm_start=m == "auto") for m in ("mip", "cp", "auto"))
    assert mip.status == cp.status == auto.status == "optimal"
    assert mip.objective == cp.objective == auto.objective


@pytest.mark.parametrize("seed", audited(25))
def test_times_of_very_different_sizes_never_give_a_wrong_proof(seed):
    rng = random.Random(seed)
    sizes = [0, 0.001, 0.007, 1, 13, 10**6 + 0.5, 10**9, 10**9 - 0.001]
    problem = shop(*([(m, rng.choice(sizes)) for m in rng.sample("ABC", 3)] for _ in range(3)))
    optimum = sw.solve(problem, "enumerate").objective
    for method in ("auto", "cp"):
        result = sw.solve(problem, method, warm_start=method == "auto")
        assert (result.status, result.objective) == ("optimal", optimum)
    mip = sw.solve(problem, "mip")
    assert mip.bound <= optimum <= mip.objective
    assert mip.status == "optimal" or "too many digits" in mip.message


@pytest.mark.parametrize("unit", [0.000001, 10**9])
def test_the_mip_proves_in_any_unit(unit):
    routes = [[("A", 3), ("B", 2), ("C", 2)], [("A", 2), ("C", 1), ("B", 4)], [("B", 4), ("C", 3)]]
    problem = shop(*([(m, round(time * unit, 6)) for m, time in route] for route in routes))
    result = sw.solve(problem, "mip", warm_start=False)
    assert (result.status, result.objective) == ("optimal", round(11 * unit, 6))


@pytest.mark.parametrize("method", EXACT)
def test_an_operation_of_time_zero_cannot_slip_through_a_busy_machine(method):
    problem = shop([("A", 10)], [("B", 5), ("A", 0), ("C", 5)])
    assert sw.solve(problem, method).objective == 15


def test_a_method_that_does_not_apply_names_those_that_do():
    problem = sw.generate("job_shop", jobs=500, machines=2)
    assert {"auto", "cp", *HEURISTICS} <= set(sw.methods(problem))
    assert not {"enumerate", "mip"} & set(sw.methods(problem))
    for method in ("enumerate", "mip"):
        with pytest.raises(sw.UnsupportedError, match="use auto, cp, tabu"):
            sw.solve(problem, method)
    with pytest.raises(sw.UnsupportedError, match="249,500 pairs"):
        sw.build_mip(problem)


def test_work_that_two_machines_share_bounds_the_makespan():
    either = {"alternatives": {"A": 3, "B": 3}}
    assert bounds.machine_sets(
        translate(shop([either], [either], [either], [("C", 1)]))
    ) == math.ceil(4.5)
