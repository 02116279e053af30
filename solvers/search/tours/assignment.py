"""The assignment relaxation of a tour, by shortest augmenting paths in O(n³).

The libraries' solvers give no dual prices, and the tour search ranks arcs by those.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Ints, kernel

_FAR = 2**62


class Assignment(NamedTuple):
    """`owner[k]` is the city assigned to go to `k`, or -1. The extra entry is the path's root."""

    leave_price: Ints
    enter_price: Ints
    owner: Ints
    distance: Ints
    previous: Ints
    reached: Ints


def empty_assignment(cities: int) -> Assignment:
    assignment = Assignment(*(np.zeros(cities + 1, np.int64) for _ in range(6)))
    assignment.owner[:] = -1
    return assignment


@kernel
def assign(costs: Ints, state: Assignment, city: int) -> None:
    """Give `city` a successor other than itself, reassigning others at the least cost. O(n²)."""
    leave_price, enter_price, owner, distance, previous, reached = state
    at = root = len(costs)
    owner[root] = city
    for k in range(root + 1):
        distance[k], reached[k] = _FAR, 0
    while owner[at] >= 0:
        reached[at] = 1
        j, nearest, least = owner[at], root, _FAR
        for k in range(root):
            if not reached[k]:
                reduced = costs[j, k] - leave_price[j] - enter_price[k]
                if k != j and reduced < distance[k]:
                    distance[k], previous[k] = reduced, at
                if distance[k] < least:
                    nearest, least = k, distance[k]
        for k in range(root + 1):
            if reached[k]:
                leave_price[owner[k]] += least
                enter_price[k] -= least
            else:
                distance[k] -= least
        at = nearest
    while at != root:
        owner[at] = owner[previous[at]]
        at = previous[at]
