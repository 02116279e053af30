"""The further fields of a flow shop: reading them, checking them and drawing them."""

import itertools
import random

import pytest

import shopwright as sw
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.flow_shop import report

from real_lines import awkward_real_line, sequence_values
from support import audited

JOBS = [
    {"name": n, "times": times} for n, times in zip("ABC", ([1, 5], [1, 1], [1, 1]), strict=True)
]


def timetable(**starts):
    """A start is a number, or a pair with the time at which the job leaves."""
    rows = []
    for job, own in starts.items():
        for i, times in enumerate(own, 1):
            start, leave = times if isinstance(times, tuple) else (times, None)
            rows.append({"job": job, "operation": f"O{i}", "start": start, "leave": leave})
    return {"operations": rows}


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"buffers": [0, 0]}, "buffers: expected 1, one after each machine but the last, got 2"),
        ({"buffers": [-1]}, r"buffers\[0\]"),
        ({"changeovers": {"M22": {}}}, "changeovers: unknown machine 'M22'.*M2"),
        ({"no_idle": ["m1"]}, "no_idle: unknown machine 'm1'.*M1"),
        ({"no_idle": "M1"}, "no_idle: expected true, false or a list of machines"),
        ({"no_idle": True, "no_wait": True}, "no_idle: .* beside 'no_wait'"),
        ({"no_idle": ["M2"], "buffers": [3]}, "no_idle: .* beside a limited buffer"),
        ({"objective": {"total_idle": 1}}, "objective: unknown objective 'total_idle'"),
        ({"changeovers": {"M1": {"A": {"B": 1e15}}}}, "more than 15 digits"),
    ],
)
def test_bad_fields_are_named(fields, fault):
    with pytest.raises(sw.InputError, match=fault):
        sw.FlowShop(jobs=JOBS, **fields)


def test_too_many_families_are_refused():
    names = [f"J{j}" for j in range(5001)]
    jobs = [{"name": name, "times": [1, 1]} for name in names]
    with pytest.raises(sw.InputError, match=r"changeovers: .* 5,001 families on 2 machines"):
        sw.FlowShop(jobs=jobs, changeovers={"M1": {"J0": dict.fromkeys(names, 1)}})


@pytest.mark.parametrize(
    ("fields", "starts", "violation"),
    [
        (
            {"buffers": [0]},
            {"A": [0, 1], "B": [1, 6], "C": [2, 7]},
            "C/O1 starts at 2, but B/O1 blocks M1 until 6: there is no place between M1 and M2",
        ),
        (
            {"buffers": [1]},
            {"A": [0, 1], "B": [1, 6], "C": [(2, 3), 7]},
            "C/O1 leaves M1 at 3, but has to stay until 6: the buffer of 1 place after M1 is full",
        ),
        (
            {"buffers": [1]},
            {"A": [0, 1], "B": [(1, 4), 6], "C": [2, 7]},
            "C/O1 starts at 2, but B/O1 blocks M1 until 4",
        ),
        (
            {"buffers": [1]},
            {"A": [(0, 0.5), 1], "B": [1, 6], "C": [2, 7]},
            "A/O1 leaves M1 at 0.5, but ends at 1",
        ),
        (
            {"buffers": [1]},
            {"A": [0, 1], "B": [1, 6], "C": [(2, 8), 7]},
            "C/O1 leaves M1 at 8, after C/O2 starts at 7",
        ),
        (
            {"buffers": [0], "changeovers": {"M1": {"B": {"C": 2}}}},
            {"A": [0, 1], "B": [1, 6], "C": [7, 8]},
            "C/O1 starts at 7, but M1 needs a changeover of 2 after B/O1 leaves it at 6",
        ),
        (
            {"no_idle": ["M2"], "changeovers": {"M2": {"B": {"C": 2}}}},
            {"A": [0, 1], "B": [1, 6], "C": [2, 10]},
            "C/O2 starts at 10, but M2 may not idle, and is ready after B/O2 at 9",
        ),
        (
            {"jobs": [*JOBS[:2], {**JOBS[2], "deadline": 7.5}]},
            {"A": [0, 1], "B": [1, 6], "C": [2, 7]},
            "C/O2 ends at 8 on M2, after its deadline at 7.5",
        ),
    ],
)
def test_a_violation_names_operations_machine_and_time(fields, starts, violation):
    problem = sw.FlowShop(**{"jobs": JOBS, **fields})
    assert sw.check(problem, timetable(**starts)).violations == (violation,)


def test_rows_have_a_field_only_where_the_problem_uses_it():
    jobs = [{**JOBS[0], "labels": {"order": 7}}, *JOBS[1:]]
    sequence = {"sequence": ["A", "B", "C"]}
    rows = sw.check(sw.FlowShop(jobs=jobs, buffers=[1]), sequence).solution.to_dict()["operations"]
    assert [row.get("leave") for row in rows] == [1, None, 2, None, 6, None]
    assert [row.get("labels") for row in rows] == [{"order": 7}] * 2 + [None] * 4
    plain = sw.check(sw.FlowShop(jobs=JOBS, buffers=[None], labels={"a": 1}), sequence)
    assert {type(row) for row in plain.solution.operations} == {ScheduledOperation}


@pytest.mark.parametrize("seed", audited(100))
def test_a_bare_sequence_gets_its_earliest_times(seed):
    problem = awkward_real_line(seed)
    order = random.Random(seed).sample(range(len(problem.jobs)), len(problem.jobs))
    verdict = sw.check(problem, {"sequence": [problem.job_names[j] for j in order]})
    expected = sequence_values(problem.to_dict(), order)
    assert verdict.feasible == (expected is not None)
    if expected is None:
        return
    assert (verdict.level_values or (verdict.objective,)) == expected
    rows = verdict.solution.to_dict()["operations"]
    assert sw.check(problem, {"operations": rows}).feasible
    # Since the times are the earliest, no operation can start sooner.
    for k, row in enumerate(rows):
        moved = [{"job": r["job"], "operation": r["operation"], "start": r["start"]} for r in rows]
        moved[k]["start"] = row["start"] - 0.01
        assert not sw.check(problem, {"sequence": verdict.solution.sequence, "operations": moved})


def test_jobs_of_no_time_at_one_instant_get_an_order_that_fits():
    names = "ABCD"
    for allowed in itertools.permutations(names):
        table = {a: dict.fromkeys(names, 1) for a in names}
        for a, b in itertools.pairwise(allowed):
            table[a][b] = 0
        jobs = [{"name": name, "times": [0]} for name in names]
        problem = sw.FlowShop(jobs=jobs, changeovers={"M1": table})
        verdict = sw.check(problem, timetable(**{name: [0] for name in names}))
        assert verdict.solution.sequence == allowed


def test_a_tie_with_too_many_orders_needs_the_sequence(monkeypatch):
    monkeypatch.setattr("shopwright.models.flow_shop.ties._MOST_TRIES", 100)
    names = "ABCDEF"
    problem = sw.FlowShop(
        jobs=[{"name": name, "times": [0]} for name in names],
        changeovers={"M1": {name: {name: 1} for name in names}},
    )
    rows = timetable(**{name: [0] for name in names})
    with pytest.raises(sw.InputError, match="give the 'sequence'"):
        sw.check(problem, rows)
    assert sw.check(problem, {**rows, "sequence": list(names)}).feasible


def test_changeovers_and_blocked_time_are_drawn_and_summed():
    jobs = [*JOBS[:2], {**JOBS[2], "deadline": 20}]
    problem = sw.FlowShop(jobs=jobs, buffers=[0], changeovers={"M1": {"B": {"C": 2}}})
    solution = sw.check(problem, {"sequence": ["A", "B", "C"]}).solution
    drawing = report.drawing(problem, solution)
    marks = {(b.style, b.row, b.start, b.end) for b in drawing.bars if b.style != "work"}
    assert marks == {("passive", 0, 2, 6), ("setup", 0, 6, 8)}
    assert drawing.deadlines == {"C": 20}
    assert report.remarks(problem, solution)[1:] == [
        ("Changeovers", "2, over all machines"),
        ("Blocked", "4, over all machines"),
    ]


def test_the_further_options_leave_the_times_of_a_seed_alone():
    options = {"families": 3, "buffers": 1, "deadlines": 1, "labels": 1}
    plain, real = (sw.generate("flow_shop", seed=4, **own) for own in ({}, options))
    assert [job.times for job in plain.jobs] == [job.times for job in real.jobs]
    assert len(real.limited_buffers) == 2
    assert all(job.deadline and job.family and job.labels for job in real.jobs)
