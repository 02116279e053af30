import csv
import json
import signal
import subprocess
import sys

import pytest

import shopwright as sw
from shopwright.lab.bench import markdown
from shopwright.lab.best_known import published
from shopwright.lab.fields import values_in, with_field
from shopwright.lab.rows import Row, RowFile

from support import FRAMES, ROOT, cli, eventually

EXAMPLES = ROOT / "examples"
SLOW = (
    "import time\ndef listed(p, seed):\n    time.sleep(0.2)\n    return {'sequence': p.job_names}\n"
)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def start(folder, *arguments):
    command = [sys.executable, "-m", "shopwright", *arguments]
    return subprocess.Popen(
        command,
        cwd=folder,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_best_known_value_of_0_is_shown():
    row = Row("a", "#0", "cp", 0, 1, 1, None, "optimal", 0, 0, 0, 0, 0.5, None, "", [])
    assert "| a | 0 | 0* | 0.00% |  | 0.5 |" in markdown([row._replace(bound=None)])
    unproved = row._replace(status="feasible", objective=50, bound=40, best_known=48, excess=1 / 24)
    assert "| a | 48 | 50 | 4.17% | 20.00% | 0.5 |" in markdown([unproved])


@pytest.mark.slow
def test_bench_reports_against_the_best_known(tmp_path):
    (tmp_path / "best.csv").write_text("name;best_known\nBicycle frames;14,5\n")
    files = (
        "--out",
        "rows.csv",
        "--markdown",
        "table.md",
        "--plot",
        "plot.png",
        "--best-known",
        "best.csv",
    )
    methods = "--method", "spt,mwkr", "--method", "enumerate", "--seeds", "1..2"
    done = cli("bench", "taillard/js01..2", FRAMES, *methods, *files, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    rows = rows_of(tmp_path / "rows.csv")
    assert len(rows) == 3 * 3 * 2
    spt = sw.solve(sw.read("taillard/js01"), "spt").objective
    own = next(row for row in rows if (row["instance"], row["method"]) == ("taillard/js01", "spt"))
    assert (own["objective"], own["best_known"]) == (str(spt), "1231")
    assert f"| taillard/js01 | 1231 | {spt} | {spt / 1231 - 1:.2%} |" in done.stdout
    assert "| skipped |" in done.stdout
    assert "| 14.5* | 0.00% |" in done.stdout
    assert (tmp_path / "table.md").read_text() == done.stdout
    assert (tmp_path / "plot.png").stat().st_size


def test_a_published_value_is_only_for_the_problem_as_published():
    assert published(sw.read("taillard/fs001")) == 1278
    assert published(sw.read("taillard/fs001", no_wait=True)) == 1486
    assert published(sw.read("taillard/fs001", "job_shop")) is None
    assert published(sw.read("taillard/js01", objective="total_completion")) is None
    assert published(with_field(sw.read("taillard/js01"), "jobs.J1.release", 5)) is None


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_bench_resumes_without_repeating_or_losing_a_row(tmp_path, ending):
    (tmp_path / "slow.py").write_text(SLOW)
    command = (
        "bench",
        "taillard/fs001..4",
        "--method",
        "slow:listed",
        "--seeds",
        "0..3",
        "--out",
        "rows.csv",
    )
    file = tmp_path / "rows.csv"
    with start(tmp_path, *command) as process:
        eventually(lambda: len(rows_of(file)) >= 3)
        process.send_signal(ending)
    before = file.read_text()
    assert before.count("\n") < 17
    file.write_text(before + "taillard/fs004,#half a li")
    assert cli(*command, cwd=tmp_path).returncode == 0
    assert file.read_text().startswith(before)
    assert (
        len({(row["instance"], row["seed"]) for row in rows_of(file)}) == len(rows_of(file)) == 16
    )


def test_bench_leaves_another_file_alone(tmp_path):
    (tmp_path / "rows.csv").write_text("job,machine,time")
    done = cli("bench", "taillard/fs001", "--out", "rows.csv", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "rows.csv").read_text()) == (2, "job,machine,time")


@pytest.mark.slow
def test_on_a_cluster_every_row_arrives_once_though_a_worker_is_killed(cluster, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    file, there = tmp_path / "rows.csv", ("--cluster", cluster.address)
    command = (
        "bench",
        "taillard/fs001..4",
        "--method",
        "slow:listed",
        "--seeds",
        "0..4",
        "--out",
        "rows.csv",
    )
    with start(tmp_path, *command, *there) as process:
        eventually(lambda: len(rows_of(file)) >= 4)
        cluster.workers[0].kill()
        assert len(rows_of(file)) < 20
    assert process.returncode == 0
    assert (
        len({(row["instance"], row["seed"]) for row in rows_of(file)}) == len(rows_of(file)) == 20
    )

    options = {"kind": "flow_shop", "count": 5, "machines": 2, "shrink": 0}
    reports = [
        sw.validate(lambda p: {"sequence": p.job_names}, **options, cluster=c)
        for c in (None, cluster.address)
    ]
    assert reports[0].mean_gap == reports[1].mean_gap > 0
    lots = sw.sweep(
        sw.read(EXAMPLES / "brackets.json"), "jobs.sublots=3..5", cluster=cluster.address
    )
    assert [result.objective for result in lots.results] == [244, 222, 216]


@pytest.mark.slow
@pytest.mark.parametrize("processes", [None, 2])
def test_a_sweep_is_each_solve_by_itself_and_starts_from_the_last_where_it_can(processes):
    problem = sw.read(EXAMPLES / "workshop.json")
    found = sw.sweep(problem, "operators", [2, 3, 4, 1], processes=processes)
    expected = [
        sw.solve(sw.read(EXAMPLES / "workshop.json", operators=n)).objective for n in (2, 3, 4, 1)
    ]
    assert found.to_frame()["objective"].tolist() == expected
    assert found.warm[:3] == (False, True, processes is None)


@pytest.mark.slow
def test_a_point_without_a_schedule_does_not_end_the_sweep(tmp_path):
    files = "--json", "--out", "curve.csv", "--plot", "curve.svg"
    done = cli("sweep", FRAMES, "--over", "jobs.cargo.deadline=1,13,null", *files, cwd=tmp_path)
    points = json.loads(done.stdout)["points"]
    assert [(p["status"], p["objective"]) for p in points] == [
        ("infeasible", None),
        ("optimal", 15),
        ("optimal", 14.5),
    ]
    assert [row["objective"] for row in rows_of(tmp_path / "curve.csv")] == ["", "15.0", "14.5"]
    assert (tmp_path / "curve.svg").stat().st_size


def test_the_swept_field_may_be_one_that_the_file_lacks():
    done = cli(
        "sweep",
        "taillard/fs001",
        "--kind",
        "operator_flow_shop",
        "--over",
        "operators=1",
        "--method",
        "greedy",
    )
    assert (done.returncode, "5153" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("file", "field", "value", "read"),
    [
        ("brackets", "jobs.sublots", 7, lambda p: p.jobs[0].sublots),
        ("brackets", "jobs[0].transfer.capacity", 40, lambda p: p.jobs[0].transfer.capacity),
        ("forge", "budgets[0]", 2.5, lambda p: p.budgets[0]),
        ("assembly_line", "buffers", 3, lambda p: min(p.buffers)),
        (
            "gearbox_plant",
            "jobs.guards.operations.rivet.time",
            9,
            lambda p: p.jobs[4].operations[1].time,
        ),
        ("gearbox_plant", "jobs.*.weight", 4, lambda p: min(job.weight for job in p.jobs)),
        (
            "gearbox_plant",
            "changeovers.lathe.steel.bronze",
            2,
            lambda p: p.changeovers["lathe"]["steel"]["bronze"],
        ),
    ],
)
def test_nested_fields(file, field, value, read):
    assert read(with_field(sw.read(EXAMPLES / f"{file}.json"), field, value)) == value


def test_lists_of_values():
    assert values_in("1..3,0..1:0.5,9..8,null,equal") == [1, 2, 3, 0, 0.5, 1, 9, 8, None, "equal"]
    assert values_in("[[0, 1.5], [2, 2]]") == [[0, 1.5], [2, 2]]


@pytest.mark.parametrize(
    ("over", "fault"),
    [
        ("operator=1..2", "did you mean 'operators'"),
        ("operators=0..2", "operators=0"),
        ("operators=1..", "expected values such as"),
        ("operators=1..999999", "at most 10,000"),
        ("jobs.nobody.times=1", "unknown name 'nobody'"),
        ("jobs.99.times=1", "expected an index"),
        ("operators", "a field and values"),
    ],
)
def test_bad_sweeps(over, fault):
    with pytest.raises(sw.InputError, match=fault):
        sw.sweep(sw.read(EXAMPLES / "workshop.json"), over)


def test_a_new_file_of_rows_has_gaps_and_an_older_one_is_continued_without(tmp_path):
    row = Row("a", "#0", "auto", 0, 1.0, 1, None, "feasible", objective=50, bound=40)
    (older := tmp_path / "older.csv").write_text(",".join(Row._fields) + "\n")
    for path, has_gaps in (tmp_path / "new.csv", True), (older, False):
        RowFile(path).append(row)
        assert RowFile(path).rows == [row._replace(trace=[])]
        assert ("excess,gap" in path.read_text(), ",0.2," in path.read_text()) == (has_gaps,) * 2
