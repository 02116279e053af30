import time
from contextlib import closing

import pytest

from shopwright.workers.child import Child, OverdueError


def test_a_solver_that_hangs_meets_the_hard_deadline():
    with closing(Child()) as child:
        with pytest.raises(OverdueError):
            child.call(time.sleep, 1000, seconds=0.5)
        assert child.call(abs, -2) == 2
