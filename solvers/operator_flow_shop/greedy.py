"""The greedy decoder: of all ready operations and all operators, fix the pair that ends first.

It never lets an operator wait for a more urgent operation, so it cannot reach every optimum. Each
of the nm steps looks at every machine and operator.
"""

from collections.abc import Sequence

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan


def decode(
    shop: OperatorFlowShopInstance, order: Sequence[int], checkpoint: Checkpoint
) -> OperatorPlan:
    """Ties go to the earlier machine, and to the operator who arrives first."""
    done, machine_free, ready = [0] * shop.machines, [0] * shop.machines, [0] * shop.jobs
    arrivals = [[0] * shop.operators for _ in range(shop.machines)]
    steps = []
    for _ in range(shop.size):
        checkpoint()
        end, i = min(
            (max(machine_free[i], ready[k], min(arrivals[i])) + shop.times[order[k]][i], i)
            for i, k in enumerate(done)
            if k < (done[i - 1] if i else shop.jobs)
        )
        operator = arrivals[i].index(min(arrivals[i]))
        machine_free[i] = ready[done[i]] = end
        done[i] += 1
        for there, walk in zip(arrivals, shop.travel[i], strict=True):
            there[operator] = end + walk
        steps.append((i, operator))
    return OperatorPlan(order, steps, machine_free[-1])
