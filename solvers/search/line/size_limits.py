"""The sizes of flow line that the shared models and algorithms take."""

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.names import LineNames
from shopwright.solvers.core.size_limits import overflow, too_many

_MOST_MIP_TERMS = 1_000_000
_MOST_CP_CONSTRAINTS = 600_000
_MOST_ENUMERATED_JOBS = 9
_MOST_JOBS_IN_TABLES = 3000


def positional_limits(line: LineNames) -> str | None:
    return too_many(line.jobs * line.size, _MOST_MIP_TERMS, "terms for the jobs' times")


def changeover_limits(line: FlowShopInstance) -> str | None:
    """The positional model has a term for each two families, at each position and machine."""
    changeovers = line.changeovers
    terms = len(changeovers.names) ** 2 * (2 + len(changeovers.machines)) if changeovers else 0
    return too_many(line.jobs * terms, _MOST_MIP_TERMS, "terms for the changeovers")


def pairwise_limits(line: FlowShopInstance) -> str | None:
    by_pair = 1 if line.no_wait or line.is_tour else line.machines
    by_pair += len(line.changeovers.machines) if line.changeovers and not line.is_tour else 0
    places = [] if line.is_tour else [count for count in line.buffers.values() if count]
    constraints = line.jobs**2 * (by_pair + len(places) + 2 * len(set(places) - {1}))
    variables = line.size + line.jobs * len(places)
    variables += line.jobs**2 * (line.is_tour or bool(line.changeovers))
    too_large = too_many(constraints, _MOST_CP_CONSTRAINTS, "constraints")
    return too_large or overflow(variables, line.horizon)


def table_limits(line: LineNames) -> str | None:
    """The tour search, the beam and the branch and bound keep tables of n² entries."""
    return too_many(line.jobs, _MOST_JOBS_IN_TABLES, "jobs")


def enumeration_limits(line: LineNames) -> str | None:
    return too_many(line.jobs, _MOST_ENUMERATED_JOBS, "jobs")


def two_machines(line: LineNames) -> str | None:
    return f"it is for two machines, and there are {line.machines}" if line.machines > 2 else None


def patience(line: LineNames) -> int:
    """The iterations without a better sequence after which a search gives up."""
    return 20 * line.jobs**4
