import pytest

import shopwright as sw

from support import cli

JOBS = [{"times": [3, 2]}, {"times": [1, 4]}]
ALONE = sw.OperatorFlowShop(operators=1, travel=[[0, 1], [2, 0]], jobs=JOBS)


def with_fields(problem, **fields):
    return sw.parse({**problem.to_dict(), **fields})


def test_orders_are_timed_on_their_graph():
    orders = [["J2/O1", "J1/O1", ["J2", "O2"], "J1/O2"]]
    verdict = sw.check(ALONE, {"sequence": ["J2", "J1"], "operator_orders": orders})
    assert [(o.start, o.end) for o in verdict.solution.operations] == [
        (0, 1),
        (1, 4),
        (5, 9),
        (9, 11),
    ]
    assert sw.check(ALONE, {"sequence": ["J2", "J1"]}).objective == 11


@pytest.mark.parametrize(
    ("orders", "violation"),
    [
        ([["J1/O1", "J2/O1", "J2/O2", "J1/O2"]], "the orders deadlock: J1/O1 -> J2/O1 -> J1/O1"),
        ([["J2/O1", "J1/O1", "J2/O2"]], "J1/O2 is not scheduled"),
        ([["J2/O1", "J1/O1"], ["J2/O2", "J1/O2"]], "there is no operator 2, only 1"),
    ],
)
def test_faulty_orders(orders, violation):
    assert sw.check(ALONE, {"sequence": ["J2", "J1"], "operator_orders": orders}).violations == (
        violation,
    )


def test_an_operator_needs_the_time_to_walk():
    solution = sw.check(ALONE, {"sequence": ["J2", "J1"]}).solution.to_dict()
    solution["operations"][2].update(start=4, end=8)
    assert sw.check(ALONE, solution).violations == (
        "J2/O2 starts at 4, before operator 1 can be there from J1/O1 at 5",
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"operators": 0}, "operators: expected greater than or equal to 1"),
        ({"operators": None}, "operators: this field is required"),
        ({"travel": [[0, 1]]}, "'travel' of 2 by 2"),
        ({"travel": [[1, 1], [1, 0]]}, "0 from each machine to itself"),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(sw.InputError, match=message):
        with_fields(ALONE, **fields)


def test_the_summary_and_the_chart_show_the_operators():
    assert (
        "Operator 1  works 10 (91%), walks 1"
        in cli("solve", "-", input=ALONE.model_dump_json()).stdout
    )
    (axes,) = sw.solve(ALONE).plot().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["M1", "M2", "", "operator 1"]
    assert len(axes.collections[1].get_paths()) == 1
