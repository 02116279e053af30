"""Files as the first release wrote them. They must always open, so they are never written again."""

import json
import shutil
from pathlib import Path

import pytest

import shopwright as sw

from support import Server, cli

STORED = Path(__file__).with_name("format_1")
NAMES = sorted(path.stem for path in STORED.glob("*.json") if "." not in path.stem)
JOBS = json.loads((STORED / "jobs.seen.json").read_text())


def holds(new, old):
    """A later release may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old if key != "format")
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def stored(name):
    return json.loads((STORED / name).read_text())


def test_all_nine_kinds_are_stored():
    assert len({stored(f"{name}.json")["kind"] for name in NAMES}) == 9


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("name", NAMES)
def test_a_problem_opens_whole(name, suffix):
    assert holds(sw.read(STORED / f"{name}.{suffix}").to_dict(), stored(f"{name}.json"))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", NAMES)
def test_a_result_opens_whole_and_serves_as_a_start(name, suffix):
    problem, result = sw.read(STORED / f"{name}.json"), stored(f"{name}.result.json")
    verdict = sw.check(problem, path := STORED / f"{name}.result.{suffix}")
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(result["objective"]))
    assert holds(verdict.solution.to_dict(), result["solution"])
    again = sw.solve(problem, initial=path, time_limit=0).to_dict()
    assert again["objective"] == pytest.approx(result["objective"])
    assert set(again) >= set(result)


def test_a_job_store_opens_and_its_waiting_jobs_finish(tmp_path):
    store = shutil.copy(STORED / "jobs.sqlite", tmp_path)
    with Server(store, "--keep-days", 100_000) as server:
        for job in ("done", "cancelled"):
            view = server.client.get(f"/v1/jobs/{JOBS[job]['id']}").json()
            assert holds(view, JOBS[job])
        table = server.client.get(f"/v1/jobs/{JOBS['done']['id']}/schedule.csv").text
        assert table.count("\n") == 1 + len(JOBS["done"]["result"]["solution"]["operations"])
        result = server.when(f"/v1/jobs/{JOBS['queued']['id']}", "result")["result"]
        assert (result["status"], result["objective"]) == ("optimal", 14.5)
        assert server.when(f"/v1/jobs/{JOBS['running']['id']}", "result")["state"] == "done"


def test_a_benchmark_resumes_without_a_run(tmp_path):
    rows = Path(shutil.copy(STORED / "rows.csv", tmp_path))
    done = cli("bench", "taillard/js01", "--method", "spt,mwkr", "--out", rows)
    assert (done.returncode, rows.read_bytes()) == (0, (STORED / "rows.csv").read_bytes())
