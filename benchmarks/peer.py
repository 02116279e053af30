"""PyJobShop with its default settings on OR-Tools."""

import math
from itertools import pairwise

import shopwright as sw


def job_shop(problem: sw.JobShop, time_limit: float, workers: int, seed: int) -> tuple:
    import pyjobshop

    model = pyjobshop.Model()
    machines = {name: model.add_machine() for name in problem.machine_names}
    for job in problem.jobs:
        owner = model.add_job()
        tasks = {operation.name: model.add_task(owner) for operation in job.operations}
        for operation in job.operations:
            for machine, time in operation.times.items():
                model.add_mode(tasks[operation.name], machines[machine], time)
        for later, predecessors in job.predecessors().items():
            for earlier in predecessors:
                model.add_end_before_start(tasks[earlier], tasks[later])
    return _solve(model, time_limit, workers, seed)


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
