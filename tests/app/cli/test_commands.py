import json
import os
import re
import signal
import subprocess
import sys

import pytest

import shopwright as sw

from support import FRAMES, cli, fresh_cli, python


@pytest.mark.slow
def test_solve_check_and_start_again(tmp_path):
    out, chart = tmp_path / "result.json", tmp_path / "chart.png"
    solved = fresh_cli("solve", FRAMES, "--out", out, "--gantt", chart)
    assert solved.returncode == 0
    assert re.search(r"Status +optimal\nMakespan +14.5", solved.stdout)
    assert chart.read_bytes().startswith(b"\x89PNG")
    checked = fresh_cli("check", FRAMES, out)
    assert (checked.returncode, checked.stdout) == (0, "Feasible: makespan 14.5\n")
    again = cli("solve", FRAMES, "--method", "lpt", "--initial", out, "--json")
    assert (json.loads(again.stdout)["objective"], again.stderr) == (14.5, "")


def test_a_failed_check_lists_violations_and_exits_with_1():
    result = sw.solve(sw.read(FRAMES)).to_dict()
    result["solution"]["operations"].pop()
    done = cli("check", FRAMES, "-", input=json.dumps(result))
    assert done.returncode == 1
    assert "repair/paint is not scheduled" in done.stdout


def test_no_solution_exits_with_1():
    done = cli("solve", "taillard/js41", "--method", "mip", "--no-warm-start", "--time-limit", 0)
    assert (done.returncode, "unknown" in done.stdout) == (1, True)


def test_generate_and_convert_through_a_pipe():
    generated = cli("generate", "job_shop", "--jobs", 3, "--seed", 4, "--set", "flexibility=0.5")
    converted = fresh_cli(
        "convert", "-", "--set", "name=dílna", input=generated.stdout, encoding="utf-8"
    )
    expected = sw.generate("job_shop", jobs=3, seed=4, flexibility=0.5).to_dict()
    assert json.loads(converted.stdout) == {**expected, "name": "dílna"}


@pytest.mark.slow
def test_crosscheck():
    done = cli("crosscheck", FRAMES)
    assert done.returncode == 0
    assert "proved by auto, cp, mip, mip:time_indexed, enumerate" in done.stdout


def test_export_methods_and_schema(tmp_path):
    assert cli("export", FRAMES, "--out", tmp_path / "model.lp").returncode == 0
    assert "start(cargo_weld)" in (tmp_path / "model.lp").read_text()
    assert "enumerate" in cli("methods").stdout
    listed = json.loads(cli("methods", "taillard/js01", "--json").stdout)
    assert [entry["method"] for entry in listed] == sw.methods(sw.read("taillard/js01"))
    assert json.loads(cli("schema", "job_shop").stdout) == sw.schema("job_shop")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "-"], "standard input: line 3: expected job 2 of 2"),
        (["solve", "missing.json"], "missing.json: cannot read"),
        (["solve", "taillard/js01", "--method", "enumerate"], "does not apply"),
        (["solve", "taillard/js01", "--set", "name"], "expected FIELD=JSON"),
        (["solve", "taillard/js01", "--time-limit", "soon"], "--time-limit"),
        (["solve", "taillard/js41", "--time-limit", "inf", "--out", "no/r.json"], "cannot write"),
        (
            ["solve", "taillard/js41", "--time-limit", "inf", "--gantt", "g.bmp"],
            ".svg, .pdf or .html",
        ),
        (["solve", FRAMES, "--out", FRAMES], "this is the problem"),
        (["check", FRAMES, FRAMES], "unknown field"),
        (["export", FRAMES, "--out", "model.doc"], ".lp, .mps, .pbtxt or .pb"),
        (["generate", "job_shop", "--jobs", "0"], "jobs: expected greater than or equal to 1"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(tmp_path, arguments, message):
    done = cli(*arguments, input="2 2\n0 5 1 7\n", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def _imported_by(*arguments, **options):
    done = python("-X", "importtime", "-m", "shopwright", *arguments, **options)
    assert done.returncode == 0
    return set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))


def test_help_imports_nothing_heavy():
    heavy = {"matplotlib", "numba", "numpy", "ortools", "pydantic", "pyomo", "rich"}
    imported = _imported_by("--help")
    assert "typer" in imported
    assert not heavy & imported


@pytest.mark.slow
def test_kernels_compile_once_with_a_notice_and_only_when_needed(tmp_path):
    fresh = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    assert fresh_cli("solve", FRAMES, env=fresh).stderr == ""
    search = ["solve", "taillard/js01", "--method", "tabu", "--max-iterations", 2000, "--json"]
    # The limit is shorter than any compilation, so the search runs only if that is not counted.
    first, second = (
        fresh_cli(*search, "--workers", 1, "--time-limit", 7, env=fresh) for _ in range(2)
    )
    assert (first.stderr.count("\n"), "Compiling" in first.stderr, second.stderr) == (1, True, "")
    assert json.loads(first.stdout)["solution"] == json.loads(second.stdout)["solution"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best():
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "shopwright", "solve", "taillard/js41", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        screen = b""
        while not re.search(rb"best \d+  bound \d+  gap \d+\.\d\d%", screen):
            screen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    os.close(ours)
    assert (process.returncode, result["status"], result["message"]) == (
        0,
        "feasible",
        "interrupted",
    )


def test_formulations_compares_those_that_apply_and_says_why_others_do_not(tmp_path):
    line = sw.generate("flow_shop", jobs=4, machines=2)
    sw.write(line, path := tmp_path / "line.json")
    optimum = sw.solve(line).objective
    report = json.loads(cli("formulations", path, "--workers", 1, "--json").stdout)
    assert list(report["formulations"]) == ["positional", "precedence"]
    for name, row in report["formulations"].items():
        model = sw.build_mip(line, formulation=name).model
        assert (row["variables"], row["constraints"]) == (model.nvariables(), model.nconstraints())
        assert row["lp_bound"] - 1e-6 <= row["objective"] == optimum
    done = cli("formulations", path, "--workers", 1)
    assert done.returncode == 0
    assert "LP bound" in done.stdout
    assert "Skipped time_indexed: it is for one machine, and there are 2" in done.stdout
