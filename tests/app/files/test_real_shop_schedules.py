"""The schedules of real shops and lines in files, and the values that a result states."""

import json

import openpyxl
import pytest

import shopwright as sw

from support import ROOT, cli

SUFFIXES = ["json", "csv", "tsv", "xlsx"]
HARDEN = [{"machine": "oven", "time": 6}, {"machine": "oven", "time": 4, "needs": {"gas": 10}}]
PLANT = sw.JobShop(
    objective=["cost", {"makespan": 1, "total_completion": 0.5}],
    machines=[{"name": "lathe", "count": 2, "buffer": 0}, "oven"],
    resources=[
        {"name": "Smith, J.", "skills": ["turning"]},
        {"name": "7", "skills": ["turning"], "capacity": 2},
        {"name": "gas", "stock": 10},
    ],
    jobs=[
        {
            "name": name,
            "labels": {"order": "007", "note": "=1\n\x00", "lot": None},
            "operations": [
                {"name": "turn", "machine": "lathe", "time": 2, "needs": {"turning": need}},
                {"name": "harden", "modes": HARDEN},
                {"name": "cool", "time": 1.5, "labels": {"order": 7}},
            ],
        }
        for name, need in (("A", 1), ("B", 2))
    ]
    + [{"name": "C", "reject_cost": 0, "operations": [{"machine": "oven", "time": 9}]}],
)


def solved(problem):
    return sw.solve(problem, "cp", workers=1, time_limit=10)


@pytest.fixture(scope="module")
def result():
    return solved(PLANT)


def assert_reads_back(result, path):
    sw.write(result, path)
    verdict = sw.check(result.problem, path)
    assert (verdict.violations, verdict.terms) == ((), result.terms)
    assert (verdict.objective, verdict.solution) == (result.objective, result.solution)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_schedule_is_checked_started_from_and_kept(result, suffix, tmp_path, caplog):
    path = tmp_path / f"plan.{suffix}"
    assert_reads_back(result, path)
    assert not caplog.records
    again = sw.solve(PLANT, initial=path, time_limit=0, workers=1)
    assert again.terms == result.terms
    later = sw.reschedule(PLANT, path, now=100, method="cp", workers=1)
    assert set(result.solution.operations) <= set(later.solution.operations)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_schedule_in_which_nothing_is_made(suffix, tmp_path):
    job = {"reject_cost": 1, "operations": [{"machine": "saw", "time": 5}]}
    nothing = solved(sw.JobShop(objective={"makespan": 1, "cost": 1}, jobs=[job]))
    assert (nothing.objective, nothing.solution.left_out) == (1, ("J1",))
    assert_reads_back(nothing, tmp_path / f"plan.{suffix}")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["real_shop", "real_line"])
def test_the_schedules_of_the_cases_go_to_files_and_back(name, tmp_path):
    lines = (ROOT / "tests" / "data" / f"{name}.jsonl").read_text().splitlines()
    cases = [case for case in map(json.loads, lines) if case["optimum"] is not None]
    for case in cases[:: len(cases) // 20]:
        found = solved(sw.parse(case["problem"]))
        for suffix in ("csv", "xlsx"):
            assert_reads_back(found, tmp_path / f"plan.{suffix}")


@pytest.mark.slow
def test_a_planner_reads_the_workbook_and_changes_a_unit(result, tmp_path):
    sw.write(result, tmp_path / "plan.xlsx")
    sw.write(PLANT, tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "result", "lathe", "oven", "without machine"]
    summary = dict(book["result"].values)
    assert (summary["left out"], summary["term: makespan"]) == ("C", 13.5)
    assert (summary["level 2 objective"], summary["level 2 bound"]) == (24, 24)
    header, first, *_ = book["schedule"].values
    assert dict(zip(header, first, strict=True))["label: order"] == "007"
    book["schedule"].cell(2, header.index("unit") + 1, 3)
    book.save(tmp_path / "plan.xlsx")
    done = cli("check", "plant.xlsx", "plan.xlsx", cwd=tmp_path)
    assert (done.returncode, "unit 3" in done.stdout) == (1, True)


def test_mode_and_resources_are_notes_where_the_problem_has_none(tmp_path):
    shop = sw.JobShop(jobs=[{"operations": [{"machine": "saw", "time": 5}]}])
    (tmp_path / "plan.csv").write_text(
        "job,operation,machine,start,mode,resources\nJ1,O1,saw,0,2,Ann\n"
    )
    assert sw.check(shop, tmp_path / "plan.csv").objective == 5


@pytest.mark.parametrize(
    ("claims", "violation"),
    [
        ({"terms": {"makespan": 13}}, "the term makespan is stated as 13, but it is 13.5"),
        ({"terms": {"total_idle": 99}}, "the term total_idle is stated as 99, but it is"),
        ({"terms": {"profit": 0}}, "the objective has no such term"),
        ({"levels": [{"objective": 0}, {"objective": 23}]}, "level 2 is stated as 23, but the"),
        ({"levels": [{"objective": 0, "bound": 0}]}, "states 1 level, but the objective has 2"),
    ],
)
def test_a_false_term_or_level_is_a_violation(result, claims, violation):
    assert sw.check(PLANT, result)
    (found,) = sw.check(PLANT, result.to_dict() | claims).violations
    assert violation in found
    assert sw.check(PLANT, result.solution.to_dict() | claims).violations == (found,)


@pytest.mark.parametrize(
    ("claims", "fault"),
    [
        ({"terms": [1]}, "terms: expected a value for each term"),
        ({"terms": {"cost": "low"}}, r"terms\.cost: expected"),
        ({"levels": 3}, "levels: expected a list"),
        ({"levels": [0, 24]}, r"levels\[0\]: expected an object"),
        ({"levels": [{"objective": 0, "bond": 0}]}, "did you mean 'bound'"),
    ],
)
def test_malformed_terms_and_levels_are_bad_input(result, claims, fault):
    with pytest.raises(sw.InputError, match=fault):
        sw.check(PLANT, result.to_dict() | claims)
