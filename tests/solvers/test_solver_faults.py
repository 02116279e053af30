"""Shops on which a solver, with other settings, has ended the process."""

import json

import shopwright as sw

from support import plant, python, step


def solved_in_a_child(problem, tmp_path, *runs):
    """The status and the value for each method and number of workers. An abort fails the test."""
    sw.write(problem, tmp_path / "shop.json")
    script = (
        "import json, sys, shopwright as sw\n"
        "problem, runs = sw.read(sys.argv[1]), json.loads(sys.argv[2])\n"
        "results = [sw.solve(problem, method, workers=workers) for method, workers in runs]\n"
        "print(json.dumps([[result.status, result.objective] for result in results]))"
    )
    child = python("-c", script, tmp_path / "shop.json", json.dumps(runs))
    assert child.returncode == 0, child.stderr
    return json.loads(child.stdout)


def test_a_proof_that_no_flow_time_is_shorter_does_not_abort(tmp_path):
    problem = plant(
        [{}, step("saw", 4), step("saw", 6, setup=3, after=[])],
        [{"release": 7}, step("saw", 7)],
        machines=[{"name": "drill", "breaks": [[8, 12]]}, "saw"],
        objective="max_flow_time",
    )
    runs = ("auto", 1), ("auto", 16)
    assert solved_in_a_child(problem, tmp_path, *runs) == [["optimal", 10]] * len(runs)
