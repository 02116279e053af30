"""Hybrid lines: shops whose jobs all pass the same stages in one direction, with a choice of
machines at a stage. The search is on the order in which the jobs enter the line."""

from graphlib import CycleError, TopologicalSorter

from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES
from shopwright.models.shop import units
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop import on_units
from shopwright.solvers.search.term_weights import KERNEL_OBJECTIVES

SUPPORTS = (KERNEL_OBJECTIVES & REGULAR_OBJECTIVES) | {
    *("release", "deadline", "lag", "transfer_batches", "count"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}

# A shop whose jobs stay longer at a stage, on average, is a flexible job shop more than a line.
_MOST_OPERATIONS_PER_VISIT = 2


def stages_of(shop: JobShopInstance) -> list[int] | None:
    """Each operation's stage, numbered along the line; `None` if jobs run in both directions.

    Two machines belong to one stage if some operation can choose between them.
    """
    groups = [{machine} for machine in range(len(shop.machines))]
    for machines in {tuple(times) for times in shop.times}:
        if not groups[machines[0]].issuperset(machines):
            joined = set[int]().union(*(groups[machine] for machine in machines))
            for machine in joined:
                groups[machine] = joined
    leaders = [min(group) for group in groups]
    visited = [leaders[next(iter(times))] for times in shop.times]
    routes: TopologicalSorter[int] = TopologicalSorter()
    for group, before in zip(visited, shop.predecessors, strict=True):
        routes.add(group, *(visited[i] for i in before if visited[i] != group))
    try:
        stages = {group: stage for stage, group in enumerate(routes.static_order())}
    except CycleError:
        return None
    return [stages[group] for group in visited]


def limits(shop: JobShopInstance) -> str | None:
    if not shop.flexible and not units.pooled(shop):
        return "no operation has a choice of machines"
    if len(shop.job_names) < 2:
        return "it needs two jobs to put in order"
    if any(len(own) > 1 for own in (*shop.predecessors, *shop.successors, *shop.firsts)):
        return "some job is not a chain of operations"
    stages = stages_of(shop)
    if stages is None:
        return "the jobs do not all pass the machines in one direction"
    if shop.size > _MOST_OPERATIONS_PER_VISIT * len(set(zip(shop.jobs, stages, strict=True))):
        return "the machines do not fall into stages"
    return on_units.limits(shop)
