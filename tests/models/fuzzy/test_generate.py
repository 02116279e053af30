import json

import pytest

import shopwright as sw

from support import cli


@pytest.mark.parametrize("name", ["js01", "fs001"])
def test_blurring_keeps_each_crisp_time_in_the_core(name):
    crisp = sw.read(f"taillard/{name}")
    done = cli(
        "generate", f"fuzzy_{crisp.kind}", "--blur", f"taillard/{name}", "--set", "spread=0.5"
    )
    fuzzy = sw.parse(json.loads(done.stdout))

    def times(problem):
        return [
            t
            for j in problem.jobs
            for t in getattr(j, "times", None) or [o.time for o in j.operations]
        ]

    pairs = list(zip(times(crisp), times(fuzzy), strict=True))
    assert all(t / 2 - 1 < a <= b <= t <= c <= d < 1.5 * t + 1 for t, (a, b, c, d) in pairs)
    assert any(a < d for _, (a, *_, d) in pairs)


def test_blurring_drops_nothing():
    with pytest.raises(sw.InputError, match="unknown field"):
        sw.generate("fuzzy_job_shop", blur=sw.generate("job_shop", releases=1))
    with pytest.raises(sw.InputError, match="jobs: this cannot be chosen"):
        sw.generate("fuzzy_job_shop", blur=sw.generate("job_shop"), jobs=3)
