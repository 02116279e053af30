"""The promises of one solve, whatever the method."""

import json
import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import shopwright as sw
from shopwright.solvers.registry import KINDS
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch

from support import FRAMES

# No method proves this one in hours, so a solve that returns was stopped.
HARD = sw.read("taillard/js41")
MEDIUM = sw.generate("job_shop", jobs=10, machines=8, seed=3)
FOREVER = float("inf")


def test_a_result_as_dict_and_frame():
    result = sw.solve(sw.read(FRAMES))
    data = json.loads(json.dumps(result.to_dict()))
    operations = data.pop("solution")["operations"]
    assert data == {
        "format": 1,
        "kind": "job_shop",
        "status": "optimal",
        "objective": 14.5,
        "bound": 14.5,
        "gap": 0,
        "method": "auto",
        "runtime": result.runtime,
        "message": None,
    }
    assert list(operations[0]) == ["job", "operation", "machine", "start", "end"]
    assert result.to_frame().to_dict("records") == operations


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "tabu", "cp", "mip"])
def test_the_time_limit_ends_a_solve_with_an_honest_answer(method):
    result = sw.solve(HARD, method, time_limit=1.5)
    assert result.status == "feasible"
    assert result.bound <= 2005
    assert result.gap == (result.objective - result.bound) / result.objective


def test_no_time_at_all_still_gives_a_schedule():
    assert sw.solve(MEDIUM, time_limit=0).status == "feasible"


def test_without_a_solution_the_status_is_unknown():
    result = sw.solve(HARD, "mip", time_limit=0, warm_start=False)
    assert (result.status, result.objective, result.gap) == ("unknown", None, None)
    with pytest.raises(sw.InputError, match="no schedule"):
        result.plot()


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["auto", "tabu", "cp", "mip"])
def test_ctrl_c_returns_the_best_so_far(method):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    try:
        result = sw.solve(
            HARD, method, time_limit=FOREVER, on_progress=lambda _: timer.ident or timer.start()
        )
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.message) == ("feasible", "interrupted")


def test_only_a_second_ctrl_c_gives_up_the_final_check(with_fault):
    presses, check = [], KINDS["job_shop"].check

    def interrupted(*given):
        if presses:
            raise presses.pop()
        return check(*given)

    with_fault(check=interrupted)
    presses += [KeyboardInterrupt]
    result = sw.solve(MEDIUM, "lpt")
    assert (result.status, result.interrupted) == ("feasible", True)
    presses += [KeyboardInterrupt] * 2
    with pytest.raises(KeyboardInterrupt):
        sw.solve(MEDIUM, "lpt")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "tabu", "cp", "mip"])
def test_the_same_seed_gives_the_same_result(method):
    problem = sw.generate("job_shop", jobs=9, machines=8, flexibility=0.1, seed=5)
    iterations = 2 if method == "mip" else 300
    first, second = (
        sw.solve(problem, method, workers=1, seed=7, max_iterations=iterations) for _ in range(2)
    )
    assert replace(first, runtime=0) == replace(second, runtime=0)


def test_another_seed_gives_another_search():
    first, second = (sw.solve(HARD, "tabu", workers=1, seed=s, max_iterations=3000) for s in (1, 2))
    assert first.solution != second.solution


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2, 5])
def test_auto_stops_at_a_proof(workers):
    result = sw.solve(MEDIUM, time_limit=FOREVER, workers=workers)
    assert (result.status, result.objective) == ("optimal", sw.solve(MEDIUM, "cp").objective)


def test_progress_comes_on_the_calling_thread_and_ends_at_the_result():
    seen = []
    result = sw.solve(MEDIUM, on_progress=lambda p: seen.append((threading.get_ident(), p)))
    threads, reports = zip(*seen, strict=True)
    assert set(threads) == {threading.get_ident()}
    objectives = [report.objective for report in reports if report.objective]
    assert objectives == sorted(objectives, reverse=True)
    assert (reports[-1].objective, reports[-1].gap) == (result.objective, 0)


def test_a_failing_callback_stops_the_workers():
    with pytest.raises(ZeroDivisionError):
        sw.solve(HARD, "tabu", time_limit=FOREVER, on_progress=lambda _: 1 / 0)
    workers = [thread for thread in threading.enumerate() if thread.name == "shopwright"]
    for worker in workers:
        worker.join(120)
    assert not any(worker.is_alive() for worker in workers)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cp", "mip", "lpt"])
def test_an_initial_solution_is_never_made_worse(method):
    good = sw.solve(HARD, "tabu", max_iterations=5000)
    assert sw.solve(HARD, method, time_limit=0, initial=good.to_dict()).objective <= good.objective


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tabo"}, "did you mean 'tabu'"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"seed": 1.5}, "seed"),
        ({"max_iterations": -1}, "max_iterations"),
        ({"on_progress": True}, "on_progress"),
        ({"initial": {"operations": []}}, "not feasible: J1/O1 is not scheduled"),
        ({"initial": {"operations": []}, "warm_start": False}, "cannot be used"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.solve(MEDIUM, **options)


@pytest.mark.slow
def test_threads_get_their_own_answers_and_nothing_is_printed_or_changed(capfd):
    problems = [sw.generate("job_shop", jobs=4, machines=4, seed=seed) for seed in range(4)]
    tasks = [(problem, method) for problem in problems for method in ("auto", "mip", "cp", "tabu")]

    def state():
        return random.getstate(), str(np.random.get_state()), signal.getsignal(signal.SIGINT)

    before = state()
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda task: sw.solve(*task, workers=2), tasks))
    optima = {problem: sw.solve(problem, "cp").objective for problem in problems}
    assert [result.objective for result in results] == [optima[problem] for problem, _ in tasks]
    assert state() == before
    assert capfd.readouterr() == ("", "")


def _lpt(shop):
    return dispatch(shop, RULES["lpt"]).schedule()


def test_an_infeasible_schedule_is_never_returned(with_fault):
    with_fault(lambda _, shop, run: run.offer(_lpt(shop)._replace(starts=[0] * shop.size)))
    with pytest.raises(sw.SolverError, match="failed the check"):
        sw.solve(MEDIUM, "faulty")


def test_a_miscounted_objective_is_never_returned(with_fault):
    with_fault(lambda _, shop, run: run.offer(_lpt(shop)._replace(objective=1)))
    with pytest.raises(sw.SolverError, match="faulty reported 1, but the checker found"):
        sw.solve(MEDIUM, "faulty")
