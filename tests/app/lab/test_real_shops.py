"""Sweeps, shrinking and validation with people, work centres, links and several objectives."""

import random

import pytest

import shopwright as sw
from shopwright.lab import climbing, shrinking
from shopwright.lab.best_known import published
from shopwright.lab.fields import with_field
from shopwright.lab.trials import Trial

from support import cli

SHOP = {
    "kind": "job_shop",
    "objective": ["tardy_jobs", {"makespan": 1, "cost": 2}],
    "labels": {"week": 12},
    "resources": [{"name": "Ana", "skills": ["turning"]}, "crane", {"name": "gas", "stock": 40}],
    "jobs": [
        {
            "name": "shaft",
            "operations": [
                {"name": "turn", "machine": "lathe", "time": 4, "needs": {"turning": 1}},
                {
                    "name": "harden",
                    "modes": [
                        {"machine": "oven", "time": 6},
                        {"machine": "lathe", "time": 4, "needs": {"gas": 10}, "cost": 3},
                    ],
                },
            ],
        },
        {"name": "gear", "after": ["shaft"], "operations": [{"time": 3, "needs": {"crane": 1}}]},
        {"name": "pin", "after": ["gear"], "operations": [{"machine": "oven", "time": 2}]},
    ],
    "links": [{"from": "shaft/turn", "to": "gear/O1"}, {"from": ["gear", "O1"], "to": "pin/O1"}],
}
LINE = {"kind": "flow_shop", "jobs": [{"times": [1, 2, 3]}, {"times": [3, 2, 1]}]}


@pytest.mark.parametrize(
    ("problem", "field", "expected"),
    [
        (SHOP, "machines.oven.count", ["lathe", {"name": "oven", "count": 3}]),
        (SHOP, "machines.buffer", [{"name": "lathe", "buffer": 3}, {"name": "oven", "buffer": 3}]),
        (SHOP, "objective.cost", ["tardy_jobs", {"makespan": 1, "cost": 3}]),
        (SHOP, "objective[0].cost", [{"tardy_jobs": 1, "cost": 3}, {"makespan": 1, "cost": 2}]),
        (LINE, "objective.total_setup", {"makespan": 1, "total_setup": 3}),
        (LINE, "buffers[0]", [3, None]),
        (LINE, "buffers.M2", [None, 3]),
        (LINE, "buffers", [3, 3]),
    ],
)
def test_a_field_is_set_even_where_it_is_not_stated(problem, field, expected):
    changed = with_field(sw.parse(problem), field, 3).to_dict()
    assert changed[field.replace("[", ".").partition(".")[0]] == expected


@pytest.mark.parametrize(
    ("problem", "field", "fault"),
    [
        (SHOP, "machines.ovne.count", "did you mean 'oven'"),
        (SHOP, "machines.oven.cuont", "did you mean 'count'"),
        (SHOP, "resources.crne.capacity", "did you mean 'crane'"),
        (SHOP, "resources.gas.capacity", "gas has 'stock'"),
        (SHOP | {"links": None}, "links.max", "has no 'links'"),
        (SHOP, "objective.makespn", "did you mean 'makespan'"),
        (SHOP, "objective[2].cost", "from 0 to 1"),
        (LINE, "buffers.M3", "unknown name 'M3'"),
    ],
)
def test_a_field_that_is_not_there_is_refused(problem, field, fault):
    with pytest.raises(sw.InputError, match=fault):
        with_field(sw.parse(problem), field, 3)


def test_a_job_that_waits_for_another_has_no_published_value():
    assert published(with_field(sw.read("taillard/js01"), "jobs.J1.after", ["J2"])) is None


def shrunk(problem, fails):
    """As for a heuristic that crashes wherever `fails`."""

    def trial(problem):
        finding = "crashed" if fails(problem) else "optimal"
        return Trial(problem, finding, None, None, None, 0, "", None, None)

    found = [trial(sw.parse(problem))]
    shrinking.shrink(found[0], lambda some: list(map(trial, some)), 1, 0, 1e18, found.append)
    data = found[-1].problem.to_dict()
    return {name: value for name, value in data.items() if name not in ("format", "kind")}


def test_shrinking_drops_what_names_a_dropped_part():
    def has_pin(problem):
        return "pin" in problem.job_names

    assert shrunk(SHOP, has_pin) == {
        "objective": "cost",
        "jobs": [{"name": "pin", "operations": [{"name": "O1", "machine": "oven", "time": 1}]}],
    }


def test_shrinking_keeps_only_the_mode_and_the_resource_that_matter():
    def uses_gas(problem):
        modes = [m for job in problem.jobs for o in job.operations for m in o.modes or ()]
        return any("gas" in (mode.needs or ()) for mode in modes)

    small = shrunk(SHOP, uses_gas)
    assert small["resources"] == [{"name": "gas"}]
    mode = {"machine": "lathe", "time": 1, "needs": {"gas": 1}}
    assert small["jobs"] == [{"name": "shaft", "operations": [{"name": "harden", "modes": [mode]}]}]


def test_shrinking_keeps_a_link_that_matters():
    small = shrunk(SHOP, lambda problem: bool(problem.links))
    assert (len(small["links"]), len(small["jobs"]), "resources" in small) == (1, 2, False)


def test_shrinking_a_line_keeps_the_machine_that_a_field_names():
    line = LINE | {"objective": "total_completion", "no_idle": ["M1", "M3"]}
    small = shrunk(line, lambda problem: "M3" in problem.no_idle_machines)
    assert (small["machines"], small["no_idle"]) == (["M3"], ["M3"])
    assert small["objective"] == "total_completion"


def test_climbing_changes_amounts_and_weights_but_no_labels():
    other = sw.parse(SHOP | {"labels": {"week": 50}})
    problems = [sw.parse(SHOP), with_field(other, "resources.gas.stock", 10)]
    ranges, rng = climbing._ranges(problems), random.Random(0)
    mutants = [climbing._mutated(problems[0], ranges, rng) for _ in range(60)]
    assert len({mutant.resources[2].stock for mutant in mutants}) > 2
    assert len({mutant.objective for mutant in mutants}) > 1
    assert {mutant.labels["week"] for mutant in mutants} == {12}


def equal_jobs(count, operation, **fields):
    return sw.JobShop(jobs=[{"operations": [operation]}] * count, **fields)


@pytest.mark.slow
def test_what_another_lathe_or_fitter_gains():
    lathes = sw.sweep(
        equal_jobs(4, {"machine": "lathe", "time": 3}), "machines.lathe.count=1..4", processes=1
    )
    assert [result.objective for result in lathes.results] == [12, 6, 6, 3]
    assert lathes.warm == (False, True, True, True)
    project = equal_jobs(4, {"time": 3, "needs": {"fitter": 1}}, resources=["fitter"])
    fitters = sw.sweep(project, "resources.fitter.capacity", [4, 2, 1, 0], processes=1)
    assert [result.objective for result in fitters.results] == [3, 6, 12, None]
    assert fitters.results[-1].status == "infeasible"


@pytest.mark.slow
def test_a_sweep_over_a_weight_has_a_column_for_each_term(tmp_path):
    choice = equal_jobs(1, {"modes": [{"time": 5}, {"time": 1, "cost": 2}]})
    sw.write(choice, tmp_path / "shop.json")
    files = "--out", "curve.csv", "--plot", "curve.png", "--workers", "1"
    done = cli("sweep", "shop.json", "--over", "objective.cost=1,3", *files, cwd=tmp_path)
    assert done.stdout.split()[5:7] == ["makespan", "cost"], done.stderr
    rows = [
        line.split(",") for line in (tmp_path / "curve.csv").read_text("utf-8-sig").splitlines()
    ]
    assert [row[-2:] for row in rows] == [["makespan", "cost"], ["1", "2"], ["5", "0"]]


def as_listed(problem):
    rows, now = [], 0
    for job in problem.jobs:
        for operation in job.operations:
            rows.append({"job": job.name, "operation": operation.name, "start": now})
            now += operation.time
    return {"operations": rows}


def boasting(problem):
    return {"status": "optimal", "solution": as_listed(problem)}


RANKED = {
    "kind": "job_shop",
    "objective": ["makespan", "total_completion"],
    "jobs": [{"operations": [{"machine": "saw", "time": time}]} for time in (4, 1)],
}


@pytest.mark.slow
def test_a_tie_on_the_first_level_does_not_make_an_answer_optimal():
    report = sw.validate(as_listed, problems=[RANKED], max_gap=0, processes=1)
    (trial,) = report.trials
    assert (trial.finding, trial.objective, trial.best, trial.level) == ("suboptimal", 5, 5, 2)
    assert (trial.gap, report.passed) == ((9 - 6) / 6, False)
    assert "on level 2" in report.to_html()
    claimed = sw.validate(boasting, problems=[RANKED], shrink=0, processes=1)
    assert claimed.trials[0].finding == "invalid"


@pytest.mark.slow
def test_a_counterexample_may_have_no_machine_and_an_empty_best_schedule():
    job = {"reject_cost": 1, "operations": [{"time": 3}]}
    problem = {"kind": "job_shop", "objective": {"makespan": 1, "cost": 1}, "jobs": [job] * 2}
    report = sw.validate(as_listed, problems=[problem], search=8, processes=1)
    assert report.smallest.best_solution.operations == ()
    assert report.to_html().count("<img") == 2


@pytest.mark.slow
def test_a_benchmarks_row_names_every_level(tmp_path):
    sw.write(sw.parse(RANKED), tmp_path / "shop.json")
    files = "--out", "rows.csv", "--plot", "plot.png", "--processes", "1"
    assert cli("bench", "shop.json", "--method", "cp", *files, cwd=tmp_path).returncode == 0
    assert "makespan 5, then total completion 6" in (tmp_path / "rows.csv").read_text()


def without_pauses(problem):
    rows, start = [], 0
    for job in problem.jobs:
        for operation in job.operations:
            rows.append({"job": job.name, "operation": operation.name, "start": start})
            start += operation.time
    return {"operations": rows}


@pytest.mark.slow
def test_a_counterexample_with_shifts_is_shrunk():
    shifts = {"shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]}
    problem = sw.JobShop(
        calendar={"start": "2027-03-01T06:00", "unit": "hours", "shifts": shifts},
        machines=[{"name": "saw", "shifts": "shifts"}, "mill"],
        jobs=[
            {"due": "2027-03-02", "operations": [{"machine": machine, "time": 5}]}
            for machine in ("saw", "saw", "mill")
        ],
    )
    smallest = sw.validate(without_pauses, problems=[problem], processes=1).counterexample
    assert smallest.machine_names == ("saw",)
    assert sum(job.operations[0].time for job in smallest.jobs) == 9
