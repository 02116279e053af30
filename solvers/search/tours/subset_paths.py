"""The shortest path through every subset of a few cities (Held and Karp 1962), in O(2^n n²).

A branch and bound reads from this table what the jobs that are left will take at least. It holds
the paths for several cost matrices at once, which vector instructions make nearly free.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.solvers.search.kernels import Ints, kernel, unsigned
from shopwright.solvers.search.subset_table import SubsetTable

MATRICES = 8
MOST_CITIES = 19
"""Their table takes 320 MB."""

_LONGEST = 2**31 - 1


class Paths(NamedTuple):
    """`lengths[cities, first, matrix] << shift` is at most the length of the shortest path that
    begins at `first`, visits the other `cities`, given as bits, and then takes an exit."""

    lengths: NDArray[np.int32]
    shift: int


class SubsetPaths(SubsetTable):
    """`arcs[a, b, matrix]` and `exits[a, matrix]` are not negative."""

    def __init__(self, arcs: Ints, exits: Ints) -> None:
        count = len(exits)
        longest = int(arcs.max(initial=0)) * count + int(exits.max(initial=0))
        # Only long paths lose their last digits, and rounding down keeps them lower bounds.
        shift = max(0, longest.bit_length() - 31)
        arcs32, exits32 = (np.ascontiguousarray(own >> shift, np.int32) for own in (arcs, exits))
        self.paths = Paths(np.zeros((2**count, count, MATRICES), np.int32), shift)
        super().__init__(partial(_fill, arcs32, exits32, self.paths.lengths), 2**count)


@kernel
def _fill(
    arcs: NDArray[np.int32],
    exits: NDArray[np.int32],
    lengths: NDArray[np.int32],
    low: int,
    high: int,
) -> None:
    for cities in range(low, high):
        for first in range(len(exits)):
            if cities >> first & 1:
                others, own = cities & ~(1 << first), lengths[unsigned(cities), first]
                for d in range(MATRICES):
                    own[d] = _LONGEST if others else exits[first, d]
                for second in range(len(exits)):
                    if others >> second & 1:
                        arc, rest = arcs[first, second], lengths[unsigned(others), second]
                        for d in range(MATRICES):
                            own[d] = min(own[d], np.int32(arc[d] + rest[d]))
