"""The brute force that other tests rely on, against optima that were found elsewhere."""

import pytest

import shopwright as sw

import brute_force
from support import audited, awkward_real_shop, cases


@pytest.mark.slow
def test_it_finds_the_known_optima():
    solved = 0
    for case in cases("real_shop"):
        try:
            values, _ = brute_force.solve(sw.parse(case["problem"]).to_dict(), most_steps=3000)
        except brute_force.TooLargeError:
            continue
        optimum, solved = case["optimum"], solved + 1
        levels = optimum if isinstance(optimum, list) else [optimum]
        assert list(values or [None]) == levels, case["name"]
    assert solved > 250


def test_it_finds_a_flow_time_between_two_steps():
    def job(*steps, **fields):
        return {"operations": [{"machine": m, "time": 1, **own} for m, own in steps], **fields}

    # The first job starts at 0 and the second ends at 5, so they share a wait of 1.
    jobs = [job(("A", {"start": 0}), ("B", {})), job(("C", {}), ("A", {"start": 4}))]
    links = [{"from": "J2/O1", "to": "J1/O2", "type": "start_start", "min": -1}]
    problem = sw.parse(
        {"kind": "job_shop", "objective": "max_flow_time", "jobs": jobs, "links": links}
    )
    assert brute_force.solve(problem.to_dict())[0] == (2.5,)


@pytest.mark.parametrize("seed", audited(30))
def test_skipping_later_starts_loses_nothing(seed):
    data = awkward_real_shop(seed, jobs=2, machines=2, decimals=0).to_dict()
    try:
        expected, _ = brute_force.solve(data, most_steps=5000, every_start=True)
    except brute_force.TooLargeError:
        return
    assert brute_force.solve(data)[0] == expected
