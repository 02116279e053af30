import itertools

import numpy as np
import pytest

from shopwright.solvers.search.tours import or_opt
from shopwright.solvers.search.tours.assignment import assign, empty_assignment

from support import audited


@pytest.mark.parametrize("seed", audited(30))
def test_the_assignment_bound_and_the_tour_kernels_keep_their_books(seed):
    count = 2 + seed % 6
    costs = np.random.default_rng(seed).integers(0, 20, (count, count))
    state = empty_assignment(count)
    for city in range(count):
        assign(costs, state, city)
    orders = (
        o for o in itertools.permutations(range(count)) if all(map(int.__ne__, o, range(count)))
    )
    cheapest = min(costs[range(count), order].sum() for order in orders)
    assert (state.leave_price + state.enter_price)[:-1].sum() == cheapest

    tour = or_opt.tour_from(costs, list(range(count)), seed)
    or_opt.improve(costs, or_opt.nearest(costs), tour, 3, 50)
    assert sorted(tour.best) == list(range(count))
    assert tour.counters[or_opt.BEST] == costs[tour.best, np.roll(tour.best, -1)].sum()
