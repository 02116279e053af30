"""The paper's metaheuristics, on each kind that has them."""

import pytest

import shopwright as sw

FOUR = ["hill_climbing", "annealing", "tabu_search", "genetic"]
SHOPS = ["job_shop", "fuzzy_job_shop"]
PAIRS = [(kind, m) for kind in [*SHOPS, "flow_shop", "fuzzy_flow_shop"] for m in FOUR]
PAIRS += [(kind, "two_string_genetic") for kind in SHOPS]


def solve(problem, method, evaluations, **options):
    return sw.solve(problem, method, max_iterations=evaluations, workers=1, **options)


def generated(kind, jobs, machines):
    options = {"flexibility": 0.4} if kind in SHOPS else {}
    return sw.generate(kind, jobs=jobs, machines=machines, seed=4, **options)


@pytest.mark.parametrize(("kind", "method"), PAIRS)
def test_each_finds_the_optimum_of_a_small_problem(kind, method):
    problem = generated(kind, *((3, 3) if kind in SHOPS else (6, 4)))
    assert solve(problem, method, 20_000).objective == sw.solve(problem).objective


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "method"), PAIRS)
def test_each_gains_with_evaluations_and_repeats_itself(kind, method):
    problem = generated(kind, 15, 6)
    start, first, second = (solve(problem, method, count) for count in (1, 8000, 8000))
    assert first.objective < 0.93 * start.objective
    assert first.solution == second.solution
    assert solve(problem, method, 1, seed=1).solution != start.solution
    assert solve(problem, method, 200, initial=first).objective <= first.objective


def test_hill_climbing_on_a_line_stops_only_where_no_shift_gains():
    problem = sw.generate("flow_shop", jobs=7, machines=4, objective="total_completion")
    result = solve(problem, "hill_climbing", 3000)
    order = list(result.solution.sequence)
    for job in order:
        rest = [other for other in order if other != job]
        for place in range(len(order)):
            shifted = [*rest[:place], job, *rest[place:]]
            assert sw.check(problem, {"sequence": shifted}).objective >= result.objective
