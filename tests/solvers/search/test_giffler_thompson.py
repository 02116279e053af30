import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch

from support import audited, shop


@pytest.mark.parametrize("rule", [name for name, rule in RULES.items() if rule.waits])
@pytest.mark.parametrize("seed", audited(5))
def test_dispatching_gives_an_active_schedule(rule, seed):
    instance = translate(sw.generate("job_shop", jobs=8, machines=5, branching=0.3, seed=seed))
    schedule = dispatch(instance, RULES[rule]).schedule()
    ends = instance.timeline(schedule).ends
    for machine, operations in enumerate(instance.candidates()):
        queue = sorted(operations, key=schedule.starts.__getitem__)
        for position, i in enumerate(queue):
            ready = max((ends[before] for before in instance.predecessors[i]), default=0)
            free = 0
            for other in queue[:position]:
                assert max(free, ready) + instance.times[i][machine] > schedule.starts[other]
                free = ends[other]


@pytest.mark.parametrize(("rule", "first"), [("spt", "J2"), ("lpt", "J1"), ("mwkr", "J3")])
def test_a_rule_settles_a_conflict_its_own_way(rule, first):
    result = sw.solve(shop([("A", 5)], [("A", 2)], [("A", 3), ("B", 9)]), rule)
    assert min(result.solution.operations, key=lambda o: o.start).job == first
