"""The HTTP service on loopback: latency, a mixed load, and /health while all workers are busy."""

import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from statistics import median, quantiles

import harness
import httpx

import shopwright as sw

SMALL = sw.generate("job_shop", jobs=4, machines=4).to_dict()
HARD = sw.read("taillard/js41").to_dict()


@contextmanager
def server():
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "shopwright",
            "serve",
            "--port=0",
            f"--store={folder}/jobs",
            "--no-precompile",
        ]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                address = re.search(r"http://\S+", process.stderr.readline())[0]
                with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                    yield client
            finally:
                process.terminate()


def milliseconds(request, count: int) -> str:
    times = []
    for _ in range(count):
        began = time.perf_counter()
        request().raise_for_status()
        times.append(1000 * (time.perf_counter() - began))
    return f"median {median(times):.1f} ms, 99th percentile {quantiles(times, n=100)[-1]:.1f} ms"


def one_of_a_mix(client: httpx.Client, kinds: list, number: int) -> str:
    """Says whether the answer was the right one."""
    problem, result = kinds[number // 5 % len(kinds)]
    if number % 5 == 0:
        job = client.post("/v1/jobs", json={"problem": problem}).raise_for_status().json()
        for _ in range(2400):
            if (job := client.get(f"/v1/jobs/{job['id']}").raise_for_status().json())["finished"]:
                break
            time.sleep(0.05)
        return (
            "right"
            if job["state"] == "done" and job["objective"] == result["objective"]
            else "lost"
        )
    path, body, status = [
        ("/v1/solve", {"problem": problem}, 200),
        ("/v1/solve", {"problem": problem, "initial": result}, 200),
        ("/v1/check", {"problem": problem, "solution": result}, 200),
        ("/v1/solve", {"problem": problem | {"jobs": []}}, 422),
    ][number % 5 - 1]
    answer = client.post(path, json=body)
    is_right = answer.status_code == status and (
        status == 422 or answer.json()["objective"] == result["objective"]
    )
    return "right" if is_right else f"wrong, with status {answer.status_code}"


def service(_) -> None:
    harness.heading("Work", "Result")
    with server() as client, ThreadPoolExecutor(16) as clients:

        def solve(problem: dict) -> httpx.Response:
            return client.post("/v1/solve", json={"problem": problem})

        examples = [kind["example"] for kind in client.get("/v1/kinds").json()]
        kinds = list(
            zip(examples, (answer.json() for answer in clients.map(solve, examples)), strict=True)
        )
        harness.line("200 warm solves of a 4x4 job shop", milliseconds(lambda: solve(SMALL), 200))
        began = time.perf_counter()
        outcomes = Counter(clients.map(lambda k: one_of_a_mix(client, kinds, k), range(500)))
        harness.line(
            "500 mixed requests, 16 clients",
            f"{dict(outcomes)} in {time.perf_counter() - began:.1f} s",
        )
        harness.line("200 lists of 50 jobs", milliseconds(lambda: client.get("/v1/jobs"), 200))
        listed = client.get("/v1/jobs?limit=100").json()["jobs"]
        harness.line(
            "Erasing 100 small jobs, one by one",
            milliseconds(lambda: client.delete(f"/v1/jobs/{listed.pop()['id']}/data"), 100),
        )
        jobs = [client.post("/v1/jobs", json={"problem": HARD}).json()["id"] for _ in range(8)]
        time.sleep(4)
        assert client.get(f"/v1/jobs/{jobs[-1]}").json()["state"] == "queued"
        harness.line(
            "1,000 of `/health`, all workers busy",
            milliseconds(lambda: client.get("/health"), 1000),
        )


if __name__ == "__main__":
    harness.main(__doc__, {"service": service})
