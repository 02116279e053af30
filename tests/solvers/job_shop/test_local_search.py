import pytest

import shopwright as sw
from shopwright.solvers.job_shop.elite import ElitePool


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"flexibility": 0.3, "deadlines": 0.3, "families": 2}])
def test_a_large_budget_is_spent_between_elite_schedules(options, monkeypatch):
    starts, between_two = [], ElitePool.between_two

    def recorded(pool, rng):
        starts.append(between_two(pool, rng))
        return starts[-1]

    monkeypatch.setattr(ElitePool, "between_two", recorded)
    problem = sw.generate("job_shop", jobs=6, machines=5, objective="total_completion", **options)
    found = sw.solve(problem, "local_search", max_iterations=3_000_000, workers=1, time_limit=600)
    assert len(starts) > 5
    assert found.objective == sw.solve(problem, "cp", workers=1).objective
