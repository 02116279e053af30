"""Solving with shifts, which never run out."""

import json
import random
import re
from datetime import date

import pytest
import wall_clock

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.job_shop import working_time

from support import REGULAR, add, audited, awkward_calendar_shop, placed, shop_with_fields, step

WEEK = 168
CALENDAR = {
    "start": "2027-03-01T06:00",
    "unit": "hours",
    "timezone": "Europe/Prague",
    "shifts": {
        "day": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
        "late": [{"days": "Mon-Fri", "from": "14:00", "to": "22:00"}],
        "noon": [{"days": "Mon-Fri", "from": "10:00", "to": "18:00"}],
        "night": [{"days": "Sat", "from": "22:00", "to": "06:00"}],
    },
}


def plant(*jobs, saw=None, **fields):
    machines = [{"name": "saw", "shifts": "day", **(saw or {})}, "oven"]
    machines += [{"name": "mill", "shifts": ["day", "late"]}]
    return shop_with_fields(*jobs, **{"machines": machines, "calendar": CALENDAR, **fields})


def solved(problem, method="cp", **options):
    return sw.solve(problem, method, workers=1, **options)


def values(result):
    return result.status, [level.objective for level in result.levels or [result]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(25))
def test_the_optimum_is_that_of_the_same_shop_with_its_breaks_written_out(seed):
    problem = awkward_calendar_shop(seed, objective=random.Random(seed).choice(REGULAR))
    written_out = sw.parse(wall_clock.written_out(problem.to_dict(), days=35))
    result = solved(problem)
    assert values(result) == values(solved(written_out))
    if result.solution:
        rows = json.loads(json.dumps(result.to_dict()))["solution"]["operations"]
        dated = [{k: v for k, v in row.items() if k not in ("start", "end")} for row in rows]
        assert sw.check(problem, {"operations": dated}).objective == result.objective


@pytest.mark.parametrize("method", ["cp", "mip", "spt"])
def test_a_plan_may_run_for_a_year(method):
    result = solved(plant(({}, step("saw", 52 * 40, resumable=True), step("saw", 8))), method)
    assert [row.ends_at for row in result.solution.operations] == [
        "2028-02-25T14:00:00+01:00",
        "2028-02-28T14:00:00+01:00",
    ]


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (step("saw", 9), "J1/O1 takes 9 hours .* of saw is 8 hours; make it 'resumable'"),
        (step("saw", 5, needs={"Eva": 1}), "of saw and Eva together is 4 hours"),
        (step("saw", 1, needs={"Jan": 1}, resumable=True), "no working time of saw and Jan"),
        ({"alternatives": {"saw": 9, "mill": 17}}, "and no other way to do it fits"),
    ],
)
def test_work_that_never_fits_is_infeasible_with_its_cure(work, message):
    people = [{"name": "Eva", "shifts": "noon"}, {"name": "Jan", "shifts": "late"}]
    result = solved(plant(({}, work), resources=people))
    assert result.status == "infeasible"
    assert re.search(message, result.message)


def test_work_that_never_fits_is_done_in_another_way_or_left_out():
    modes = [{"machine": "saw", "time": 9}, {"machine": "mill", "time": 9, "cost": 3}]
    problem = plant(({}, {"modes": modes}), ({"reject_cost": 4}, ("saw", 9)), objective="cost")
    assert values(solved(problem)) == ("optimal", [7])


def test_long_work_waits_for_overtime_and_there_may_be_too_little():
    saw = {"overtime": [["2027-06-01T14:00", "2027-06-01T16:00"]]}
    result = solved(plant(({}, ("saw", 10)), saw=saw))
    assert (result.status, result.solution.operations[0].ends_at[:16]) == (
        "optimal",
        "2027-06-01T16:00",
    )
    result = solved(plant(({}, ("saw", 10)), ({}, ("saw", 9)), saw=saw))
    assert result.status == "infeasible"
    assert result.message.endswith("the shifts (a usual week has no room for J1/O1, J2/O1)")


def test_long_work_waits_for_the_nights_in_which_the_clocks_go_back():
    result = solved(plant(({}, ("saw", 9)), ({}, ("saw", 9)), saw={"shifts": "night"}))
    assert result.status == "optimal"
    assert max(row.ends_at for row in result.solution.operations) == "2028-10-29T06:00:00+01:00"


@pytest.mark.slow
def test_a_chain_without_waiting_that_outlasts_every_shift_is_infeasible():
    result = solved(plant(({}, ("saw", 5), ("saw", 5)), no_wait=True))
    assert result.status == "infeasible"
    assert result.message == "no schedule keeps the shifts and the max_lag of J1/O1"


def cheap_and_slow(**fields):
    modes = [{"machine": "saw", "time": 1, "cost": 1}, {"machine": "saw", "time": 400}]
    return plant(({}, {"modes": modes, "resumable": True}), **fields)


@pytest.mark.parametrize("method", ["cp", "mip", "enumerate"])
def test_an_optimum_may_lie_far_beyond_a_quick_plan(method):
    problem = cheap_and_slow(objective=["cost", "makespan"])
    assert translate(problem).expansion.until < 3 * WEEK
    assert values(solved(problem, method)) == ("optimal", [0, 9 * WEEK + 4 * 24 + 8 - 1])


def test_a_front_may_reach_far_beyond_a_quick_plan():
    front = sw.tradeoff(cheap_and_slow(), "makespan", "cost", workers=1)
    assert front.complete
    assert [result.terms["makespan"] for result in front.results] == [1, 9 * WEEK + 103]


def test_holidays_may_be_a_set():
    calendar = CALENDAR | {"holidays": {date(2027, 3, 2), "2027-03-01"}}
    assert values(solved(plant(({}, ("saw", 1)), calendar=calendar))) == ("optimal", [49])


def test_a_flow_time_gains_nothing_from_the_end_of_the_breaks():
    calendar = CALENDAR | {"timezone": None}
    work = step("saw", 12, resumable=True)
    result = solved(plant(({}, work), objective="total_flow_time", calendar=calendar))
    assert values(result) == ("optimal", [28])


@pytest.mark.parametrize(
    ("objective", "optimum"), [("total_flow_time", 26 + 2), ("total_idle", 16)]
)
def test_the_nights_within_the_work_prove_a_flow_or_idle_time(objective, optimum):
    long = {}, step("saw", 9, resumable=True), ("oven", 1)
    problem = plant(long, ({}, ("saw", 1), ("mill", 1)), objective=objective)
    assert values(solved(problem, "serial")) == ("optimal", [optimum])


def test_the_least_flow_time_counts_on_the_short_night_in_spring():
    calendar = CALENDAR | {"start": "2027-04-05T06:00"}
    problem = plant(({}, step("saw", 41, resumable=True)), calendar=calendar)
    assert translate(problem).expansion.least_flow_time("J1") == 4 * 16 + 64 + 41 - 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(8))
def test_no_schedule_beats_the_bound_on_a_flow_or_idle_time(seed):
    problem = awkward_calendar_shop(seed, objective=["total_flow_time", "total_idle"][seed % 2])
    data = wall_clock.written_out(problem.to_dict(), days=14)
    for job in data["jobs"]:
        job["deadline"] = min(
            job.get("deadline", 10**9), 12 * 86_400 // problem.calendar.unit_seconds
        )
    best = solved(sw.parse(data), max_iterations=2000).objective
    assert best is None or solved(problem, "serial").bound <= best


def test_a_proof_is_withheld_where_the_shifts_would_be_too_many():
    jobs = [({}, ("saw", 5), ("saw", 5))] + [({}, ("oven", 1))] * 70
    result = solved(plant(*jobs, no_wait=True))
    assert result.status == "unknown"
    assert result.message.startswith("no schedule ends by ")


def test_dates_before_the_start_and_far_after_it():
    late = {"release": "2026-01-01", "due": "2027-02-27"}, ("saw", 2)
    never = {"due": "9999-12-31", "deadline": "9999-12-31"}, ("saw", 2)
    saw = {"breaks": [["2027-02-01", "2027-03-01T07:00"], ["2027-03-02", "9999-12-31"]]}
    assert values(solved(plant(late, never, saw=saw, objective="total_tardiness"))) == (
        "optimal",
        [33],
    )
    result = solved(plant(({"deadline": "2027-02-27"}, ("saw", 2))))
    assert "of J1/O1, Sun 2027-02-28 00:00, lies before the calendar's start" in result.message


@pytest.mark.parametrize("method", ["cp", "mip"])
def test_a_start_or_a_deadline_before_the_calendar_begins_cannot_be_kept(method):
    assert (
        solved(plant(({}, step("saw", 2, start="2027-02-26T06:00"))), method).status == "infeasible"
    )
    problem = plant(({"deadline": "2027-02-27", "reject_cost": 2}, ("saw", 2)), objective="cost")
    assert values(solved(problem, method)) == ("optimal", [2])


def test_work_that_outlasts_a_century_is_refused():
    with pytest.raises(sw.UnsupportedError, match=r"goes on beyond .* 2127"):
        solved(plant(({}, step("saw", 10**7, resumable=True))))


def test_an_initial_solution_may_lie_far_ahead():
    rows = [{"job": "J1", "operation": "O1", "starts_at": "2031-03-03T06:00"}]
    result = solved(plant(({}, ("saw", 8))), initial={"operations": rows})
    assert values(result) == ("optimal", [8])


def test_rescheduling_a_year_later_keeps_the_shifts():
    problem = plant(({}, ("saw", 8)), ({}, ("saw", 8)))
    rows = [{"job": "J1", "operation": "O1", "starts_at": "2027-03-01T06:00"}]
    result = sw.reschedule(
        problem, {"operations": rows}, now="2028-03-03T07:00", method="cp", workers=1
    )
    assert placed(result, "J2", "O1").starts_at == "2028-03-06T06:00:00+01:00"


@pytest.mark.slow
@pytest.mark.parametrize("build", [sw.build_cp, sw.build_mip])
def test_a_changed_model_keeps_the_shifts_or_says_where_they_end(build):
    def put_off(weeks, **job):
        built = build(plant((job, ("saw", 8))))
        add(built, built.start("J1", "O1") >= weeks * WEEK + 100)
        return built.solve(workers=1)

    assert values(put_off(20)) == ("optimal", [21 * WEEK + 7])
    result = put_off(104)
    assert result.status == "unknown"
    assert "give a job a 'deadline' that late" in result.message
    assert values(put_off(104, deadline="2029-06-01")) == ("optimal", [105 * WEEK + 8])


@pytest.mark.slow
def test_a_sweep_takes_dates_and_shifts():
    problem = plant(({}, step("saw", 16, resumable=True)))
    for field, given, expected in [
        ("jobs.release", ["2027-03-02", "2028-03-06"], [56, 53 * WEEK + 32]),
        ("machines.saw.shifts", ["day", ["day", "late"]], [32, 16]),
    ]:
        results = sw.sweep(problem, field, given, method="cp", workers=1).results
        assert [result.objective for result in results] == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(15))
def test_working_time_gives_the_optimum_on_the_clock(seed):
    rng = random.Random(seed)
    options = {"max_time": 8, "resumable": 1, "releases": 0.5, "deadlines": 0.1, "dues": 1}
    options |= {"setups": 0.4, "setup_in_breaks": 0, "max_count": 2, "job_after": 0.2}
    options |= {
        "objective": rng.choice(["makespan", "tardy_jobs"]),
        "max_weight": 3,
        "resources": 1,
    }
    data = sw.generate("job_shop", seed=seed, jobs=3, machines=3, shifts=1, **options).to_dict()
    for owner in *data["machines"], *data["resources"]:
        owner |= {"shifts": ["early", "night"], "overtime": None}
    problem = sw.parse(data)
    assert working_time.shared_calendar(translate(problem))
    assert values(solved(problem, "auto")) == values(solved(problem))


@pytest.mark.parametrize(
    ("first", "fields", "optimum"),
    [
        ({"lag": 16}, {}, 32),
        ({"setup": 1}, {}, 49),
        ({}, {"objective": "total_tardiness"}, 28),
    ],
)
def test_what_runs_on_the_real_clock_stays_out_of_working_time(first, fields, optimum):
    steps = step("saw", 8, resumable=True, **first), step("saw", 8, resumable=True)
    problem = plant(({"due": 4}, *steps), **fields)
    assert working_time.shared_calendar(translate(problem)) is None
    assert values(solved(problem, "auto")) == ("optimal", [optimum])
