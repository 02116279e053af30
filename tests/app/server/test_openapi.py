"""The OpenAPI document: real replies fit it, and a client that is generated from it works."""

import io
import json
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import jsonschema
import pytest

import shopwright as sw
from shopwright.server.description import all_examples
from shopwright.solvers.registry import KINDS

from support import FRAMES, ROOT, eventually

STORED = ROOT / "tests" / "released" / "format_1"
PROBLEMS = [*all_examples(), *(json.loads(p.read_text()) for p in STORED.glob("*every_field.json"))]


@pytest.fixture(scope="module")
def document(server):
    return server.client.get("/openapi.json").json()


@pytest.fixture(scope="module")
def validator(document):
    """Stricter than the document, which lets replies gain fields: each must be described."""

    def closed(schema):
        is_record = schema.get("type") == "object" and "properties" in schema
        return schema | {"additionalProperties": False} if is_record else schema

    components = json.loads(json.dumps(document["components"]), object_hook=closed)
    return lambda schema: jsonschema.Draft202012Validator(schema | {"components": components})


@pytest.fixture(scope="module")
def ask(server, document, validator):
    """A request whose reply must be one that the document states for its route and status."""

    def asked(verb, route, id=None, **request):
        answer = server.client.request(verb, route.replace("{id}", str(id)), **request)
        stated = document["paths"][route][verb]["responses"][str(answer.status_code)]
        validator(stated["content"]["application/json"]["schema"]).validate(answer.json())
        return answer.json()

    return asked


def named(name):
    return {"$ref": f"#/components/schemas/{name}"}


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS, ids=[p["kind"] for p in PROBLEMS])
def test_the_replies_of_each_kind_fit_their_own_schema_and_no_other(ask, validator, problem):
    request = {"problem": problem, "slack": problem["kind"] == "job_shop"}
    validator(named("SolveRequest")).validate(request)
    result = ask("post", "/v1/solve", json=request)
    verdict = ask("post", "/v1/check", json={"problem": problem, "solution": result})
    assert (result["status"], verdict["feasible"]) == ("optimal", True)
    assert verdict["objective"] == result["objective"]
    for name, kind in KINDS.items():
        fits = validator(named(f"{kind.problem.__name__}Solution")).is_valid(result["solution"])
        assert fits == (name == problem["kind"])
    assert ask("post", "/v1/convert", json=problem)["problem"]["kind"] == problem["kind"]


@pytest.mark.slow
def test_the_documents_examples_are_valid_and_work(ask, document, validator):
    assert [kind["kind"] for kind in ask("get", "/v1/kinds")] == list(KINDS)
    for route, field in ("/v1/reschedule", "moved"), ("/v1/check", "feasible"):
        body = document["paths"][route]["post"]["requestBody"]["content"]["application/json"]
        for example in body["examples"].values():
            validator(body["schema"]).validate(example["value"])
            assert field in ask("post", route, json=example["value"])


@pytest.mark.slow
def test_a_job_of_a_real_shop_comes_back_as_described(ask, server):
    problem = next(p for p in all_examples() if p["name"] == "Two lathes, one fitter")
    id = ask("post", "/v1/jobs", json={"problem": problem})["id"]
    result = eventually(lambda: ask("get", "/v1/jobs/{id}", id)["result"])
    # The shaft takes 4 + 3 with the faster hardening, which costs 2, and the gearbox 3 more.
    assert result["levels"] == [{"objective": 0, "bound": 0}, {"objective": 13, "bound": 13}]
    assert result["terms"] == {"tardy_jobs": 0, "makespan": 10, "cost": 3}
    assert result["solution"]["left_out"] == ["spare"]
    verdict = ask("post", "/v1/check", json={"problem": problem, "solution": result})
    assert verdict["terms"] == result["terms"]
    assert server.client.get(f"/v1/jobs/{id}/schedule.json").json() == result
    for suffix in ("csv", "xlsx", "html"):
        assert server.client.get(f"/v1/jobs/{id}/schedule.{suffix}").status_code == 200
    assert ask("get", "/v1/jobs", params={"limit": 1, "page": 2})["jobs"][0]["id"] == id
    assert ask("delete", "/v1/jobs/{id}", id)["state"] == "done"


@pytest.mark.slow
def test_other_replies_are_as_described(ask):
    lots = sw.LotSizing(jobs=[{"units": 6, "times": [2, 3], "sublots": 2}]).to_dict()
    assert ask("post", "/v1/crosscheck", json={"problem": lots})["passed"]
    job = {"deadline": 1, "operations": [{"machine": "saw", "time": 2}]}
    hopeless = {"problem": {"kind": "job_shop", "jobs": [job]}, "slack": True}
    assert ask("post", "/v1/solve", json=hopeless)["status"] == "infeasible"
    assert ask("post", "/v1/solve", json={})["field"] == "problem"
    assert "no such job" in ask("get", "/v1/jobs/{id}", "gone")["detail"]
    assert ask("get", "/health")["status"] == "ok"


@pytest.mark.slow
def test_a_planners_workbook_its_faults_and_its_new_plan_are_as_described(ask, validator):
    week = {"problem": (ROOT / "tests" / "data" / "planner_week.xlsx").read_bytes()}
    id = ask("post", "/v1/jobs", files=week, data={"slack": "true"})["id"]
    result = eventually(lambda: ask("get", "/v1/jobs/{id}", id)["result"])
    assert [level["objective"] for level in result["levels"]] == [6420, 7500]
    last = "2027-03-30T12:00:00+02:00"
    assert max(row["ends_at"] for row in result["solution"]["operations"]) == last
    assert ask("get", "/v1/jobs/{id}/orders", id)["orders"][0]["ends_at"] == last

    problem = ask("post", "/v1/convert", files=week)["problem"]
    problem["machines"][1]["breaks"] = [["2027-03-30T06:00", "2027-03-30T07:00"]]
    request = {"problem": problem, "previous": result, "now": "2027-03-27"}
    validator(named("RescheduleRequest")).validate(request)
    moved = ask("post", "/v1/reschedule", json=request)["moved"]
    assert moved[-1]["after"]["starts_at"] == "2027-03-30T07:00:00+02:00"

    sheets = {
        "orders": "order,product,qty\nA,axle,1",
        "routings": "product,work centre,time per piece (min)\nhub,saw,1",
    }
    files = [("problem", (f"{name}.csv", text)) for name, text in sheets.items()]
    (fault,) = ask("post", "/v1/jobs", files=files)["faults"]
    assert (fault["sheet"], fault["row"], fault["column"]) == ("orders", 2, "product")


def test_the_late_orders_of_a_flow_shop_come_first(ask):
    jobs = [{"name": "A", "times": [1, 2], "due": 9}, {"name": "B", "times": [3, 1.5], "due": 4}]
    id = ask("post", "/v1/jobs", json={"problem": {"kind": "flow_shop", "jobs": jobs}})["id"]
    eventually(lambda: ask("get", "/v1/jobs/{id}", id)["result"])
    orders = ask("get", "/v1/jobs/{id}/orders", id)["orders"]
    assert [(o["job"], o["end"], o["late"]) for o in orders] == [("B", 5.5, 1.5), ("A", 3, 0)]


@pytest.mark.parametrize(("count", "is_valid"), [(0, False), (1, True), (10_001, False)])
def test_a_validator_enforces_the_limits_on_numbers(validator, count, is_valid):
    problem = all_examples()[0] | {"machines": [{"name": "saw", "count": count}]}
    assert validator(named("Problem")).is_valid(problem) == is_valid


def test_no_schema_has_a_keyword_that_validators_ignore(document):
    keys = set()
    json.loads(json.dumps(document), object_hook=keys.update)
    assert keys & {"ge", "le", "gt", "lt", "minimum", "maximum"} == {"minimum", "maximum"}


@pytest.fixture
def generated(document, tmp_path, monkeypatch):
    """Imports a module of the client that openapi-python-client makes without a warning."""
    if find_spec("openapi_python_client") is None:
        pytest.skip("`make install` brings openapi-python-client")
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": []}))
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    command += ["--path=openapi.json", "--config=config.json", "--meta=none"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    monkeypatch.syspath_prepend(tmp_path)
    return lambda name: import_module(f"shopwright_client.{name}")


@pytest.mark.slow
def test_a_generated_client_gets_typed_solutions_and_sees_a_job_through(server, generated):
    models, file = generated("models"), generated("types").File
    client = generated("client").Client(server.address).set_httpx_client(server.client)

    def call(operation, *path, **arguments):
        module = generated(f"api.default.{operation}")
        return module.sync_detailed(*path, client=client, **arguments).parsed

    for kind in call("list_kinds_v1_kinds_get"):
        name = KINDS[kind.kind].problem.__name__
        result = call("solve_v1_solve_post", body=models.SolveRequest(problem=kind.example))
        assert type(result.solution) is getattr(models, f"{name}Solution")
        assert not result.solution.operations[0].additional_properties
        assert sw.check(sw.parse(kind.example.to_dict()), result.to_dict()).feasible

    form = models.JobForm(problem=[file(io.BytesIO(FRAMES.read_bytes()), "shop.json")], slack=True)
    id = call("add_job_v1_jobs_post", body=form, idempotency_key="generated").id
    plan = eventually(lambda: call("get_job_v1_jobs_id_get", id).result)
    assert (plan.objective, min(row.slack for row in plan.solution.operations)) == (14.5, 0)
    assert call("list_jobs_v1_jobs_get", state=[models.State.DONE], limit=1).jobs[0].id == id
    workbook = call("download_v1_jobs_id_schedule_format_get", id, "xlsx")
    assert workbook.payload.read(2) == b"PK"

    shop = models.JobShop.from_dict(sw.read(FRAMES).to_dict())
    previous = models.Schedule.from_dict(plan.to_dict())
    request = models.RescheduleRequest(problem=shop, previous=previous, now=3)
    assert call("reschedule_v1_reschedule_post", body=request).moved == []
    call("erase_job_v1_jobs_id_data_delete", id)
    assert isinstance(call("get_job_v1_jobs_id_get", id), models.Refusal)
