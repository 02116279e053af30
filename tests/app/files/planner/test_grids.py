"""Sheets that are kept as a grid, and what a sheet says beside its columns."""

import pytest

from planner_books import changed

DAYS = "Shift|{}|From|To\nearly|x|x|x|x|x|||06:00|14:00\nlate|yes|no|1|0|-|X||14:00|22:00"
MATRIX = "Work centre|{}|hub|shaft\nsaw|hub|-|2\nsaw|shaft|1|\nlathe|hub||0,5"


@pytest.mark.parametrize("days", ["Mon|Tue|Wed|Thu|Fri|Sat|Sun", "Mo|Di|Mi|Do|Fr|Sa|So"])
def test_shifts_may_have_a_column_for_each_weekday(read, days):
    shifts = read({"Shifts": "Our shifts\n" + DAYS.format(days)}).calendar.shifts
    assert [shifts[name][0].weekdays for name in ("early", "late")] == [(0, 1, 2, 3, 4), (0, 2, 5)]


def test_hours_under_a_weekday_are_no_mark(read):
    sheet = DAYS.format("Mon|Tue|Wed|Thu|Fri|Sat|Sun").replace("|X|", "|6-12|")
    assert "expected a column 'days'" in read.faults({"Shifts": sheet})[0]


@pytest.mark.parametrize(("corner", "unit"), [("From", 1), ("From / to (h)", 60)])
def test_changeovers_may_be_a_matrix(read, corner, unit):
    assert read({"Changeovers": MATRIX.format(corner)}).to_dict()["changeovers"] == {
        "saw": {"hub": {"shaft": 2 * unit}, "shaft": {"hub": unit}},
        "lathe": {"hub": {"shaft": unit / 2}},
    }


def test_a_matrix_has_its_families_checked(read):
    faults = read.faults({"Changeovers": MATRIX.format("From").replace("|shaft\n", "|shat\n")})
    assert "row 2, column 'to': the family 'shat'" in faults[0]


def test_a_unit_in_a_sheets_name_is_not_passed_over(read):
    sheet = "Product|Work centre|Time per piece\nhub|saw|1\nshaft|saw|1"
    assert "speaks of hours" in read.faults({"Routings": None, "Routings (h)": sheet})[0]
    assert "speaks of hours" in read.faults({"Routings": f"Our times (h)\n{sheet}"})[0]


def test_a_date_among_the_labels_settles_the_others(read):
    orders = "Order|Product|Quantity|Due|Ordered on\nA|hub|1|03/04/2027|{}"
    assert read({"Orders": orders.format("02/25/2027")}).to_dict()["jobs"][0]["due"] == "2027-03-04"
    assert "no other date settles" in read.faults({"Orders": orders.format("13-05-22")})[0]


def test_a_weight_in_kilograms_is_a_label(read):
    (job,) = read({"Orders": "Order|Product|Quantity|Weight (kg)\nA|hub|1|50"}).jobs
    assert (job.weight, job.labels["Weight (kg)"]) == (None, 50)


def test_the_column_of_shifts_may_be_left_empty(read):
    sheets = {"Work centres": "Work centre|Shifts\nsaw\nlathe"} | changed(
        "People", "early; late", ""
    )
    assert [machine.shifts for machine in read(sheets).machines] == [None, None]
    assert "at work day and night, also on holidays: saw, lathe, turners" in read.notes
