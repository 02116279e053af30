import json
import os
import signal
import sys
import threading
import time

import numpy as np
import pytest

import shopwright as sw
from shopwright.lab import edits
from shopwright.solvers.registry import KINDS

from support import AWKWARD, cli, eventually, python, shop_with_fields

SMALL = {"kind": "flow_shop", "jobs": 4, "machines": 2}


def as_listed(problem):
    return {"sequence": list(problem.job_names)}


def shortest_first(problem):
    return {
        "sequence": np.array(problem.job_names)[np.argsort([sum(j.times) for j in problem.jobs])]
    }


def test_the_figures_are_those_of_solving_each_problem_by_hand():
    report = sw.validate(shortest_first, count=12, seed=3, max_gap=0.001, **SMALL)
    gaps = []
    for trial in report.trials:
        own = sw.check(trial.problem, shortest_first(trial.problem)).objective
        gaps.append(own / sw.solve(trial.problem, "enumerate").objective - 1)
    assert report.to_frame()["gap"].tolist() == pytest.approx(gaps)
    assert (report.mean_gap, report.worst_gap) == pytest.approx((np.mean(gaps), max(gaps)))
    assert report.share_optimal == gaps.count(0) / 12
    assert (report.mean_bound_gap, report.passed) == (None, False)
    assert json.loads(json.dumps(report.to_dict()))["counterexample"]["kind"] == "flow_shop"

    small = report.counterexample
    assert len(small.jobs) == 2
    assert max(time for job in small.jobs for time in job.times) <= 5
    assert sw.check(small, shortest_first(small)).objective > sw.solve(small).objective


@pytest.mark.slow
def test_the_outcome_does_not_depend_on_the_number_of_processes():
    one, three = (sw.validate(as_listed, count=6, search=16, processes=n, **SMALL) for n in (1, 3))
    assert (one.counterexample, one.mean_gap) == (three.counterexample, three.mean_gap)


@pytest.mark.slow
def test_the_search_climbs_toward_the_worst_ratio():
    """On two machines any order is within a factor of two."""
    report = sw.validate(as_listed, count=5, search=300, shrink=0, **SMALL)
    assert report.worst_gap < 0.6 < 0.8 < report.climbed.gap < 1


@pytest.mark.slow
def test_each_fault_is_a_finding_and_the_run_goes_on():
    def faulty(problem):
        os.write(1, b"noise")
        match problem.name:
            case "raises":
                raise KeyError("no such job")
            case "exits":
                sys.exit(3)
            case "dies":
                os.kill(os.getpid(), signal.SIGKILL)
            case "hangs":
                time.sleep(1000)
        return {
            "forgets": {"sequence": ["J1"]},
            "lies": {"sequence": ["J1", "J2"], "objective": 1},
            "boasts": {"status": "optimal", "solution": {"sequence": ["J1", "J2"]}},
            "rambles": "problem.json",
            "opaque": threading.Lock(),
            "shrugs": None,
        }.get(problem.name, {"sequence": ["J2", "J1"]})

    expected = {
        **dict.fromkeys(["raises", "exits", "dies"], "crashed"),
        "hangs": "timeout",
        **dict.fromkeys(["forgets", "lies", "boasts", "rambles", "opaque"], "invalid"),
        "shrugs": "no_answer",
        "right": "optimal",
    }
    problems = [sw.FlowShop.from_times([[5, 1], [1, 5]], name=name) for name in expected]
    report = sw.validate(faulty, problems=problems, timeout=2)
    assert {trial.problem.name: trial.finding for trial in report.trials} == expected
    assert "KeyError: 'no such job'" in report.trials[0].message
    assert (len(report.failures), report.passed) == (10, False)
    assert report.counterexample.name == "forgets"


@pytest.mark.slow
def test_a_crash_is_shrunk_to_its_own_cause():
    def fragile(problem):
        second = [job.times[1] for job in problem.jobs]
        assert len(set(second)) == len(second)
        return as_listed(problem)

    report = sw.validate(fragile, "flow_shop", count=6, edge_cases=["ties"])
    assert [job.times for job in report.counterexample.jobs] == [(1, 1), (1, 1)]


@pytest.mark.slow
def test_gaps_to_a_bound_are_kept_apart():
    report = sw.validate("spt", problems=["taillard/js41"], time_limit=0.2, shrink=0)
    (trial,) = report.trials
    assert (trial.gap, report.mean_gap, report.share_optimal) == (None, None, 0)
    assert report.worst_bound_gap == pytest.approx(trial.objective / trial.bound - 1)


def test_a_problem_without_a_schedule_is_not_held_against_the_heuristic():
    impossible = shop_with_fields(({"deadline": 1}, ("A", 2)))
    report = sw.validate(lambda _: {"machine_orders": {"A": ["J1"]}}, problems=[impossible])
    assert (report.trials[0].finding, report.passed, report.counterexample) == (
        "infeasible",
        True,
        None,
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_auto_passes_on_every_kind_with_its_edge_cases(kind):
    report = sw.validate(
        lambda p: sw.solve(p, workers=1),
        kind,
        count=6,
        jobs=range(2, 4),
        machines=2,
        edge_cases=True,
        processes=1,
        timeout=100,
    )
    assert (report.share_optimal, report.counterexample) == (1, None)


@pytest.mark.parametrize("make", AWKWARD)
def test_any_problem_can_lose_a_job_and_a_machine(make):
    for problem in map(make, range(25)):
        if len(problem.jobs) > 1 and all(
            getattr(job, "due", 0) is not None for job in problem.jobs
        ):
            assert (
                edits.parsed(problem, edits.without_jobs(problem, [0])).job_names
                == problem.job_names[1:]
            )
        if len(problem.machine_names) > 2 and hasattr(problem.jobs[0], "times"):
            fewer = edits.parsed(problem, edits.without_machine(problem, 1))
            assert fewer.jobs[0].times == (problem.jobs[0].times[0], *problem.jobs[0].times[2:])


@pytest.mark.slow
def test_a_job_shop_shrinks_to_what_matters():
    fields = {"lags": 0.5, "setups": 0.5, "flexibility": 0.3, "families": 2}
    small = sw.validate("lpt", "job_shop", count=4, jobs=3, machines=3, **fields).counterexample
    assert sum(len(job.operations) for job in small.jobs) <= 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heuristic", "options", "fault"),
    [
        ("jonson", SMALL, "did you mean 'johnson'"),
        ("no_such_module:f", SMALL, "cannot load no_such_module:f: ModuleNotFoundError"),
        ("json:laods", SMALL, "did you mean 'loads'"),
        (["no-such-program"], SMALL, "cannot find a program"),
        (3, SMALL, "expected a function"),
        ("neh", {}, "either a 'kind'"),
        ("neh", SMALL | {"machins": 2}, "did you mean 'machines'"),
        ("neh", SMALL | {"count": 0}, "count"),
        ("neh", SMALL | {"edge_cases": ["one_machine"]}, "needs its own machines"),
        ("johnson", {"kind": "flow_shop", "count": 2}, "it is for two machines"),
    ],
)
def test_bad_input(heuristic, options, fault):
    with pytest.raises((sw.InputError, sw.UnsupportedError), match=fault):
        sw.validate(heuristic, **options)


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "five_lines.py"
    script.write_text(
        "import shopwright as sw\n"
        "def mine(p): return {'sequence': p.job_names}\n"
        "print(len(sw.validate(mine, kind='flow_shop', count=2, machines=2, shrink=0).trials))\n"
    )
    assert python(script).stdout == "2\n"


@pytest.mark.slow
def test_the_command_is_a_gate_and_saves_what_it_found(tmp_path):
    (tmp_path / "mine.py").write_text("def listed(p): return {'sequence': p.job_names}")
    (tmp_path / "counterexample.json").write_text("an earlier one")
    common = "--kind", "flow_shop", "--count", 6, "--jobs", "3..4", "--machines", 2
    done = cli("validate", "mine:listed", *common, "--max-gap", 0, "--out", "r.html", cwd=tmp_path)
    assert (done.returncode, "Gap to optimum" in done.stdout) == (1, True)
    assert len(sw.read(tmp_path / "counterexample-2.json").jobs) == 2
    assert (tmp_path / "counterexample-2.png").stat().st_size
    assert (tmp_path / "r.html").read_text().count('src="data:image/png') == 2
    done = cli(
        "validate",
        "mine.py:listed",
        *common,
        "--max-gap",
        1,
        "--shrink",
        0,
        "--out",
        "r.csv",
        cwd=tmp_path,
    )
    assert (done.returncode, (tmp_path / "r.csv").read_text().count("\n")) == (0, 7)


@pytest.mark.slow
def test_another_program_runs_without_a_shell(tmp_path):
    program = (
        "import json, sys; jobs = json.load(sys.stdin)['jobs']; assert sys.argv[1] == '$HOME; >x'\n"
        "len(jobs) == 3 and sys.exit('three is too many')\n"
        "print(json.dumps({'sequence': [j['name'] for j in jobs]}) if len(jobs) == 1 else 'hm')"
    )
    options = "--kind", "flow_shop", "--jobs", "1..3", "--count", 9, "--shrink", 0, "--json"
    done = cli("validate", *options, "--", sys.executable, "-c", program, "$HOME; >x", cwd=tmp_path)
    found = {t["jobs"]: (t["finding"], t["message"]) for t in json.loads(done.stdout)["trials"]}
    assert found == {
        1: ("optimal", ""),
        2: ("invalid", "the program's output: line 1, column 1: expected value"),
        3: ("crashed", "the program exited with status 1: three is too many"),
    }


@pytest.mark.slow
def test_a_program_that_hangs_is_ended(tmp_path):
    import psutil

    program = (
        "import os, sys, time; open(sys.argv[1], 'w').write(str(os.getpid())); time.sleep(999)"
    )
    report = sw.validate(
        [sys.executable, "-c", program, tmp_path / "pid"], count=1, timeout=3, shrink=0, **SMALL
    )
    assert report.trials[0].finding == "timeout"
    pid = int((tmp_path / "pid").read_text())
    eventually(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie")


@pytest.mark.slow
def test_names_stay_text_on_the_page(page, tmp_path):
    name = "<script>alert(1)</script> $\\frac$"
    jobs = [{"name": name, "times": [5, 1]}, {"times": [1, 5]}]
    report = sw.validate(as_listed, problems=[sw.FlowShop(name=name, jobs=jobs)], shrink=0)
    report.to_html(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    assert name in page.inner_text("body")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2
