import random

import pytest

import shopwright as sw

from support import add, assert_all_methods_agree, awkward_cyclic_line, cases, cli

EXACT = {"auto", "cp", "mip", "enumerate", "branch_and_bound", "gilmore_gomory"}
JOBS = [
    {"name": "A", "times": [3, 2, 4], "demand": 200},
    {"name": "B", "times": [1, 4, 2], "demand": 100},
]
LINE = sw.CyclicFlowShop(buffers=[0, 1], jobs=JOBS)


def with_buffers(problem, buffers):
    return sw.parse({**problem.to_dict(), "buffers": buffers})


def simulated_cycle_time(problem, sequence):
    """Run the line for many cycles, job by job, and time the last few."""
    times = {job.name: job.times for job in problem.jobs}
    starts, free = [], [0] * len(problem.machine_names)
    for job in list(sequence) * 260:
        starts.append([])
        ready = 0
        for i, (time, places) in enumerate(zip(times[job], [*problem.places, None], strict=True)):
            room = (
                starts[-places - 2][i + 1] if places is not None and len(starts) > places + 1 else 0
            )
            starts[-1].append(max(ready, free[i], room))
            ready = free[i] = starts[-1][i] + time
    return (starts[-1][-1] - starts[-1 - 60 * len(sequence)][-1]) / 60


@pytest.mark.parametrize("method", ["auto", "cp", "mip", "enumerate", "branch_and_bound"])
@pytest.mark.parametrize("case", cases("cyclic_flow_shop"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=False)
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", range(60))
def test_every_method_agrees_with_enumeration(seed):
    problem = awkward_cyclic_line(seed)
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)


@pytest.mark.parametrize("seed", range(60))
def test_the_lp_the_cylinder_the_flow_and_a_simulation_agree_on_any_order(seed):
    problem = awkward_cyclic_line(seed, jobs=6, machines=6)
    sequence = [
        job for job, n in zip(problem.job_names, problem.copies, strict=True) for _ in range(n)
    ]
    random.Random(seed).shuffle(sequence)
    results = [
        sw.solve(problem, m, initial={"sequence": sequence}) for m in ("lp", "cylinder", "min_flow")
    ]
    assert {(r.objective, r.solution.sequence) for r in results} == {
        (results[0].objective, tuple(sequence))
    }
    assert results[0].objective == pytest.approx(simulated_cycle_time(problem, sequence))


@pytest.mark.parametrize("seed", range(8))
def test_a_larger_buffer_never_hurts_and_without_limit_the_load_decides(seed):
    problem = sw.generate("cyclic_flow_shop", seed=seed, jobs=5, machines=4)
    buffers = [[0, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 1], [10**12] * 3, [None] * 3]
    optima = [sw.solve(with_buffers(problem, places)).objective for places in buffers]
    assert optima == sorted(optima, reverse=True)
    assert (
        optima[-2]
        == optima[-1]
        == max(map(sum, zip(*(j.times for j in problem.jobs), strict=True)))
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_what_branch_and_bound_proves(seed):
    problem = sw.generate(
        "cyclic_flow_shop", seed=seed, jobs=9, machines=6, max_buffer=seed % 2, unlimited=0.1
    )
    proved = sw.solve(problem, "branch_and_bound")
    assert proved.status == "optimal"
    assert (
        sw.solve(problem, "iterated_greedy", workers=1, max_iterations=20_000).objective
        == proved.objective
    )


def test_a_huge_part_set_is_solved_or_refused_with_the_reason():
    def demanding(a, b):
        return sw.CyclicFlowShop(
            buffers=[0, 500], jobs=[{**JOBS[0], "demand": a}, {**JOBS[1], "demand": b}]
        )

    result = sw.solve(demanding(1000, 999))
    assert (result.status, len(result.solution.sequence)) == ("optimal", 1999)
    with pytest.raises(sw.InputError, match=r"1,999,999 copies.*simpler ratio"):
        demanding(10**6, 10**6 - 1)


def test_a_bare_sequence_gets_its_least_cycle_time():
    verdict = sw.check(LINE, {"sequence": ["A", "A", "B"]})
    operations = verdict.solution.to_dict()["operations"]
    assert verdict.objective == 10
    assert [operation.get("copy") for operation in operations[::3]] == [1, 2, None]
    assert sw.check(LINE, {"sequence": ["A", "A", "B"], "cycle_time": 12}).objective == 12
    assert sw.check(LINE, {"operations": operations}).objective == 10


@pytest.mark.parametrize(
    ("decision", "violation"),
    [
        ({"sequence": ["A", "B"]}, "A is in the sequence 1 times, but a cycle has 2"),
        (
            {"sequence": ["A", "A", "B"], "cycle_time": 9},
            "the cycle time is 9, but the sequence needs 10",
        ),
    ],
)
def test_faulty_decisions(decision, violation):
    assert sw.check(LINE, decision).violations == (violation,)


def test_blocking_and_the_next_cycle_are_checked():
    problem = sw.CyclicFlowShop(jobs=[{"times": [1, 5]}, {"times": [1, 1]}, {"times": [1, 1]}])

    def violations(starts, **fields):
        keys = [(job, operation) for job in problem.job_names for operation in ("O1", "O2")]
        rows = [
            {"job": j, "operation": o, "start": s} for (j, o), s in zip(keys, starts, strict=True)
        ]
        return sw.check(problem, {"operations": rows, **fields}).violations

    assert violations([0, 1, 1, 6, 6, 7], cycle_time=7) == ()
    assert violations([0, 1, 1, 6, 2, 7]) == ("J3/O1 starts before J2/O2 makes room at 6",)
    assert "J1/O2 starts in the next cycle before J3/O2 leaves at 8" in violations(
        [0, 1, 1, 6, 6, 7], cycle_time=6
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"buffers": [0]}, "expected 2 'buffers'"),
        ({"buffers": [0, -1]}, r"buffers\[1\]: expected greater than or equal to 0"),
        (
            {"jobs": [{"times": [1, 1, 1], "demand": 0}]},
            "demand: expected greater than or equal to 1",
        ),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(sw.InputError, match=message):
        sw.parse({**LINE.to_dict(), **fields})


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_constraint(build):
    built = build(LINE)
    add(built, built.start("B", "O2") >= built.end("B", "O1") + 30)
    result = built.solve()
    # B holds the first machine for 31, and each A for 3; the first A is blocked for 1.
    assert (result.status, result.objective) == ("optimal", 38)
    with pytest.raises(sw.InputError, match="several copies"):
        built.start("A", "O1")


def test_the_summary_and_the_chart():
    summary = cli("solve", "-", input=LINE.model_dump_json()).stdout
    assert "0.3 per unit of time (3 jobs a cycle)" in summary
    assert "Bottleneck  M3, busy for 10 (100% of the cycle)" in summary
    (axes,) = sw.solve(LINE).plot().axes
    assert len(axes.collections[0].get_paths()) == 3 * 9
