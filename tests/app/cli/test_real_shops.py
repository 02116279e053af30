"""The commands on shops with several objectives, optional jobs and work on no machine."""

import json
import re

import pytest

from support import cli

SHOP = {
    "kind": "job_shop",
    "objective": ["tardy_jobs", {"makespan": 1, "cost": 2}],
    "machines": [{"name": "lathe", "count": 2}],
    "jobs": [
        {"name": "shaft", "due": 5, "operations": [{"machine": "lathe", "time": 3}, {"time": 2}]},
        {"name": "spare", "reject_cost": 1, "operations": [{"machine": "lathe", "time": 9}]},
    ],
}


def run(command, *arguments, shop=SHOP):
    return cli(command, "-", *arguments, input=json.dumps(shop))


def lines(done):
    return dict(re.findall(r"^(\S.*?)  +(.*)$", done.stdout, re.MULTILINE))


@pytest.mark.slow
def test_summaries_have_the_levels_the_terms_and_the_jobs_left_out(tmp_path):
    plan = tmp_path / "plan.json"
    done = run("solve", "--workers", "1", "--out", plan, "--slack")
    assert {
        "Tardy jobs": "0 (checked)",
        "Then makespan + 2 * cost": "7 (proved)",
        "Terms": "tardy jobs 0, makespan 5, cost 1",
        "Left out": "spare",
    }.items() <= lines(done).items()
    assert re.search(r"shaft +O2 +- +- +3 +5 +3 +0", done.stdout)
    assert run("check", plan).stdout.splitlines() == [
        "Feasible: tardy jobs 0, then makespan + 2 * cost 7",
        "Terms: tardy jobs 0, makespan 5, cost 1",
        "Left out: spare",
    ]
    again = json.loads(run("reschedule", plan, "--now", "1", "--workers", "1", "--json").stdout)
    assert [level["objective"] for level in again["levels"]] == [0, 7]


@pytest.mark.slow
def test_crosscheck_has_a_column_for_each_level():
    done = run("crosscheck", "--workers", "1", "--time-limit", "1")
    assert "then makespan + 2 * cost" in done.stdout
    assert re.search(r"^cp +optimal +0 +0 +\S+ +7$", done.stdout, re.MULTILINE)
    assert done.returncode == 0


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        ('{"makespan": 1, "cost": 0.5}', {"makespan": 1, "cost": 0.5}),
        ('["cost", {"makespan": 2}]', ["cost", {"makespan": 2}]),
        ("cost,makespan", ["cost", "makespan"]),
        ("tardy_jobs, then makespan + 0.5 * cost", ["tardy_jobs", {"makespan": 1, "cost": 0.5}]),
    ],
)
def test_the_objective_is_set_in_json_or_in_words(text, objective):
    assert json.loads(run("convert", "--set", f"objective={text}").stdout)["objective"] == objective


@pytest.mark.slow
def test_a_result_without_slack_is_kept(tmp_path):
    job = {"operations": [{"machine": "saw", "time": 1}, {"machine": "oven", "time": 2}]}
    shop = {
        "kind": "job_shop",
        "machines": [{"name": "saw", "buffer": 1}, "oven"],
        "jobs": [job] * 3,
    }
    done = run("solve", "--slack", "--method", "cp", "--out", tmp_path / "plan.json", shop=shop)
    assert (done.returncode, "slack does not apply" in done.stderr) == (2, True)
    assert json.loads((tmp_path / "plan.json").read_text())["objective"] == 7
