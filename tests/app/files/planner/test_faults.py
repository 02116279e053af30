"""What a planner's workbook is refused for, and where the fault is said to be."""

import pickle
import re

import pytest

import shopwright as sw
from shopwright.files.planner import jobs

from planner_books import PLANT, changed

PROGRESS = "Order|Operation|State|Pieces left|Machine\n"
CHANGEOVERS = "Work centre|From|To|Time\n"


def added(sheet, heading, cell):
    """A further column, filled in its first row."""
    header, first, *rest = PLANT[sheet].split("\n")
    first += "|" * (header.count("|") - first.count("|"))
    return {sheet: "\n".join([f"{header}|{heading}", f"{first}|{cell}", *rest])}


def setting(row):
    return {"Settings": f"{PLANT['Settings']}\n{row}"}


def test_all_faults_are_listed_at_once_with_their_places(read):
    sheets = {
        "Orders": "Orders of week 9\n\nOrder|Product|Quantity|Due\nA|hubb|10|soon\nB|shaft|-4",
        **changed("Routings", "shaft|20|lathe|30|12|turning", "shaft|20|late|30|x|welding"),
        **changed("Work centres", "1|early", "1|earl; nite"),
        "Progress": PROGRESS + "Z|10|done\nB|15|begun",
    }
    with pytest.raises(sw.InputError) as caught:
        read(sheets)
    error = pickle.loads(pickle.dumps(caught.value))
    assert [fault[1:] for fault in error.faults] == [
        ("Orders", 4, "Product"),
        ("Orders", 4, "Due"),
        ("Orders", 5, "Quantity"),
        ("Routings", 5, "Work centre"),
        ("Routings", 5, "Time per piece (min)"),
        ("Routings", 5, "Skill"),
        ("Work centres", 2, "Shifts"),
        ("Work centres", 2, "Shifts"),
        ("Progress", 2, "Order"),
        ("Progress", 3, "State"),
        ("Progress", 3, "Operation"),
    ]
    assert str(error) == f"{read.path}: " + "\n".join(map(str, error.faults))
    assert "row 4, column 'Product': the product 'hubb' is not on sheet 'Routings'; did" in str(
        error
    )
    assert "Skipped as a title: row 1 of 'Orders'." in error.notes


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"Routings": None}, "expected a sheet 'routings'"),
        ({"Orders": None}, "expected a sheet 'orders'"),
        ({"Orders": "Order|Product|Quantity"}, "expected rows"),
        ({"People": None}, "skill 'turning' is not one that any"),
        ({"Work orders": PLANT["Orders"]}, "both hold the orders"),
        (changed("Orders", "B|", "a|"), "row 3, column 'Order': the order 'a' is there twice"),
        (changed("Orders", "|10|", "||"), "row 2, column 'Quantity': .* empty"),
        (changed("Orders", "|10|", "|1,250|"), "ambiguous"),
        (changed("Orders", "Quantity", "Idadi"), "expected a column 'quantity'"),
        (changed("Orders", "|Product", "|Bidhaa"), "expected a column 'product'"),
        (changed("Orders", "Due", "Mwisho"), "holds dates, and no column is headed 'due'"),
        (changed("Orders", "2027-03-02", "03/04/2027"), "day or the month first"),
        (changed("Orders", "2027-03-02", "2027-02-30"), "no such day"),
        (changed("Orders", "2027-03-02", "12"), "expected a date"),
        (changed("Orders", "2027-03-02", "=TODAY()"), "formula has no value"),
        (added("Orders", "Priority", "high"), "expected a number, got 'high'"),
        (added("Orders", "Priority (1=high)", "1"), "priority"),
        (added("Orders", "Prioirty", "2"), "close to 'priority'"),
        (added("Orders", "Open qty", "2"), "may change the quantities"),
        (added("Orders", "Qty", "2"), "may be the quantity|both mean"),
        (added("Orders", "Status", "Cancelled"), "'Cancelled' would be planned"),
        (added("Orders", "Machine", "saw"), "belong on the sheet 'routings'"),
        (added("Orders", "After", "A"), "wait for one another"),
        (added("Orders", "After", "B; X"), "order 'X' is not on sheet 'Orders'"),
        (added("Orders", "", "5"), "column 'number 5': it has no heading"),
        (added("Routings", "Overlap %", "50"), "'Overlap %': its meaning is not known"),
        (added("Routings", "Machine", "DMG"), "this or column 'Work centre'"),
        (added("Orders", "On hold", "yes"), "'On hold'"),
        (changed("Orders", "|10|", "|1.000|"), "could be 1000 or 1"),
        (changed("Orders", "Order|", "Order|Product\nC|hub\nOrder|"), "this is a header"),
        (changed("Orders", "B|shaft|4|2027-03-03", "B||4"), "row 3, column 'Product'"),
        ({"Rush": "Rush orders\nA"}, "it names 'A'"),
        (added("Routings", "Tool", "T7"), "'Tool'"),
        (added("Routings", "Tool name", "reamer"), "'Tool name'"),
        (added("Routings", "Fundi", "turning"), "it names 'turning'"),
        (added("Routings", "Alternative", "lathe"), "it names 'lathe'"),
        (added("Routings", "Interruptible", "maybe"), "expected yes or no"),
        (added("Routings", "Setup per piece (min)", "1"), "'Setup per piece"),
        (added("Routings", "Setup (h)", "1"), "both mean 'setup'"),
        (added("Shifts", "Break (min)", "30"), "'Break \\(min\\)'"),
        (added("Work centres", "Efficiency", "0.8"), "'Efficiency'"),
        (changed("Work centres", "Machines", "Capacity"), "'Capacity'"),
        (changed("Routings", "Time per piece (min)", "Time (min/100 pcs)"), "time per piece|Time"),
        (changed("Routings", "Time per piece (min)", "Pieces per hour"), "time per piece|Pieces"),
        (changed("Routings", "Time per piece (min)", "Run time"), "per piece or for the whole"),
        (changed("Routings", "Setup (min)", "Setup (weeks)"), "'Setup \\(weeks\\)'"),
        ({"Routings": "In hours\nProduct|Machine|Time\nhub|saw|1\nshaft|saw|1"}, "title speaks"),
        (changed("Routings", "saw|15|3", "saw|15|"), "row 2, .*expected a time, or 0"),
        (changed("Routings", "hub|20", "hub|"), "row 3, column 'Op no': .*empty"),
        (changed("Routings", "hub|20|lathe", "hub|20|"), "row 3, column 'Work centre'"),
        (changed("Routings", "hub|20|lathe|30|6|turning", "hub|10|saw|15|6"), "on saw twice"),
        (changed("Routings", "hub|20|lathe|30|6|turning", "hub|10|lathe||6||3"), "differ here"),
        (changed("Routings", "shaft|10", "hub|10|saw||1\nshaft|10"), "row 4, .*in row 2 too"),
        (changed("Work centres", "saw|1", "saw|1.5"), "whole number"),
        (changed("Work centres", "saw|1", "saw|inf"), "expected a number, got 'inf'"),
        (changed("People", "turners", "saw"), "also a work centre"),
        (changed("Shifts", "early|Mon-Fri", "early|Mon-Fry"), "expected days"),
        (changed("Shifts", "06:00", "25:00"), "time of day"),
        ({"Work centres": "Work centre\nsaw\nlathe", "People": "Name|Skills\nP|turning"}, "nobody"),
        ({"Holidays": "Date\n2027-03-02 12:00"}, "whole day"),
        ({"Downtime": "Machine|From|To\nlathe 3|2027-03-02|2027-03-02"}, "no machine 3"),
        ({"Downtime": "Machine|From|To\nmill|2027-03-02|2027-03-02"}, "unknown work centre or"),
        ({"Downtime": "Machine|From|To\nsaw|2027-03-02|2027-03-01"}, "expected a time after"),
        ({"Downtime": "Machine|From|To\nsaw|2027-03-02"}, "column 'To': .*empty"),
        ({"Changeovers": CHANGEOVERS + "saw|hub|shat|5"}, "family 'shat'"),
        ({"Changeovers": CHANGEOVERS + "saw|hub|shaft|5\nsaw|hub|shaft|6"}, "two times"),
        (
            added("Routings", "Family", "steel") | {"Changeovers": CHANGEOVERS + "saw|hub|shaft|5"},
            "hub has the family 'steel'",
        ),
        ({"Progress": PROGRESS + "A|10|running|11"}, "only 10 pieces"),
        ({"Progress": PROGRESS + "A|10|done|2"}, "done, but has pieces left"),
        ({"Progress": PROGRESS + "A|10|done\nA|10|running"}, "same operation"),
        ({"Progress": PROGRESS + "A|10|running\nA|20|running"}, "has to be done"),
        ({"Progress": PROGRESS + "A|10|running\nB|10|running"}, "saw has 1 machine"),
        ({"Progress": PROGRESS + "A|20|running||1\nB|20|running||lathe 1"}, "running on lathe 1"),
        ({"Progress": PROGRESS + "A|10|running||lathe"}, "running on: saw, got 'lathe'"),
        ({"Progress": PROGRESS + "A|20|done\nB|20|done"}, "work left"),
        (
            changed("People", "|2", "|1") | {"Progress": PROGRESS + "A|20|running\nB|20|running"},
            "nobody is free for 'turning'",
        ),
        (
            changed("Routings", "hub|10|saw", "hub|10|saw; lathe")
            | {"Progress": PROGRESS + "A|10|running"},
            "running on: saw or lathe",
        ),
        (added("Orders", "After", "B") | {"Progress": PROGRESS + "A|10|running"}, "not done"),
        (setting("timezone|Prague"), "such as Europe/Prague"),
        (setting("objective|lateness"), "row 3, column 'Value': objective"),
        (setting("round up to|0"), "more than 0"),
        (setting("round up to|1|h"), "in one cell"),
        (setting("efficiency|80"), "unknown setting"),
        (setting("Start date|2027-03-02"), "twice"),
        ({"Settings": "start|2027-03-28 02:30\ntimezone|Europe/Prague"}, "clocks go forward"),
        ({"Holydays": "Date\n2027-03-02"}, "close to 'holidays'"),
        ({"Likizo": "2027-03-02"}, "may hold dates"),
        ({"Moulds": "Mould|Product\nM1|hub"}, "it names 'hub'"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_fault_is_named_and_brings_no_others(read, sheets, fault):
    faults = read.faults(sheets)
    assert faults
    assert all(re.search(fault, own) for own in faults), faults


def test_a_role_or_a_mark_settles_a_doubt(read):
    plain = read()
    sheets = added("Routings", "Tool", "T7") | changed("Orders", "Quantity", "Idadi")
    roles = {"Tool": "ignore", "Idadi": "quantity", "Likizo": "ignore"}
    assert read(sheets | {"Likizo": "2027-03-02"}, columns=roles) == plain
    assert read(added("Routings", "#Tool", "T7") | {"#Likizo": "2027-03-02"}) == plain
    assert "Not read: column '#Tool' of 'Routings', sheet '#Likizo'." in read.notes
    holidays = read({"Likizo": "2027-03-02"}, columns={"Likizo": "holidays"}).calendar.holidays
    assert holidays == ("2027-03-02",)
    assert read(added("Orders", "label: Status", "closed")).jobs[0].labels["Status"] == "closed"


def test_prose_is_passed_over_with_a_note(read):
    plain = read()
    sheets = added("Work centres", "Description", "Hall 2") | {"Read me": "Ask the office."}
    assert read(sheets | {"Customers": "Customer|Phone\nC1|5550100"}) == plain
    assert all(name in read.notes for name in ("'Description'", "'Read me'", "'Customers'"))


def test_orders_times_routings_are_counted_before_they_are_built(read, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_OPERATIONS", 3)
    assert read.faults({}) == [
        "sheet 'Orders', row 1: the orders come to 4 operations, and the most is 3"
    ]


def test_a_huge_quantity_is_refused_in_its_row(read):
    (fault,) = read.faults(changed("Orders", "|10|", "|4000000000|"))
    assert re.match("sheet 'Orders', row 2, column 'Quantity': .* ten years", fault)
