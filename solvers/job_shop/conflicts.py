"""Which of a job shop's rules cannot all hold."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER, brief
from shopwright.models.shop import timing
from shopwright.models.shop.allocation import allocate
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Resource
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends.methods import any_with_cp
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop.bounds import tasks_by_machine
from shopwright.solvers.job_shop.serial.selection import stock_used
from shopwright.solvers.search.conflicts import fewest, missed_deadlines
from shopwright.solvers.search.one_machine import Task, lateness

# Of the time that is left, for each question whether some rules can hold.
_SHARE_OF_ONE_TEST = 0.25
# The quick tests run before the clock is watched, and this many take a part of a second.
_MOST_TASKS_TESTED = 200_000
_PLENTY = 10**10


class Rule(NamedTuple):
    """`key` says which job, operation, resource or machine has a rule of this `sort`."""

    sort: str
    key: object
    text: str


def conflict(shop: JobShopInstance) -> str | None:
    """A cause that takes no search to find."""
    causes = (find(shop) for find in (_need_never_met, _stock_short, _overdue, _overloaded))
    return next(filter(None, causes), None)


def explain(
    kind: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
) -> None:
    """After a proof that no schedule exists: drop rules for as long as that stays so."""

    def is_impossible(rules: Sequence[Rule]) -> bool:
        relaxed = _with_only(shop, {rule[:2] for rule in rules})
        trial = run.within(relaxed, _SHARE_OF_ONE_TEST)
        try:
            if not (is_proved := conflict(relaxed) is not None):
                kind.construct(relaxed, trial)
            if not is_proved and trial.best is None:
                any_with_cp(kind, relaxed, trial)
        except Stopped:
            run.checkpoint()
        if is_proved or trial.infeasible:
            run.message = _naming(shop, rules)
        return is_proved or trial.infeasible

    if rules := list(dict.fromkeys(_rules(shop))):
        run.message = _naming(shop, rules)
        fewest(rules, is_impossible)


def job_deadlines(shop: JobShopInstance) -> list[int]:
    """By when all of a job's operations have to have ended."""
    return [max(shop.operations[i].deadline for i in own) for own in shop.of_job]


def _operation(shop: JobShopInstance, i: int) -> str:
    return "/".join(shop.names[i])


def _members(resources: Sequence[Resource]) -> str:
    return abridged([name for resource in resources for name in resource.members], 5)


def _need_never_met(shop: JobShopInstance) -> str | None:
    for i, modes in enumerate(shop.modes if shop.resources else ()):
        if shop.is_certain(i) and all(allocate(m.demands, shop.capacities) is None for m in modes):
            demands = modes[0].demands
            short = [d for d in demands if allocate([d], shop.capacities) is None][:1] or demands
            resources = sorted({r for demand in short for r in demand.resources})
            skills = sorted({name for r in resources for name in shop.resources[r].skills})
            return (
                f"{_operation(shop, i)} needs {sum(demand.amount for demand in short)} of "
                f"{_members([shop.resources[r] for r in resources])}"
                f"{f' (with the skill {abridged(skills)})' * bool(skills)}, "
                f"and there can never be more than {sum(shop.capacities[r] for r in resources)}"
                + "; nor can its other modes have what they need"
                * (len(modes) > 1)
            )
    return None


def _stock_short(shop: JobShopInstance) -> str | None:
    used = Counter[int]()
    for i in filter(shop.is_certain, range(shop.size) if "stock" in shop.features else ()):
        first, *others = (stock_used(shop, mode) for mode in shop.modes[i])
        used.update({r: min([amount, *(own[r] for own in others)]) for r, amount in first.items()})
    for r, amount in used.items():
        if amount > shop.capacities[r]:
            name = _members([shop.resources[r]])
            return (
                f"the work needs at least {amount} of {name}, and its stock is {shop.capacities[r]}"
            )
    return None


def _overdue(shop: JobShopInstance) -> str | None:
    """Work that is too long for its deadline. If links have a part in that, a solver finds it."""
    overdue = [
        i for i, end in enumerate(shop.first_ends) if end > shop.deadlines[i] and shop.is_certain(i)
    ]
    if not overdue or shop.links or "start" in shop.features:
        return None
    i = min(overdue, key=lambda i: (shop.jobs[i], -shop.first_ends[i]))
    end, deadline = shop.scale.units(shop.first_ends[i]), shop.scale.units(shop.deadlines[i])
    is_own = shop.deadlines[i] < job_deadlines(shop)[shop.jobs[i]]
    name = _operation(shop, i) if is_own else shop.names[i][0]
    return f"{name} cannot end before {brief(end)} even alone, and its deadline is {deadline}"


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


def _rules(shop: JobShopInstance) -> Iterator[Rule]:
    """All that can leave a shop without a schedule. Those at the back are dropped first."""
    dates, operations = job_deadlines(shop), list(enumerate(shop.operations))
    for j in sorted((j for j, date in enumerate(dates) if date < NEVER), key=dates.__getitem__):
        yield Rule("job", j, f"the deadline of {shop.job_names[j]}")
    for i, operation in operations:
        if operation.deadline < dates[operation.job]:
            yield Rule("deadline", i, f"the deadline of {_operation(shop, i)}")
        if operation.latest_start < NEVER and not (shop.pins and not shop.is_certain(i)):
            time = shop.scale.units(operation.latest_start)
            yield Rule("start", i, f"the pinned start of {_operation(shop, i)} at {time}")
    yield from (Rule("link", link.name, link.name) for link in shop.links)
    for i in (arc.earlier for arc in shop.arcs if arc.max_lag < NEVER):
        yield Rule("max_lag", i, f"the max_lag of {_operation(shop, i)}")
    for machine in shop.machines:
        yield from [Rule("no_idle", machine.name, f"no_idle on {machine.name}")] * machine.no_idle
        if machine.buffer < NEVER:
            yield Rule("buffer", machine.name, f"the buffer of {machine.name}")
    for r, resource in enumerate(shop.resources):
        what = "stock" if resource.is_stock else "capacity"
        yield Rule("resource", r, f"the {what} of {_members([resource])}")


def _with_only(shop: JobShopInstance, kept: Collection[tuple[str, object]]) -> JobShopInstance:
    """The makespan problem without the other rules."""
    dates, dropped = job_deadlines(shop), {rule[:2] for rule in _rules(shop)}.difference(kept)
    operations = [
        o._replace(
            deadline=o.deadline
            if ("deadline", i) in kept
            else dates[o.job]
            if ("job", o.job) in kept
            else NEVER,
            latest_start=NEVER if ("start", i) in dropped else o.latest_start,
        )
        for i, o in enumerate(shop.operations)
    ]
    relaxed = replace(
        shop,
        operations=operations,
        arcs=[
            a._replace(max_lag=NEVER) if ("max_lag", a.earlier) in dropped else a for a in shop.arcs
        ],
        links=[link for link in shop.links if ("link", link.name) in kept],
        machines=[
            m._replace(
                no_idle=("no_idle", m.name) in kept,
                buffer=m.buffer if ("buffer", m.name) in kept else NEVER,
            )
            for m in shop.machines
        ],
        resources=[
            own
            if ("resource", r) in kept
            else own._replace(members=dict.fromkeys(own.members, _PLENTY))
            for r, own in enumerate(shop.resources)
        ],
        objective=Objective.makespan(shop.scale, len(shop.job_names)),
    )
    can_wait = relaxed.features <= timing.APPENDING_SUPPORTS and not any(shop.changeovers)
    return _without_undated_jobs(relaxed) if can_wait else relaxed


def _without_undated_jobs(shop: JobShopInstance) -> JobShopInstance:
    """They can wait until the end, provided that none might bridge a changeover."""
    jobs = sorted(
        {j for j, date in zip(shop.jobs, shop.deadlines, strict=True) if date < NEVER}
    ) or [0]
    job_number = {j: k for k, j in enumerate(jobs)}
    number = {i: k for k, i in enumerate(i for j in jobs for i in shop.of_job[j])}
    return replace(
        shop,
        job_names=[shop.job_names[j] for j in jobs],
        operations=[shop.operations[i]._replace(job=job_number[shop.jobs[i]]) for i in number],
        arcs=[
            a._replace(earlier=number[a.earlier], later=number[a.later])
            for a in shop.arcs
            if a.earlier in number
        ],
        objective=Objective.makespan(shop.scale, len(jobs)),
        pins=[pin._replace(operation=number[pin.operation]) for pin in shop.pins],
    )


def _naming(shop: JobShopInstance, rules: Sequence[Rule]) -> str:
    if all(rule.sort == "job" for rule in rules):
        jobs = {rule.key for rule in rules}
        return missed_deadlines([name for j, name in enumerate(shop.job_names) if j in jobs])
    *others, last = (rule.text for rule in rules)
    if not others:
        return f"no schedule keeps {last}"
    return f"no schedule keeps {'all of these: ' * (len(others) > 1)}{abridged(others)} and {last}"
