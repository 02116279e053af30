"""Why a changed model has no schedule."""

import random

import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import AWKWARD, audited, shop, shop_with_fields

both = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
SMALL = shop([("A", 3), ("B", 2), ("C", 2)], [("A", 2), ("C", 1), ("B", 4)], [("B", 4), ("C", 3)])


def require(built, name, constraint):
    if isinstance(built, sw.CpModel):
        built.model.add(constraint).with_name(name)
    else:
        built.model.add_component(name, pyo.Constraint(expr=constraint))


@both
@pytest.mark.parametrize("seed", audited(8))
def test_the_set_is_infeasible_and_no_part_of_it_is(build, seed):
    rng, steps = random.Random(seed), [(job, o) for job in ("J1", "J2", "J3") for o in ("O1", "O2")]
    rules = {
        f"rule_{k}": (*rng.sample(steps, 2), rng.choice([None, rng.randint(4, 9)]))
        for k in range(7)
    }

    def model_with(names):
        built = build(SMALL)
        for name in names:
            a, b, date = rules[name]
            require(built, name, built.end(*a) <= (built.start(*b) if date is None else date))
        return built

    conflict = model_with(rules).conflict(workers=1)
    result = model_with(conflict or rules).solve(workers=1)
    assert conflict.minimal
    assert (result.status == "infeasible") == bool(conflict)
    for name in conflict:
        assert name in result.message
        assert model_with(set(conflict) - {name}).solve(workers=1).solution is not None


def test_members_fixings_bounds_and_edits_are_named_and_left_as_they_were():
    mip = sw.build_mip(SMALL)
    model = mip.model
    model.due = pyo.Constraint(["J1", "J3"], rule=lambda _, job: mip.end(job, "O2") <= 12)
    mip.start("J2", "O1").fix(1)
    mip.start("J3", "O1").setlb(2)
    model.before["J1", "O1", "J2", "O1"].fix(0)
    model.precedence["J1", "O1", "O2"].set_value(mip.end("J1", "O1") + 5 <= mip.start("J1", "O2"))
    shown, values = str(mip), [v.value for v in model.component_data_objects(pyo.Var)]
    assert set(mip.conflict()) - {"before[J1,O1,J2,O1]"} == {
        *("due[J1]", "precedence[J1,O1,O2]", "start[J2,O1]")
    }
    assert (str(mip), [v.value for v in model.component_data_objects(pyo.Var)]) == (shown, values)
    mip.start("J2", "O1").unfix()
    mip.start("J3", "O1").setlb(6)
    assert mip.conflict() == ["due[J3]", "start[J3,O1]"]


def test_cp_sat_names_what_has_no_name():
    cp = sw.build_cp(SMALL)
    cp.model.add(cp.start("J3", "O1") <= 50)
    early = cp.model.new_bool_var("early")
    index = cp.model.add(cp.start("J1", "O1") <= 1).only_enforce_if(early).index
    cp.model.add_assumption(early)
    cp.start("J2", "O1").proto.domain[1] = 1
    names = [f"constraint {index} (start[J1,O1] <= 1 if early)", "start[J2,O1]", "assumption early"]
    assert cp.conflict(workers=1) == names


@both
@pytest.mark.parametrize("make", AWKWARD)
def test_in_every_kind(build, make):
    built = build(make(2, jobs=2, machines=2))
    require(built, "loose", built.objective <= 10**5)
    require(built, "tight", built.objective <= -1000)
    result = built.solve(workers=1)
    assert built.conflict(workers=1) == ["tight"] or result.status == "unknown"
    assert result.status == "unknown" or result.message.endswith("tight cannot hold")


@both
def test_without_time_the_set_is_not_called_minimal(build, caplog):
    built = build(SMALL)
    require(built, "one", built.start("J1", "O1") <= 1)
    require(built, "two", built.start("J2", "O1") <= 1)
    conflict = built.conflict(time_limit=0)
    assert (conflict, conflict.minimal) == (["one", "two"], False)
    assert "may not be minimal" in conflict.message
    assert conflict.message in caplog.text


@both
def test_no_constraint_is_blamed_for_the_problem_itself(build):
    late = [({"deadline": 7}, ("A", 2), ("B", 2)) for _ in range(3)]
    built = build(shop_with_fields(*late))
    require(built, "mine", built.start("J1", "O1") >= 1)
    assert (built.conflict(workers=1), built.solve(workers=1).status) == ([], "infeasible")
