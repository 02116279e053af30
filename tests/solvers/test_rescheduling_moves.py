"""Rescheduling prefers the previous plan, reports what moved, and goes by dates."""

import json
import random
from datetime import datetime
from itertools import combinations, product

import openpyxl
import pytest

import shopwright as sw

from support import (
    audited,
    awkward_calendar_shop,
    awkward_real_shop,
    cli,
    placed,
    shop_with_fields,
    step,
)

HORIZON = 9


def every_schedule(jobs, now, previous):
    """Each operation's machine and whole start. `jobs` are lists of times by machine."""

    def routes(j, k, ready):
        if k == len(jobs[j]):
            yield []
            return
        old = previous.get((j, k))
        for machine, start in product(jobs[j][k], range(ready, HORIZON + 4)):
            if (machine, start) == old if old and old[1] < now else start >= now:
                end = start + jobs[j][k][machine]
                yield from ([((j, k), machine, start, end), *r] for r in routes(j, k + 1, end))

    for chosen in product(*(list(routes(j, 0, 0)) for j in range(len(jobs)))):
        rows = [row for route in chosen for row in route]
        if all(a[1] != b[1] or a[3] <= b[2] or b[3] <= a[2] for a, b in combinations(rows, 2)):
            yield rows


@pytest.mark.parametrize("seed", audited(8))
def test_no_equally_good_schedule_moves_fewer_operations(seed):
    rng = random.Random(seed)
    jobs = [
        [{m: rng.randint(1, 2) for m in rng.sample("AB", rng.choice([1, 1, 2]))} for _ in range(n)]
        for n in (2, 1, 1)
    ]
    dues = [rng.randint(2, 7), rng.randint(2, 7), rng.randint(1, 4)]

    def shop(count):
        routes = ([{"alternatives": times} for times in job] for job in jobs[:count])
        listed = ([{"due": due}, *route] for due, route in zip(dues, routes, strict=False))
        return shop_with_fields(*listed, objective="total_tardiness")

    early = [rows for rows in every_schedule(jobs[:2], 0, {}) if max(r[3] for r in rows) < 7]
    plan, now = rng.choice(early), rng.randint(0, 1)
    previous = {key: (machine, start) for key, machine, start, _ in plan}

    def value(rows):
        ends = {key[0]: end for key, *_, end in rows}
        moved = sum(previous.get(key, (m, start)) != (m, start) for key, m, start, _ in rows)
        return sum(max(0, ends[j] - due) for j, due in enumerate(dues)), moved

    rows = [
        {"job": f"J{j + 1}", "operation": f"O{k + 1}", "machine": machine, "start": start}
        for (j, k), machine, start, _ in plan
    ]
    result = sw.reschedule(shop(3), {"operations": rows}, now=now, workers=1)
    best = min(map(value, every_schedule(jobs, now, previous)))
    assert (result.status, result.objective, len(result.moved)) == ("optimal", *best)


@pytest.mark.parametrize("make", [awkward_real_shop, awkward_calendar_shop])
@pytest.mark.parametrize("seed", audited(12))
def test_an_optimal_plan_of_any_shop_stays_whole(seed, make):
    problem = make(seed)
    before = sw.solve(problem, "cp", workers=1, seed=seed)
    if before.status == "optimal":
        after = sw.reschedule(problem, before, now=seed % 2, method="cp", workers=1)
        assert after.moved == ()
        assert after.solution.left_out == before.solution.left_out


@pytest.mark.parametrize("make", [awkward_real_shop, awkward_calendar_shop])
@pytest.mark.parametrize("seed", audited(12))
def test_moving_less_costs_nothing_and_every_move_is_reported(seed, make):
    problem = make(seed)
    before = sw.solve(problem, "serial")
    if before.solution is None:
        return
    after = sw.reschedule(problem, before, now=0, method="cp", workers=1)
    best = sw.solve(problem, "cp", workers=1)
    assert (after.status, after.objective, after.levels) == (
        best.status,
        best.objective,
        best.levels,
    )
    fields = "machine", "start", "unit", "mode", "resources"
    old, new = (
        {(o.job, o.operation): [getattr(o, f, None) for f in fields] for o in r.solution.operations}
        for r in (before, after)
    )
    moved = {key for key in old.keys() & new.keys() if old[key] != new[key]}
    assert {(move.job, move.operation) for move in after.moved} == moved


def test_units_people_and_waiting_stay_as_they_were_edited():
    jobs = [({"due": 50}, step("lathe", 3, needs={"turning": 1}))] * 3
    fields = {
        "objective": "total_tardiness",
        "machines": [{"name": "lathe", "count": 3}],
        "resources": [{"name": name, "skills": ["turning"]} for name in ("P1", "P2", "P3")],
    }
    rows = [
        {"job": "J1", "operation": "O1", "start": 2, "unit": 1, "resources": {"P1": 1}},
        {"job": "J2", "operation": "O1", "start": 20, "unit": 3, "resources": {"P3": 1}},
    ]
    rows = [row | {"machine": "lathe"} for row in rows]
    result = sw.reschedule(shop_with_fields(*jobs, **fields), {"operations": rows}, now=1)
    assert result.moved == ()
    assert (placed(result, "J2", "O1").start, placed(result, "J2", "O1").unit) == (20, 3)
    assert (placed(result, "J3", "O1").unit, placed(result, "J3", "O1").start) != (1, 1)


def test_a_start_between_the_whole_times_of_the_problem_stays():
    problem = shop_with_fields(({"due": 9}, ("A", 2)), objective="total_tardiness")
    result = sw.reschedule(
        problem, {"operations": [{"job": "J1", "operation": "O1", "start": 3.5}]}, now=1
    )
    assert (result.status, result.moved, placed(result, "J1", "O1").start) == ("optimal", (), 3.5)


def test_a_previous_plan_that_is_better_on_a_later_level_wins():
    objective = ["makespan", "total_earliness", "total_completion"]
    problem = shop_with_fields(({}, ("A", 9)), ({"due": 5}, ("B", 1)), objective=objective)
    after = sw.reschedule(problem, sw.solve(problem, "cp", workers=1), now=0, method="serial")
    assert (after.moved, [level.objective for level in after.levels]) == ((), [9, 0, 14])


def test_a_large_plan_takes_new_work_into_its_gaps():
    data = sw.generate("job_shop", jobs=60, machines=10, objective="total_tardiness").to_dict()
    jobs = [job | {"due": 10**5} for job in data["jobs"]]
    rows = sw.solve(sw.parse(data | {"jobs": jobs}), "lpt").solution.to_dict()["operations"]
    before = {"operations": [row | {"start": row["start"] * 9 // 8, "end": None} for row in rows]}
    rush = {"name": "rush", "due": 2000, "operations": [step(f"M{k}", 5) for k in (3, 1, 2)]}
    changed = sw.parse(data | {"jobs": [rush, *jobs]})
    after = sw.reschedule(changed, before, now=300, method="spt", max_iterations=0)
    assert (after.objective, after.moved) == (0, ())


@pytest.mark.slow
def test_the_moves_in_the_summary_the_json_and_the_workbook(tmp_path):
    first = shop_with_fields(({"due": 9}, ("A", 4)), objective="total_tardiness")
    jobs = ({"due": 9}, ("A", 4)), ({"due": 2}, ("A", 2))
    second = shop_with_fields(*jobs, objective="total_tardiness")
    sw.write(sw.solve(first), tmp_path / "plan.json")
    sw.write(second, tmp_path / "shop.json")
    done = cli(
        "reschedule", "shop.json", "plan.json", "--now", 0, "--out", "new.xlsx", cwd=tmp_path
    )
    assert "1 operation: J1/O1 2 later" in done.stdout
    sheet = openpyxl.load_workbook(tmp_path / "new.xlsx")["moved"]
    assert list(sheet.values)[1:] == [("J1", "O1", 0, 2, 2, "A", "A")]
    data = json.loads(json.dumps(sw.reschedule(second, tmp_path / "plan.json", now=0).to_dict()))
    places = {"before": {"machine": "A", "start": 0}, "after": {"machine": "A", "start": 2}}
    assert data["moved"] == [{"job": "J1", "operation": "O1", "delay": 2, **places}]
    assert sw.check(second, data).feasible


def week(start, *jobs):
    shifts = {"day": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}
    return shop_with_fields(
        *jobs,
        objective="total_tardiness",
        calendar={"start": start, "timezone": "Europe/Prague", "shifts": shifts},
        machines=[{"name": name, "shifts": "day"} for name in ("saw", "mill")],
    )


def order(name, *steps):
    return {"name": name, "due": "2027-04-30"}, *steps


def work(name, machine, time, **fields):
    return step(machine, time, name=name, resumable=True, **fields)


SAW, MILL = work("10", "saw", 240), work("20", "mill", 240)
LAST_WEEK = {
    "operations": [
        {"job": job, "operation": operation, "starts_at": start, "machine": machine}
        for job, operation, machine, start in [
            ("A", "10", "saw", "2027-03-26T06:00"),
            ("A", "20", "mill", "2027-03-26T12:00"),
            ("B", "10", "saw", "2027-03-29T07:00"),
            ("B", "20", "mill", "2027-03-30T09:00"),
        ]
    ]
}


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
def test_a_later_start_with_progress_goes_by_the_dates(suffix, tmp_path):
    old = week("2027-03-22T06:00", order("A", SAW, MILL), order("B", SAW, MILL))
    sw.write(sw.reschedule(old, LAST_WEEK, now=0), path := tmp_path / f"plan{suffix}")
    running = work("20", "mill", 120, start="2027-03-29T06:00")
    new = week("2027-03-29T06:00", order("A", running), order("B", SAW, MILL), order("C", SAW))
    for now in "2027-03-29", datetime(2027, 3, 29, 7, 30, 0, 123):
        result = sw.reschedule(new, path, now=now, workers=1)
        assert result.moved == ()
        assert placed(result, "A", "20").ends_at == "2027-03-29T08:00:00+02:00"
        assert placed(result, "B", "20").starts_at == "2027-03-30T09:00:00+02:00"


def test_work_from_before_the_start_that_is_still_listed_is_planned_again(caplog):
    new = week("2027-03-29T06:00", order("A", SAW, MILL), order("B", SAW, MILL))
    result = sw.reschedule(new, LAST_WEEK, now="2027-03-29T08:00", workers=1)
    assert "still to do, and so planned again: A/10, A/20" in caplog.text
    assert [move.job for move in result.moved] == ["A", "A"]
    assert result.moved[0].before["starts_at"] == "2027-03-26T06:00:00+01:00"
    assert result.moved[0].after["starts_at"] == "2027-03-29T11:00:00+02:00"


def test_now_as_a_date_needs_a_calendar(tmp_path):
    problem = shop_with_fields(({}, ("A", 2)))
    with pytest.raises(sw.InputError, match=r"now: .*calendar"):
        sw.reschedule(problem, sw.solve(problem), now="2027-03-01")
    sw.write(problem, tmp_path / "shop.json")
    done = cli("reschedule", "shop.json", "plan.json", "--now", "Monday", cwd=tmp_path)
    assert (done.returncode, "--now: expected a number or a date" in done.stderr) == (2, True)
