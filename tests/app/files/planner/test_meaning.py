"""What each sheet of a planner's workbook becomes."""

import random
import re
from datetime import date, datetime, timedelta

import pytest

import shopwright as sw

from planner_books import DATA, PLANT, changed, operation
from support import audited

ROUTINGS = "Product|Op no|Work centre|Setup (min)|Time per piece (min)|Skill|Wait (h)\n"
PROGRESS = "Order|Operation|State|Pieces left|Machine|Finished|Person\n"
AFTER = {"Orders": "Order|Product|Quantity|After\nA|hub|10\nB|shaft|4|A\nC|hub|1|B"}


def solved(problem):
    result = sw.solve(problem, method="cp", workers=1)
    assert result.status == "optimal"
    return result


def test_the_week_is_proved_as_worked_out_by_hand():
    result = solved(sw.read(DATA / "planner_week.xlsx"))
    assert result.terms == {"total_tardiness": 6420, "makespan": 7500}
    assert max(row.ends_at for row in result.solution.operations) == "2027-03-30T12:00:00+02:00"


def test_the_month_has_its_orders_crews_and_progress():
    month = sw.read(DATA / "planner_month.xlsx")
    assert (len(month.jobs), len(month.machines), len(month.resources)) == (150, 12, 6)
    assert sum(len(job.operations) for job in month.jobs) == 999
    running = month.jobs[0].operations[0]
    assert (running.name, running.start, running.setup, running.time) == ("20", 0, None, 18)
    assert month.machines[1].breaks == ((9 * 1440, 9 * 1440 + 480),)
    assert month.changeovers["paint"]["P-04"]["P-05"] == 20


def test_an_order_is_a_job_with_its_products_routing(read):
    orders = (
        "Order|Customer|Product|Quantity|Release|Due|Priority\n7|C1|hub|10|2027-03-02|2027-03-02|3"
    )
    problem = read({"Orders": orders})
    (job,) = problem.jobs
    assert (job.name, job.release, job.due, job.weight) == ("7", 18 * 60, 42 * 60, 3)
    assert job.labels == {"Customer": "C1", "product": "hub", "quantity": 10}
    assert [(o.name, o.machine, o.setup, o.time, o.lag, o.needs) for o in job.operations] == [
        ("10", "saw", 15, 30, 120, None),
        ("20", "lathe", 30, 60, None, {"turning": 1}),
    ]
    assert all(o.resumable for o in job.operations)
    assert [(m.count, m.setup_in_breaks) for m in problem.machines] == [(1, False), (2, False)]
    assert problem.to_dict()["objective"] == ["total_tardiness", "makespan"]
    assert "No objective is stated" in read.notes
    assert "from Mon 2027-03-01 06:00; 'Op no' = operation." in read.notes


def test_orders_and_routings_are_enough(read):
    sheets = dict.fromkeys(PLANT.keys() - {"Orders"}) | changed("Routings", "turning", "")
    before = date.today()
    problem = read(sheets)
    midnights = {f"{day + timedelta(days=1)}T00:00" for day in (before, date.today())}
    assert problem.calendar.start in midnights
    assert problem.machine_names == ("saw", "lathe")
    assert all(text in read.notes for text in ("next midnight", "no shifts", "one machine"))


def test_an_objective_is_read_in_words_and_can_be_overridden(read):
    settings = {"Settings": PLANT["Settings"] + "\nObjective|Tardy jobs, then total tardiness"}
    assert read(settings).to_dict()["objective"] == ["tardy_jobs", "total_tardiness"]
    assert read(objective="tardy_jobs").objective == "tardy_jobs"
    assert "No objective" not in read.notes


def test_times_are_rounded_up_to_the_step(read):
    problem = read({"Settings": PLANT["Settings"] + "\nround up to|0.25 h"})
    assert [o.time for job in problem.jobs for o in job.operations] == [30, 60, 30, 60]
    assert "rounded up to a multiple of 15 min" in read.notes


def test_a_third_of_an_hour_is_not_rounded_up_for_its_last_digit(read):
    routings = [["Product", "Op", "Machine", "Time per piece (h)"]]
    routings += [["hub", 1, "saw", 0.166666666666667], ["shaft", 1, "saw", 1 / 3]]
    problem = read({"Routings": routings, "Settings": PLANT["Settings"] + "\nround up to|1 min"})
    assert [job.operations[0].time for job in problem.jobs] == [100, 80]


def test_seconds_are_rounded_only_where_minutes_cannot_hold_them(read):
    problem = read(changed("Routings", "piece (min)", "piece (s)"))
    assert [o.time for job in problem.jobs for o in job.operations] == [0.5, 1, 0.34, 0.8]
    assert "hundredth of a minute" in read.notes


def test_operations_go_by_number_and_adjacent_rows_are_alternatives(read):
    rows = "hub|100|saw||1\nhub|20|saw||2\nhub|020|lathe||3||1\n"
    rows += "shaft|1|saw||1\nshaft|1|lathe||2|turning"
    hub, shaft = read({"Routings": ROUTINGS + rows}).jobs
    assert [(o.name, o.times, o.lag) for o in hub.operations] == [
        ("20", {"saw": 20, "lathe": 30}, 60),
        ("100", {"saw": 10}, None),
    ]
    assert [(m.machine, m.needs) for m in shaft.operations[0].modes] == [
        ("saw", None),
        ("lathe", {"turning": 1}),
    ]


@pytest.mark.parametrize(("quantity", "makespan"), [(1, 10 + 20), (10, 100 + 50), (2, 10 + 40)])
def test_each_alternative_keeps_its_own_setup(read, quantity, makespan):
    sheets = {
        "Orders": f"Order|Product|Quantity\nA|hub|{quantity}",
        "Routings": ROUTINGS + "hub|10|saw|10|20\nhub|10|lathe|100|5",
    }
    assert solved(read(sheets)).objective == makespan


def test_a_setup_of_an_alternative_comes_on_top_of_a_changeover(read):
    sheets = {
        "Orders": "Order|Product|Quantity|After\nB|shaft|1\nA|hub|1|B",
        "Routings": ROUTINGS + "hub|10|saw|40|5\nhub|10|lathe|10|400\nshaft|10|saw|1|2",
        "Changeovers": "Work centre|From|To|Time (min)\nsaw|shaft|hub|7",
    }
    assert solved(read(sheets)).objective == 1 + 2 + 7 + 40 + 5


def test_a_star_in_the_changeovers_is_any_other_family(read):
    table = "Work centre|From|To|Time (h)\nsaw|*|*|1\nsaw|hub|shaft|2"
    assert read({"Changeovers": table}).changeovers == {
        "saw": {"hub": {"shaft": 120}, "shaft": {"hub": 60}}
    }


def test_downtime_of_one_machine_leaves_the_other_at_work(read):
    sheets = {
        "Orders": "Order|Product|Quantity\nA|hub|10\nB|hub|10",
        "Routings": ROUTINGS + "hub|10|lathe||6",
    }
    downtime = "Work centre|From|To\n{}|2027-03-01 06:00|2027-03-01 12:00"
    cases = {"saw": 60, "lathe 2": 120, "Lathe #1": 120, "lathe": 420, "all": 420}
    for who, makespan in cases.items():
        assert solved(read(sheets | {"Downtime": downtime.format(who)})).objective == makespan


def test_time_off_and_overtime_of_machines_and_people(read):
    problem = read(
        {
            "Downtime": "Name|Date|From|To\nturners|2027-03-02\nsaw|2027-03-01|22:00|02:00\n"
            "saw|2027-02-01",
            "Overtime": "Work centre|From|To\nsaw|2027-03-06|2027-03-06",
            "Holidays": "From|To|Name\n2027-03-04|2027-03-05|Holiday\n2027-03-10",
        }
    ).to_dict()
    assert problem["resources"][0]["breaks"] == [["2027-03-02", "2027-03-02"]]
    assert problem["machines"][0]["breaks"] == [["2027-03-01T22:00", "2027-03-02T02:00"]]
    assert problem["machines"][0]["overtime"] == [["2027-03-06", "2027-03-06"]]
    assert problem["calendar"]["holidays"] == ["2027-03-04", "2027-03-05", "2027-03-10"]


def test_an_overdue_order_is_late_since_its_due_date(read):
    problem = read({"Orders": "Order|Product|Quantity|Release|Due\nA|hub|1|2027-02-01|2027-02-27"})
    assert (problem.jobs[0].release, problem.jobs[0].due) == (None, -30 * 60)
    assert "overdue" in read.notes


def test_a_due_cell_that_shows_no_time_is_the_end_of_its_day(read):
    rows = [["Order", "Product", "Quantity", "Due"], ["A", "hub", 1, date(2027, 3, 2)]]
    rows.append(["B", "hub", 1, datetime(2027, 3, 2)])
    assert [job.due for job in read({"Orders": rows}).jobs] == [42 * 60, 18 * 60]
    assert "Due at 00:00, when the day begins, since the cell shows that time: B" in read.notes


def test_an_empty_order_passes_on_what_it_comes_after(read):
    problem = read(changed("Orders", "shaft|4", "shaft|0", AFTER))
    assert [(job.name, job.after) for job in problem.jobs] == [("A", None), ("C", ("A",))]


@pytest.mark.parametrize("rows", ["A|10|done\nA|20|done", "A|20|Finished", "A||done"])
def test_an_order_that_is_done_holds_up_no_other(read, rows):
    problem = read(AFTER | {"Progress": PROGRESS + rows})
    assert [(job.name, job.after) for job in problem.jobs] == [("B", None), ("C", ("B",))]


@pytest.mark.parametrize(("finished", "release"), [("", None), ("03:00", None), ("05:30", 90)])
def test_the_wait_after_done_work_counts_from_its_end(read, finished, release):
    problem = read({"Progress": f"{PROGRESS}A|10|done|||{finished and f'2027-03-01 {finished}'}"})
    assert [(o.name, o.release) for o in problem.jobs[0].operations] == [("20", release)]
    assert ("taken to be over" in read.notes) == (not finished)


def test_running_work_goes_on_when_its_machine_and_its_people_work(read):
    sheets = {
        "Settings": "start|2027-02-27",
        "People": "Name|Skills|Shifts\nP1|turning|late\nP2|turning|early",
        "Progress": PROGRESS + "A|20|running|3|lathe 2\nB|20|running|1|1",
    }
    problem = read(sheets)
    steps = [job.operations[0] for job in problem.jobs]
    assert [(o.time, o.setup) for o in steps] == [(18, None), (12, None)]
    assert sorted(problem.calendar.text(o.start)[5:16] for o in steps) == [
        "03-01T06:00",
        "03-01T14:00",
    ]
    assert len(solved(problem).solution.operations) == 2
    assert "waits for its people" in read.notes


def test_running_work_leaves_the_only_miller_to_the_mill(read):
    sheets = {
        "People": "Name|Skills|Shifts\nP1|turning; milling|early\nP2|turning|late",
        "Routings": ROUTINGS + "hub|20|lathe||6|turning\nshaft|20|saw||1|milling",
        "Progress": PROGRESS + "A|20|running|3\nB|20|running|1",
    }
    assert [row.start for row in solved(read(sheets)).solution.operations] in ([480, 0], [0, 480])


def test_running_work_stays_on_its_alternative_and_with_its_person(read):
    sheets = {
        "People": "Name|Skills|Shifts\nP1|turning|early\nP2|turning|early",
        "Routings": PLANT["Routings"] + "\nshaft|20|saw|5|20|turning",
        "Progress": PROGRESS + "B|20|running|2|saw||P2",
    }
    step = operation(read(sheets), "B", 20)
    assert (step.times, step.needs, step.start, step.setup) == ({"saw": 40}, {"P2": 1}, 0, None)


def test_running_work_that_outlasts_the_shift_is_interrupted(read):
    routings = "Product|Op|Work centre|Time (h)|Interruptible\nhub|1|saw|3|no\nshaft|1|lathe|3|no"
    sheets = {"Routings": routings, "Settings": "start|2027-03-01 13:00"}
    problem = read(sheets | {"Progress": PROGRESS + "A|1|running\nB|1|running"})
    assert [job.operations[0].resumable for job in problem.jobs] == [True, False]
    assert "interrupted after all: A/1" in read.notes


@pytest.mark.parametrize("seed", audited(20))
def test_running_work_that_is_accepted_can_be_planned(read, seed):
    rng = random.Random(seed)

    def shifts():
        return rng.choice(["early", "late", "early; late"])

    skills = ["turning", "milling", "turning; milling"]
    people = [f"P{k}|{own}|{shifts()}|{rng.randint(1, 2)}" for k, own in enumerate(skills)]
    routes = [
        f"{k}|1|lathe|{rng.randint(0, 9)}|{rng.randint(1, 99)}|{rng.choice(skills)}" for k in "AB"
    ]
    routes += [f"C|1|{centre}|{rng.randint(0, 9)}|5|turning" for centre in ("saw", "mill")]
    routes += ["D|1|saw|3|20"]
    running = {"A": "lathe 1", "B": "lathe 2", "C": rng.choice(["saw", "mill"])}
    sheets = {
        "Settings": f"start|2027-03-01 {rng.choice(['03', '13', '21'])}:00",
        "Orders": "Order|Quantity\nA|9\nB|9\nC|9\nD|9",
        "Routings": ROUTINGS + "\n".join(routes),
        "Work centres": f"Machine|Count|Shifts\nsaw|1|{shifts()}\nlathe|2|all\nmill|1|{shifts()}",
        "People": "Name|Skills|Shifts|Count\n" + "\n".join(people),
        "Downtime": f"Name|From|To\n{rng.choice(['lathe 2', 'P0', 'saw'])}|2027-03-01|2027-03-01",
        "Changeovers": "Machine|From|To|Time (min)\nsaw|*|*|30",
        "Progress": PROGRESS + "\n".join(f"{k}|1|running|8|{own}" for k, own in running.items()),
    }
    try:
        problem = read(sheets)
    except sw.InputError as error:
        faults = error.faults
    else:
        rows = solved(problem).solution.operations
        assert {row.job: row.machine for row in rows}["C"] == running["C"]
        return
    assert all(re.match("nobody is free|no people were found", fault.text) for fault in faults)


def test_a_crew_may_be_named_after_its_skill(read):
    problem = read(changed("People", "turners", "Turning"))
    assert operation(problem, "A", 20).needs == {"Turning": 1}
    assert problem.resources[0].skills is None


def test_the_name_of_an_operation_beside_its_number_is_a_label(read):
    routings = "Product|Operation|Op no|Machine|Time\nhub|turn|20|lathe|1\nhub|cut|10|saw|2"
    problem = read({"Routings": routings, "Orders": "Order|Product\nA|hub"})
    steps = problem.jobs[0].operations
    assert [(o.name, o.labels["Operation"]) for o in steps] == [("10", "cut"), ("20", "turn")]


def test_a_slip_in_a_routings_product_is_pointed_out(read):
    read(changed("Routings", "hub|20", "hbu|20"))
    assert "may be misspelt: 'hbu' in row 3." in read.notes


def test_routings_may_be_kept_for_each_order(read):
    sheets = {"Orders": "Order|Due\nhub|2027-03-02", "Routings": "Order|Machine|Time\nhub|saw|5"}
    assert read(sheets).jobs[0].operations[0].times == {"saw": 5}
