"""Files in a multipart form."""

import io
import zipfile

import pytest

import shopwright as sw

from support import FRAMES

PROBLEM = sw.read(FRAMES)
FILE = ("problem", ("frames.json", FRAMES.read_bytes()))
SHEETS = {
    "jobs.csv": b"job,operation,machine,time\nA,cut,saw,4\nB,cut,saw,3\n",
    "machines.csv": b"machine,count\nsaw,2\n",
}


def upload(server, route, *files, headers=None, **fields):
    return server.client.post(f"/v1/{route}", files=list(files), data=fields, headers=headers)


def file_of(field, item, path):
    sw.write(item, path)
    return field, (path.name, path.read_bytes())


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_is_checked_started_from_and_rescheduled(server, tmp_path, suffix):
    problem, plan = file_of("problem", PROBLEM, tmp_path / "shop.xlsx"), sw.solve(PROBLEM, "lpt")
    _, file = file_of("plan", plan, tmp_path / f"plan.{suffix}")
    verdict = upload(server, "check", problem, ("solution", file)).json()
    assert (verdict["feasible"], verdict["objective"]) == (True, plan.objective)
    assert upload(server, "solve", problem, ("initial", file)).json()["objective"] == 14.5
    late = upload(server, "reschedule", problem, ("previous", file), now="99.5").json()
    assert late["objective"] == plan.objective > 14.5


def test_options_are_text_and_blank_ones_are_absent(server):
    options = {"time_limit": "7.5", "seed": "3", "slack": "True", "method": "", "kind": ""}
    answer = upload(server, "solve", FILE, objective="total_completion, then makespan", **options)
    assert answer.headers["shopwright-time-limit"] == "7.5"
    assert list(answer.json()["terms"]) == ["total_completion", "makespan"]
    assert "critical_path" in answer.json()["solution"]


def test_a_job_keeps_the_notes_on_its_file(server):
    file = "problem", ("tuesday.csv", "Job;Stk;Fräse\nA;4;1,5\n".encode("cp1252"))
    job = upload(server, "jobs", file, column=["Stk=quantity"]).headers["location"]
    view = server.when(job, "result")
    assert (view["name"], view["objective"]) == ("tuesday", 6)
    assert any("'Stk' = quantity" in note for note in view["notes"])
    assert "Fräse" in server.client.get(f"{job}/schedule.csv").text


def test_several_csv_files_are_one_problem_as_in_a_zip_file(server):
    files = [("problem", (f"week 9/{name}", content)) for name, content in SHEETS.items()]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in SHEETS.items():
            archive.writestr(name, content)
    zipped = upload(server, "convert", ("problem", ("week 9.zip", packed.getvalue()))).json()
    assert upload(server, "convert", *files).json() == zipped
    assert upload(server, "solve", *files).json()["objective"] == 4


def test_a_retry_is_known_although_its_boundary_differs(server):
    key = {"Idempotency-Key": "upload-1"}
    first, second = (upload(server, "jobs", FILE, headers=key) for _ in range(2))
    assert first.request.headers["content-type"] != second.request.headers["content-type"]
    assert first.json()["id"] == second.json()["id"]
    other = "problem", ("frames.json", FRAMES.read_bytes().replace(b"1.5", b"2.5"))
    assert upload(server, "jobs", other, headers=key).json()["field"] == "Idempotency-Key"


@pytest.mark.parametrize(
    ("files", "fields", "field", "words"),
    [
        ([("file", FILE[1])], {}, "file", "unknown field"),
        ([("initial", FILE[1])], {}, "problem", "required"),
        ([("problem", ("empty.xlsx", b""))], {}, "problem", "expected"),
        ([FILE, ("problem", ("jobs.csv", b"a"))], {}, "problem", "'frames.json' is none"),
        ([("problem", ("jobs.csv", b"a"))] * 2, {}, "problem", "twice"),
        ([("problem", ("jobs.csv", b"a"))] * 201, {}, None, "at most 200 parts"),
        ([FILE, ("initial", ("plan.json", b"{"))], {}, "initial", "plan.json: line 1"),
        ([FILE], {"seed": ["1", "2"]}, "seed", "once"),
        ([FILE], {"time_limit": "soon"}, "time_limit", "soon"),
        ([FILE], {"objective": "speed"}, "problem", "unknown objective"),
        # A form cannot name a file, a built-in or a solver either.
        ([("problem", (None, str(FRAMES)))], {}, "problem", "expected"),
        ([("problem", (None, "taillard/js01"))], {}, "problem", "expected"),
        ([FILE], {"initial": str(FRAMES)}, "initial", "initial"),
        ([FILE], {"solver": "cbc"}, "solver", "unknown field"),
        ([FILE], {"solver_options": "{}"}, "solver_options", "unknown field"),
    ],
    ids=range(15),
)
def test_a_bad_form_gets_422_with_the_field(server, files, fields, field, words):
    answer = upload(server, "jobs", *files, **fields)
    assert (answer.status_code, answer.json()["field"]) == (422, field)
    assert words in answer.json()["detail"]


def test_a_form_that_is_cut_off_or_has_no_boundary_is_refused(server):
    whole = server.client.build_request("POST", "/v1/solve", files=[FILE, ("seed", (None, "12"))])
    content, own = whole.read(), whole.headers["content-type"]
    for cut, stated in (content[:-41], own), (content, "multipart/form-data"), (b"{}", own):
        answer = server.client.post("/v1/solve", content=cut, headers={"content-type": stated})
        assert (answer.status_code, "the request's form" in answer.text) == (422, True)


def test_the_size_limit_is_for_all_the_files_together(server):
    files = [("problem", (name, b" " * 17 * 2**20)) for name in SHEETS]
    assert upload(server, "jobs", *files).status_code == 413
