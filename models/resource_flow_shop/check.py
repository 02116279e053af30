"""The checker of the flow shop with resources.

Amounts are continuous, and a float cannot hold a third, so it allows a small tolerance.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact, Number, exact, plain
from shopwright.models.core.timetable import Key
from shopwright.models.line.check import LineTimetable
from shopwright.models.line.solution import SequencedSolution
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
from shopwright.models.resource_flow_shop.solution import ResourcedOperation, ResourceSubmission

# As a share of the longest time, or of the limit that is being checked.
_TOLERANCE = Fraction(1, 10**6)

_Amounts = dict[Key, Exact]


def check(problem: ResourceFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time a sequence with its resources and judge the outcome."""
    given = solution if isinstance(solution, Solution) else ResourceSubmission.from_dict(solution)
    names = problem.operation_names
    amounts = {
        Key(job.name, name): exact(least)
        for job in problem.jobs
        for name, least in zip(names, job.minimums, strict=True)
    }
    violations = list(_read_resources(problem, getattr(given, "resources", None) or {}, amounts))
    for entry in given.operations or ():
        key, resource = Key(entry.job, entry.operation), getattr(entry, "resource", None)
        if key in amounts and resource is not None:
            amounts[key] = exact(resource)
    violations += _overspending(problem, amounts)

    times = {
        job.name: [
            exact(time) - exact(rate) * amounts[Key(job.name, name)]
            for name, time, rate in zip(names, job.times, job.rates, strict=True)
        ]
        for job in problem.jobs
    }
    longest = max(time for job in problem.jobs for time in job.times)
    table = LineTimetable(problem, times, _TOLERANCE * (exact(longest) or 1))
    table.fill(getattr(given, "sequence", None), given.operations)
    if violations := [*violations, *table.violations]:
        return Verdict(tuple(violations))
    operations = tuple(
        ResourcedOperation(o.job, o.operation, o.machine, o.start, o.end, plain(amount))
        for o, amount in zip(table.operations(), amounts.values(), strict=True)
    )
    makespan = max(operation.end for operation in operations)
    return Verdict((), makespan, SequencedSolution(operations, table.sequence))


def _read_resources(
    problem: ResourceFlowShop, resources: Mapping[str, tuple[Number, ...]], amounts: _Amounts
) -> Iterator[str]:
    names = problem.operation_names
    for job, values in resources.items():
        if Key(job, names[0]) not in amounts:
            yield f"{job} in the resources is not a job of the problem"
        elif len(values) != len(names):
            yield f"{job} needs {len(names)} resources, one for each machine, but has {len(values)}"
        else:
            amounts.update((Key(job, n), exact(v)) for n, v in zip(names, values, strict=True))


def _overspending(problem: ResourceFlowShop, amounts: _Amounts) -> Iterator[str]:
    steps = zip(problem.operation_names, problem.machine_names, problem.budgets, strict=True)
    for i, (name, machine, budget) in enumerate(steps):
        used: Exact = 0
        for job in problem.jobs:
            key, least, most = Key(job.name, name), job.minimums[i], job.max_resource[i]
            margin = _TOLERANCE * exact(most)
            used += amounts[key]
            if not exact(least) - margin <= amounts[key] <= exact(most) + margin:
                amount = plain(amounts[key])
                yield f"{key} gets {amount} of the resource, but takes {least} to {most}"
        if used > exact(budget) * (1 + _TOLERANCE):
            yield f"{machine} uses {plain(used)} of the resource, but its budget is {budget}"
