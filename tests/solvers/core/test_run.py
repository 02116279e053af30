from types import SimpleNamespace

import shopwright as sw
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.registry import KINDS

MEDIUM = sw.generate("job_shop", jobs=10, machines=8, seed=3)


def test_a_stage_counts_its_share_from_when_its_kernels_are_loaded():
    clock = SimpleNamespace(elapsed=0)
    run = Run(KINDS["job_shop"].prepare(MEDIUM), Settings(time_limit=10), clock)
    stage = run.stage(0.25)
    clock.elapsed = 4
    assert stage.done
    stage.renew()
    run.renew()
    assert (stage.done, stage.remaining, run.remaining) == (False, 1.5, 6)
    stage.raise_bound(77)
    assert run.bound == 77
