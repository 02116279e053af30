import pytest

import shopwright as sw

from support import cli

JOBS = [
    {"name": "A", "times": [3, 2, 4], "demand": 200},
    {"name": "B", "times": [1, 4, 2], "demand": 100},
]
LINE = sw.CyclicFlowShop(buffers=[0, 1], jobs=JOBS)


def test_a_bare_sequence_gets_its_least_cycle_time():
    verdict = sw.check(LINE, {"sequence": ["A", "A", "B"]})
    operations = verdict.solution.to_dict()["operations"]
    assert verdict.objective == 10
    assert [operation.get("copy") for operation in operations[::3]] == [1, 2, None]
    assert sw.check(LINE, {"sequence": ["A", "A", "B"], "cycle_time": 12}).objective == 12
    assert sw.check(LINE, {"operations": operations}).objective == 10


@pytest.mark.parametrize(
    ("decision", "violation"),
    [
        ({"sequence": ["A", "B"]}, "A is in the sequence 1 times, but a cycle has 2"),
        (
            {"sequence": ["A", "A", "B"], "cycle_time": 9},
            "the cycle time is 9, but the sequence needs 10",
        ),
    ],
)
def test_faulty_decisions(decision, violation):
    assert sw.check(LINE, decision).violations == (violation,)


def test_blocking_and_the_next_cycle_are_checked():
    problem = sw.CyclicFlowShop(jobs=[{"times": [1, 5]}, {"times": [1, 1]}, {"times": [1, 1]}])

    def violations(starts, **fields):
        keys = [(job, operation) for job in problem.job_names for operation in ("O1", "O2")]
        rows = [
            {"job": j, "operation": o, "start": s} for (j, o), s in zip(keys, starts, strict=True)
        ]
        return sw.check(problem, {"operations": rows, **fields}).violations

    assert violations([0, 1, 1, 6, 6, 7], cycle_time=7) == ()
    assert violations([0, 1, 1, 6, 2, 7]) == ("J3/O1 starts before J2/O2 makes room at 6",)
    assert "J1/O2 starts in the next cycle before J3/O2 leaves at 8" in violations(
        [0, 1, 1, 6, 6, 7], cycle_time=6
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"buffers": [0]}, "expected 2 'buffers'"),
        ({"buffers": [0, -1]}, r"buffers\[1\]: expected greater than or equal to 0"),
        (
            {"jobs": [{"times": [1, 1, 1], "demand": 0}]},
            "demand: expected greater than or equal to 1",
        ),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(sw.InputError, match=message):
        sw.parse({**LINE.to_dict(), **fields})


def test_the_summary_and_the_chart():
    summary = cli("solve", "-", input=LINE.model_dump_json()).stdout
    assert "0.3 per unit of time (3 jobs a cycle)" in summary
    assert "Bottleneck  M3, busy for 10 (100% of the cycle)" in summary
    (axes,) = sw.solve(LINE).plot().axes
    assert len(axes.collections[0].get_paths()) == 3 * 9
