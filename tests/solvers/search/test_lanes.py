import numpy as np
import pytest

from shopwright.solvers.search import lanes
from shopwright.solvers.search.kernels import kernel
from shopwright.solvers.search.lanes import LANES, larger, load, smaller, spread, store


@kernel
def _compute(given, found):
    left, right = load(given, (0,)), load(given, (1, 1))
    store(found, (0,), (left + right) * 3 - left)
    store(found, (1,), larger(left, right))
    store(found, (2,), smaller(left, 2))
    store(found, (3,), spread(lanes.lane(right, 5)))
    return lanes.below(left, right)


@pytest.mark.parametrize("dtype", [np.float32, np.int64])
def test_lanes_compute_what_numpy_does(dtype):
    given = np.random.default_rng(0).integers(-5, 6, (2, LANES + 1)).astype(dtype)
    left, right, found = given[0, :-1], given[1, 1:], np.zeros((4, LANES), dtype)
    bits = _compute(given, found)
    expected = (
        2 * left + 3 * right,
        np.maximum(left, right),
        np.minimum(left, 2),
        [right[5]] * LANES,
    )
    assert (found == expected).all()
    assert [bool(bits >> k & 1) for k in range(64)] == [*(left < right), *[False] * (64 - LANES)]


def test_an_aligned_array_begins_on_a_cache_line():
    arrays = [lanes.aligned_zeros((rows, 3), np.float32) for rows in range(1, 9)]
    assert {array.ctypes.data % 64 for array in arrays} == {0}
