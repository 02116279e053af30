"""After a proof that a job shop has no schedule: a few rules that cannot all hold."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc, Machine, Operation, Resource
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends.methods import any_with_cp
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop.conflicts import conflict, job_deadlines, members, operation_name
from shopwright.solvers.search.conflicts import fewest, missed_deadlines

# Of the time that is left, for each question whether some rules can hold.
_SHARE_OF_ONE_TEST = 0.25
_PLENTY = 10**10


class Rule(NamedTuple):
    """`key` says which job, operation, resource or machine has a rule of this `sort`."""

    sort: str
    key: object
    text: str


def explain(
    kind: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
) -> None:
    """Drop rules for as long as no schedule exists."""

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


def _rules(shop: JobShopInstance) -> Iterator[Rule]:
    """All that can leave a shop without a schedule. Those at the back are dropped first."""
    dates, operations = job_deadlines(shop), list(enumerate(shop.operations))
    if shop.expansion and shop.closes < NEVER:
        names = abridged(shop.expansion.exceptional)
        lack = f" (a usual week has no room for {names})" if names else ""
        yield Rule("shifts", None, f"the shifts{lack}")
    for j in sorted((j for j, date in enumerate(dates) if date < NEVER), key=dates.__getitem__):
        yield Rule("job", j, f"the deadline of {shop.job_names[j]}")
    for i, operation in operations:
        if operation.deadline < min(shop.closes, dates[operation.job]):
            yield Rule("deadline", i, f"the deadline of {operation_name(shop, i)}")
        # In `reschedule`, the jobs that a started one rules out have such a start, and it stays.
        if operation.latest_start < NEVER and not (shop.pins and not shop.is_certain(i)):
            time = shop.at(operation.latest_start)
            yield Rule("start", i, f"the pinned start of {operation_name(shop, i)} at {time}")
    yield from (Rule("link", link.name, link.name) for link in shop.links)
    for i in (arc.earlier for arc in shop.arcs if arc.max_lag < NEVER):
        yield Rule("max_lag", i, f"the max_lag of {operation_name(shop, i)}")
    for machine in shop.machines:
        if machine.no_idle:
            yield Rule("no_idle", machine.name, f"no_idle on {machine.name}")
        if machine.buffer < NEVER:
            yield Rule("buffer", machine.name, f"the buffer of {machine.name}")
    for r, resource in enumerate(shop.resources):
        what = "stock" if resource.is_stock else "capacity"
        yield Rule("resource", r, f"the {what} of {members([resource])}")


def _with_only(shop: JobShopInstance, kept: Collection[tuple[str, object]]) -> JobShopInstance:
    """The makespan problem without the other rules."""
    dates, dropped = job_deadlines(shop), {rule[:2] for rule in _rules(shop)}.difference(kept)
    closes = shop.closes if ("shifts", None) in kept else NEVER

    def operation(i: int, own: Operation) -> Operation:
        if ("deadline", i) not in kept:
            own = own._replace(deadline=dates[own.job] if ("job", own.job) in kept else closes)
        return own._replace(latest_start=NEVER) if ("start", i) in dropped else own

    def arc(own: Arc) -> Arc:
        return own._replace(max_lag=NEVER) if ("max_lag", own.earlier) in dropped else own

    def machine(own: Machine) -> Machine:
        buffer = own.buffer if ("buffer", own.name) in kept else NEVER
        return own._replace(no_idle=("no_idle", own.name) in kept, buffer=buffer)

    def resource(r: int, own: Resource) -> Resource:
        plenty = dict.fromkeys(own.members, _PLENTY)
        return own if ("resource", r) in kept else own._replace(members=plenty)

    relaxed = replace(
        shop,
        operations=list(starmap(operation, enumerate(shop.operations))),
        arcs=list(map(arc, shop.arcs)),
        links=[link for link in shop.links if ("link", link.name) in kept],
        machines=list(map(machine, shop.machines)),
        resources=list(starmap(resource, enumerate(shop.resources))),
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
