import random

import pytest

import shopwright as sw

from support import add, assert_all_methods_agree, audited, awkward_cyclic_flow_shop, cases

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


@pytest.mark.parametrize("seed", audited(30))
def test_every_method_agrees_with_enumeration(seed):
    problem = awkward_cyclic_flow_shop(seed)
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)


@pytest.mark.parametrize("seed", audited(30))
def test_the_lp_the_cylinder_the_flow_and_a_simulation_agree_on_any_order(seed):
    problem = awkward_cyclic_flow_shop(seed, jobs=6, machines=6)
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


@pytest.mark.parametrize("seed", audited(8))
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


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_constraint(build):
    built = build(LINE)
    add(built, built.start("B", "O2") >= built.end("B", "O1") + 30)
    result = built.solve()
    # B holds the first machine for 31, and each A for 3; the first A is blocked for 1.
    assert (result.status, result.objective) == ("optimal", 38)
    with pytest.raises(sw.InputError, match="several copies"):
        built.start("A", "O1")
