"""A feature that nobody has heard of is refused by everything, and ignored by nothing."""

from collections import namedtuple
from dataclasses import replace

import pytest
from pydantic import create_model

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop import timing
from shopwright.models.shop.records import Operation
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.registry import KINDS

from support import FRAMES

REFUSAL = "it cannot honour 'curfew'"


def with_curfew(record, value):
    """The same record, of a class that has one field more."""
    extended = create_model("Extended", __base__=type(record), curfew=(int | None, None))
    return extended.model_construct(**dict(record), curfew=value)


def on_the_problem(problem, value):
    return with_curfew(problem, value)


def on_a_job(problem, value):
    *others, last = problem.jobs
    return problem.model_copy(update={"jobs": (*others, with_curfew(last, value))})


def on_an_operation(problem, value):
    *others, last = problem.jobs
    operations = (*last.operations[:-1], with_curfew(last.operations[-1], value))
    jobs = (*others, last.model_copy(update={"operations": operations}))
    return problem.model_copy(update={"jobs": jobs})


PLACES = [(kind, place) for kind in KINDS for place in (on_the_problem, on_a_job)]
PLACES += [(kind, on_an_operation) for kind in ("job_shop", "fuzzy_job_shop")]


@pytest.mark.parametrize(("kind", "place"), PLACES)
def test_a_new_field_is_refused_by_every_method_model_and_bound(kind, place):
    problem, entry = place(sw.generate(kind, jobs=2, machines=2), 5), KINDS[kind]
    assert sw.methods(problem) == []
    for method in entry.methods:
        with pytest.raises(sw.UnsupportedError, match=REFUSAL):
            sw.solve(problem, method.name)
    for build in (sw.build_mip, sw.build_cp):
        with pytest.raises(sw.UnsupportedError):
            build(problem)
    with pytest.raises(sw.UnsupportedError, match=f"no lower bound applies: {REFUSAL}"):
        entry.lower_bounds(entry.prepare(problem))


@pytest.mark.parametrize(("kind", "place"), PLACES)
def test_a_new_field_that_is_left_out_changes_nothing(kind, place):
    problem = sw.generate(kind, jobs=2, machines=2)
    assert sw.methods(place(problem, None)) == sw.methods(problem)


def test_a_new_attribute_of_a_primitive_is_refused_by_the_retiming_too():
    extended = namedtuple(
        "Extended",
        [*Operation._fields, "curfew"],
        defaults=[*Operation._field_defaults.values(), 0],
    )
    plain = translate(sw.read(FRAMES))
    solution = sw.solve(sw.read(FRAMES), "spt").solution
    unused, used = (
        replace(plain, operations=[extended(*o, value) for o in plain.operations])
        for value in (0, 5)
    )
    assert JOB_SHOP.applicable(unused) == JOB_SHOP.applicable(plain)
    assert {method.refusal(used) for method in JOB_SHOP.methods} == {REFUSAL}
    assert unused.plan(solution) == plain.plan(solution)
    for retime in (lambda: used.plan(solution), lambda: timing.PartialSchedule(used)):
        with pytest.raises(sw.UnsupportedError, match=REFUSAL):
            retime()


def test_a_new_field_is_refused_by_the_slack():
    problem = sw.read(FRAMES)
    solution = sw.check(on_an_operation(problem, 5), sw.solve(problem, "spt")).solution
    with pytest.raises(sw.UnsupportedError, match=REFUSAL):
        solution.with_slack()


def test_a_refusal_names_only_what_is_missing_and_offers_the_other_methods():
    problem = sw.generate("job_shop", releases=1, any_order=1, objective="total_completion")
    wanted = "it cannot honour 'any_order' or 'objective' total_completion; use auto, cp, mip"
    with pytest.raises(sw.UnsupportedError, match=f"tabu does not apply: {wanted}"):
        sw.solve(problem, "tabu")
