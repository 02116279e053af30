"""The exact methods on tiny real shops, against a search that tries every start."""

import json

import pytest

import shopwright as sw

import brute_force
from support import audited, awkward_real_shop

PROVING = ("auto", "cp", "mip", "enumerate")


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(60))
def test_each_exact_method_proves_the_optimum(seed):
    problem = awkward_real_shop(seed)
    data, methods = problem.to_dict(), sw.methods(problem)
    assert {"auto", "cp", "mip"} <= set(methods)
    try:
        optimum, _ = brute_force.solve(data, most_steps=5000)
    except brute_force.TooLargeError:
        # The methods then have to agree among themselves.
        optimum = values(sw.solve(problem, "cp", workers=1))
    for method in (method for method in PROVING if method in methods):
        result = sw.solve(problem, method, workers=1, warm_start=method == "auto" or not seed % 3)
        assert result.status == ("optimal" if optimum else "infeasible"), method
        if optimum:
            assert brute_force.agree(values(result), optimum), (method, values(result), optimum)
            assert sw.check(problem, json.loads(json.dumps(result.to_dict()))).feasible, method


def values(result):
    return result.solution and tuple(level.objective for level in result.levels or [result])
