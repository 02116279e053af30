"""A real server on loopback: what it answers, and what it refuses."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import shopwright as sw
from shopwright.server.description import all_examples

from support import FRAMES, cli

PROBLEM = sw.read(FRAMES).to_dict()


def post(server, path, **body):
    return server.client.post(f"/v1/{path}", json=body)


def test_a_fault_in_a_real_shop_names_its_field(server):
    problem = all_examples()[-1] | {"links": [{"from": "shaft/turn", "to": "gear/trun"}]}
    answer = post(server, "solve", problem=problem)
    assert (answer.status_code, answer.json()["field"]) == (422, "problem.links[0].to")


def test_an_open_shop_is_converted_by_name(server):
    answer = server.client.post("/v1/convert?layout=open_shop", content="2\n2\n5 3\n8 9\n")
    assert [job["any_order"] for job in answer.json()["problem"]["jobs"]] == [True, True]


def test_options_and_the_cap_on_the_time_limit(server):
    start = post(server, "solve", problem=PROBLEM, method="lpt", seed=3).json()
    assert start["objective"] == sw.solve(sw.read(FRAMES), "lpt").objective
    answer = post(server, "solve", problem=PROBLEM, initial=start, time_limit=1e12)
    assert (answer.json()["objective"], answer.headers["shopwright-time-limit"]) == (14.5, "300")


def test_crosscheck(server):
    lots = sw.LotSizing(jobs=[{"units": 6, "times": [2, 3], "sublots": 2}]).to_dict()
    report = post(server, "crosscheck", problem=lots).json()
    assert (report["passed"], report["results"]["mip"]["status"]) == (True, "optimal")


def test_many_clients_each_get_their_own_answer(server):
    def solve(time):
        return post(server, "solve", problem={"kind": "flow_shop", "jobs": [{"times": [time, 1]}]})

    with ThreadPoolExecutor(16) as clients:
        assert [a.json()["objective"] for a in clients.map(solve, range(64))] == list(range(1, 65))


@pytest.mark.parametrize("path", ["solve", "jobs"])
@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "problem"),
        (
            {"problem": {"kind": "flow_shop", "jobs": [{"times": [1, -2]}]}},
            "problem.jobs[0].times[1]",
        ),
        (
            {"problem": {"kind": "flow_shop", "jobs": [{"times": [float("nan")]}]}},
            "problem.jobs[0].times[0]",
        ),
        ({"problem": PROBLEM, "time_limit": "soon"}, "time_limit"),
        ({"problem": PROBLEM, "time_limit": float("nan")}, "time_limit"),
        ({"problem": PROBLEM, "seed": -1}, "seed"),
        ({"problem": PROBLEM, "initial": {"operations": []}}, "initial"),
        ({"problem": PROBLEM, "\ud800": 1}, "?"),
        ({"problem": sw.read("taillard/js01").to_dict(), "method": "enumerate"}, "method"),
        ({"problem": PROBLEM, "slack": "yes"}, "slack"),
        ({"problem": sw.read("taillard/fs001").to_dict(), "slack": True}, "slack"),
        # No request can name a file, a built-in, a function, a program or an address.
        ({"problem": str(FRAMES)}, "problem"),
        ({"problem": "taillard/js01"}, "problem"),
        ({"problem": PROBLEM, "initial": str(FRAMES)}, "initial"),
        ({"problem": PROBLEM, "method": "json:loads"}, "method"),
        ({"problem": PROBLEM, "method": ["true"]}, "method"),
        ({"problem": PROBLEM, "cluster": "tcp://127.0.0.1:1"}, "cluster"),
    ],
    ids=range(17),
)
def test_bad_input_gets_422_with_the_field(server, path, body, field):
    answer = server.client.post(f"/v1/{path}", content=json.dumps(body))
    assert (answer.status_code, answer.json()["field"]) == (422, field)


def test_a_solution_cannot_be_a_files_name(server, tmp_path):
    sw.write(sw.solve(sw.read(FRAMES)), tmp_path / "plan.json")
    answer = post(server, "check", problem=PROBLEM, solution=str(tmp_path / "plan.json"))
    assert (answer.status_code, answer.json()["field"]) == (422, "solution")


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"\xff\x00", b"[" * 10**5], ids=range(5))
def test_a_body_that_is_no_json_object(server, content):
    assert server.client.post("/v1/solve", content=content).status_code == 422


def test_an_oversized_body_gets_413_whether_or_not_it_states_its_length(server):
    chunks = [b" " * 2**20] * 33
    for content in (b"".join(chunks), iter(chunks)):
        assert server.client.post("/v1/jobs", content=content).status_code == 413


def test_a_file_is_converted_with_its_notes(server):
    answer = server.client.post(
        "/v1/convert?name=week.csv", content="Plan\njob;fräse\nA;1,5\n".encode("cp1252")
    )
    assert answer.json()["problem"]["machines"] == ["fräse"]
    assert len(answer.json()["notes"]) == 2


def test_a_column_is_given_its_role(server):
    table = b"Job,Stk,Saw\nA,4,3\n"
    assert "Stk=quantity" in server.client.post("/v1/convert", content=table).text
    answer = server.client.post("/v1/convert?column=Stk%3Dquantity", content=table).json()
    assert answer["problem"]["jobs"][0]["times"] == [12]
    assert "'Stk' = quantity" in answer["reading"]


def test_without_a_token_other_sites_are_turned_away(server):
    for header in ({"host": "rebound.example"}, {"origin": "http://elsewhere.example"}):
        assert server.client.get("/v1/kinds", headers=header).status_code == 403


def test_any_other_address_needs_a_token(tmp_path, monkeypatch):
    monkeypatch.delenv("SHOPWRIGHT_TOKEN", raising=False)
    done = cli("serve", "--host", "0.0.0.0", "--store", tmp_path / "jobs.sqlite")
    assert (done.returncode, "SHOPWRIGHT_TOKEN" in done.stderr) == (2, True)


def test_0_processes_is_not_taken_for_the_default(tmp_path):
    done = cli("serve", "--processes", 0, "--port", 0, "--store", tmp_path / "jobs.sqlite")
    assert done.returncode == 2
    assert "--processes: expected a whole number from 1" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("route", ["solve", "jobs", "crosscheck"])
def test_a_request_cannot_choose_a_solver_its_options_or_a_log(server, tmp_path, route):
    path, mip = str(tmp_path / "log.txt"), {} if route == "crosscheck" else {"method": "mip"}
    for field, value in ("solver", "cbc"), ("solver_options", {"log_file": path}), ("log", path):
        refused = post(server, route, problem=PROBLEM, **mip, **{field: value})
        assert (refused.status_code, f"unknown field '{field}'" in refused.text) == (422, True)
    inside = post(server, route, problem=PROBLEM, **mip, parameters={"log_file": path})
    assert inside.status_code == 422
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_request_can_choose_a_formulation(server):
    solved = post(server, "solve", problem=PROBLEM, method="mip", formulation="disjunctive")
    assert solved.json()["objective"] == 14.5
    for method, name in ("mip", "disjunctiv"), ("auto", "disjunctive"), ("mip", 3):
        refused = post(server, "jobs", problem=PROBLEM, method=method, formulation=name)
        assert (refused.status_code, "formulation" in refused.text) == (422, True)


def test_slack_is_in_the_result_and_in_its_files(server):
    result = post(server, "solve", problem=PROBLEM, slack=True).json()
    assert result["solution"] == sw.check(sw.parse(PROBLEM), result).solution.with_slack()
    assert "critical_path" not in post(server, "solve", problem=PROBLEM).json()["solution"]
    server.when(job := server.add(sw.parse(PROBLEM), slack=True), "result")
    assert "slack" in server.client.get(f"{job}/schedule.csv").text.splitlines()[0]


def test_unknown_query_parameters_are_reported_and_change_nothing(server):
    answer = server.client.post("/v1/solve?time_limit=0&caf%C3%A9", json={"problem": PROBLEM})
    assert answer.headers["shopwright-ignored-parameters"] == "time_limit, caf%C3%A9"
    result = answer.json()
    assert (result["status"], len(result["notes"])) == ("optimal", 2)
    assert "'time_limit'; options go in the body" in result["notes"][0]
    # A client may hand the reply back as it came.
    assert post(server, "check", problem=PROBLEM, solution=result).json()["feasible"]
    plain = post(server, "solve", problem=PROBLEM)
    assert "notes" not in plain.json()
    assert "shopwright-ignored-parameters" not in plain.headers


def test_every_kind_of_reply_reports_an_unknown_parameter(server):
    server.when(job := server.add(sw.parse(PROBLEM)), "result")
    for path in ("/health", "/v1/kinds", "/v1/jobs", job, f"{job}/schedule.csv", "/v1/jobs/gone"):
        answer = server.client.get(f"{path}?stat=done")
        assert answer.headers["shopwright-ignored-parameters"] == "stat"
    assert server.client.get("/v1/jobs?stat=done").json()["notes"] == [
        "Ignored the unknown query parameter 'stat'; did you mean 'state'?"
    ]
    converted = server.client.post("/v1/convert?knid=job_shop", content=FRAMES.read_bytes())
    assert "did you mean 'kind'?" in converted.json()["notes"][-1]
    assert server.client.get(job).json()["notes"] == []
