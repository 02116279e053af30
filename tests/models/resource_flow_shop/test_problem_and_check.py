import pytest

import shopwright as sw

JOB = {"times": [9, 5], "rates": [2, 0], "max_resource": [3, 0]}
PROBLEM = sw.ResourceFlowShop(budgets=[4, 0], jobs=[JOB, {**JOB, "min_resource": [1, 0]}])


@pytest.mark.parametrize(
    ("job", "fields", "message"),
    [
        ({"max_resource": [5, 0]}, {}, r"jobs\[0\]: times\[0\] could fall below 0: 9 - 2 \* 5"),
        ({"min_resource": [4, 0]}, {}, r"min_resource\[0\] is 4, above max_resource\[0\], 3"),
        ({"rates": [2]}, {}, "as many 'rates' as 'times', 2, got 1"),
        ({"rates": [-1, 0]}, {}, r"rates\[0\]: expected a number of 0 or more"),
        ({"release": 1}, {}, "unknown field 'release'"),
        ({}, {"budgets": [4]}, "expected 2 'budgets'"),
        ({}, {"no_wait": True}, "unknown field 'no_wait'"),
    ],
)
def test_bad_input_is_named(job, fields, message):
    with pytest.raises(sw.InputError, match=message):
        sw.parse(
            {"kind": "resource_flow_shop", "budgets": [4, 0], "jobs": [{**JOB, **job}], **fields}
        )


@pytest.mark.parametrize(
    ("resources", "objective"), [(None, 15), ({}, 21), ({"J1": [2, 0], "J2": [1.5, 0]}, 16)]
)
def test_a_sequence_gets_the_best_allocation_unless_it_brings_its_own(resources, objective):
    decision = {"sequence": ["J1", "J2"], "resources": resources}
    assert sw.check(PROBLEM, decision).objective == objective


@pytest.mark.parametrize(
    ("resources", "violation"),
    [
        ({"J1": [3, 0], "J2": [2, 0]}, "M1 uses 5 of the resource, but its budget is 4"),
        ({"J2": [0.5, 0]}, "J2/O1 gets 0.5 of the resource, but takes 1 to 3"),
        ({"J1": [-1, 0]}, "J1/O1 gets -1 of the resource, but takes 0 to 3"),
        ({"J1": [1]}, "J1 needs 2 resources, one for each machine, but has 1"),
        ({"J3": [1, 0]}, "J3 in the resources is not a job of the problem"),
    ],
)
def test_each_violation_is_told_in_the_users_names(resources, violation):
    decision = {"sequence": ["J1", "J2"], "resources": resources}
    assert sw.check(PROBLEM, decision).violations == (violation,)


def test_a_time_must_match_its_resource():
    solution = sw.solve(PROBLEM).solution.to_dict()
    assert sw.check(PROBLEM, solution).feasible
    solution["operations"][0]["resource"] -= 0.001
    assert any("but takes" in violation for violation in sw.check(PROBLEM, solution).violations)


def test_the_chart_shows_what_was_saved():
    result = sw.solve(PROBLEM, "lp")
    (axes,) = result.plot().axes
    assert "J1\n\N{MINUS SIGN}6" in [text.get_text() for text in axes.texts]
    bar, pale = (collection.get_paths()[0].get_extents() for collection in axes.collections[:2])
    assert pale.height / bar.height == pytest.approx(6 / 9)
