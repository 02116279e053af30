import itertools
import random

import pytest

from shopwright.solvers.search.one_machine import jackson_preemptive

from support import audited


@pytest.mark.parametrize("seed", audited(40))
def test_jacksons_rule_meets_the_bound_of_the_worst_subset(seed):
    rng = random.Random(seed)
    triples = [(rng.randint(0, 15), rng.randint(1, 6), rng.randint(0, 15)) for _ in range(6)]
    subsets = (s for size in range(1, 7) for s in itertools.combinations(triples, size))
    columns = (list(zip(*subset, strict=True)) for subset in subsets)
    expected = max(min(heads) + sum(times) + min(tails) for heads, times, tails in columns)
    assert jackson_preemptive(triples) == expected
