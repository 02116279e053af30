import pytest

import shopwright as sw

from support import ROOT

REPAIRS = sw.read(ROOT / "examples" / "repair_shop.json")


def line(*jobs, **fields):
    return sw.parse({"kind": "fuzzy_flow_shop", "jobs": [{"times": t} for t in jobs], **fields})


def test_sums_and_maxima_go_corner_by_corner():
    verdict = sw.check(line([[1, 2, 9], 3], [4, [0, 1, 2, 3]]), {"sequence": ["J1", "J2"]})
    assert verdict.solution.operations[-1].start == (5, 6, 6, 13)
    assert (verdict.solution.makespan, verdict.objective) == ((5, 7, 8, 16), 9)


def test_times_other_than_the_earliest_are_a_violation():
    solution = sw.solve(REPAIRS).to_dict()["solution"]
    late = solution["operations"][-1]
    late["start"], late["end"] = [time + 1 for time in late["start"]], None
    (fault,) = sw.check(REPAIRS, solution).violations
    assert "the start of valve/test is stated as" in fault
    wrong = {"machine_orders": solution["machine_orders"], "makespan": 3}
    assert "the makespan is stated as [3, 3, 3, 3]" in sw.check(REPAIRS, wrong).violations[0]


def test_orders_that_deadlock_or_leave_work_out():
    orders = sw.solve(REPAIRS).to_dict()["solution"]["machine_orders"]
    assert (
        "is not scheduled"
        in sw.check(REPAIRS, {"machine_orders": orders | {"bench": []}}).violations[0]
    )
    circle = {
        "bench": ["valve", "pump", "spindle"],
        "mill": ["pump", "valve"],
        "lathe": ["spindle"],
    }
    assert "deadlock" in sw.check(REPAIRS, {"machine_orders": orders | circle}).violations[0]


@pytest.mark.parametrize(
    ("time", "fields", "fault"),
    [
        ([3, 2, 4], {}, "no corner above the next"),
        ([1, 2], {}, r"\[a, b, d\] or \[a, b, c, d\]"),
        ([-1, 2, 3], {}, "0 or more"),
        ("3", {}, "expected a number"),
        (1, {"objective": "max_dissatisfaction"}, "needs at least one job with 'due'"),
        (1, {"ranking": "median"}, "ranking"),
    ],
)
def test_bad_input(time, fields, fault):
    with pytest.raises(sw.InputError, match=fault):
        line([time], **fields)


def test_the_chart_has_a_row_for_each_due_date_and_for_the_makespan():
    rows = [label.get_text() for label in sw.solve(REPAIRS).plot().axes[0].get_yticklabels()]
    assert rows[-4:] == ["end of pump", "end of spindle", "end of valve", "makespan"]
