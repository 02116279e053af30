import pytest

import shopwright as sw

from support import add, assert_all_methods_agree, audited, awkward_cyclic_cell, cases

EXACT = {"auto", "cp", "mip", "enumerate", "subsets"}
CELL = sw.CyclicCell(
    machines=2, setups=[[0, 4], [6, 1]], jobs=[{"time": 3, "demand": 2}, {"time": 5}]
)


@pytest.mark.parametrize("method", sorted(EXACT))
@pytest.mark.parametrize("case", cases("cyclic_cell"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=False)
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", audited(35))
def test_every_method_agrees_with_enumeration(seed):
    problem = awkward_cyclic_cell(seed)
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(9))
def test_the_search_finds_what_cp_sat_proves(seed):
    problem = sw.generate(
        "cyclic_cell", seed=seed, jobs=8, machines=1 + seed % 3, max_setup=30 * (seed < 7)
    )
    found = sw.solve(problem, "local_search", workers=1, max_iterations=300_000)
    assert found.objective == sw.solve(problem, "cp", warm_start=False).objective


def test_lpt_and_multifit_on_grahams_worst_case():
    problem = sw.CyclicCell(machines=3, jobs=[{"time": time} for time in (5, 5, 4, 4, 3, 3, 3)])
    assert [sw.solve(problem, method).objective for method in ("lpt", "multifit")] == [11, 9]
    with pytest.raises(sw.UnsupportedError, match="cannot honour 'setups'"):
        sw.solve(CELL, "lpt")


def test_a_huge_part_set_of_few_types_is_proved():
    jobs = [{"time": 3, "demand": 1000}, {"time": 5, "demand": 999}]
    result = sw.solve(sw.parse({**CELL.to_dict(), "jobs": jobs}))
    # One machine takes only the second type; the other the rest, with one change each way.
    best = min(max(6 * alone, 3000 + 6 * (999 - alone) + 9) for alone in range(999))
    assert (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_constraint(build):
    built = build(CELL)
    add(built, built.assigned("J1", "O1", "M2") == 1)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", 18)
