import pickle
from fractions import Fraction

import jsonschema
import numpy as np
import pandas as pd
import pytest

import shopwright as sw

from support import FRAMES, cases, shop


def one(**operation):
    return {"kind": "job_shop", "jobs": [{"operations": [operation]}]}


def test_unnamed_parts_are_numbered():
    problem = shop(
        [("M10", 1), {"name": "bore", "machine": "M2", "time": 2}, ("M1", 3)], [("M1", 1)]
    )
    assert problem.job_names == ("J1", "J2")
    assert [o.name for o in problem.jobs[0].operations] == ["O1", "bore", "O3"]
    assert problem.machine_names == ("M1", "M2", "M10")


def test_the_schema_takes_files_as_people_write_them_and_refuses_faults():
    for schema in (sw.schema(), sw.schema("job_shop")):
        jsonschema.validate(cases("job_shop")[0]["problem"], schema)
        jsonschema.validate(sw.read(FRAMES).to_dict(), schema)
        for bad in (one(machine="A", time=-1), one(machine="A", tim=1), {"jobs": []}):
            with pytest.raises(jsonschema.ValidationError):
                jsonschema.validate(bad, schema)


def test_a_problem_is_immutable_hashable_and_picklable():
    problem = sw.read(FRAMES)
    with pytest.raises(ValueError, match="frozen"):
        problem.name = "other"
    with pytest.raises(TypeError):
        problem.jobs[0].operations[1].alternatives["mill"] = 0
    assert {problem: 1}[pickle.loads(pickle.dumps(problem))] == 1


def test_typed_classes_build_the_same_problem_and_raise_the_same_errors():
    typed = sw.JobShop(jobs=[sw.Job(operations=[sw.Operation(machine="A", time=2)])])
    assert typed == shop([("A", 2)])
    with pytest.raises(sw.InputError, match="time: expected a time of 0 or more"):
        sw.Operation(machine="A", time=-2)


@pytest.mark.parametrize("table", [list, np.array, pd.DataFrame])
@pytest.mark.parametrize("first", [0, 1])
def test_from_times(table, first):
    routes = [[first, first + 1], [first + 1, first]]
    problem = sw.JobShop.from_times(table([[3, 2.5], [1, 4]]), table(routes))
    assert problem == shop([("M1", 3), ("M2", 2.5)], [("M2", 1), ("M1", 4)])


def test_from_times_takes_top_level_fields():
    problem = sw.JobShop.from_times([[1]], [["A"]], name="one", objective="total_completion")
    assert (problem.name, problem.objective) == ("one", "total_completion")
    with pytest.raises(sw.InputError, match="the jobs come from the table"):
        sw.JobShop.from_times([[1]], [["A"]], jobs=[])


@pytest.mark.parametrize(
    ("times", "routes", "message"),
    [([[1, 2]], [[1]], "same shape"), ([1, 2], [1, 2], "a row for each job")],
)
def test_from_times_refuses_other_shapes(times, routes, message):
    with pytest.raises(sw.InputError, match=message):
        sw.JobShop.from_times(times, routes)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (one(machine="A", tme=1), r"jobs\[0\].operations\[0\]: unknown field 'tme'.*'time'"),
        (one(machine="A"), "expected 'machine' and 'time'"),
        (one(machine="A", time=1, alternatives={"B": 1}), "not both"),
        (one(alternatives={}), "at least one of 'alternatives'"),
        (one(alternatives={"A": -1}), r"alternatives.A: expected a time of 0 or more, got -1"),
        (one(machine="A", time="3"), "expected a number, got '3'"),
        (one(machine="A", time=True), "expected a number"),
        (one(machine="A", time=float("nan")), "finite"),
        (one(machine="A", time=0.1 + 0.2), "at most 6 decimal places"),
        (one(machine="A", time=Fraction(1, 3)), "at most 6 decimal places"),
        (one(machine="A", time=10**400), "at most 10\\^15"),
        (one(machine="saw ", time=1), "without spaces around it"),
        (one(machine=" ", time=1), "expected a name"),
        (one(machine="A\x1b[2J", time=1), "control characters"),
        (one(machine="A", time=1, after="O1"), "after: expected a list"),
        (one(machine="A", time=1, after=["O2"]), "unknown operation 'O2'"),
        (one(machine="A", time=1, after=["O1"]), "cycle: O1 -> O1"),
        ({**one(machine="saw", time=1), "machines": ["Saw"]}, "J1/O1: unknown machine.*'Saw'"),
        ({**one(machine="A", time=1), "machines": ["A", "A"]}, "'A' occurs more than once"),
        ({**one(machine="A", time=1), "objective": "idle"}, "unknown objective 'idle'"),
        ({**one(machine="A", time=1), "format": 2}, "reads format 1, got 2"),
        ({"kind": "jobshop"}, "did you mean 'job_shop'"),
        ({"jobs": []}, "kind: this field is required"),
        ({"kind": "job_shop"}, "jobs: this field is required"),
        ({"kind": "job_shop", "jobs": []}, "at least one job"),
        ({"kind": "job_shop", "jobs": [{"operations": []}]}, "at least one operation"),
        ({"kind": "job_shop", "jobs": [3]}, r"jobs\[0\]: expected an object, got 3"),
        ([], "expected an object"),
    ],
)
def test_bad_input_is_named(data, message):
    with pytest.raises(sw.InputError, match=message):
        sw.parse(data)


def test_a_cycle_is_listed():
    with pytest.raises(sw.InputError, match="cycle: O1 -> O2 -> O3 -> O1"):
        shop([{"machine": "A", "time": 1, "after": ["O3"]}, ("A", 1), ("A", 1)])


def test_a_name_may_not_collide_with_a_default_one():
    with pytest.raises(sw.InputError, match="'O2' occurs more than once"):
        shop([{"name": "O2", "machine": "A", "time": 1}, ("A", 1)])


def test_the_generator_is_seeded_and_checks_its_options():
    first, again, other = (sw.generate("job_shop", jobs=4, machines=3, seed=s) for s in (1, 1, 2))
    assert first == again != other
    assert first.describe() == "4 jobs, 3 machines, 12 operations"
    with pytest.raises(sw.InputError, match="did you mean 'flexibility'"):
        sw.generate("job_shop", flexible=1)
    with pytest.raises(sw.InputError, match="at most 1,000,000 operations"):
        sw.generate("job_shop", jobs=10**9)
