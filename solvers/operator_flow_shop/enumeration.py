"""Brute force: every job order, with every order of the operations and every choice of operators.

It prunes nothing but states that it has seen before.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from shopwright.models.operator_flow_shop.instance import (
    OperatorFlowShopInstance,
    OperatorPlan,
    Step,
)

_MOST_OPERATIONS = 10
_MOST_JOBS = 5


def enumeration_limits(shop: OperatorFlowShopInstance) -> str | None:
    if shop.size > _MOST_OPERATIONS or shop.jobs > _MOST_JOBS:
        return f"it takes up to {_MOST_JOBS} jobs and {_MOST_OPERATIONS} operations"
    return None


def all_plans(shop: OperatorFlowShopInstance) -> Iterator[OperatorPlan | None]:
    for order in permutations(range(shop.jobs)):
        yield from _extend(shop, order, [], set())


def _extend(
    shop: OperatorFlowShopInstance, order: Sequence[int], steps: list[Step], seen: set[object]
) -> Iterator[OperatorPlan | None]:
    tasks = list(shop.tasks(order, steps))
    done = [sum(task.machine == i for task in tasks) for i in range(shop.machines)]
    operators = {task.operator: (task.end, task.machine * shop.has_travel) for task in tasks}
    jobs = {task.position: task.end * (task.machine + 1 < shop.machines) for task in tasks}
    machines = {task.machine: task.end for task in tasks}
    parts = operators.values(), jobs.items(), machines.items()
    state = *done, *(tuple(sorted(part)) for part in parts)
    if state in seen:
        return
    seen.add(state)
    yield shop.evaluate(order, steps) if len(steps) == shop.size else None
    for i in range(shop.machines):
        if done[i] < (done[i - 1] if i else shop.jobs):
            for operator in range(min(len(operators) + 1, shop.operators)):
                yield from _extend(shop, order, [*steps, (i, operator)], seen)
