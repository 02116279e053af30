"""PyJobShop with its default settings on OR-Tools."""

import math
from itertools import pairwise, permutations

import shopwright as sw
from shopwright.models.job_shop.calendar import Calendar


def job_shop(problem: sw.JobShop, time_limit: float, workers: int, seed: int) -> tuple:
    import pyjobshop

    model = pyjobshop.Model()
    breaks = {machine.name: machine.breaks or () for machine in problem.machines or ()}
    machines = {
        m: model.add_machine(breaks=_joined(breaks.get(m, ()))) for m in problem.machine_names
    }
    families = {name: [] for name in machines}
    for job in problem.jobs:
        dates = {"release_date": job.release or 0, "due_date": job.due}
        owner = model.add_job(weight=job.weight or 1, **dates)
        tasks = {operation.name: model.add_task(owner) for operation in job.operations}
        for operation in job.operations:
            for machine, time in operation.times.items():
                model.add_mode(tasks[operation.name], machines[machine], time)
                families[machine].append((tasks[operation.name], operation.family))
        for later, predecessors in job.predecessors().items():
            for earlier in predecessors:
                model.add_end_before_start(tasks[earlier], tasks[later])
    for machine, table in (problem.changeovers or {}).items():
        for (first, a), (second, b) in permutations(families[machine], 2):
            if time := table.get(a, {}).get(b):
                model.add_setup_time(machines[machine], first, second, time)
    model.set_objective(**{f"weight_{problem.objective}": 1})
    return _solve(model, time_limit, workers, seed)


def _joined(breaks) -> list[tuple[int, int]]:
    """PyJobShop refuses breaks that overlap."""
    calendar = Calendar(breaks)
    return list(zip(calendar.begins, calendar.ends, strict=True))


def flow_shop(problem: sw.FlowShop, time_limit: float, workers: int, seed: int) -> tuple:
    import pyjobshop

    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in problem.machine_names]
    rows = []
    for job in problem.jobs:
        owner = model.add_job()
        rows.append([model.add_task(owner) for _ in machines])
        for task, machine, time in zip(rows[-1], machines, job.times, strict=True):
            model.add_mode(task, machine, time)
        for earlier, later in pairwise(rows[-1]):
            model.add_end_before_start(earlier, later)
    columns = list(map(list, zip(*rows, strict=True)))
    for first, second in pairwise(range(len(machines))):
        model.add_same_sequence(machines[first], machines[second], columns[first], columns[second])
    return _solve(model, time_limit, workers, seed)


def _solve(model, time_limit: float, workers: int, seed: int) -> tuple:
    result = model.solve(
        time_limit=time_limit, num_workers=workers, display=False, random_seed=seed
    )
    objective = round(result.objective) if math.isfinite(result.objective) else None
    return result.status.value.lower(), objective, result.lower_bound
