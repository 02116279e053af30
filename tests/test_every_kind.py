"""What has to hold for each kind in the registry."""

import pickle

import jsonschema
import pytest

import shopwright as sw
from shopwright.solvers.registry import KINDS

from support import AWKWARD

every_kind = pytest.mark.parametrize("make", AWKWARD)
SCHEMA = jsonschema.Draft202012Validator(sw.schema())


def test_no_kind_is_left_out():
    assert [make(0).kind for make in AWKWARD] == list(KINDS)


@every_kind
def test_to_dict_gives_the_problem_back_and_fits_the_schema(make):
    for problem in map(make, range(10)):
        assert sw.parse(problem.to_dict()) == pickle.loads(pickle.dumps(problem)) == problem
        SCHEMA.validate(problem.to_dict())


@every_kind
def test_a_result_serves_as_a_start_and_has_a_summary_a_frame_and_a_chart(make):
    for problem in map(make, range(4)):
        result = sw.solve(problem)
        again = sw.solve(problem, initial=result.to_dict(), time_limit=0)
        assert again.objective == pytest.approx(result.objective)
        assert len(result.to_frame()) == len(result.solution.operations)
        assert all(text for _, text in KINDS[problem.kind].remarks(problem, result.solution))
        assert len(result.plot().axes[0].collections[0].get_paths()) >= len(result.to_frame())


@every_kind
def test_an_untouched_model_gives_the_optimum(make):
    for problem in map(make, range(6)):
        optimum = pytest.approx(sw.solve(problem).objective)
        # With resources, CP-SAT has only the amounts on its grid.
        is_exact = "cp" in sw.methods(problem) and problem.kind != "resource_flow_shop"
        for build in [sw.build_mip, sw.build_cp][: 1 + is_exact]:
            result = build(problem).solve()
            assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_seed_gives_the_same_result(kind):
    problem = sw.generate(kind, jobs=9, machines=4, seed=1)
    first, second = (sw.solve(problem, workers=1, max_iterations=60) for _ in range(2))
    assert (first.solution, first.bound) == (second.solution, second.bound)
