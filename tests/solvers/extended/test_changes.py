"""Changes that once gave a wrong answer, and their relatives, each with the right value."""

import pyomo.environ as pyo

import shopwright as sw

from support import FRAMES, add, shop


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
