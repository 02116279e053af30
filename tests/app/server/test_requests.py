"""A real server on loopback: what it answers, and what it refuses."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import jsonschema
import pytest

import shopwright as sw
from shopwright.server.description import all_examples
from shopwright.solvers.registry import KINDS

from support import FRAMES, ROOT, Server, cli, eventually

PROBLEM = sw.read(FRAMES).to_dict()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "jobs.sqlite") as running:
        yield running


def post(server, path, **body):
    return server.client.post(f"/v1/{path}", json=body)


def require_described(description, data, name):
    jsonschema.validate(
        data, {"$ref": f"#/components/schemas/{name}", "components": description["components"]}
    )


@pytest.mark.slow
def test_each_kinds_example_solves_checks_and_fits_the_description(server):
    description = server.client.get("/openapi.json").json()
    require = partial(require_described, description)
    body = description["paths"]["/v1/solve"]["post"]["requestBody"]["content"]["application/json"]
    assert (
        list(body["examples"])
        == [kind["kind"] for kind in server.client.get("/v1/kinds").json()]
        == list(KINDS)
    )
    for request in (example["value"] for example in body["examples"].values()):
        require(request, "SolveRequest")
        result = post(server, "solve", **request).json()
        require(result, "Result")
        assert (result["status"], result["objective"]) == (
            "optimal",
            sw.solve(sw.parse(request["problem"])).objective,
        )
        verdict = post(server, "check", problem=request["problem"], solution=result).json()
        assert verdict == {"feasible": True, "objective": result["objective"], "violations": []}
    require(server.when(server.add(sw.read(FRAMES)), "result"), "JobState")


@pytest.mark.slow
def test_a_real_shop_comes_back_as_described(server):
    description, problem = server.client.get("/openapi.json").json(), all_examples()[-1]
    job = server.add(sw.parse(problem))
    result = server.when(job, "result")["result"]
    require_described(description, result, "Result")
    # The shaft takes 4 + 3 with the faster hardening, which costs 2, and the gearbox 3 more.
    assert result["levels"] == [{"objective": 0, "bound": 0}, {"objective": 13, "bound": 13}]
    assert result["terms"] == {"tardy_jobs": 0, "makespan": 10, "cost": 3}
    assert result["solution"]["left_out"] == ["spare"]
    described = description["components"]["schemas"]["ScheduledOperation"]["properties"]
    used = {field for row in result["solution"]["operations"] for field in row}
    assert used == set(described) - {"labels"}
    verdict = post(server, "check", problem=problem, solution=result).json()
    require_described(description, verdict, "Verdict")
    assert verdict["terms"] == result["terms"]
    assert server.client.get(f"{job}/schedule.json").json() == result
    for suffix in ("csv", "xlsx", "html"):
        assert server.client.get(f"{job}/schedule.{suffix}").status_code == 200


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
        # No request can name a file, a built-in, a function, a program or an address.
        ({"problem": str(FRAMES)}, "problem"),
        ({"problem": "taillard/js01"}, "problem"),
        ({"problem": PROBLEM, "initial": str(FRAMES)}, "initial"),
        ({"problem": PROBLEM, "method": "json:loads"}, "method"),
        ({"problem": PROBLEM, "method": ["true"]}, "method"),
        ({"problem": PROBLEM, "cluster": "tcp://127.0.0.1:1"}, "cluster"),
    ],
    ids=range(15),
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
def test_the_page_solves_an_example_and_an_upload(server, page, tmp_path):
    page.goto(server.address)
    page.click("#solve")
    chart = page.frame_locator("#chart")
    assert "Three orders: total tardiness" in chart.locator("h1:not(:empty)").inner_text()
    assert page.inner_text("#status").startswith("optimal")

    (tmp_path / "bad.csv").write_text('job,<b>saw</b>\nA,"1,250"\n')
    page.set_input_files("#file", tmp_path / "bad.csv")
    page.click("#solve")
    assert (
        "column '<b>saw</b>': '1,250' is ambiguous" in page.locator("#error:visible").inner_text()
    )

    (tmp_path / "lots.csv").write_text("Job,Order qty,Saw\nA,4,3\n")
    page.set_input_files("#file", tmp_path / "lots.csv")
    page.fill("#options", '--column "Order qty=quantity"')
    page.click("#solve")
    page.wait_for_selector("#notes:has-text('the times are per piece')")
    page.wait_for_selector("#solve:enabled")
    page.fill("#options", "")

    page.set_input_files("#file", ROOT / "examples" / "orders.csv")
    page.click("#solve")
    with page.expect_download() as download:
        page.click("text=Workbook")
    download.value.save_as(tmp_path / "plan.xlsx")
    assert (
        sw.check(sw.read(ROOT / "examples" / "orders.csv"), tmp_path / "plan.xlsx").objective == 8.5
    )


@pytest.mark.slow
def test_the_page_shows_levels_terms_and_jobs_left_out(server, page):
    page.goto(server.address)
    page.select_option("#example", label="Two lathes, one fitter (job_shop)")
    page.click("#solve")
    page.wait_for_selector("#chart")
    shown = "then 13 · tardy jobs 0, makespan 10, cost 3 · left out: spare"
    assert shown in page.inner_text("#status")


@pytest.mark.slow
def test_every_solve_paints_the_chart(server, page):
    colours = """canvas => canvas.width && new Set(new Uint32Array(
        canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer
    )).size"""
    page.goto(server.address)
    chart = page.frame_locator("#chart")
    for example in (0, 0, 1):
        page.select_option("#example", index=example)
        page.click("#solve")
        page.wait_for_selector("#solve:enabled")
        chart.locator("h1:not(:empty):not(.seen)").evaluate("title => title.className = 'seen'")
        eventually(lambda: chart.locator("canvas").evaluate(colours) > 3, seconds=30)


@pytest.mark.slow
def test_the_page_asks_for_the_token_shows_the_gap_and_stops(page, tmp_path):
    with Server(tmp_path / "jobs.sqlite", token="s3cret") as server:
        assert server.client.get("/health").json()["status"] == "ok"
        for header in ({}, {"authorization": "Bearer wrong"}):
            assert server.client.get("/v1/kinds", headers=header).status_code == 401
        page.goto(server.address)
        page.select_option("#example", label="taillard/js11 (job_shop)")
        page.fill("#limit", "600")
        page.click("#solve")
        page.fill("#token", "s3cret")
        page.click("#solve")
        page.wait_for_selector("#status:has-text('gap')")
        page.wait_for_selector("#gap")
        page.click("#stop")
        page.wait_for_selector("#chart")
        assert page.inner_text("#status").startswith("feasible")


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
