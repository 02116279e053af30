import pytest

import shopwright as sw

CELL = sw.CyclicCell(
    machines=2, setups=[[0, 4], [6, 1]], jobs=[{"time": 3, "demand": 2}, {"time": 5}]
)


@pytest.mark.parametrize(
    ("orders", "objective"),
    [({"M1": ["J1", "J2", "J1"]}, 21), ({"M1": ["J1", "J1"], "M2": ["J2"]}, 6)],
)
def test_rounds_wrap_round_and_a_lone_job_follows_itself(orders, objective):
    assert sw.check(CELL, {"machine_orders": orders}).objective == objective


@pytest.mark.parametrize(
    ("decision", "violation"),
    [
        ({"machine_orders": {"M1": ["J1", "J2"]}}, "J1 is scheduled 1 times, but a cycle has 2"),
        (
            {"machine_orders": {"M1": ["J1", "J1"], "M3": ["J2"]}},
            "M3 is not a machine of the problem",
        ),
        (
            {"machine_orders": {"M1": ["J1", "J1", "J2"]}, "cycle_time": 20},
            "the round on M1 takes 21, but the cycle time is 20",
        ),
        (
            {
                "operations": [
                    {"job": job, "start": start} for job, start in (("J1", 0), ("J1", 3), ("J2", 9))
                ]
            },
            "J2 starts on M1 at 9, before its setup after J1 ends at 10",
        ),
    ],
)
def test_each_violation_is_told_in_the_users_names(decision, violation):
    assert sw.check(CELL, decision).violations == (violation,)
