import pytest

import shopwright as sw


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("objective", ["max_dissatisfaction", "total_dissatisfaction"])
def test_iterated_greedy_finds_the_least_dissatisfaction(objective, seed):
    problem = sw.generate("fuzzy_flow_shop", jobs=6, objective=objective, dues=0.8, seed=seed)
    found = sw.solve(problem, "iterated_greedy", max_iterations=3000, workers=1)
    assert found.objective == pytest.approx(sw.solve(problem, "enumerate").objective)
