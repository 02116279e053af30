"""Lower bounds for the job shop, in ticks."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from operator import mul

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate, JobTimes, Quantity
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.search.one_machine import Task, one_machine_bound

SUPPORTS = terms.ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "start", "lag", "max_lag", "transfer_batches", "links"),
    *("setup", "family", "changeovers", "breaks", "resumable", "machine family", "setup_in_breaks"),
    *("count", "buffer", "no_idle", "modes", "cost", "no machine", "needs", "stock"),
    *("any_order", "reject_cost", "one_of", "priorities"),
}
"""Each is allowed for here or in the heads and tails, or can only make a schedule worse."""

_MAKESPAN = terms.largest(terms.COMPLETION)
_MACHINE_SETS_TRIED = 200
_MOST_MODES_READ = 200_000


def tasks_by_machine(shop: JobShopInstance) -> dict[int, dict[int, Task]]:
    """The operations that are sure to be on one unit, each with its preparation."""
    found: dict[int, dict[int, Task]] = defaultdict(dict)
    entries = sure_changeovers(shop)
    for i, (times, setup) in enumerate(zip(shop.times, shop.setups, strict=True)):
        (machine, time), *others = times.items()
        if not others and shop.machines[machine].units == 1 and shop.is_certain(i):
            setup += entries.get((machine, i), 0)
            found[machine][i] = Task(
                shop.jobs[i], shop.heads[i] - setup, time + setup, shop.tails[i]
            )
    return found


def sure_changeovers(shop: JobShopInstance) -> dict[tuple[int, int], int]:
    """By machine and operation, the least changeover to one that is alone in its family there.

    It can count as a setup that may begin before time 0: ahead of its first operation, a machine
    has nothing else to do.
    """
    found: dict[tuple[int, int], int] = {}
    for m, own in enumerate(shop.candidates() if any(shop.changeovers) else ()):
        members = Counter(shop.families[i] for i in own)
        if shop.changeovers[m] and 1 in members.values():
            least = _least_changeovers(shop, m, members)
            found |= {
                (m, i): least[shop.families[i]] for i in own if members[shop.families[i]] == 1
            }
    return found


def _least_changeovers(
    shop: JobShopInstance, machine: int, families: Collection[int]
) -> dict[int, int]:
    """To each of these families from any other of them."""
    times: dict[int, list[int]] = {family: [] for family in families}
    for (source, target), time in shop.changeovers[machine].items():
        if source != target and source in times and target in times:
            times[target].append(time)
    # A changeover that is not listed takes no time.
    return {b: min(own) if 0 < len(own) == len(times) - 1 else 0 for b, own in times.items()}


def one_job(shop: JobShopInstance) -> int:
    """The objective if no job had to wait for another, each operation on its fastest machine."""
    return shop.objective.combined(lambda aggregate: _alone(shop, aggregate))


def one_machine(shop: JobShopInstance) -> int:
    """The best bound from one machine or one person, over the work that is sure to be theirs."""
    return without(shop, ())


def without(shop: JobShopInstance, left_out: Collection[Aggregate]) -> int:
    """The same for the rest of the objective, beside aggregates that have a bound of their own."""
    machines = tasks_by_machine(shop)
    return shop.objective.combined(lambda a: 0 if a in left_out else _on_one(shop, machines, a))


def _on_one(
    shop: JobShopInstance, machines: dict[int, dict[int, Task]], aggregate: Aggregate
) -> int:
    if aggregate.quantity is terms.IDLE:
        return sum(_least_idle(shop, *machine) for machine in machines.items())
    found = _alone(shop, aggregate)
    if aggregate.quantity is terms.SETUP:
        return found + sum(_changeovers(shop, *machine) for machine in machines.items())
    if not aggregate.quantity.is_regular or not aggregate.quantity.is_by_job:
        return found
    tasks = [*(list(own.values()) for own in machines.values()), *_one_at_a_time(shop)]
    found = max(found, one_machine_bound(shop.objective, aggregate, _of_certain_jobs(shop), tasks))
    if aggregate == _MAKESPAN:
        rules = _with_breaks, _with_changeovers
        return max([found, *(rule(shop, *own) for own in machines.items() for rule in rules)])
    return found


def _least_idle(shop: JobShopInstance, machine: int, operations: Collection[int]) -> int:
    """The setups between these operations, or the time off between the shifts that they fill."""
    setups, time_off = [shop.setups[i] for i in operations], 0
    if shop.expansion and shop.expansion.is_closed:
        work = sum(shop.shortest[i] for i in operations)
        time_off = shop.expansion.least_span(shop.machines[machine].name, work) - work
    return max(sum(setups) - max(setups), time_off)


def _job_ends(shop: JobShopInstance) -> list[int]:
    ends = timing.job_ends(shop, shop.first_ends)
    for j in shop.any_order:
        own = shop.of_job[j]
        ends[j] = max(ends[j], min(shop.heads[i] for i in own) + sum(shop.shortest[i] for i in own))
    return ends


def _of_certain_jobs(shop: JobShopInstance) -> JobTimes:
    ends, dues = _job_ends(shop), list(shop.objective.dues)
    for j in shop.optional:
        ends[j], dues[j] = 0, NEVER
    return JobTimes([0] * len(ends), ends, dues)


def _alone(shop: JobShopInstance, aggregate: Aggregate) -> int:
    """Each job at its best; of a `one_of` group the best job; a rejection if that costs less."""
    amounts = _least_amounts(shop, aggregate.quantity)
    if aggregate.is_weighted:
        amounts = list(map(mul, shop.objective.weights, amounts))
    counted = [amount for j, amount in enumerate(amounts) if j not in shop.optional]
    counted += [min(amounts[j] for j in group) for group in shop.one_of]
    if aggregate.quantity is terms.COST:
        counted += [min(amounts[j], cost) for j, cost in shop.reject_costs.items()]
    return int(sum(counted) if aggregate.is_sum else max(counted, default=0))


def _least_amounts(shop: JobShopInstance, quantity: Quantity) -> Sequence[Exact]:
    """For each job, if it is made."""
    if quantity is terms.COST:
        return [sum(min(mode.cost for mode in shop.modes[i]) for i in own) for own in shop.of_job]
    if quantity is terms.SETUP:
        return [
            sum(shop.setups[i] for i in own if shop.nowhere not in shop.times[i])
            for own in shop.of_job
        ]
    if quantity is terms.FLOW_TIME:
        lengths = [max(shop.shortest[i] + shop.tails[i] for i in own) for own in shop.firsts]
        for j in shop.any_order:
            lengths[j] = max(lengths[j], sum(shop.shortest[i] for i in shop.of_job[j]))
        if shop.expansion and shop.expansion.is_closed:
            return list(map(max, lengths, map(shop.expansion.least_flow_time, shop.job_names)))
        return lengths
    # Waiting might bring any other quantity that is not regular down to 0.
    if not quantity.is_regular:
        return [0] * len(shop.job_names)
    return quantity.amounts(shop.objective.ending_at(_job_ends(shop)))


def _changeovers(
    shop: JobShopInstance, machine: int, operations: Collection[int], from_start: bool = True
) -> int:
    """The machine is changed over to each family of these operations, but perhaps for the first.
    Unless `from_start`, only the changeovers after the first of the operations count."""
    if not shop.changeovers[machine]:
        return 0
    first = shop.machines[machine].first_family * from_start
    seen = {
        family for family, times in zip(shop.families, shop.times, strict=True) if machine in times
    }
    entries = _least_changeovers(shop, machine, seen | {first} if first else seen)
    least = [entries[b] for b in {shop.families[i] for i in operations} if b != first or not first]
    return sum(least) - (0 if first else max(least))


def _with_changeovers(shop: JobShopInstance, machine: int, operations: Collection[int]) -> int:
    """The makespan if the machine had only to do its work, and to change to each family once."""
    if not shop.changeovers[machine]:
        return 0
    first = min(shop.heads[i] - shop.setups[i] for i in operations)
    work = sum(shop.setups[i] + shop.shortest[i] for i in operations)
    between = _changeovers(shop, machine, operations, from_start=False)
    ready = max(first + between, _changeovers(shop, machine, operations))
    return ready + work + min(shop.tails[i] for i in operations)


def _sure_demands(
    shop: JobShopInstance, resources: Collection[int]
) -> Iterator[tuple[int, int, int]]:
    """Operations that hold some of these resources in any mode: the least amount and work."""
    for i, modes in enumerate(shop.modes):
        amounts = [mode.demand_on(resources) for mode in modes]
        if min(amounts) and shop.is_certain(i):
            yield (
                i,
                min(amounts),
                min(a * mode.duration for a, mode in zip(amounts, modes, strict=True)),
            )


def _held_sets(shop: JobShopInstance) -> list[tuple[int, ...]]:
    """The sets of resources that demands draw on, the commonest first, as far as time allows."""
    demands = (
        (own for modes in shop.modes for mode in modes for own, _ in mode.demands)
        if shop.resources
        else ()
    )
    held = Counter(own for own in demands if not shop.resources[own[0]].is_stock)
    return [
        own for own, _ in held.most_common(max(4, _MOST_MODES_READ // sum(map(len, shop.modes))))
    ]


def _one_at_a_time(shop: JobShopInstance) -> Iterator[list[Task]]:
    """Of operations that each hold more than half of some resources, no two run together."""
    for resources in _held_sets(shop):
        capacity = sum(shop.capacities[r] for r in resources)
        own = [i for i, amount, _ in _sure_demands(shop, resources) if 2 * amount > capacity]
        if own:
            yield [Task(shop.jobs[i], shop.heads[i], shop.shortest[i], shop.tails[i]) for i in own]


def resource_sets(shop: JobShopInstance) -> int:
    """For the makespan: the work that only some resources can do, spread evenly over them."""
    bound = 0
    for resources in _held_sets(shop):
        capacity = sum(shop.capacities[r] for r in resources)
        if capacity and (work := {i: own for i, _, own in _sure_demands(shop, resources)}):
            idle = min(shop.heads[i] for i in work) + min(shop.tails[i] for i in work)
            bound = max(bound, idle - -sum(work.values()) // capacity)
    return _with_makespan(shop, bound)


def _with_makespan(shop: JobShopInstance, least: int) -> int:
    """The bound on the objective that follows from one on the makespan."""
    return shop.objective.combined(
        lambda a: max(least, _alone(shop, a)) if a == _MAKESPAN else _alone(shop, a)
    )


def _with_breaks(shop: JobShopInstance, machine: int, operations: Collection[int]) -> int:
    """The makespan if the machine's processing were all one operation that resumes after breaks."""
    first = min(shop.heads[i] for i in operations)
    work = sum(shop.shortest[i] for i in operations)
    _, end = shop.calendars[machine].earliest(first, work, resumable=True)
    return end + min(shop.tails[i] for i in operations)


def machine_sets(shop: JobShopInstance) -> int:
    """For the makespan: the work that only a set of machines can do, spread evenly over them.

    Each machine that takes part also idles for a head and a tail of its own, at best the
    shortest ones. How many take part is not known, so the most favourable number counts.
    """
    if not (shop.flexible or "count" in shop.features) or _MAKESPAN not in shop.objective.factors:
        return one_job(shop)
    bound = 0
    members: dict[frozenset[int], list[int]] = defaultdict(list)
    for i, times in enumerate(shop.times):
        if shop.nowhere not in times and shop.is_certain(i):
            members[frozenset(times)].append(i)

    def units(machines: Collection[int]) -> int:
        return sum(shop.machines[m].units for m in machines)

    least = [time + setup for time, setup in zip(shop.shortest, shop.setups, strict=True)]
    work = Counter({group: sum(least[i] for i in ops) for group, ops in members.items()})
    busiest = [group for group, _ in work.most_common() if units(group) > 1]
    # Each set costs a pass over the operations, and a bound has to be quick.
    tried = min(_MACHINE_SETS_TRIED, 1_000_000 // shop.size)
    for machines in [frozenset[int]().union(*members), *busiest[:tried]]:
        inside = [i for group, ops in members.items() if group <= machines for i in ops]
        heads = heapq.nsmallest(units(machines), (shop.heads[i] - shop.setups[i] for i in inside))
        tails = heapq.nsmallest(units(machines), (shop.tails[i] for i in inside))
        total = sum(least[i] for i in inside)
        spans = []
        for used, (head, tail) in enumerate(zip(heads, tails, strict=True), 1):
            total += head + tail
            spans.append(-(-total // used))
        bound = max(bound, min(spans, default=0))
    return _with_makespan(shop, bound)
