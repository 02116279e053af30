"""The peers, as functions for `shopwright bench`. Their schedules go through our checker."""

import math
from itertools import combinations

import shopwright as sw


def pyjobshop(problem: sw.Problem, time_limit: float, workers: int, seed: int) -> dict:
    """With its default settings on OR-Tools."""
    from pyjobshop_model import PeerModel

    peer = PeerModel(problem)
    result = peer.model.solve(
        time_limit=time_limit, num_workers=workers, display=False, random_seed=seed
    )
    if not math.isfinite(result.objective):
        return {"solution": None}
    status = "optimal" if result.status.value == "Optimal" else "feasible"
    solution = {"operations": peer.rows(result.best)}
    return {"status": status, "bound": result.lower_bound, "solution": solution}


def textbook(problem: sw.Problem, time_limit: float, workers: int, seed: int) -> dict:
    """The interval model of a plain job shop or flow shop, with CP-SAT's default settings."""
    from ortools.sat.python import cp_model

    model, steps = cp_model.CpModel(), _steps(problem)
    horizon = sum(max(times.values()) for times, *_ in steps.values())
    starts, ends = ({key: model.new_int_var(0, horizon, "") for key in steps} for _ in range(2))
    intervals, chosen = {machine: [] for machine in problem.machine_names}, {}
    for key, (times, after) in steps.items():
        for machine, time in times.items():
            on = chosen[key, machine] = model.new_bool_var("")
            intervals[machine].append(
                model.new_optional_interval_var(starts[key], time, ends[key], on, "")
            )
        model.add_exactly_one(chosen[key, machine] for machine in times)
        for earlier in after:
            model.add(ends[key[0], earlier] <= starts[key])
    for own in intervals.values():
        model.add_no_overlap(own)
    for a, b in combinations(problem.job_names, 2) if problem.kind == "flow_shop" else ():
        is_first = model.new_bool_var("")
        for name in problem.operation_names:
            model.add(ends[a, name] <= starts[b, name]).only_enforce_if(is_first)
            model.add(ends[b, name] <= starts[a, name]).only_enforce_if(~is_first)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, ends.values())
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit, workers
    solver.parameters.random_seed = seed
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"solution": None}
    placed = ((m, solver.value(starts[key])) for (key, m), on in chosen.items() if solver.value(on))
    return _answer(steps, placed, status == cp_model.OPTIMAL, solver.best_objective_bound)


def _steps(problem: sw.Problem) -> dict:
    """By job and operation: its times and its predecessors."""
    if problem.kind == "flow_shop":
        route = list(zip(problem.operation_names, problem.machine_names, strict=True))
        return {
            (job.name, name): ({machine: job.times[k]}, problem.operation_names[:k][-1:])
            for job in problem.jobs
            for k, (name, machine) in enumerate(route)
        }
    return {
        (job.name, operation.name): (operation.times, after[operation.name])
        for job in problem.jobs
        for after in [job.predecessors()]
        for operation in job.operations
    }


def _answer(steps: dict, placed, is_proved: bool, bound: float) -> dict:
    operations = [
        {"job": job, "operation": name, "machine": machine, "start": start}
        for (job, name), (machine, start) in zip(steps, placed, strict=True)
    ]
    status = "optimal" if is_proved else "feasible"
    return {"status": status, "bound": bound, "solution": {"operations": operations}}
