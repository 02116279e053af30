"""What the kernels share."""

from shopwright.solvers.search.kernels import inline, unsigned
from shopwright.solvers.search.single_machine.tardiness.instance import Jobs


@inline
def cost(jobs: Jobs, job: int, end: int) -> int:
    return int(jobs.weights[unsigned(job)] * max(0, end - jobs.dues[unsigned(job)]))
