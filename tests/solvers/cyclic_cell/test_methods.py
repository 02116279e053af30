import pytest

import shopwright as sw

from support import add, assert_all_methods_agree, awkward_cell, cases

EXACT = {"auto", "cp", "mip", "enumerate"}
CELL = sw.CyclicCell(
    machines=2, setups=[[0, 4], [6, 1]], jobs=[{"time": 3, "demand": 2}, {"time": 5}]
)
HEADER = (
    "NAME: t\nTYPE: {}\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT: {} \nEDGE_WEIGHT_SECTION\n"
)
ATSP = HEADER.format("ATSP", "FULL_MATRIX") + " 9999 1\n 9 9 9999 2\n3 9 9999\nEOF\n"


@pytest.mark.parametrize("method", sorted(EXACT))
@pytest.mark.parametrize("case", cases("cyclic_cell"), ids=lambda case: case["name"])
def test_known_optima(case, method):
    result = sw.solve(sw.parse(case["problem"]), method, warm_start=False)
    assert (result.status, result.objective) == ("optimal", case["optimum"])


@pytest.mark.parametrize("seed", range(70))
def test_every_method_agrees_with_enumeration(seed):
    problem = awkward_cell(seed)
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)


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


@pytest.mark.parametrize(
    ("orders", "objective"),
    [({"M1": ["J1", "J2", "J1"]}, 21), ({"M1": ["J1", "J1"], "M2": ["J2"]}, 6)],
)
def test_rounds_wrap_round_and_a_lone_job_follows_itself(orders, objective):
    assert sw.check(CELL, {"machine_orders": orders}).objective == objective


@pytest.mark.parametrize(
    ("decision", "violation"),
    [
        ({"machine_orders": {"M1": ["J1", "J2"]}}, "J1 is scheduled 1 times, but a cycle has 2"),
        (
            {"machine_orders": {"M1": ["J1", "J1"], "M3": ["J2"]}},
            "M3 is not a machine of the problem",
        ),
        (
            {"machine_orders": {"M1": ["J1", "J1", "J2"]}, "cycle_time": 20},
            "the round on M1 takes 21, but the cycle time is 20",
        ),
        (
            {
                "operations": [
                    {"job": job, "start": start} for job, start in (("J1", 0), ("J1", 3), ("J2", 9))
                ]
            },
            "J2 starts on M1 at 9, before its setup after J1 ends at 10",
        ),
    ],
)
def test_each_violation_is_told_in_the_users_names(decision, violation):
    assert sw.check(CELL, decision).violations == (violation,)


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_an_added_constraint(build):
    built = build(CELL)
    add(built, built.assigned("J1", "O1", "M2") == 1)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", 18)


def test_tsplib(read):
    assert read(ATSP).setups == ((0, 1, 9), (9, 0, 2), (3, 9, 0))
    assert sw.solve(read(ATSP)).objective == 6
    for layout, weights in (
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_COL", "1 2 3"),
    ):
        assert read(HEADER.format("TSP", layout) + weights).setups == (
            (0, 1, 2),
            (1, 0, 3),
            (2, 3, 0),
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ATSP[:-12], "line 9: expected row 3 of 3, but the weights end"),
        (ATSP.replace("EOF", "7"), "more weights than a DIMENSION of 3"),
        (ATSP.replace("9999 2", "9999 x"), "line 8: expected a weight, got 'x'"),
        (ATSP.replace("EXPLICIT", "EUC_2D"), "EDGE_WEIGHT_TYPE: expected EXPLICIT, got 'EUC_2D'"),
        (ATSP.replace(": 3", ": 999999999"), "expected row 1 of 999999999"),
    ],
    ids=range(5),
)
def test_a_faulty_tsplib_file(read, content, message):
    with pytest.raises(sw.InputError, match=message):
        read(content)
