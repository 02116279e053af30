import itertools
import random

import pytest

import shopwright as sw

from support import awkward_plain_job_shop, shop

PROBLEM = shop([("A", 3), ("B", 2)], [("B", 4), {"alternatives": {"A": 1, "C": 5}}])
FIELDS = ("job", "operation", "machine", "start", "end")
GOOD = [
    ("J1", "O1", "A", 0, 3),
    ("J1", "O2", "B", 4, 6),
    ("J2", "O1", "B", 0, 4),
    ("J2", "O2", "A", 4, 5),
]


def timetable(rows):
    return {"operations": [dict(zip(FIELDS, row, strict=False)) for row in rows]}


def with_row(index, *row):
    return timetable([*GOOD[:index], row, *GOOD[index + 1 :]])


def test_a_feasible_timetable():
    verdict = sw.check(PROBLEM, timetable(GOOD))
    assert (verdict.feasible, verdict.objective, verdict.violations) == (True, 6, ())


@pytest.mark.parametrize(
    ("solution", "violation"),
    [
        (with_row(3, "J2", "O2", "A", 3, 4), "J2/O2 starts at 3, before J2/O1 ends at 4"),
        (
            with_row(1, "J1", "O2", "B", 3, 5),
            "J1/O2 starts on B at 3, before J2/O1 ends there at 4",
        ),
        (with_row(0, "J1", "O1", "A", 0, 2), "J1/O1 runs from 0 to 2, but takes 3 on A"),
        (with_row(3, "J2", "O2", "C", 4, 5), "J2/O2 runs from 4 to 5, but takes 5 on C"),
        (with_row(0, "J1", "O1", "C", 0, 3), "J1/O1 is on C, but needs A"),
        (with_row(0, "J1", "O1", "A", -1, 2), "J1/O1 starts at -1, before time 0"),
        (with_row(3, "J2", "O2", None, 4), "J2/O2 has no machine; it needs A or C"),
        (timetable(GOOD[1:]), "J1/O1 is not scheduled"),
        (timetable([*GOOD, GOOD[0]]), "J1/O1 is scheduled 2 times"),
        (timetable([*GOOD, ("J3", "O1", "A", 9, 9)]), "J3/O1 is not an operation of the problem"),
    ],
)
def test_each_violation_is_told_in_the_users_names(solution, violation):
    verdict = sw.check(PROBLEM, solution)
    assert (verdict.feasible, verdict.objective, verdict.violations) == (False, None, (violation,))


def test_every_overlap_is_listed_not_only_those_of_neighbours():
    problem = shop([("A", 10)], [("A", 1)], [("A", 1)])
    rows = [("J1", "O1", "A", 0), ("J2", "O1", "A", 2), ("J3", "O1", "A", 5)]
    assert len(sw.check(problem, timetable(rows)).violations) == 2


@pytest.mark.parametrize(("start", "feasible"), [(0, True), (2, False), (4, True)])
def test_an_operation_of_time_zero_takes_its_turn(start, feasible):
    rows = [("J1", "O1", "A", 0), ("J2", "O1", "A", start)]
    assert sw.check(shop([("A", 4)], [("A", 0)]), timetable(rows)).feasible is feasible


def test_float_noise_is_forgiven_but_the_last_decimal_is_not():
    problem = shop([("A", 0.1), ("A", 0.2)])
    first = ("J1", "O1", "A", 0, 0.1)
    assert sw.check(problem, timetable([first, ("J1", "O2", "A", 0.1, 0.1 + 0.2)])).objective == 0.3
    assert not sw.check(problem, timetable([first, ("J1", "O2", "A", 0.099999)])).feasible


def test_a_false_objective_fails_the_check():
    result = sw.solve(PROBLEM)
    assert sw.check(PROBLEM, result).feasible
    verdict = sw.check(PROBLEM, {**result.to_dict(), "objective": 5})
    assert verdict.violations == ("the objective is stated as 5, but the makespan is 6",)


@pytest.mark.parametrize(
    "orders",
    [
        {"A": ["J1/O1", "J2/O2"], "B": ["J2/O1", "J1/O2"]},
        {"A": [["J1", "O1"], {"job": "J2", "operation": "O2"}], "B": ["J2", "J1"], "C": []},
        {"A": ["J1", "J2"], "B": ["J2", "J1"]},
    ],
)
def test_bare_machine_orders_are_timed(orders):
    assert sw.check(PROBLEM, {"machine_orders": orders}).solution.to_dict() == timetable(GOOD)


@pytest.mark.parametrize(
    ("orders", "violation"),
    [
        (
            {"A": ["J2", "J1"], "B": ["J1", "J2"]},
            "J1/O1 -> J1/O2 -> J2/O1",
        ),
        ({"A": ["J1"], "B": ["J2", "J1"]}, "J2/O2 is not scheduled"),
        ({"A": ["J1", "J2"], "B": ["J2", "J1"], "C": ["J2"]}, "J2/O2 is scheduled 2 times"),
        ({"A": ["J1", "J2"], "B": ["J2"], "C": ["J1/O2"]}, "J1/O2 is on C, but needs B"),
        ({"A": ["J1", "J2", "J9"], "B": ["J2", "J1"]}, "'J9' does not name exactly one operation"),
    ],
)
def test_faulty_machine_orders(orders, violation):
    (found,) = sw.check(PROBLEM, {"machine_orders": orders}).violations
    assert violation in found


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ({}, "either 'operations' or 'machine_orders'"),
        ({"operatons": []}, "did you mean 'operations'"),
        (timetable([("J1", "O1", "A", "soon")]), r"operations\[0\].start: expected a number"),
        (timetable([("J1", "O1", "A", float("nan"))]), "finite"),
        ({"status": "unknown", "solution": None}, "has no schedule"),
        ({"kind": "flow_shop", "solution": {}}, "expected a solution of a job_shop"),
        ([1, 2], "expected a result"),
    ],
)
def test_a_malformed_solution_is_bad_input(solution, message):
    with pytest.raises(sw.InputError, match=message):
        sw.check(PROBLEM, solution)


def _feasible_by_all_pairs(problem, rows):
    at = {(row["job"], row["operation"]): row for row in rows}
    return all(
        at[job.name, name]["start"] >= max([0, *(at[job.name, b]["end"] for b in before)])
        for job in problem.jobs
        for name, before in job.predecessors().items()
    ) and all(
        a["machine"] != b["machine"] or a["end"] <= b["start"] or b["end"] <= a["start"]
        for a, b in itertools.combinations(rows, 2)
    )


def test_damaged_schedules_are_judged_as_the_definition_judges_them():
    verdicts = []
    for seed in range(300):
        rng, problem = random.Random(seed), awkward_plain_job_shop(seed, jobs=5, machines=4)
        rows = sw.solve(problem, "spt").solution.to_dict()["operations"]
        row, shift = rng.choice(rows), rng.choice([-3, -1, -0.01, 0.01, 1, 3])
        row.update(start=round(row["start"] + shift, 2), end=round(row["end"] + shift, 2))
        verdicts.append(sw.check(problem, {"operations": rows}).feasible)
        assert verdicts[-1] == _feasible_by_all_pairs(problem, rows), seed
    assert 30 < sum(verdicts) < 270
