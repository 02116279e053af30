import itertools
import random

import numpy as np
import pandas as pd
import pytest

import shopwright as sw

from support import awkward_flow_shop

LINE = sw.FlowShop.from_times([[3, 2], [1, 4]], machines=["print", "bind"])


def flow_shop(*jobs, **fields):
    return sw.parse({"kind": "flow_shop", "jobs": list(jobs), **fields})


def timetable(**starts):
    rows = [(job, f"O{i}", start) for job, own in starts.items() for i, start in enumerate(own, 1)]
    return {"operations": [{"job": j, "operation": o, "start": start} for j, o, start in rows]}


@pytest.mark.parametrize("table", [list, np.array, pd.DataFrame])
def test_from_times(table):
    expected = flow_shop({"times": [3, 2.5]}, {"times": [1, 4]}, no_wait=True)
    assert sw.FlowShop.from_times(table([[3, 2.5], [1, 4]]), no_wait=True) == expected


def test_a_data_frames_labels_become_names():
    problem = sw.FlowShop.from_times(pd.DataFrame({"cut": [1, 2], "sew": [3, 4]}, index=["a", "b"]))
    assert (problem.job_names, problem.machine_names) == (("a", "b"), ("cut", "sew"))


@pytest.mark.parametrize(
    ("jobs", "fields", "message"),
    [
        ([{"times": [1, 2]}, {"times": [1]}], {}, "J2: expected 2 times.*belongs in a job_shop"),
        ([{"times": [1, 2]}], {"machines": ["a"]}, "J1: expected 1 time,"),
        ([{"times": []}], {}, "at least one machine"),
        ([{"times": [1, None]}], {}, r"times\[1\]: expected a number, got null"),
        ([{"times": [1], "weight": -1}], {}, "weight: expected a number of 0 or more"),
        ([{"times": [1], "dedline": 5}], {}, "unknown field 'dedline'.*deadline"),
        ([{"times": [1]}], {"objective": "max_lateness"}, "needs at least one job with 'due'"),
        ([{"times": [1]}], {"no_wait": "no"}, "no_wait: expected a valid boolean"),
        ([{"times": [10**9], "weight": 10**9}], {"objective": "total_completion"}, "15 digits"),
    ],
)
def test_bad_input_is_named(jobs, fields, message):
    with pytest.raises(sw.InputError, match=message):
        flow_shop(*jobs, **fields)


def test_a_bare_sequence_is_timed():
    verdict = sw.check(LINE, {"sequence": ["J2", "J1"]})
    assert (verdict.objective, verdict.solution.to_dict()["sequence"]) == (7, ["J2", "J1"])
    assert [(o.start, o.end) for o in verdict.solution.operations] == [
        (1, 4),
        (5, 7),
        (0, 1),
        (1, 5),
    ]


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 10),
        ("max_lateness", 1),
        ("total_tardiness", 0.5),
        ("tardy_jobs", 0.5),
        ("total_completion", 32.5),
    ],
)
def test_each_objective(objective, value):
    jobs = [
        {"times": [3, 2], "due": 4, "weight": 0.5},
        {"times": [1, 4], "due": 9, "weight": 0},
        {"times": [1, 1], "weight": 3},
    ]
    problem = flow_shop(*jobs, objective=objective)
    assert sw.check(problem, {"sequence": ["J1", "J2", "J3"]}).objective == value


@pytest.mark.parametrize(
    ("problem", "solution", "violation"),
    [
        (LINE, {"sequence": ["J1"]}, "J2 is not in the sequence"),
        (LINE, {"sequence": ["J1", "J2", "J1"]}, "J1 is in the sequence 2 times"),
        (LINE, {"sequence": ["J1", "J2", "J3"]}, "J3 in the sequence is not a job of the problem"),
        (LINE, timetable(J1=[0, 2], J2=[3, 5]), "J1/O2 starts at 2, before J1/O1 ends at 3"),
        (
            LINE,
            timetable(J1=[0, 8], J2=[3, 4]),
            "J1/O1 starts at 0, before J2/O1, which is ahead of it in the sequence, ends at 4",
        ),
        (
            LINE.model_copy(update={"no_wait": True}),
            timetable(J1=[0, 3], J2=[3, 5]),
            "J2/O2 starts at 5, but may not wait after J2/O1 ends at 4",
        ),
        (
            flow_shop({"times": [1], "release": 2}),
            timetable(J1=[1]),
            "J1/O1 starts at 1, before its release at 2",
        ),
    ],
)
def test_each_violation_is_told_in_the_users_names(problem, solution, violation):
    assert sw.check(problem, solution).violations == (violation,)


def test_a_timetable_must_follow_its_own_sequence():
    good = timetable(J1=[0, 3], J2=[3, 5])
    assert sw.check(LINE, good).solution.sequence == ("J1", "J2")
    assert not sw.check(LINE, {**good, "sequence": ["J2", "J1"]}).feasible


def _feasible_by_definition(problem, rows):
    at = {job: [row for row in rows if row["job"] == job] for job in problem.job_names}
    for job in problem.jobs:
        gaps = [b["start"] - a["end"] for a, b in itertools.pairwise(at[job.name])]
        if at[job.name][0]["start"] < (job.release or 0) or min(gaps, default=0) < 0:
            return False
        if problem.no_wait and any(gaps):
            return False
    return any(
        all(
            a["end"] <= b["start"]
            for earlier, later in itertools.pairwise(order)
            for a, b in zip(at[earlier], at[later], strict=True)
        )
        for order in itertools.permutations(at)
    )


def test_damaged_schedules_are_judged_as_the_definition_judges_them():
    verdicts = []
    for seed in range(300):
        rng, problem = random.Random(seed), awkward_flow_shop(seed, jobs=4)
        rows = sw.check(problem, {"sequence": problem.job_names}).solution.to_dict()["operations"]
        row, shift = rng.choice(rows), rng.choice([-3, -1, -0.01, 0.01, 1, 3])
        row.update(start=round(row["start"] + shift, 2), end=round(row["end"] + shift, 2))
        verdicts.append(sw.check(problem, {"operations": rows}).feasible)
        assert verdicts[-1] == _feasible_by_definition(problem, rows), seed
    assert 30 < sum(verdicts) < 270
