"""Dates, shifts and time zones, as the problem and the checker read them."""

import json
import pickle
import random
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from wall_clock import DAYS, WallClock

import shopwright as sw
from shopwright.models.core.times import exact
from shopwright.models.job_shop.instance import translate
from shopwright.models.job_shop.spans import time_off

from support import audited, shop_with_fields, step

PRAGUE = ZoneInfo("Europe/Prague")
SHIFTS = {
    "day": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    "night": [{"days": "Mon-Sun", "from": "22:00", "to": "06:00"}],
}
CALENDAR = {"start": "2027-03-01T06:00", "timezone": "Europe/Prague", "shifts": SHIFTS}


def one_job(job=None, work=60, saw=None, objective="makespan", **calendar):
    return shop_with_fields(
        (job or {}, work if isinstance(work, dict) else step("saw", work)),
        machines=[{"name": "saw", **(saw or {})}],
        calendar=CALENDAR | calendar,
        objective=objective,
    )


def verdict(problem, **row):
    return sw.check(problem, {"operations": [{"job": "J1", "operation": "O1", **row}]})


@pytest.mark.parametrize(
    ("given", "release", "due"),
    [
        ("2027-03-02", 1080, 2520),
        (date(2027, 3, 2), 1080, 2520),
        ("2027-03-02T00:00", 1080, 1080),
        ("2027-03-02 07:00:30", 1500.5, 1500.5),
        ("2027-03-02T06:00Z", 1500, 1500),
        ("2027-03-02T01:00-05:00", 1500, 1500),
        (datetime(2027, 3, 2, 7), 1500, 1500),
        (datetime(2027, 3, 2, 6, tzinfo=UTC), 1500, 1500),
        (pd.Timestamp("2027-03-02 07:00"), 1500, 1500),
        (pd.Timestamp("2027-03-02 15:00", tz="Asia/Tokyo"), 1500, 1500),
        (pd.Timestamp("2027-03-02 07:00").to_datetime64(), 1500, 1500),
        ("2027-02-28", -1800, -360),
        ("2027-03-28", 38520, 39900),
        ("2027-10-31T02:30", 351090, 351090),
        (datetime(2027, 10, 31, 2, 30, fold=1, tzinfo=PRAGUE), 351150, 351150),
    ],
    ids=str,
)
def test_a_date_is_the_time_that_has_elapsed_since_the_start(given, release, due):
    problem = one_job({"release": given, "due": given})
    assert (problem.jobs[0].release, problem.jobs[0].due) == (release, due)
    written = json.loads(json.dumps(problem.to_dict()))
    assert isinstance(written["jobs"][0]["due"], str)
    assert sw.parse(written) == problem
    assert pickle.loads(pickle.dumps(problem)).to_dict() == written


def test_a_job_is_dated_afresh_by_each_problem_that_it_is_put_in():
    job = sw.Job(due=date(2027, 3, 2), operations=[sw.Operation(machine="saw", time=1)])
    first = sw.JobShop(calendar={"start": date(2027, 3, 1), "unit": "hours"}, jobs=[job])
    second = sw.JobShop(calendar={"start": "2027-03-02"}, jobs=first.jobs)
    assert (first.jobs[0].due, second.jobs[0].due) == (48, 1440)


def test_a_start_with_a_time_zone_gives_the_calendar_its_own():
    problem = one_job(start=pd.Timestamp("2027-03-27 12:00", tz="Europe/Prague"), timezone=None)
    assert problem.calendar.text(1440) == "2027-03-28T13:00:00+02:00"


def test_shifts_may_be_written_in_other_ways():
    shift = {"days": ["monday", "Wed - FRI"], "from_": time(6), "to": "24:00"}
    problem = one_job(saw={"shifts": "long"}, shifts={"long": shift}, unit="hours")
    assert time_off(problem, 100)["saw"] == [(18, 48), (66, 72), (90, 96)]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"job": {"due": "2027-03-28T02:30"}}, r"jobs\[0\].due: .* does not exist in Europe/Prag"),
        ({"job": {"due": "2027-02-30"}}, "is not a date: day is out of range"),
        ({"job": {"due": "03/04/2027"}}, "expected a date such as 2027-03-01"),
        ({"job": {"due": pd.NaT}}, "expected a date such as"),
        ({"job": {"due": "2027-03-02T06:00Z"}, "timezone": None}, "needs a 'timezone'"),
        ({"timezone": "prague"}, "did you mean 'Europe/Prague'"),
        ({"timezone": "../x"}, "unknown time zone"),
        ({"start": 0}, "calendar.start: expected a date"),
        ({"holidays": ["2027-03-02T10:00"]}, "without a time of day"),
        ({"saw": {"shifts": "dey"}}, r"machines\[0\].shifts: unknown shift 'dey'; did you mean"),
        ({"saw": {"shifts": "day", "no_idle": True}}, "has 'shifts', so it cannot"),
        ({"saw": {"breaks": [["2027-03-03", "2027-03-02"]]}}, r"breaks\[0\]: expected \[from, to"),
        ({"shifts": {"a": [{"days": "Mo-Frx", "from": "6:00", "to": "7:00"}]}}, "unknown day"),
        ({"shifts": {"a": [{"days": "Mon", "from": "6:00", "to": "25:00"}]}}, "a time of day"),
    ],
)
def test_a_faulty_calendar_or_date_is_refused(fields, message):
    with pytest.raises(sw.InputError, match=message):
        one_job(**fields)


def test_a_date_without_a_calendar_is_refused():
    with pytest.raises(sw.InputError, match=r"operations\[0\].start: .* needs a 'calendar'"):
        shop_with_fields(({}, step("saw", 1, start="2027-03-01")))
    with pytest.raises(sw.InputError, match="needs a 'calendar'"):
        verdict(shop_with_fields(({}, step("saw", 1))), starts_at="2027-03-01T06:00")


@pytest.mark.parametrize(("start", "hours"), [("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_with_a_clock_change_is_an_hour_shorter_or_longer(start, hours):
    problem = one_job(saw={"shifts": "night"}, start=f"{start}T12:00", unit="hours")
    assert time_off(problem, 24)["saw"] == [(0, 10), (10 + hours, 26 + hours)]


def test_a_date_where_no_calendar_can_help_is_refused():
    with pytest.raises(sw.InputError, match="only a job_shop with a 'calendar' takes dates"):
        sw.parse({"kind": "flow_shop", "jobs": [{"times": [1], "due": "2027-03-01"}]})


def test_a_holiday_cancels_the_shifts_that_begin_on_it():
    problem = one_job(saw={"shifts": "night"}, holidays=["2027-03-02"], unit="hours")
    assert time_off(problem, 70)["saw"] == [(0, 16), (24, 64)]


def awkward_timetable(rng):
    def clock():
        return f"{rng.choice([0, 1, 2, 2, 3, 6, 14, 22, 23]):02}:{rng.choice([0, 0, 20, 45]):02}"

    def period():
        days = ", ".join("-".join(rng.choices(DAYS, k=rng.randint(1, 2))) for _ in "ab")
        return {"days": days, "from": clock(), "to": rng.choice([clock(), clock(), "24:00"])}

    def span():
        first, last = sorted(rng.sample(days, 2))
        return [first + rng.choice(["", "T05:10"]), last + rng.choice(["", "T18:00"])]

    zone, change = rng.choice(
        [
            (None, date(2027, 3, 28)),
            ("Europe/Prague", date(2027, 3, 28)),
            ("Europe/Prague", date(2027, 10, 31)),
            ("America/Havana", date(2027, 3, 14)),
            ("America/Santiago", date(2027, 4, 4)),
            ("Australia/Lord_Howe", date(2027, 10, 3)),
        ]
    )
    days = [str(change + timedelta(days=k)) for k in range(-4, 4)]
    saw = {"shifts": rng.sample("abc", rng.randint(1, 2))}
    saw |= {field: [span()] for field in ("overtime", "breaks") if rng.random() < 0.3}
    return one_job(
        work=0,
        saw=saw,
        start=f"{days[2]}T{rng.choice(['04:10', '23:00'])}",
        unit=rng.choice(["seconds", "minutes", "hours"]),
        timezone=zone,
        shifts={name: [period() for _ in range(rng.randint(1, 2))] for name in "abc"},
        holidays=rng.sample(days, rng.randint(0, 2)),
    )


@pytest.mark.parametrize("seed", audited(40))
def test_the_checker_and_the_solvers_see_the_time_off_that_the_wall_clock_shows(seed):
    problem = awkward_timetable(random.Random(seed))
    data, shop = problem.to_dict(), translate(problem)
    clock = WallClock(data["calendar"], days=7)
    expected, until = clock.time_off(data["machines"][0]), len(clock.clock) * clock.unit
    per_unit = shop.scale.ticks_per_unit
    for found in time_off(problem, until)["saw"], shop.machines[0].breaks or ():
        scale = 1 if isinstance(found, list) else per_unit
        spans = [[Fraction(t).limit_denominator(60) / scale for t in own] for own in found]
        assert [(a, min(b, until)) for a, b in spans if a < until] == expected


def test_a_third_of_an_hour_is_exact_through_a_file():
    fields = {"job": {"release": "2027-03-01T06:20", "due": "2027-03-01T06:40"}, "work": 1}
    problem = one_job(**fields, unit="hours", objective="total_tardiness")
    assert exact(problem.jobs[0].release) == Fraction(1, 3)
    saved = json.loads(json.dumps(sw.solve(problem, "spt").to_dict()))
    (row,) = saved["solution"]["operations"]
    assert (row["starts_at"], saved["objective"]) == ("2027-03-01T06:20:00+01:00", 2 / 3)
    assert sw.check(problem, saved)
    for given in {"start": row["start"]}, {"start": 0.333333}, {"starts_at": row["starts_at"]}:
        assert verdict(problem, **given).objective == 2 / 3


def test_a_row_may_start_at_a_time_that_is_none_of_the_problem():
    problem = one_job(work=1, unit="hours")
    solution = verdict(problem, starts_at=datetime(2027, 3, 1, 6, 0, 1)).solution
    assert solution.operations[0].ends_at == "2027-03-01T07:00:01+01:00"
    assert verdict(problem, start=solution.operations[0].start).solution == solution


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"start": 60, "starts_at": "2027-03-01T08:00"}, "is Mon 2027-03-01 07:00, but its 'star"),
        ({"start": 0, "ends_at": "2027-03-01T08:00"}, "08:00, but takes 60 minutes on saw"),
        ({"starts_at": "2027-03-01T05:00"}, "before the calendar's start, Mon 2027-03-01 06:00"),
        ({"starts_at": "2027-03-05T13:30"}, "off of saw from Fri 2027-03-05 14:00 to Mon 2027-03"),
        ({"starts_at": "2047-03-02T10:00"}, "starts in the time off of saw from Fri 2047-03-01"),
        ({"start": 10**14}, "does not end within the 100 years"),
    ],
)
def test_violations_speak_in_dates(row, message):
    assert message in verdict(one_job(saw={"shifts": "day"}), **row).violations[0]


def test_a_local_time_that_occurs_twice_agrees_with_either_number():
    problem = one_job(start="2027-10-31")
    for start in 150, 210:
        assert verdict(problem, start=start, starts_at="2027-10-31T02:30").objective == start + 60
    assert verdict(problem, start=150, ends_at="2027-10-31T02:30").objective == 210


def test_the_slack_has_dates_and_keeps_to_the_shifts():
    problem = shop_with_fields(
        ({}, step("saw", 60)),
        ({}, step("oven", 1440)),
        machines=[{"name": "saw", "shifts": "day"}, "oven"],
        calendar=CALENDAR,
    )
    solution = sw.check(problem, {"machine_orders": {"saw": ["J1"], "oven": ["J2"]}}).solution
    row = solution.with_slack()["operations"][0]
    assert (row["slack"], row["latest_start_at"]) == (420, "2027-03-01T13:00:00+01:00")


def test_a_solution_can_be_sent_to_another_process():
    problem = shop_with_fields(
        ({}, step("saw", 600, resumable=True, needs={"Eva": 1})),
        machines=[{"name": "saw", "shifts": ["day", "night"]}],
        resources=[{"name": "Eva", "shifts": "day"}],
        calendar=CALENDAR,
    )
    solution = verdict(problem, start=0).solution
    assert pickle.loads(pickle.dumps(solution)).with_slack() == solution.with_slack()


def test_the_schema_has_standard_limits_and_the_forms_of_a_date():
    schema = sw.schema("job_shop")
    assert not any(f'"{word}":' in json.dumps(schema) for word in ("ge", "le"))
    count = schema["$defs"]["Machine"]["anyOf"][1]["properties"]["count"]["anyOf"][0]
    assert (count["minimum"], count["maximum"]) == (1, 10_000)
    assert "2027-03-01T06:00" in json.dumps(schema["$defs"]["Job"]["properties"]["due"])
