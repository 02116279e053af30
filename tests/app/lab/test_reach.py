"""What a validation learns about sizes and time, and the settings of a built-in method."""

from dataclasses import replace

import pytest

import shopwright as sw
from shopwright.lab import reach
from shopwright.lab.heuristics import heuristic_of, split_at_commas
from shopwright.lab.reach import Patience, Sizing
from shopwright.lab.trials import Trial


def line(jobs, objective="total_completion", machines=5):
    return sw.generate("flow_shop", jobs=jobs, machines=machines, objective=objective)


def solved(problem, seconds, is_proved=True):
    bound = 9 if is_proved else 5
    return Trial(problem, "suboptimal", 12, 9, bound, 0, "", None, None, (), seconds)


def listed_order(problem):
    return {"sequence": list(problem.job_names)}


def test_time_that_is_spent_in_vain_is_cut_for_that_size_and_beyond():
    patience, chosen = Patience(10), Patience(9)
    for expected in (10, 0.5):
        for own in (patience, chosen):
            own.record(solved(line(30), 10, is_proved=False))
        assert patience.seconds_for(line(30)) == patience.seconds_for(line(40)) == expected
    others = line(29), line(30, "makespan"), line(40, machines=2)
    assert [patience.seconds_for(problem) for problem in others] == [10, 10, 10]
    assert chosen.seconds_for(line(30)) == 9
    patience.record(solved(line(31), 4))
    assert patience.seconds_for(line(30)) == 10


@pytest.mark.parametrize(
    ("grow", "largest", "settled"), [(True, 14, 14), (False, 14, 6), (False, 4, 4)]
)
def test_the_size_settles_at_what_is_proved_quickly(grow, largest, settled):
    sizing, slow = Sizing(6, 10, grow), 0
    for _ in range(100):
        slow += (is_slow := sizing.jobs > largest)
        sizing.record(solved(line(2), 10 if is_slow else 0.01, not is_slow), sizing.jobs)
    assert (sizing.jobs, slow <= 2) == (settled, True)


def test_growth_stops_where_the_heuristic_does():
    sizing = Sizing(6, 10, grow=True)
    for _ in range(50):
        finding = "skipped" if sizing.jobs > 8 else "optimal"
        sizing.record(replace(solved(line(2), 0), finding=finding), sizing.jobs)
    assert sizing.jobs == 8


@pytest.mark.slow
def test_a_validation_grows_its_problems_only_if_asked(monkeypatch):
    monkeypatch.setattr(reach, "_QUICK", 1)
    for grow, most in (False, 6), (True, 9):
        report = sw.validate(
            listed_order, "flow_shop", count=16, machines=2, shrink=0, grow=grow, processes=1
        )
        assert min(9, max(len(trial.problem.jobs) for trial in report.trials)) == most
    with pytest.raises(sw.InputError, match="without a number of jobs"):
        sw.validate(listed_order, "flow_shop", jobs=5, grow=True)


@pytest.mark.slow
def test_a_method_is_run_with_its_settings():
    options = {"count": 2, "jobs": 3, "machines": 2, "shrink": 0}
    assert sw.validate("mip(formulation=precedence, presolve=off)", "flow_shop", **options).passed
    with pytest.raises(sw.UnsupportedError, match="unknown formulation 'precedence'"):
        sw.validate("mip(formulation=precedence)", "job_shop", **options)


@pytest.mark.parametrize(
    ("method", "fault"),
    [
        ("auto(tenure=3)", "auto does not take"),
        ("mip(presolv=on)", "did you mean 'presolve'"),
        ("mip(gap)", "expected NAME=VALUE"),
        ("mipp(gap=0.1)", "did you mean 'mip'"),
    ],
)
def test_faulty_settings_are_refused_before_any_run(method, fault):
    with pytest.raises(sw.InputError, match=fault):
        heuristic_of(method)


def test_commas_inside_brackets_split_no_list_of_methods():
    assert split_at_commas("auto, a(b=1,c=[2,3]),cp") == ["auto", "a(b=1,c=[2,3])", "cp"]
