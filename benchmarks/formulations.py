"""The MIP formulations side by side, and the time to build one. A * marks a proof."""

import gc
import time
from itertools import combinations, pairwise

import harness
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import shopwright as sw

SHORT = {"max_time": 5, "max_weight": 5}
PROBLEMS = {
    "Job shop 6x4, makespan": ("job_shop", {"jobs": 6, "machines": 4, "max_time": 9}),
    "Job shop 12x2, total completion": (
        "job_shop",
        {"jobs": 12, "machines": 2, "objective": "total_completion", **SHORT},
    ),
    "Job shop 10x3, total tardiness": (
        "job_shop",
        {"jobs": 10, "machines": 3, "objective": "total_tardiness", **SHORT},
    ),
    "Work centres 15x2, total completion": (
        "job_shop",
        {
            "jobs": 15,
            "machines": 2,
            "max_count": 3,
            "releases": 0.7,
            "objective": "total_completion",
            **SHORT,
        },
    ),
    "Resources 10x2, total completion": (
        "job_shop",
        {
            "jobs": 10,
            "machines": 2,
            "no_machine": 1,
            "resources": 2,
            "needs": 1,
            "objective": "total_completion",
            **SHORT,
        },
    ),
    "Flow shop 10x5, makespan": ("flow_shop", {"jobs": 10, "machines": 5}),
    "One machine, 25 jobs, total tardiness": (
        "flow_shop",
        {"jobs": 25, "machines": 1, "releases": 0.7, "objective": "total_tardiness", **SHORT},
    ),
    "No-wait line 25x5": ("flow_shop", {"jobs": 25, "machines": 5, "no_wait": True}),
    "Cell, 25 types": (
        "cyclic_cell",
        {"jobs": 25, "machines": 1, "max_demand": 1, "max_setup": 50},
    ),
}


def proofs(given) -> None:
    """Each formulation from its warm start, beside `auto`."""
    harness.heading("Problem", "Model", "Objective", "Bound", "Seconds")
    limits = {"time_limit": given.time_limit, "workers": given.workers}
    for name, (kind, recipe) in PROBLEMS.items():
        problem = sw.generate(kind, seed=given.seed, **recipe)
        for formulation in [*sw.formulations(problem), None]:
            method = "mip" if formulation else "auto"
            result = sw.solve(problem, method, formulation=formulation, **limits)
            cells = harness.cell(result), result.bound, f"{result.runtime:.2f}"
            harness.line(name, f"`{formulation or method}`", *cells)


def by_hand(problem: sw.JobShop) -> None:
    """Manne's model as a textbook has it, on Pyomo's own interface to HiGHS."""
    steps = {(j.name, o.name): o for j in problem.jobs for o in j.operations}
    horizon = sum(step.time for step in steps.values())
    routes = [[(job.name, step.name) for step in job.operations] for job in problem.jobs]
    queues = {}
    for name, step in steps.items():
        queues.setdefault(step.machine, []).append(name)
    pairs = [pair for queue in queues.values() for pair in combinations(queue, 2)]
    model = pyo.ConcreteModel()
    model.start = start = pyo.Var(list(steps), bounds=(0, horizon))
    model.before = pyo.Var(range(len(pairs)), domain=pyo.Binary)
    model.makespan = pyo.Var(bounds=(0, horizon))
    model.rows = rows = pyo.ConstraintList()
    for route in routes:
        for a, b in pairwise(route):
            rows.add(start[a] + steps[a].time <= start[b])
        rows.add(start[route[-1]] + steps[route[-1]].time <= model.makespan)
    for (a, b), before in zip(pairs, model.before.values(), strict=True):
        rows.add(start[a] + steps[a].time <= start[b] + horizon * (1 - before))
        rows.add(start[b] + steps[b].time <= start[a] + horizon * before)
    model.objective = pyo.Objective(expr=model.makespan)
    Highs().set_instance(model)


class _LoadedError(Exception):
    """Ends a solve once HiGHS has the model."""


def until_loaded(solve) -> None:
    """All that the product does before HiGHS begins to search."""
    import highspy

    def stop(_) -> None:
        raise _LoadedError

    run, highspy.Highs.run = highspy.Highs.run, stop
    try:
        solve()
    except _LoadedError:
        return
    finally:
        highspy.Highs.run = run
    raise AssertionError("HiGHS was not called")


WAYS = {
    "By hand": by_hand,
    '`solve(problem, "mip")`, cold': lambda problem: until_loaded(
        lambda: sw.solve(problem, "mip", warm_start=False, workers=1, time_limit=600)
    ),
    "`build_mip(problem).solve()`": lambda problem: until_loaded(
        lambda: sw.build_mip(problem).solve(workers=1, time_limit=600)
    ),
}


def building(given) -> None:
    """Seconds of CPU from the problem to HiGHS holding the model: the best of three."""
    harness.heading("Job shop", "Pairs", *WAYS)
    for jobs, machines in (15, 15), (40, 20):
        problem = sw.generate("job_shop", seed=given.seed, jobs=jobs, machines=machines)
        best = dict.fromkeys(WAYS, float("inf"))
        for name, way in [*WAYS.items()] * 3:
            gc.collect()
            began = time.process_time()
            way(problem)
            best[name] = min(best[name], time.process_time() - began)
        pairs = machines * jobs * (jobs - 1) // 2
        harness.line(f"{jobs}x{machines}", f"{pairs:,}", *(f"{s:.3f}" for s in best.values()))


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (building, proofs)}, time_limit=5)
