"""Jobs, and what a server does when things break."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

import shopwright as sw
from shopwright.server.store import Store

from support import FRAMES, Server, eventually

HARD, EASY = sw.read("taillard/js41"), sw.read(FRAMES)
ENDLESS = {"method": "cp", "time_limit": 600}


@pytest.fixture
def store(tmp_path):
    return tmp_path / "jobs.sqlite"


def solvers_of(server):
    return [
        child
        for child in psutil.Process(server.process.pid).children()
        if child.nice() > psutil.Process().nice()
    ]


@pytest.mark.slow
def test_a_full_queue_a_cancelled_job_and_a_crashed_solver(store):
    with Server(store, "--processes", 1, "--queue", 1) as server:
        client, running = server.client, server.add(HARD, **ENDLESS)
        so_far = server.when(running, "objective")
        assert (so_far["state"], so_far["result"]) == ("running", None)
        waiting = server.add(EASY)
        refused = client.post("/v1/jobs", json={"problem": EASY.to_dict()})
        assert (refused.status_code, refused.headers["retry-after"]) == (429, "2")
        assert client.get(f"{waiting}/schedule.csv").status_code == 409

        assert (client.delete(waiting).json()["state"], client.get(waiting).json()["result"]) == (
            "cancelled",
            None,
        )
        stopped = client.delete(running).json()
        assert stopped["state"] == "cancelled"
        assert (
            sw.check(HARD, stopped["result"]).objective
            == stopped["objective"]
            <= so_far["objective"]
        )
        assert client.get(f"{running}/schedule.csv").text.count("\n") == 601
        assert client.get("/v1/jobs/unheard-of").status_code == 404

        doomed = server.add(HARD, **ENDLESS)
        server.when(doomed, "objective")
        solvers_of(server)[0].kill()
        failed = server.when(doomed, "error")
        assert (failed["state"], "signal 9" in failed["error"]) == ("failed", True)

        assert server.when(server.add(EASY), "result")["objective"] == 14.5
        (solver,) = solvers_of(server)
        idle = solver.cpu_times().user
        with ThreadPoolExecutor(1) as other:
            request = other.submit(
                client.post, "/v1/solve", json={"problem": HARD.to_dict(), **ENDLESS}
            )
            eventually(lambda: solver.cpu_times().user > idle + 0.2)
            solver.kill()
            assert request.result().status_code == 500
        assert (
            client.post("/v1/solve", json={"problem": EASY.to_dict()}).json()["objective"] == 14.5
        )


@pytest.mark.slow
def test_accepted_jobs_survive_kill_9(store):
    with Server(store, "--processes", 1) as server:
        done = server.add(EASY)
        result = server.when(done, "result")["result"]
        running, queued = server.add(HARD, method="cp", time_limit=4), server.add(EASY)
        server.when(running, "objective")
        children = psutil.Process(server.process.pid).children()
        server.process.kill()
    eventually(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
    with Server(store) as server:
        assert server.client.get(done).json()["result"] == result
        assert server.when(queued, "result")["objective"] == 14.5
        assert sw.check(HARD, server.when(running, "result")["result"]).feasible


@pytest.mark.slow
def test_jobs_run_on_a_cluster(store, cluster):
    with Server(store, "--cluster", cluster.address) as server:
        long, short = server.add(HARD, **ENDLESS), server.add(EASY)
        assert server.when(short, "result")["objective"] == 14.5
        server.when(long, "objective")
        assert all(psutil.Process(worker.pid).children() for worker in cluster.workers)
        assert sw.check(HARD, server.client.delete(long).json()["result"]).feasible


def test_finished_jobs_expire_and_open_ones_do_not(store):
    with closing(Store(store, keep=-1)) as jobs:
        old, waiting = jobs.add(b"{}", 1, 1), jobs.add(b"{}", 1, 1)
        jobs.finish(old, b"{}", (1, 1), None)
        assert (jobs.get(old), jobs.get(waiting).state) == (None, "queued")
        jobs.expire()
    with closing(Store(store, keep=1000)) as jobs:
        assert jobs.get(old) is None


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("PRAGMA user_version = 2", "schema 1, got 2"),
        ("PRAGMA application_id = 7", "another program's"),
    ],
)
def test_a_store_that_is_not_ours_is_left_alone(store, statement, fault):
    Store(store, keep=1).close()
    with closing(sqlite3.connect(store)) as other:
        other.execute(statement)
    with pytest.raises(sw.InputError, match=fault):
        Store(store, keep=1)


def test_a_store_serves_one_server_and_must_be_a_database(store):
    with closing(Store(store, keep=1)), pytest.raises(sw.InputError, match="another server"):
        Store(store, keep=1)
    store.write_text("notes, and nothing to do with jobs")
    with pytest.raises(sw.InputError, match="not a database"):
        Store(store, keep=1)
    assert store.read_text() == "notes, and nothing to do with jobs"
