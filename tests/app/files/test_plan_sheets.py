"""The workbook of a dated plan, its summary, and the same after edits by hand."""

import csv
import shutil
import subprocess
from datetime import datetime, timedelta

import openpyxl
import pytest

import shopwright as sw

from support import ROOT, audited, awkward_calendar_shop, cli, placed, shop_with_fields, step

WEEK = ROOT / "tests" / "data" / "planner_week.xlsx"
SHIFTS = {
    "day": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    "night": [{"days": "daily", "from": "22:00", "to": "06:00"}],
}


def dated(*jobs, start="2027-03-01T06:00", unit="minutes", **fields):
    calendar = {"start": start, "unit": unit, "timezone": "Europe/Prague", "shifts": SHIFTS}
    return shop_with_fields(*jobs, calendar=calendar, **fields)


def planned(problem, *rows):
    """A result with exactly these starts, by job."""
    operations = [{"job": f"J{j}", "operation": "O1", **row} for j, row in enumerate(rows, 1)]
    verdict = sw.check(problem, {"operations": operations})
    assert verdict.violations == ()
    return sw.Result(problem, "feasible", verdict.objective, 0, "serial", 0, None, verdict.solution)


def written(result, folder):
    sw.write(result, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def hours(book):
    columns = "available (h)", "worked (h)", "setup (h)"
    return {row["day"].day: tuple(map(row.get, columns)) for row in records(book["load"])}


@pytest.fixture(scope="module")
def week():
    return sw.solve(sw.read(WEEK), workers=1)


def test_the_sheets_of_the_week(week, tmp_path):
    book = written(week, tmp_path)
    assert book.sheetnames == ["orders", "schedule", "load", "saw", "lathe", "P1", "result"]
    late, on_time = records(book["orders"])
    assert (late["order"], late["end"]) == ("A-100", datetime(2027, 3, 30, 12))
    assert (late["due"], late["late"], late["late (h)"]) == (datetime(2027, 3, 25), "4 d 11 h", 107)
    assert (late["waited longest for"], late["Customer"]) == ("saw", "C1")
    assert (on_time["late"], on_time["late (h)"], on_time["waited longest for"]) == (None, 0, None)
    assert [row["order"] for row in records(book["P1"])] == ["A-101", "A-100"]
    assert records(book["saw"])[0]["setup from"] == datetime(2027, 3, 25, 6)
    sheet = book["lathe"]
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
    assert (sheet.freeze_panes, sheet.protection.sheet) == ("A2", True)
    assert sw.check(week.problem, tmp_path / "plan.xlsx").solution == week.solution


@pytest.mark.slow
def test_the_summary_leads_with_the_late_orders(tmp_path):
    lines = cli(
        "solve", WEEK, "--workers", 1, "--out", "plan.csv", cwd=tmp_path
    ).stdout.splitlines()
    assert lines[0].split() == ["Late", "orders", "1", "of", "2"]
    assert " ".join(lines[2].split()) == "A-100 4 d 11 h Thu 2027-03-25 Tue 2027-03-30 12:00 saw"
    assert lines[3].startswith("Bottleneck     saw, busy for 50%")
    assert "2027-03-30T12:00:00+02:00" in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(("lathes", "turners", "cause"), [(1, 2, "lathe"), (2, 1, "turning")])
def test_a_late_order_has_waited_for_a_work_centre_or_a_skill(lathes, turners, cause, tmp_path):
    turning = step("lathe", 480, needs={"turning": 1})
    problem = dated(
        ({}, turning),
        ({"due": "2027-03-05"}, turning),
        start="2027-03-05T06:00",
        machines=[{"name": "lathe", "count": lathes, "shifts": "day"}],
        resources=[{"name": "crew", "skills": ["turning"], "capacity": turners, "shifts": "day"}],
    )
    result = planned(problem, {"start": 0}, {"start": "2027-03-08T06:00"})
    late = records(written(result, tmp_path)["orders"])[0]
    assert (late["order"], late["waited longest for"], late["waited (h)"]) == ("J2", cause, 8)


def test_an_order_that_is_late_without_waiting_says_so(tmp_path):
    problem = dated(({"due": "2027-03-01T07:00"}, ("saw", 90)))
    (late,) = records(written(planned(problem, {"start": 0}), tmp_path)["orders"])
    assert (late["late"], late["waited longest for"]) == ("30 min", "(never waited)")


@pytest.mark.parametrize(("month", "day", "length"), [(3, 27, 7), (10, 30, 9)])
def test_a_night_shift_counts_on_its_first_day_and_as_long_as_it_lasts(
    month, day, length, tmp_path
):
    problem = dated(
        ({}, step("oven", 11 * 60, setup=30, resumable=True)),
        start=f"2027-{month:02}-{day}T22:00",
        machines=[{"name": "oven", "count": 2, "shifts": "night", "setup_in_breaks": False}],
    )
    assert hours(written(planned(problem, {"start": 30}), tmp_path)) == {
        day: (2 * length, length - 0.5, 0.5),
        day + 1: (16, 11.5 - length, 0),
    }


def test_work_that_pauses_for_its_people_is_not_counted_meanwhile(tmp_path):
    problem = dated(
        ({}, step("press", 10, resumable=True, needs={"Ann": 1})),
        unit="hours",
        resources=[{"name": "Ann", "shifts": "day"}],
    )
    assert hours(written(planned(problem, {"start": 0}), tmp_path)) == {
        1: (18, 8, 0),
        2: (24, 2, 0),
    }


@pytest.mark.parametrize("seed", audited(12))
def test_any_plan_is_read_back_and_its_load_adds_up_to_its_work(seed, tmp_path, caplog):
    problem = awkward_calendar_shop(seed)
    if (result := sw.solve(problem, "serial")).solution is None:
        return
    load = records(written(result, tmp_path)["load"])
    steps = {(job.name, o.name): o for job in problem.jobs for o in job.operations}
    work = sum(
        own.modes[row.mode - 1].time if own.modes else own.times[row.machine]
        for row in result.solution.operations
        if row.machine and (own := steps[row.job, row.operation])
    )
    worked = sum(row["worked (h)"] for row in load)
    assert worked == pytest.approx(work * problem.calendar.unit_seconds / 3600, abs=1e-4)
    assert all(row["worked (h)"] <= row["available (h)"] for row in load)
    sw.write(result, tmp_path / "plan.csv")
    for name in "plan.xlsx", "plan.csv":
        assert sw.check(problem, tmp_path / name).solution == result.solution
    assert caplog.text == ""


def test_names_stay_text_and_sheets_do_not_clash(tmp_path):
    names = ["Orders", "a/b", "a?b", "=1+1", "x" * 40, "x" * 41, "R&D <1>", "result"]
    labels = {"start": "=A1", "code": "007", "note": "_x0041_"}
    problem = dated(({"name": "=cmd|x", "labels": labels}, *((name, 5) for name in names)))
    result = sw.solve(problem, "serial")
    book = written(result, tmp_path)
    assert len({name.casefold() for name in book.sheetnames}) == 4 + len(names)
    assert max(map(len, book.sheetnames)) == 31
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    (order,) = records(book["orders"])
    assert (order["order"], order["label: start"], order["code"]) == ("=cmd|x", "=A1", "007")
    assert order["start"] == datetime(2027, 3, 1, 6)
    assert sw.check(problem, tmp_path / "plan.xlsx").solution == result.solution


SHOP = dated(
    ({}, {"alternatives": {"saw": 60, "laser": 20}}),
    ({}, step("saw", 60)),
    ({}, step("laser", 30)),
    machines=[{"name": "saw", "count": 2}, {"name": "laser", "shifts": "day"}],
)
PLAN = {"start": 0, "machine": "saw", "unit": 2}, {"start": 120, "unit": 2}, {"start": 200}


def at(hour, minute=0):
    return datetime(2027, 3, 1, hour, minute)


def edited(folder, result, row=1, **cells):
    book = written(result, folder)
    header = [cell.value for cell in book["schedule"][1]]
    for heading, value in cells.items():
        book["schedule"].cell(row + 1, header.index(heading) + 1).value = value
    book.save(folder / "plan.xlsx")
    return sw.check(result.problem, folder / "plan.xlsx")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"starts_at": at(6, 30)}, ("saw", 30, 90)),
        ({"starts_at": at(6, 30), "ends_at": at(7, 30)}, ("saw", 30, 90)),
        ({"starts_at": "1.3.2027 6:30", "ends_at": None}, ("saw", 30, 90)),
        ({"starts_at": at(6, 30), "start": None, "end": None, "ends_at": None}, ("saw", 30, 90)),
        ({"starts_at": at(6, 40)}, ("saw", 40, 100)),
        ({"start": 30}, ("saw", 30, 90)),
        ({"machine": "Laser", "job": "j1"}, ("laser", 0, 20)),
        ({"machine": "laser"}, ("laser", 0, 20)),
        ({"machine": "laser", "starts_at": at(8)}, ("laser", 120, 140)),
    ],
    ids=str,
)
def test_an_edit_counts_whatever_is_stale_beside_it(cells, expected, tmp_path):
    row = placed(edited(tmp_path, planned(SHOP, *PLAN), **cells), "J1", "O1")
    assert (row.machine, row.start, row.end) == expected


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"starts_at": at(7, 30)}, ["J1/O1", "J2/O1", "Mon 2027-03-01 08:"]),
        ({"ends_at": at(7, 30)}, ["J1/O1", "Mon 2027-03-01 07:30", "takes 60"]),
        ({"end": 90}, ["J1/O1", "Mon 2027-03-01 07:30", "takes 60"]),
        ({"machine": "laser", "starts_at": at(15)}, ["J1/O1", "laser", "Mon 2027-03-01 1"]),
    ],
    ids=str,
)
def test_a_faulty_edit_is_a_violation_in_dates(cells, words, tmp_path):
    (violation,) = edited(tmp_path, planned(SHOP, *PLAN), **cells).violations
    assert all(word in violation for word in words), violation


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("03/04/2027 06:00", "day or the month first"),
        ("soon", "expected a date"),
        (datetime(2027, 3, 28, 2, 30), "does not exist"),
    ],
)
def test_a_bad_date_names_its_cell(cell, message, tmp_path):
    with pytest.raises(sw.InputError, match=f"row 2, column 'starts_at': .*{message}"):
        edited(tmp_path, planned(SHOP, *PLAN), starts_at=cell)


def test_a_start_moved_into_the_night_before_is_not_taken_for_the_stale_one(week, tmp_path):
    verdict = edited(tmp_path, week, row=2, starts_at=datetime(2027, 3, 30, 5))
    assert "A-100/20" in verdict.violations[0]


def test_sorted_rows_and_a_plan_shifted_as_a_whole(tmp_path):
    book = written(planned(SHOP, *PLAN), tmp_path)
    sheet, day = book["schedule"], timedelta(days=1)
    rows = list(sheet.values)[:0:-1]
    sheet.delete_rows(2, len(rows))
    for row in rows:
        sheet.append([cell + day if isinstance(cell, datetime) else cell for cell in row])
    book.save(tmp_path / "plan.xlsx")
    solution = sw.check(SHOP, tmp_path / "plan.xlsx").solution
    assert [row.start for row in solution.operations] == [1440, 1560, 1640]
    assert sw.solve(SHOP, "serial", initial=tmp_path / "plan.xlsx").objective <= 1670


def test_the_hour_that_occurs_twice(tmp_path, caplog):
    problem = dated(*[({}, ("oven", 20))] * 2, start="2027-10-31T00:00")
    result = planned(problem, {"start": 130}, {"start": 190})
    starts = {row["starts_at"] for row in records(written(result, tmp_path)["schedule"])}
    assert starts == {datetime(2027, 10, 31, 2, 10)}
    assert sw.check(problem, tmp_path / "plan.xlsx").solution == result.solution
    assert caplog.text == ""
    moved = edited(tmp_path, result, starts_at=datetime(2027, 10, 31, 2, 45))
    assert placed(moved, "J1", "O1").ends_at == "2027-10-31T02:05:00+01:00"
    assert "occurs twice, and is read as the first: J1/O1" in caplog.text
    second = edited(tmp_path, result, starts_at="2027-10-31T02:45+01:00")
    assert placed(second, "J1", "O1").start == 225


def test_a_csv_file_whose_dates_have_lost_their_seconds(tmp_path):
    problem = dated(({}, ("saw", 0.5), ("mill", 1.25), ("saw", 1)))
    result = sw.solve(problem, "serial")
    sw.write(result, path := tmp_path / "plan.csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=";")
        writer.writeheader()
        for row in rows:
            dates = {k: datetime.fromisoformat(row[k]) for k in ("starts_at", "ends_at")}
            writer.writerow(row | {k: f"{date:%d.%m.%Y %H:%M}" for k, date in dates.items()})
    assert sw.check(problem, path).solution == result.solution


def test_in_a_csv_file_either_pair_of_times_may_be_the_edit(tmp_path):
    sw.write(planned(SHOP, *PLAN), path := tmp_path / "plan.csv")
    text = path.read_text()
    path.write_text(text.replace(",200,230,", ",210,230,"))
    assert placed(sw.check(SHOP, path), "J3", "O1").end == 240
    path.write_text(text.replace(",200,230,", ",210,240,"))
    with pytest.raises(sw.InputError, match=r"line 4: .* two different times; clear the old pair"):
        sw.check(SHOP, path)


def test_a_plan_is_not_written_among_the_sheets_of_its_problem(tmp_path):
    sw.write(sw.read(WEEK), tmp_path / "plant.zip")
    shutil.unpack_archive(tmp_path / "plant.zip", tmp_path / "plant")
    done = cli("solve", "plant", "--out", "plant/plan.csv", cwd=tmp_path)
    assert (done.returncode, "would be a sheet of the problem" in done.stderr) == (2, True)


def test_an_edit_in_another_sheet_is_noted(week, tmp_path, caplog):
    book = written(week, tmp_path)
    book["saw"]["B2"] = datetime(2027, 3, 25, 9)
    book.save(tmp_path / "plan.xlsx")
    assert sw.check(week.problem, tmp_path / "plan.xlsx").feasible
    assert "not the edits in 'saw'." in caplog.text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_plan_saved_again_by_libreoffice(week, tmp_path, caplog):
    written(week, tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", "--headless", profile, "--convert-to", "xlsx", "--outdir", "saved"]
    subprocess.run([*command, "plan.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    assert sw.check(week.problem, tmp_path / "saved" / "plan.xlsx").solution == week.solution
    assert caplog.text == ""
