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


DEFAULTS = {
    "annealing": {"cooling": 0.95, "levels": 50},
    "tabu_search": {"tenure": [4, 8]},
    "genetic": {"population": 50, "tournament": 2, "crossover": 1, "mutation": 0.5},
    "two_string_genetic": {"population": 50, "subset": 5, "mutation": 0.3},
}
CHANGES = {
    "annealing": {"temperature": 3, "cooling": 0.7, "levels": 9, "tries": 15},
    "tabu_search": {"tenure": 1},
    "genetic": {"population": 7, "tournament": 5, "crossover": 0.5, "mutation": 0.9},
    "two_string_genetic": {"population": 9, "subset": 12, "mutation": 1},
}
LISTS = {"encoding": "preference_list"}


@pytest.mark.parametrize("method", DEFAULTS)
def test_each_parameter_has_its_stated_default_and_an_effect(method):
    problem = generated("job_shop", 10, 5)
    usual = solve(problem, method, 2000).solution
    stated = DEFAULTS[method] | {"encoding": "graph"}
    assert solve(problem, method, 2000, parameters=stated).solution == usual
    for name, value in (CHANGES[method] | LISTS).items():
        assert solve(problem, method, 2000, parameters={name: value}).solution != usual, name


def test_without_crossover_and_mutation_the_first_generation_is_the_last():
    problem, given = (
        generated("flow_shop", 20, 5),
        {"population": 12, "crossover": 0, "mutation": 0},
    )
    first, last = (solve(problem, "genetic", count, parameters=given) for count in (12, 2000))
    assert first.solution == last.solution


@pytest.mark.parametrize("kind", ["flow_shop", "fuzzy_flow_shop"])
def test_the_temperature_is_in_the_units_of_the_objective(kind):
    def sequence(divisor, temperature):
        rows = [job.times for job in generated("flow_shop", 20, 5).jobs]
        jobs = [{"times": [time / divisor for time in row]} for row in rows]
        problem, given = sw.parse({"kind": kind, "jobs": jobs}), {"temperature": temperature}
        return solve(problem, "annealing", 2000, parameters=given).solution.sequence

    assert sequence(1, 20) == sequence(100, 0.2) != sequence(100, 20)


@pytest.mark.parametrize(
    ("kind", "method", "parameters", "message"),
    [
        ("job_shop", "annealing", {"temprature": 5}, "did you mean 'temperature'"),
        ("job_shop", "annealing", {"temperature": float("nan")}, "temperature: expected a finite"),
        ("job_shop", "annealing", {"cooling": 0}, "cooling: expected greater than 0"),
        ("job_shop", "annealing", {"tenure": 5}, "unknown field 'tenure'"),
        ("job_shop", "tabu_search", {"tenure": [9, 2]}, "the least first"),
        ("job_shop", "tabu_search", {"tenure": 2.5}, "tenure: expected a whole number"),
        ("job_shop", "tabu_search", {"tenure": [1, 2, 3]}, "the least and the most"),
        ("job_shop", "genetic", {"population": 1}, "population: expected greater"),
        ("job_shop", "genetic", {"mutation": 30}, "mutation: expected less"),
        ("job_shop", "genetic", {"tournament": 51}, "at most the population of 50"),
        ("job_shop", "two_string_genetic", {"population": 4}, "subset: expected at most"),
        ("job_shop", "hill_climbing", {"encoding": "preference"}, "mean 'preference_list'"),
        ("flow_shop", "annealing", LISTS, "unknown field 'encoding'"),
        ("flow_shop", "hill_climbing", LISTS, "does not take this"),
    ],
)
def test_a_faulty_parameter_is_refused(kind, method, parameters, message):
    with pytest.raises(sw.InputError, match=message):
        sw.solve(generated(kind, 3, 3), method, parameters=parameters)


@pytest.mark.parametrize(
    ("jobs", "parameters", "message"),
    [(600, {"population": 100_000}, "its population"), (4500, LISTS, "preference_list does not")],
)
def test_parameters_that_are_too_much_for_the_problem_are_refused(jobs, parameters, message):
    with pytest.raises(sw.UnsupportedError, match=message):
        sw.solve(sw.generate("job_shop", jobs=jobs, machines=1), "genetic", parameters=parameters)
