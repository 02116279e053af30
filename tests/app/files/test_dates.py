"""Dates, times of day and weekdays in cells, and calendars in the ordinary sheets."""

import random
from datetime import date, datetime, timedelta

import pytest

import shopwright as sw
from shopwright.files.tables.dates import DateFormat, time_of_day
from shopwright.files.tables.weekdays import DayFormat

from planner_books import DATA, workbook
from support import audited, awkward_real_shop


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        *((cell, "2027-03-25") for cell in (46471, "46471", 20270325, "2027/3/25", "25. 3. 2027")),
        *((cell, "2027-03-25") for cell in ("3/25/27", "25-Mar-27", "Thu, 25th March 2027")),
        *((cell, "2027-03-25") for cell in ("Mar 25, 2027", "25. März 2027", "2027年3月25日")),
        *(
            (cell, "2027-03-25T14:00")
            for cell in (46471.5833333333, "46471,583333", "25.03.2027 14.00")
        ),
        *((cell, "2027-03-25T14:00") for cell in ("3/25/2027 2:00:00 PM", "25 Mar 2027, 2 pm")),
        ("25/03/2027 24:00", "2027-03-26T00:00"),
        ("25/03/2027 12:30 am", "2027-03-25T00:30"),
        ("25/03/2027 14:00:05 +0100", "2027-03-25T14:00:05+01:00"),
        ("03.04.2027", "2027-04-03"),
        ("04/04/2027", "2027-04-04"),
    ],
)
def test_a_date_in_its_usual_forms(cell, text):
    assert DateFormat().text(cell) == text


@pytest.mark.parametrize(
    "cell", [12, 1e9, True, "25/03", "week 12", "31/04/2027", "13/13/2027", timedelta(hours=6)]
)
def test_what_is_no_date(cell):
    with pytest.raises(ValueError, match=r"expected a date|no such day"):
        DateFormat().read(cell)


def test_the_other_dates_settle_whether_the_day_comes_first():
    assert DateFormat(["25/03/2027 6:00"]).read("03/04/2027") == date(2027, 4, 3)
    assert DateFormat(["03/25/2027"]).read("03/04/2027") == date(2027, 3, 4)
    for others in ([], ["25/03/2027", "03/25/2027"], ["2027-03-25", date(2027, 3, 25)]):
        with pytest.raises(ValueError, match="day or the month first"):
            DateFormat(others).read("03/04/2027")


def test_a_column_that_a_spreadsheet_half_converted_is_refused():
    converted = [date(2027, 4, 3), date(2027, 11, 3)]
    with pytest.raises(ValueError, match="may have swapped"):
        DateFormat([*converted, "25/03/2027"]).read("25/03/2027")
    assert DateFormat([*converted, date(2027, 3, 13), "25/03/2027"]).read("25/03/2027").day == 25


def test_times_of_day():
    cells = {
        6: 6,
        "0600": 6,
        2230: 22.5,
        "6.30": 6.5,
        "6h30": 6.5,
        0.25: 6,
        "24:00": 24,
        "12 AM": 0,
    }
    cells |= {datetime(1900, 1, 1): 24, "0,583333333": 14}
    assert {cell: time_of_day(cell) / timedelta(hours=1) for cell in cells} == cells
    for cell in (6.25, "0.25", "24:01", "13 pm", None, date(2027, 3, 1)):
        with pytest.raises(ValueError, match="expected a time of day"):
            time_of_day(cell)


def test_days_go_by_the_language_of_their_column():
    cells = {
        "M-F": "Mon-Fri",
        "weekdays, Sat": "Mon-Sat",
        "Fri-Mon": "Mon,Fri-Sun",
        "1-5": "Mon-Fri",
    }
    cells |= {
        "Tues & Thurs": "Tue,Thu",
        "Mo. bis Do.": "Mon-Thu",
        "Sundays": "Sun",
        "daily": "Mon-Sun",
    }
    assert {cell: DayFormat([cell]).read(cell) for cell in cells} == cells
    assert DayFormat(["Mo-Fr", "So"]).read("So") == "Sun"
    assert DayFormat(["Po-Pá", "So"]).read("So") == "Sat"
    for cell in ("T", "S-S", "0-4", "Mon-Wed-Fri", "Mon-Fri except Wed", 5):
        with pytest.raises(ValueError, match="expected days"):
            DayFormat([cell]).read(cell)


JOBS = [
    ["Job", "Machine", "Time (h)", "Due"],
    ["A", "saw", 10, date(2027, 3, 2)],
    ["B", "saw", 1, 30],
]


def test_due_dates_in_a_long_table_count_from_the_start_in_the_settings(tmp_path):
    sheets = {
        "Jobs": [*JOBS, ["C", "saw", 1, "04/03/2027 12:00"]],
        "Settings": [["Start", datetime(2027, 3, 1, 6)]],
        "Machines": "Machine|Shifts\nsaw|day",
        "Shifts": "Shift|Days|From|To\nday|Mo-Fr|6:00|18:00",
        "Holidays": "Date|Name\n26/03/2027|Good Friday",
        "Overtime": "Machine|From|To\nsaw|2027-03-06|2027-03-06",
    }
    workbook(sheets).save(tmp_path / "shop.xlsx")
    shop = sw.read(tmp_path / "shop.xlsx")
    assert (shop.calendar.unit, [job.due for job in shop.jobs]) == ("hours", [42, 30, 78])
    assert (shop.calendar.holidays, shop.machines[0].overtime) == (("2027-03-26",), ((114, 138),))


def test_a_calendar_beside_the_file_gives_its_dates_a_meaning(tmp_path):
    workbook({"Jobs": JOBS}).save(path := tmp_path / "shop.xlsx")
    assert sw.read(path, calendar={"start": "2027-03-01", "unit": "hours"}).jobs[0].due == 48
    with pytest.raises(
        sw.InputError, match="times are in hours, but the calendar's unit is minutes"
    ):
        sw.read(path, calendar={"start": "2027-03-01"})
    with pytest.raises(sw.InputError, match="a row 'start'"):
        sw.read(path)


def dated_shop(seed):
    rng, data = random.Random(seed), awkward_real_shop(seed).to_dict()
    texts = ["2027-04-02", "2027-04-02T00:00", "2027-04-02 06:30:15", "2027-04-02T06:00:00+02:00"]
    data["calendar"] = {
        "start": rng.choice(["2027-03-27", "2027-03-27T06:00", "2027-03-27T05:00Z"]),
        "unit": rng.choice(["seconds", "minutes", "hours"]),
        "timezone": "Europe/Prague",
        "shifts": {
            "7": [{"days": "mon, Wed-Friday", "from": "22:00", "to": "06:00:30"}],
            "a; b": [{"days": day, "from": "00:00", "to": "24:00"} for day in ("Sat", "Sun")],
        },
        "holidays": rng.choice([None, [], ["2027-03-29", "2027-03-26"]]),
    }
    for job in data["jobs"]:
        job[rng.choice(["due", "release", "deadline"])] = rng.choice(texts)
        job["operations"][0][rng.choice(["start", "release", "deadline"])] = rng.choice(texts)
    for owner in (*data.get("machines", ()), *data.get("resources", ())):
        if isinstance(owner, dict) and not owner.keys() & {"no_idle", "stock"}:
            owner["shifts"] = rng.choice([None, ["7"], ["a; b"], ["7", "a; b"]])
            owner[rng.choice(["breaks", "overtime"])] = [[rng.choice(texts), "2027-04-03"], [1, 2]]
    return sw.parse(data)


@pytest.mark.parametrize("suffix", [".xlsx", ".zip"])
@pytest.mark.parametrize("seed", audited(15))
def test_a_calendar_survives_a_workbook_and_csv_files(seed, suffix, tmp_path):
    shop = dated_shop(seed)
    sw.write(shop, path := tmp_path / f"shop{suffix}")
    assert sw.read(path).to_dict() == shop.to_dict()


def test_one_csv_file_says_that_it_cannot_hold_a_calendar(tmp_path):
    with pytest.raises(sw.InputError, match=r"cannot hold this problem's calendar; .*\.zip"):
        sw.write(sw.read(DATA / "planner_week.xlsx"), tmp_path / "week.csv")
