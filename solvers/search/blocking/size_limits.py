"""The sizes of line that the bound from windows takes. This module does not import Numba."""

from shopwright.solvers.core.size_limits import too_many

_MOST_JOBS = 1000
_MOST_MACHINES = 100


def window_limits(jobs: int, machines: int) -> str | None:
    """Copies of a job count once."""
    return too_many(jobs, _MOST_JOBS, "jobs") or too_many(machines, _MOST_MACHINES, "machines")
