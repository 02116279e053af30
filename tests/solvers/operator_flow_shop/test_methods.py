import pytest

import shopwright as sw
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.operator_flow_shop.annealing import Annealing

from support import add, assert_all_methods_agree, audited, awkward_operator_flow_shop, cases

EXACT = {"auto", "cp", "mip", "enumerate"}
JOBS = [{"times": [3, 2]}, {"times": [1, 4]}]
ALONE = sw.OperatorFlowShop(operators=1, travel=[[0, 1], [2, 0]], jobs=JOBS)


def with_fields(problem, **fields):
    return sw.parse({**problem.to_dict(), **fields})


@pytest.mark.parametrize(
    "method", ["auto", "cp", "mip", pytest.param("enumerate", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("case", cases("operator_flow_shop"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=method != "cp")
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", audited(40))
def test_every_method_agrees_with_enumeration(seed):
    problem = awkward_operator_flow_shop(seed, jobs=2 + (seed % 10 == 1))
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)


@pytest.mark.parametrize("seed", audited(10))
def test_more_operators_never_hurt_and_both_ends_are_known(seed):
    problem = sw.generate(
        "operator_flow_shop", seed=seed, jobs=3, machines=4, min_time=0, max_travel=9 * (seed % 2)
    )
    optima = [
        sw.solve(with_fields(problem, operators=count), "cp").objective for count in range(1, 6)
    ]
    assert optima == sorted(optima, reverse=True)
    assert (
        optima[3]
        == optima[4]
        == sw.solve(sw.FlowShop.from_times([j.times for j in problem.jobs])).objective
    )
    assert problem.travel or optima[0] == sum(sum(job.times) for job in problem.jobs)


@pytest.mark.parametrize("method", sorted(EXACT))
def test_travel_counts_only_between_operations_in_a_row(method):
    travel = [[0, 1, 50], [50, 0, 1], [50, 50, 0]]
    problem = sw.OperatorFlowShop(operators=1, travel=travel, jobs=[{"times": [2, 1, 2]}])
    assert sw.solve(problem, method, warm_start=False).objective == 7


@pytest.mark.parametrize("method", sorted(EXACT))
def test_operations_of_time_zero_cannot_be_done_out_of_order(method):
    problem = sw.OperatorFlowShop(operators=1, travel=[[0, 5], [0, 0]], jobs=[{"times": [0, 0]}])
    assert sw.solve(problem, method, warm_start=False).objective == 5


def test_the_search_reaches_optima_that_the_decoder_cannot():
    missed = 0
    for case in cases("operator_flow_shop"):
        problem = sw.parse(case["problem"])
        assert (
            sw.solve(problem, "local_search", workers=1, max_iterations=100_000).objective
            == case["optimum"]
        )
        missed += sw.solve(problem, "annealing").objective > case["optimum"]
    assert missed


@pytest.mark.parametrize("seed", audited(20))
def test_the_compiled_decoder_is_the_greedy_one(seed):
    problem = awkward_operator_flow_shop(seed, jobs=6, machines=5)
    shop = OperatorFlowShopInstance(problem)
    # Its first move only decodes the order that it is given.

    run = Run(shop, Settings(), Clock())
    next(Annealing(shop, run, list(range(shop.jobs)), greedy=True).worker(0, 1))
    assert shop.scale.units(run.best.objective) == sw.solve(problem, "greedy").objective


@pytest.mark.slow
def test_auto_keeps_close_to_the_flow_shops_optimum_with_one_operator_short():
    problem = sw.read("taillard/fs011", kind="operator_flow_shop", operators=9)
    result = sw.solve(problem, workers=1, max_iterations=200_000)
    assert result.bound <= 1582 <= result.objective <= 1582 * 1.02


def test_the_graph_method_times_given_orders_or_reports_their_cycle():
    orders = {"sequence": ["J1", "J2"], "operator_orders": [["J1/O1", "J1/O2", "J2/O1", "J2/O2"]]}
    assert sw.solve(ALONE, "graph", initial=orders).objective == 14
    with pytest.raises(sw.InputError, match="deadlock"):
        sw.solve(ALONE, "graph", initial={**orders, "sequence": ["J2", "J1"]})


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_constraint(build):
    built = build(ALONE)
    add(built, built.start("J1", "O2") >= 100, built.before("J1", "J2") == 1)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", 106)


def test_routes_that_deadlock_within_the_mip_solvers_tolerance_are_dropped():
    problem = sw.OperatorFlowShop(
        operators=1,
        travel=None,
        jobs=[{"times": [2, 30000000.0, 3]}, {"times": [10000001.0, 0.01, 2]}],
    )
    result = sw.solve(problem, "mip", warm_start=False, workers=1)
    assert result.status != "optimal"
    assert "too many digits" in result.message
