"""Planning again over HTTP, while the client waits and as a job."""

import pytest

import shopwright as sw

from support import FRAMES


def shop(**times):
    jobs = [{"name": n, "operations": [{"machine": "saw", "time": t}]} for n, t in times.items()]
    return {"kind": "job_shop", "objective": "total_completion", "jobs": jobs}


def row(job, start):
    return {"job": job, "operation": "O1", "machine": "saw", "start": start}


# A has started, so the new job C goes between it and B, which moves by 1. The ends are 5, 6 and 10.
REQUEST = {
    "problem": shop(A=5, B=4, C=1),
    "previous": {"operations": [row("A", 0), row("B", 5), row("sold", 9)]},
    "now": 2,
}


def require_replanned(result):
    assert (result["status"], result["objective"]) == ("optimal", 21)
    assert [(move["job"], move["delay"]) for move in result["moved"]] == [("B", 1)]


def test_what_has_started_stays(server):
    result = server.client.post("/v1/reschedule", json=REQUEST).json()
    require_replanned(result)
    assert result["notes"] == ["No longer in the problem, and so left out: sold/O1"]
    again = server.client.post("/v1/reschedule", json=REQUEST | {"previous": result}).json()
    assert (again["objective"], again["moved"]) == (21, [])


def test_as_a_job_whose_files_say_what_moved(server):
    job = server.client.post("/v1/jobs", json=REQUEST).headers["location"]
    require_replanned(result := server.when(job, "result")["result"])
    assert server.client.get(f"{job}/schedule.json").json() == result


@pytest.mark.slow
def test_a_job_that_reschedules_can_be_stopped(server):
    hard = sw.read("taillard/js41")
    previous = sw.solve(hard, "spt").to_dict()
    job = server.add(hard, previous=previous, now=100, method="cp", time_limit=600)
    server.when(job, "objective")
    assert sw.check(hard, server.client.delete(job).json()["result"]).feasible


@pytest.mark.parametrize("route", ["reschedule", "jobs"])
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"now": None}, "now"),
        ({"now": -1}, "now"),
        ({"now": "2027-03-01"}, "now"),
        ({"now": [1]}, "now"),
        ({"previous": None}, "previous"),
        ({"previous": str(FRAMES)}, "previous"),
        ({"previous": {"operations": [row("A", 0), row("A", 5)]}}, "previous"),
        ({"previous": {"operations": [row("A", "soon")]}}, "previous.operations[0].start"),
        ({"problem": sw.read("taillard/fs001").to_dict()}, "problem"),
        ({"initial": {"operations": [row("C", 0), row("A", 1), row("B", 6)]}}, "initial"),
        ({"solver": "cbc"}, "solver"),
    ],
    ids=range(11),
)
def test_a_bad_request_is_refused_before_it_is_queued(server, route, change, field):
    answer = server.client.post(f"/v1/{route}", json=REQUEST | change)
    assert (answer.status_code, answer.json()["field"]) == (422, field)


def test_solve_does_not_take_a_previous_plan(server):
    assert server.client.post("/v1/solve", json=REQUEST).json()["field"] == "previous"
