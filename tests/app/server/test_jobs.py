"""Jobs, and what a server does when things break."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import shopwright as sw

from support import FRAMES, Server, eventually

HARD, EASY = sw.read("taillard/js41"), sw.read(FRAMES)
ENDLESS = {"method": "cp", "time_limit": 600}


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


def submit(server, key, problem=EASY, **fields):
    body = {"problem": problem.to_dict(), **fields}
    return server.client.post("/v1/jobs", json=body, headers={"Idempotency-Key": key})


@pytest.mark.slow
def test_retries_start_one_job_even_at_once_in_a_full_queue_and_after_a_restart(store):
    with Server(store, "--processes", 1, "--queue", 1) as server:
        server.when(running := server.add(HARD, **ENDLESS), "objective")
        with ThreadPoolExecutor(8) as clients:
            answers = list(clients.map(lambda _: submit(server, "order-7", seed=1), range(8)))
        assert {answer.status_code for answer in answers} == {202}
        (job,) = {answer.headers["location"] for answer in answers}
        assert sum("idempotent-replayed" in answer.headers for answer in answers) == 7
        assert submit(server, "order-8").status_code == 429
        other = submit(server, "order-7", seed=2)
        assert (other.status_code, other.json()["field"]) == (422, "Idempotency-Key")
        server.client.delete(running)
        server.process.kill()
    with Server(store, "--processes", 1) as server:
        reworded = json.dumps({"seed": 1, "problem": EASY.to_dict()}, indent=2)
        key = {"Idempotency-Key": "order-7"}
        again = server.client.post("/v1/jobs", content=reworded, headers=key)
        assert again.headers["location"] == job
        assert server.client.get("/v1/jobs").json()["total"] == 2


def test_a_refused_request_does_not_use_up_its_key(server):
    assert submit(server, "mended", seed=-1).status_code == 422
    assert submit(server, "mended", seed=1).status_code == 202
    for key in ("", "k" * 256):
        assert submit(server, key).json()["field"] == "Idempotency-Key"


@pytest.mark.slow
def test_jobs_are_listed_and_erased_in_any_state(store):
    def secret(problem, word):
        data = problem.to_dict()
        data["name"] = data["jobs"][0]["name"] = f"{word} customer"
        return sw.parse(data)

    def listed(**query):
        page = server.client.get("/v1/jobs", params=query).json()
        return [job["name"].split()[0] for job in page["jobs"]], page["total"], page["next"]

    def stored():
        return b"".join(path.read_bytes() for path in store.parent.iterdir())

    with Server(store, "--processes", 1) as server:
        jobs = {word: server.add(secret(EASY, word)) for word in ("kept", "done")}
        jobs["running"] = server.add(secret(HARD, "running"), **ENDLESS)
        queued = submit(server, "queued customer", secret(EASY, "queued"))
        jobs["queued"] = queued.headers["location"]
        server.when(jobs["running"], "objective")
        assert listed(state="done") == (["done", "kept"], 2, None)
        assert listed(state=["queued", "running"]) == (["queued", "running"], 2, None)
        assert server.client.get("/v1/jobs?state=running").json()["jobs"][0]["objective"] > 0
        *first, cursor = listed(limit=3)
        assert first == [["queued", "running", "done"], 4]

        for word in ("queued", "done", "running"):
            assert f"{word} customer".encode() in stored()
            assert server.client.delete(f"{jobs[word]}/data").status_code == 204
            assert f"{word} customer".encode() not in stored()
            assert server.client.get(jobs[word]).status_code == 404
            assert server.client.delete(f"{jobs[word]}/data").status_code == 404
        # The only solver is free again, and the result of the job that it ran has come and gone.
        assert server.when(server.add(EASY), "result")["objective"] == 14.5
        assert b"running customer" not in stored()
        assert listed(limit=3, cursor=cursor) == (["kept"], 2, None)


@pytest.mark.parametrize("query", ["state=finished", "limit=0", "limit=501", "cursor=x"])
def test_a_bad_query_for_the_list_names_its_parameter(server, query):
    answer = server.client.get(f"/v1/jobs?{query}")
    assert (answer.status_code, answer.json()["field"]) == (422, query.partition("=")[0])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="priorities are classes there")
def test_kernels_are_compiled_at_low_priority_until_the_service_ends(store, tmp_path, monkeypatch):
    # With an empty cache, it is still at work when the service ends.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    with Server(store, "--processes", 1, "--precompile") as server:
        children = psutil.Process(server.process.pid).children
        (compiler,) = eventually(lambda: [child for child in children() if child.nice() == 19])
        assert server.client.get("/health").status_code == 200
    assert not compiler.is_running()
