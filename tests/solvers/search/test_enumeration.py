import itertools

import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop.timing import PartialSchedule
from shopwright.solvers.search.shop import enumeration

from support import audited, awkward_plain_job_shop


@pytest.mark.parametrize("seed", audited(15))
def test_enumeration_meets_each_choice_of_machines_and_orders_once(seed):
    problem = awkward_plain_job_shop(seed, jobs=2)
    operations = [(job.name, op) for job in problem.jobs for op in job.operations]
    feasible = 0
    for machines in itertools.product(*(op.times for _, op in operations)):
        queues = {machine: [] for machine in machines}
        for (job, op), machine in zip(operations, machines, strict=True):
            queues[machine].append((job, op.name))
        for orders in itertools.product(*map(itertools.permutations, queues.values())):
            decision = {"machine_orders": dict(zip(queues, orders, strict=True))}
            feasible += sw.check(problem, decision).feasible
    instance = translate(problem)
    assert (
        sum(s is not None for s in enumeration.schedules(instance, PartialSchedule(instance)))
        == feasible
    )


def test_an_unfinished_enumeration_proves_nothing():
    result = sw.solve(sw.generate("job_shop", jobs=3, machines=3), "enumerate", max_iterations=1)
    assert (result.status, result.bound) == ("feasible", None)
