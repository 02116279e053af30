"""The peers, as functions for `shopwright bench`. Their schedules go through our checker."""

import math
from itertools import combinations, pairwise, permutations

import shopwright as sw
from shopwright.models.shop.calendar import Calendar


def pyjobshop(problem: sw.Problem, time_limit: float, workers: int, seed: int) -> dict:
    """With its default settings on OR-Tools."""
    from pyjobshop import Model

    model, steps = Model(), _steps(problem)
    breaks = {m.name: m.breaks for m in problem.machines or () if getattr(m, "breaks", None)}
    machines = {
        m: model.add_machine(breaks=_joined(breaks.get(m, ()))) for m in problem.machine_names
    }
    owners = {
        job.name: model.add_job(job.weight or 1, job.release or 0, due_date=job.due)
        for job in problem.jobs
    }
    tasks = {key: model.add_task(owners[key[0]]) for key in steps}
    for key, (times, after, _) in steps.items():
        for machine, time in times.items():
            model.add_mode(tasks[key], machines[machine], time)
        for earlier in after:
            model.add_end_before_start(tasks[key[0], earlier], tasks[key])
    queues = {m: [key for key in steps if m in steps[key][0]] for m in machines}
    for machine, table in (getattr(problem, "changeovers", None) or {}).items():
        for a, b in permutations(queues[machine], 2):
            if time := table.get(steps[a][2], {}).get(steps[b][2]):
                model.add_setup_time(machines[machine], tasks[a], tasks[b], time)
    for pair in pairwise(machines) if problem.kind == "flow_shop" else ():
        model.add_same_sequence(
            *map(machines.get, pair), *([tasks[k] for k in queues[m]] for m in pair)
        )
    model.set_objective(**{f"weight_{problem.objective}": 1})
    result = model.solve(
        time_limit=time_limit, num_workers=workers, display=False, random_seed=seed
    )
    if not math.isfinite(result.objective):
        return {"solution": None}
    placed = ((problem.machine_names[t.resources[0]], t.start) for t in result.best.tasks)
    return _answer(steps, placed, result.status.value == "Optimal", result.lower_bound)


def textbook(problem: sw.Problem, time_limit: float, workers: int, seed: int) -> dict:
    """The interval model of a plain job shop or flow shop, with CP-SAT's default settings."""
    from ortools.sat.python import cp_model

    model, steps = cp_model.CpModel(), _steps(problem)
    horizon = sum(max(times.values()) for times, *_ in steps.values())
    starts, ends = ({key: model.new_int_var(0, horizon, "") for key in steps} for _ in range(2))
    intervals, chosen = {machine: [] for machine in problem.machine_names}, {}
    for key, (times, after, _) in steps.items():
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
    """By job and operation: its times, its predecessors and its family."""
    if problem.kind == "flow_shop":
        route = list(zip(problem.operation_names, problem.machine_names, strict=True))
        return {
            (job.name, name): ({machine: job.times[k]}, problem.operation_names[:k][-1:], None)
            for job in problem.jobs
            for k, (name, machine) in enumerate(route)
        }
    return {
        (job.name, operation.name): (operation.times, after[operation.name], operation.family)
        for job in problem.jobs
        for after in [job.predecessors()]
        for operation in job.operations
    }


def _joined(breaks) -> list[tuple[int, int]]:
    """PyJobShop refuses breaks that overlap."""
    calendar = Calendar(breaks)
    return list(zip(calendar.begins, calendar.ends, strict=True))


def _answer(steps: dict, placed, is_proved: bool, bound: float) -> dict:
    operations = [
        {"job": job, "operation": name, "machine": machine, "start": start}
        for (job, name), (machine, start) in zip(steps, placed, strict=True)
    ]
    status = "optimal" if is_proved else "feasible"
    return {"status": status, "bound": bound, "solution": {"operations": operations}}
