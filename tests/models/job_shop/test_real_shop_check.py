"""The checker on the fields of a real shop: what it says, what it infers, and what it reports."""

import pytest

import shopwright as sw
from shopwright.models.core.timetable import Key, Row
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.spans import spans

from support import shop, shop_with_fields, step

PEOPLE = [{"name": "Ann", "skills": ["weld", "load"]}, {"name": "Bob", "skills": ["weld"]}]
MODES = {"modes": [step("A", 4), step("A", 2, cost=3), {"time": 6}]}
OPTIONAL = shop_with_fields(
    ({"reject_cost": 5}, ("A", 1)),
    ({"one_of": "part"}, ("A", 2)),
    ({"one_of": "part"}, ("A", 1), ("A", 2)),
    objective={"makespan": 1, "cost": 2},
)


def rows(problem, *starts, **fields):
    """Each is a start, a row's own fields, or `None` for no row."""
    names = [(job.name, op.name) for job in problem.jobs for op in job.operations]
    own = [start if isinstance(start, dict | None) else {"start": start} for start in starts]
    found = [
        {"job": j, "operation": o, **row} for (j, o), row in zip(names, own, strict=True) if row
    ]
    return {"operations": found, **fields}


def at(start, **fields):
    return {"start": start, **fields}


def on_a(*jobs, **own):
    return shop(*jobs, machines=[{"name": "A", **own}, "B"])


def linked(*others, count=1, **link):
    machines, links = [{"name": "A", "count": count}], [{"from": "J1/O1", "to": "J2/O1", **link}]
    return shop([("A", 2)], [("A", 1)], *others, machines=machines, links=links)


def needing(*needs, resources=PEOPLE, **fields):
    return shop(*([{"time": 2, "needs": own, **fields}] for own in needs), resources=resources)


def checked(problem, *starts, **fields):
    verdict = sw.check(problem, rows(problem, *starts, **fields))
    assert verdict.violations == ()
    return verdict.solution


@pytest.mark.parametrize(
    ("problem", "good", "bad", "fault"),
    [
        (
            on_a([("A", 2)], [("A", 2)], count=2),
            [at(0, unit=2), at(1, unit=1)],
            [at(0, unit=2), at(1, unit=2)],
            "J2/O1 starts on unit 2 of A at 1, before J1/O1 ends there at 2",
        ),
        (on_a([("A", 2)], count=2), [0], [at(0, unit=3)], "J1/O1 is on unit 3, but A has 2"),
        (
            on_a(*[[("A", 2)]] * 3, count=2),
            [0, 1, 2],
            [0, 1, 1],
            "J3/O1 starts on A at 1, and first fit finds none of its 2 units ready",
        ),
        (
            shop(
                [step("A", 1, family="y")],
                machines=[{"name": "A", "family": "x"}],
                changeovers={"A": {"x": {"y": 2}}},
            ),
            [2],
            [1],
            "needs 2 for setup and changeover after time 0",
        ),
        (
            on_a([step("A", 1, setup=2)], breaks=[[1, 3]], setup_in_breaks=False),
            [4],
            [3],
            "needs 2 outside the breaks for setup",
        ),
        (
            on_a([("A", 1)], [step("A", 1, setup=1)], no_idle=True),
            [1, 3],
            [0, 3],
            "J1/O1 ends at 1, and with 'no_idle' the next start is 2",
        ),
        (
            on_a([("A", 1), ("B", 1)], [("A", 1)], buffer=0),
            [0, 3, 3],
            [0, 3, 2],
            "J2/O1 starts on A at 2, but J1/O1 blocks it until J1/O2 starts at 3",
        ),
        (
            on_a([("A", 1), ("B", 1)], [("A", 1), ("B", 1)], [("A", 1)], buffer=1),
            [0, 4, 1, 5, 4],
            [0, 4, 1, 5, 3],
            "the buffer of A has 1 place, but at 3 it has to hold 2 parts: J1/O1, J2/O1",
        ),
        (
            on_a([("A", 1), ("B", 1)], [("A", 1)], buffer=1),
            [at(0, leave=2), 3, 2],
            [at(0, leave=3), 3, 2],
            "J2/O1 starts on A at 2, but J1/O1 leaves at 3",
        ),
        (
            on_a([("A", 1)], buffer=0),
            [at(0, leave=1)],
            [at(0, leave=2)],
            "J1/O1 leaves A at 2, but it ends at 1 and has no successor",
        ),
        (
            needing({"Ann": 1}, {"Ann": 1}),
            [0, 2],
            [0, 1],
            "Ann has a capacity of 1, but its load at 1 is 2: J1/O1, J2/O1",
        ),
        (
            needing({"weld": 1, "load": 1}),
            [at(0, resources={"Ann": 1, "Bob": 1})],
            [at(0, resources={"Ann": 1})],
            "J1/O1, which starts at 0, has 1 of Ann, but needs 1 of weld and 1 of load",
        ),
        (
            needing({"weld": 1}),
            [at(0, resources={"Bob": 1})],
            [at(0, resources={"Ann": 1, "Bob": 1})],
            "has 1 of Ann and 1 of Bob, but needs 1 of weld",
        ),
        (needing({"weld": 1}), [0], [at(0, resources={"Anne": 1})], "did you mean 'Ann'?"),
        (
            needing(*[{"weld": 1}] * 3),
            [0, 0, 2],
            [0, 0, 1],
            "J3/O1 needs 1 of weld from 1 to 3, and first fit finds too few free",
        ),
        (
            needing({"crane": 1}, resources=[{"name": "crane", "breaks": [[2, 3]]}]),
            [0],
            [1],
            "J1/O1, from 1 to 3, runs into the break of crane from 2 to 3",
        ),
        (
            shop(
                *[[{"modes": [{"time": 2}, {"time": 1, "needs": {"gas": 2}}]}]] * 2,
                resources=[{"name": "gas", "stock": 3}],
            ),
            [at(0, mode=2), at(5, mode=1)],
            [at(0, mode=2), at(5, mode=2)],
            "gas runs out at 5, when J2/O1 starts: its stock is 3, and 4 are used by J1/O1, J2/O1",
        ),
        (shop([MODES]), [at(0, end=2)], [at(0, machine="A")], "does not tell if it is 1 or 2"),
        (shop([MODES]), [at(0, mode=3)], [at(0, mode=4)], "J1/O1 is in mode 4, but has 3"),
        (shop([MODES]), [0], [at(0, mode=3, machine="A")], "its mode 3 needs no machine"),
        (shop([{"time": 1}]), [0], [at(0, machine="A")], "J1/O1 is on A, but needs no machine"),
        (shop([step("A", 1, start=2)]), [2], [3], "its start is pinned at 2"),
        (shop([step("A", 1, release=2)]), [2], [1], "before its release at 2"),
        (shop([step("A", 1, deadline=2)]), [1], [2], "after its deadline at 2"),
        (
            shop([step("A", 1, max_lag=0.5), ("B", 1)]),
            [0, 1.5],
            [0, 1.6],
            "J1/O1 ends at 1, and with its 'max_lag' the latest start is 1.5",
        ),
        (shop([step("A", 1, lag=1), ("B", 1)], no_wait=True), [0, 2], [0, 3], "'no_wait'"),
        (
            shop_with_fields(({}, ("A", 2)), ({"after": ["J1"]}, ("B", 1))),
            [0, 2],
            [0, 1],
            "J2/O1 starts at 1, but J2 comes after J1, and J1/O1 ends at 2",
        ),
        (
            shop_with_fields(({"any_order": True}, ("A", 2), ("B", 1))),
            [1, 0],
            [0, 1],
            "J1/O2 starts at 1, before J1/O1 ends at 2",
        ),
        (
            linked(type="start_end", min=-3, max=-1),
            [3, 0],
            [5, 0],
            "starts at 5 and J2/O1 ends at 1, a gap of -4, but their link asks for at least -3",
        ),
        (
            linked(count=2, machine="different"),
            [0, 2],
            [at(0, unit=1), at(2, unit=1)],
            "J2/O1 on unit 1 of A at 2, but their link 'different' asks for two units",
        ),
        (
            linked([("A", 1)], machine="next"),
            [0, 2, 3],
            [0, 3, 2],
            "follows J3/O1, and its link 'next' asks it to follow J1/O1 directly",
        ),
        (OPTIONAL, [None, 0, None, None], [0, None, None, None], "J2 or J3 has to be made"),
        (OPTIONAL, [None, None, 0, 1], [None, 3, 0, 1], "but J2, J3 are"),
        (OPTIONAL, [0, None, 1, 2], [None, None, 0, None], "J3/O2 is not scheduled"),
    ],
)
def test_each_rule_is_told_in_the_users_names(problem, good, bad, fault):
    checked(problem, *good)
    (found,) = sw.check(problem, rows(problem, *bad)).violations
    assert fault in found


@pytest.mark.parametrize(
    ("left_out", "fault"),
    [
        (["J1"], "J3 is not scheduled, and is not in 'left_out'"),
        (["J1", "J2", "J3"], "J2 is in 'left_out', but is scheduled"),
        (["J1", "J3", "j2"], "did you mean 'J2'?"),
    ],
)
def test_left_out_has_to_agree_with_the_rows(left_out, fault):
    (found,) = sw.check(OPTIONAL, rows(OPTIONAL, None, 0, None, None, left_out=left_out)).violations
    assert fault in found


def test_jobs_that_are_left_out_are_listed_and_paid_for():
    verdict = sw.check(OPTIONAL, rows(OPTIONAL, None, 0, None, None))
    assert (verdict.objective, verdict.terms) == (12, {"makespan": 2, "cost": 5})
    assert verdict.solution.to_dict()["left_out"] == ["J1", "J3"]
    plain = checked(shop([("A", 1)]), 0)
    assert (plain.left_out, list(plain.to_dict())) == ((), ["operations"])


def test_nothing_need_be_made():
    problem = shop_with_fields(({"reject_cost": 5}, ("A", 1)), objective=["makespan", "cost"])
    verdict = sw.check(problem, {"operations": []})
    assert verdict.level_values == (0, 5)
    assert verdict.solution.with_slack()["critical_path"] == []


def test_a_row_has_only_the_fields_that_apply_to_it():
    problem = shop_with_fields(
        ({"labels": {"order": 7}}, step("A", 1, needs={"weld": 1}, labels={"sheet": "x"}), MODES),
        ({}, step("B", 0, needs={"weld": 1})),
        machines=[{"name": "A", "count": 2, "buffer": 0}, "B"],
        resources=PEOPLE,
    )
    found = checked(problem, 0, at(2, end=8), 0).to_dict()["operations"]
    first = {"unit": 1, "resources": {"Ann": 1}, "leave": 2, "labels": {"order": 7, "sheet": "x"}}
    second = {"machine": None, "mode": 3, "labels": {"order": 7}}
    own = at(0, end=1, machine="A", **first), at(2, end=8, **second), at(0, end=0, machine="B")
    assert found == rows(problem, *own)["operations"]


def test_first_fit_moves_a_person_over_and_respects_later_rows_and_breaks():
    (row,) = checked(needing({"weld": 1, "load": 1}), 0).operations
    assert row.resources == {"Ann": 1, "Bob": 1}
    assert checked(needing({"weld": 1}, {"load": 1}), 0, 1).operations[0].resources == {"Bob": 1}
    people = [PEOPLE[0] | {"breaks": [[1, 2]]}, PEOPLE[1]]
    problem = needing({"weld": 1}, resources=people, resumable=True)
    assert checked(problem, 0).operations[0].resources == {"Bob": 1}
    assert checked(problem, at(0, end=3)).operations[0].resources == {"Ann": 1}


def test_first_fit_passes_over_a_unit_that_is_blocked_or_taken_later():
    blocked = on_a([("A", 1), ("B", 1)], [("A", 1)], count=2, buffer=0)
    assert checked(blocked, 0, 5, 2).operations[2].unit == 2
    assert checked(on_a([("A", 3)], [("A", 1)], count=2), 0, at(1, unit=1)).operations[0].unit == 2


def test_parts_swap_machines_and_leave_as_soon_as_there_is_a_place():
    checked(shop([("A", 1), ("B", 1)], [("B", 2), ("A", 1)], blocking=True), 0, 2, 0, 2)
    queue = on_a(*[[("A", 1), ("B", 1)]] * 2, buffer=1)
    assert [row.leave for row in checked(queue, 0, 4, 1, 6).operations] == [1, None, 4, None]


def test_a_tie_takes_the_order_that_its_buffer_needs():
    problem = on_a([("A", 0), ("B", 1)], [("A", 0), ("B", 1)], [("A", 0), ("B", 1)], buffer=1)
    assert not sw.check(problem, rows(problem, 0, 1, 0, 2, 0, 3))
    assert [o.job for o in checked(problem, 0, 1, 0, 2, 0, 0).operations if o.machine == "A"][
        2
    ] != "J3"


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (on_a([("A", 1)], count=2), "A has several units"),
        (shop([MODES]), "J1/O1 has several modes on A"),
        (shop([step("A", 1, needs={"weld": 1})], resources=PEOPLE), "J1/O1 needs weld"),
        (shop_with_fields(({"any_order": True}, ("A", 1), {"time": 1})), "J1 has 'any_order'"),
    ],
)
def test_orders_that_do_not_decide_the_schedule_are_refused(problem, reason):
    with pytest.raises(sw.InputError, match=f"do not decide this schedule: {reason}"):
        sw.check(problem, {"machine_orders": {"A": ["J1/O1"]}})


def test_orders_that_contradict_a_greatest_lag_name_the_circle():
    problem = shop([("A", 1), ("B", 1)], [("A", 1), ("B", 1)], no_wait=True)
    orders = {"A": ["J1", "J2"], "B": ["J2", "J1"]}
    (fault,) = sw.check(problem, {"machine_orders": orders}).violations
    assert fault.startswith("no times fit the machine orders")
    assert all(f"J{j}/O{k}" in fault for j in "12" for k in "12")


def test_a_partial_timetable_is_judged_by_what_is_placed():
    problem = shop(
        [step("A", 1, needs={"weld": 1}, max_lag=0), ("B", 1)],
        [MODES],
        machines=[{"name": "A", "count": 2, "buffer": 0}, "B"],
        resources=PEOPLE,
    )
    table = JobShopTimetable(problem)
    table.place([Row("J1", "O1", "A", 0, None, 2), Row("J2", "O1", None, 1, None, 2, mode=2)])
    assert table.judged() == ()
    assert table.slots[Key("J1", "O1")] == (0, 1, "A", 2, 0, (("Ann", 1),))


def test_a_setup_that_pauses_spans_the_break():
    problem = on_a([step("A", 1, setup=2)], breaks=[[2, 3], [1, 2]], setup_in_breaks=False)
    assert spans(problem, checked(problem, 4)) == ({("J1", "O1"): (0, 4)}, {"A": [(1, 3)]})


def test_the_critical_path_follows_people_and_greatest_lags():
    people = needing({"Ann": 1}, {"Bob": 1}, {"Ann": 1})
    solution = checked(people, 0, 0, 2)
    assert [o.job for o in solution.critical_path] == ["J1", "J3"]
    assert list(solution.slack.values()) == [0, 2, 0]
    # J2/O1 starts late only because J2/O2 has to wait for B.
    problem = shop([("B", 5)], [("A", 1), ("B", 1)], [("A", 4)], no_wait=True)
    path = checked(problem, 0, 4, 5, 5).critical_path
    assert [f"{o.job}/{o.operation}" for o in path] == ["J1/O1", "J2/O2", "J2/O1", "J3/O1"]


def test_there_is_no_slack_where_parts_compete_for_places():
    problem = on_a(*[[("A", 1), ("B", 1)]] * 2, buffer=1)
    with pytest.raises(sw.UnsupportedError, match="'buffer' of A"):
        checked(problem, 0, 1, 1, 2).with_slack()


def test_a_violation_says_when_the_checker_chose_the_units():
    problem = on_a(*[[("A", 1), ("B", 1)]] * 2, [("A", 1)], [("A", 9)], count=2, buffer=1)
    (fault,) = sw.check(problem, rows(problem, 0, 5, 1, 6, 2, 0)).violations
    assert "the buffer of A has 1 place" in fault
    assert "state the rows' 'unit'" in fault
