"""Hold a heuristic of your own against the proved optimum."""

import shopwright as sw


def shortest_job_first(problem: sw.JobShop) -> dict[str, object]:
    """Every machine takes the jobs in order of their total work."""
    jobs = sorted(problem.jobs, key=lambda job: sum(op.time for op in job.operations))
    return {"machine_orders": {m: [job.name for job in jobs] for m in problem.machine_names}}


for seed in range(3):
    problem = sw.generate("job_shop", jobs=5, machines=4, seed=seed)
    verdict = sw.check(problem, shortest_job_first(problem))
    best = sw.solve(problem, initial=verdict.solution)
    print(f"seed {seed}: heuristic {verdict.objective}, {best.status} {best.objective}")
