"""Changes that once gave a wrong answer, and their relatives, each with the right value."""

import random
from itertools import permutations

import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import FRAMES, add, audited, shop

TWO_JOBS = shop([("A", 2)], [("A", 3)], objective="total_completion")


def frames(objective="makespan"):
    return sw.parse(sw.read(FRAMES).to_dict() | {"objective": objective})


def proved(built, **options):
    result = built.solve(workers=1, **options)
    assert result.status == "optimal", result.message
    return result.objective


def test_whole_starts_are_whole_in_the_users_unit():
    mip = sw.build_mip(frames())
    mip.model.start.domain = pyo.NonNegativeIntegers
    assert proved(mip) == 16
    assert all(start.value % 1 == 0 for start in mip.model.start.values())


def test_whole_starts_need_not_be_multiples_of_the_time_step():
    mip = sw.build_mip(shop([("A", 30), ("B", 60)]))
    mip.model.start.domain = pyo.NonNegativeIntegers
    add(mip, mip.start("J1", "O1") >= 7)
    assert proved(mip) == 97


def test_solver_noise_does_not_reach_the_bound():
    mip = sw.build_mip(
        sw.FlowShop(jobs=[{"times": t} for t in ([70, 38], [27, 33], [18, 11], [32, 4])])
    )
    add(mip, mip.start("J3", "O2") >= mip.end("J4", "O2") + 10)
    assert proved(mip) == 160


def test_a_constraint_that_is_edited_in_place_widens_the_horizon():
    mip = sw.build_mip(frames("total_completion"))
    lag = mip.end("cargo", "weld") + 20 <= mip.start("cargo", "paint")
    mip.model.precedence["cargo", "weld", "paint"].set_value(lag)
    assert proved(mip) == 49


def test_a_lag_between_the_objectives_own_variables_widens_the_horizon():
    mip = sw.build_mip(frames("total_flow_time"))
    add(mip, mip.model.begin["road"] >= mip.model.completion["cargo"] + 16)
    assert proved(mip) == 27


@pytest.mark.parametrize("seed", audited(30))
def test_a_lag_between_jobs_of_a_flow_shop_against_all_orders(seed):
    rng = random.Random(seed)
    times = [[rng.randint(1, 99), rng.randint(1, 99)] for _ in range(4)]

    def makespan(order):
        first, ends = 0, {}
        for j in order:
            first += times[j][0]
            ends[j] = max(first, *ends.values(), ends[3] + 10 if j == 2 else 0) + times[j][1]
        return max(ends.values())

    optimum = min(makespan(o) for o in permutations(range(4)) if o.index(3) < o.index(2))
    mip = sw.build_mip(sw.FlowShop.from_times(times))
    add(mip, mip.start("J3", "O2") >= mip.end("J4", "O2") + 10)
    assert proved(mip) == optimum


def test_a_parameter_of_the_users_is_read_at_each_solve():
    mip = sw.build_mip(TWO_JOBS)
    mip.model.lag = pyo.Param(initialize=1, mutable=True)
    add(mip, mip.start("J2", "O1") >= mip.end("J1", "O1") + mip.model.lag)
    assert proved(mip) == 2 + 6
    mip.model.lag = 100.5
    assert proved(mip) == 2 + 105.5
    assert mip.model.horizon.value == sw.build_mip(TWO_JOBS).model.horizon.value


def test_a_lag_that_passes_through_a_variable_of_the_users():
    mip = sw.build_mip(TWO_JOBS)
    mip.model.dry = pyo.Var(domain=pyo.NonNegativeReals)
    add(mip, mip.model.dry >= mip.end("J1", "O1") + 40, mip.start("J2", "O1") >= mip.model.dry + 50)
    assert proved(mip) == 2 + 95


def test_the_horizon_as_a_big_m_of_the_users():
    mip = sw.build_mip(TWO_JOBS)
    first = mip.model.first = pyo.Var(domain=pyo.Binary)
    add(mip, mip.start("J2", "O1") >= mip.end("J1", "O1") + 50 - mip.model.horizon * (1 - first))
    add(mip, mip.start("J1", "O1") >= mip.end("J2", "O1") + 30 - mip.model.horizon * first)
    assert proved(mip) == 3 + 35


def test_a_constraint_of_another_form_proves_a_makespan_but_not_a_sum():
    for objective, status, value in (
        ("makespan", "optimal", 11),
        ("total_completion", "feasible", 13),
    ):
        mip = sw.build_mip(shop([("A", 2)], [("A", 3)], objective=objective))
        add(mip, mip.start("J2", "O1") >= 4 * mip.end("J1", "O1"))
        result = mip.solve()
        assert (result.status, result.objective) == (status, value)


def test_a_completion_that_is_held_up_proves_nothing():
    mip = sw.build_mip(TWO_JOBS)
    add(mip, mip.model.completion["J1"] >= 50)
    result = mip.solve()
    assert (result.status, result.bound) == ("feasible", None)
    assert "above the schedule's own value" in result.message


def test_an_order_can_be_prescribed_in_a_fuzzy_shop():
    routes = [("A", [1, 2, 3]), ("B", [4, 5, 6])], [("A", [4, 5, 6]), ("B", [1, 2, 3])]
    mip = sw.build_mip(shop(*routes, kind="fuzzy_job_shop"))
    assert proved(mip) == 9
    mip.model.before["J1", "O1", "J2", "O1"].fix(0)
    assert proved(mip) == 12


def test_cp_sat_keeps_a_start_fixed_where_the_horizon_leaves_it_no_choice():
    cp = sw.build_cp(shop([("A", 3)]))
    cp.start("J1", "O1").proto.domain[1] = 0
    add(cp, cp.end("J1", "O1") >= 5)
    assert cp.solve().status == "infeasible"


def test_cp_sat_does_not_call_a_date_beyond_its_range_infeasible():
    jobs = [{"times": [1], "weight": 50000}, {"times": [2], "weight": 50001}]
    cp = sw.build_cp(sw.FlowShop(jobs=jobs, objective="total_completion"))
    add(cp, cp.start("J1", "O1") >= 5 * 10**14)
    assert cp.solve().status == "unknown"


def test_an_edited_big_m_row_on_a_jobs_share_of_an_end_widens_the_horizon():
    mip = sw.build_mip(sw.FlowShop.from_times([[2], [3]], objective="total_completion"))
    model = mip.model
    limit = model.horizon * model.placed["J1", 2] - 1
    model.completion_if_placed["J1", 2].set_value(model.completion["J1", 2] <= limit)
    assert proved(mip) == 3 + 5


def test_a_variable_that_is_left_in_no_constraint_gets_a_value():
    mip = sw.build_mip(
        sw.generate("cyclic_cell", seed=0, max_time=0, min_time=0, max_setup=0), warm_start=False
    )
    mip.model.all_copies.deactivate()
    with pytest.raises(sw.SolverError, match="failed the check"):
        mip.solve()
