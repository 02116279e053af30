import random

import pytest

import shopwright as sw
from shopwright.models.lot_sizing.instance import LotSizingInstance
from shopwright.solvers.lot_sizing.vehicles import sizes_within

from support import add, assert_all_methods_agree, audited, awkward_lot_sizing, cases

EXACT = {"auto", "branch_and_bound", "cp", "mip", "enumerate", "geometric", "dynamic_programming"}
CASES = {case["name"]: case for case in cases("lot_sizing_worked") + cases("lot_sizing")}


def lot(units, times, sublots=None, job=None, **fields):
    return sw.LotSizing(
        jobs=[{"units": units, "times": times, "sublots": sublots, **(job or {})}], **fields
    )


def close(value):
    return pytest.approx(value, rel=3e-6, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "mip", "cp"])
@pytest.mark.parametrize("name", CASES)
def test_known_optima(name, method):
    result = sw.solve(sw.parse(CASES[name]["problem"]), method, warm_start=method == "auto")
    optimum = CASES[name]["optimum"]
    assert (result.status, result.objective) == (
        "infeasible" if optimum is None else "optimal",
        optimum,
    )


@pytest.mark.parametrize("seed", audited(60))
def test_every_method_agrees_with_enumeration(seed, caplog):
    problem = awkward_lot_sizing(seed)
    assert_all_methods_agree(problem, sw.solve(problem, "enumerate").objective, EXACT, seed)
    assert not [record for record in caplog.records if record.name != "shopwright"]


@pytest.mark.parametrize("seed", audited(100))
def test_the_recurrence_and_the_labels_agree_on_larger_lots(seed):
    rng = random.Random(seed)
    options = {
        "setups": 0.4,
        "transfers": 0.5,
        "capacities": 0.3,
        "min_time": 0,
        "units": rng.randint(5, 40),
    }
    mode, sublots = rng.choice(["attached", "detached"]), rng.choice([0, 2, 5])
    problem = sw.generate("lot_sizing", seed=seed, setup_mode=mode, sublots=sublots, **options)
    result = sw.solve(problem, "trietsch")

    def reaches(makespan, limit):
        job = problem.jobs[0].model_copy(update={"sublots": limit})
        lots = LotSizingInstance(problem.model_copy(update={"jobs": (job,)}))
        return sizes_within(lots, lots.scale.ticks(makespan), lambda: None) is not None

    count = result.solution.most_sublots
    assert reaches(result.objective, count)
    assert result.status == "optimal" or problem.jobs[0].setup(0).first_per_unit
    if not problem.jobs[0].setup(0).first_per_unit:
        assert not reaches(result.objective - 1, sublots or None)
        assert count == 1 or not reaches(result.objective, count - 1)


@pytest.mark.parametrize("seed", audited(40))
def test_continuous_sizes_agree_with_the_mip_and_are_never_worse_than_whole_ones(seed):
    problem = awkward_lot_sizing(seed, continuous=True)
    mip = sw.solve(problem, "mip", warm_start=False)
    assert mip.status == "optimal"
    for method in sw.methods(problem):
        result = sw.solve(problem, method)
        assert result.bound <= mip.objective * (1 + 3e-6) + 1e-6, method
        assert method not in EXACT or (result.status, result.objective) == (
            "optimal",
            close(mip.objective),
        ), method
    if problem.sizes != "equal":
        whole = sw.solve(problem.model_copy(update={"continuous": False}))
        assert mip.objective <= whole.objective * (1 + 3e-6) + 1e-6


@pytest.mark.parametrize("seed", audited(40))
def test_the_closed_forms_agree_with_the_mip(seed):
    rng = random.Random(seed)
    times = [rng.randint(0, 6) for _ in range(rng.choice([2, 3, 3]))]
    problem = lot(30, times, rng.randint(1, 4), continuous=True, idling=rng.random() < 0.7)
    assert sw.solve(problem, "geometric").objective == close(
        sw.solve(problem, "mip", warm_start=False).objective
    )


def test_continuous_sizes_are_geometric():
    result = sw.solve(lot(70, [1, 2], 3, continuous=True))
    assert (result.objective, result.solution.sublots) == (150, {"J1": ((10, 20, 40),)})


@pytest.mark.parametrize(
    ("name", "method", "value"),
    [
        ("largest-sublot-first-fails-with-vehicles", "largest_sublot", 18),
        ("three-machine-rule-fails-on-whole-units", "three_machines", 21),
    ],
)
def test_what_the_source_calls_optimal_but_is_not_says_feasible(name, method, value):
    result = sw.solve(sw.parse(CASES[name]["problem"]), method)
    assert (result.status, result.objective) == ("feasible", value)


def test_a_billion_items():
    # The second machine waits for the first sublot only, and the next may be 1.5 times the last.
    def reach(first):
        sent = first
        for _ in range(49):
            sent = first + 3 * sent // 2
        return sent

    first = next(size for size in range(1, 9) if reach(size) >= 10**9)
    result, unlimited = (sw.solve(lot(10**9, [2, 3], sublots)) for sublots in (50, None))
    assert (result.status, result.objective) == ("optimal", 3 * 10**9 + 2 * first)
    assert (unlimited.status, unlimited.objective) == ("optimal", 3 * 10**9 + 2)


@pytest.mark.slow
def test_more_sublots_than_can_be_listed_prove_nothing():
    result = sw.solve(lot(10**6, [1, 1]))
    assert (result.status, result.objective, result.bound) == ("feasible", 10**6 + 50, 10**6 + 1)
    assert "limit 'sublots'" in result.message


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_the_models_do_not_grow_with_the_items(build):
    def size(units):
        model = build(lot(units, [2, 1, 3], 4, vehicles=2, return_time=3)).model
        return (
            (model.nvariables(), model.nconstraints())
            if build is sw.build_mip
            else (len(model.proto.variables), len(model.proto.constraints))
        )

    assert size(10) == size(10**8)


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_added_constraints_on_sizes_and_times(build):
    built = build(lot(15, [2, 3], 2))
    add(built, built.sublot_size("J1", 1) >= 10, built.start("J1", "O1") >= 1000)
    result = built.solve()
    assert (result.status, result.objective, result.solution.sublots) == (
        "optimal",
        1065,
        {"J1": ((10, 5),)},
    )


def test_sublots_that_gain_nothing_are_joined():
    for method in ("auto", "mip", "cp"):
        result = sw.solve(lot(6, [0, 5, 0], 6), method, warm_start=False)
        assert result.solution.sublots == {"J1": ((6,), (6,))}


def test_crosscheck():
    assert sw.crosscheck(sw.parse(CASES["dyntar-4.2.4"]["problem"])).passed


def test_cp_sats_presolve_cannot_overflow_on_long_transfers():
    job = {"times": [13, 1, 0], "units": 5, "sublots": 9, "transfer": {"time": 999999999.999}}
    problem = sw.LotSizing(jobs=[job], vehicles=2, return_time=4)
    result = sw.solve(problem, "cp", warm_start=False, workers=1)
    assert (result.status, result.objective) == ("optimal", 2000000065.998)


def test_the_mip_proves_nothing_about_times_that_are_lost_in_its_tolerance():
    setups = [
        {"first": 0.001, "first_per_unit": 1, "each": 999999999.999, "each_per_unit": 1},
        {"first": 1, "first_per_unit": 0.007, "each": 0.007, "each_per_unit": 13},
    ]
    job = {"times": [10**9, 0.001], "units": 4, "sublots": 2, "setups": setups}
    fields = {"sizes": "consistent", "setup_mode": "detached", "vehicles": 1, "return_time": 12}
    problem = sw.LotSizing(jobs=[job], continuous=True, **fields)
    result = sw.solve(problem, "mip", warm_start=False, workers=1)
    assert (result.bound or 0) <= 5000000008.004
    assert "too many digits" in result.message
