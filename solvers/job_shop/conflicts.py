"""Causes for which a job shop has no schedule, and that take no search to find."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER
from shopwright.models.shop.allocation import allocate
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Demand, Resource
from shopwright.solvers.job_shop.bounds import tasks_by_machine
from shopwright.solvers.job_shop.serial.selection import stock_used
from shopwright.solvers.search.conflicts import fewest, missed_deadlines
from shopwright.solvers.search.one_machine import Task, lateness

# The quick tests run before the clock is watched, and this many take a part of a second.
_MOST_TASKS_TESTED = 200_000


def conflict(shop: JobShopInstance) -> str | None:
    tests = _need_never_met, _misfit, _in_the_past, _stock_short, _overdue, _overloaded
    causes = (find(shop) for find in tests)
    return next(filter(None, causes), None)


def job_deadlines(shop: JobShopInstance) -> list[int]:
    """By when all of a job's operations have to have ended."""
    dates = (max(shop.operations[i].deadline for i in own) for own in shop.of_job)
    return [date if date < shop.closes else NEVER for date in dates]


def operation_name(shop: JobShopInstance, i: int) -> str:
    return "/".join(shop.names[i])


def members(resources: Sequence[Resource]) -> str:
    return abridged([name for resource in resources for name in resource.members], 5)


def _need_never_met(shop: JobShopInstance) -> str | None:
    for i, modes in enumerate(shop.modes if shop.resources else ()):
        if shop.is_certain(i) and all(allocate(m.demands, shop.capacities) is None for m in modes):
            others = "; nor can its other modes have what they need" * (len(modes) > 1)
            return f"{operation_name(shop, i)} {_shortage(shop, modes[0].demands)}{others}"
    return None


def _shortage(shop: JobShopInstance, demands: Sequence[Demand]) -> str:
    """Of one demand if that alone is too much, and otherwise of all together."""
    short = [own for own in demands if allocate([own], shop.capacities) is None][:1] or demands
    numbers = sorted({r for demand in short for r in demand.resources})
    resources = [shop.resources[r] for r in numbers]
    skills = abridged(sorted({name for resource in resources for name in resource.skills}))
    who = members(resources) + f" (with the skill {skills})" * bool(skills)
    needed, most = sum(own.amount for own in short), sum(shop.capacities[r] for r in numbers)
    return f"needs {needed} of {who}, and there can never be more than {most}"


def _misfit(shop: JobShopInstance) -> str | None:
    misfits = shop.expansion.misfits if shop.expansion else {}
    if not (certain := list(filter(shop.is_certain, misfits))):
        return None
    first, *others = (operation_name(shop, i) for i in certain)
    more = f" (nor is there room for {abridged(others, 10)})" * bool(others)
    return f"{first} {misfits[certain[0]]}{more}"


def _in_the_past(shop: JobShopInstance) -> str | None:
    for what, dates in ("deadline", shop.deadlines), ("pinned start", shop.latest_starts):
        if (first := min(dates)) < 0:
            name = operation_name(shop, dates.index(first))
            return (
                f"the {what} of {name}, {shop.at(first)}, lies before the calendar's start, "
                f"{shop.at(0)}"
            )
    return None


def _stock_short(shop: JobShopInstance) -> str | None:
    used = Counter[int]()
    for i in filter(shop.is_certain, range(shop.size) if "stock" in shop.features else ()):
        first, *others = (stock_used(shop, mode) for mode in shop.modes[i])
        used.update({r: min([amount, *(own[r] for own in others)]) for r, amount in first.items()})
    for r, amount in used.items():
        if amount > shop.capacities[r]:
            name = members([shop.resources[r]])
            return (
                f"the work needs at least {amount} of {name}, and its stock is {shop.capacities[r]}"
            )
    return None


def _overdue(shop: JobShopInstance) -> str | None:
    """Work that is too long for its deadline. If links have a part in that, a solver finds it."""
    late = (i for i, end in enumerate(shop.first_ends) if shop.deadlines[i] < min(end, shop.closes))
    overdue = list(filter(shop.is_certain, late))
    if not overdue or shop.links or "start" in shop.features:
        return None
    i = min(overdue, key=lambda i: (shop.jobs[i], -shop.first_ends[i]))
    end, deadline = shop.at(shop.first_ends[i]), shop.at(shop.deadlines[i])
    is_own = shop.deadlines[i] < job_deadlines(shop)[shop.jobs[i]]
    name = operation_name(shop, i) if is_own else shop.names[i][0]
    return f"{name} cannot end before {end} even alone, and its deadline is {deadline}"


def _overloaded(shop: JobShopInstance) -> str | None:
    """A machine with too much to do by the jobs' deadlines."""
    if "deadline" not in shop.features or shop.features & {"links", "start"}:
        return None
    dates = job_deadlines(shop)
    for machine, tasks in tasks_by_machine(shop).items():
        is_overloaded = partial(_is_overloaded, tasks, dates)
        jobs = sorted({task.job for task in tasks.values()}, key=dates.__getitem__)
        if is_overloaded(jobs):
            jobs = fewest(jobs, is_overloaded, _MOST_TASKS_TESTED // len(tasks))
            names = missed_deadlines([shop.job_names[j] for j in sorted(jobs)])
            return f"{names}: there is too much work on {shop.machines[machine].name}"
    return None


def _is_overloaded(tasks: dict[int, Task], dates: Sequence[int], jobs: Sequence[int]) -> bool:
    chosen = set(jobs)
    return lateness((task, dates[task.job]) for task in tasks.values() if task.job in chosen) > 0
