from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import shopwright as sw

from support import shop


@pytest.mark.parametrize("time", [0.1, Decimal("0.10"), Fraction(1, 10), np.float32(0.1)])
def test_a_decimal_is_taken_as_it_prints(time):
    result = sw.solve(shop([("A", time)] * 3))
    assert result.objective == 0.3


def test_times_that_a_result_could_not_hold_exactly_are_refused():
    assert sw.solve(shop([("A", 10**9), ("A", 0.001)])).objective == 1000000000.001
    with pytest.raises(sw.InputError, match="more than 15 digits"):
        shop([("A", 10**10), ("A", 0.000001)])
