"""Bad input in the fields of a real shop: each fault is refused with its path."""

import json

import jsonschema
import pytest

import shopwright as sw
from shopwright.models.core import limits

from support import cases

FIRST = "jobs[0].operations[0]"
LINK = {"from": "shaft/turn", "to": "shaft/harden"}
FITTER = {"name": "Ana", "skills": ["fitting"]}


def data(turn=None, job=None, lathe=None, **fields):
    operations = [
        {"name": "turn", "machine": "lathe", "time": 4, **(turn or {})},
        {"name": "harden", "machine": "oven", "time": 6},
    ]
    jobs = [
        {"name": "shaft", "operations": operations, **(job or {})},
        {"name": "gear", "operations": [{"time": 1}]},
    ]
    machines = [{"name": "lathe", **(lathe or {})}, "oven"]
    return {"kind": "job_shop", "machines": machines, "jobs": jobs, **fields}


def modes(*ways):
    return {"machine": None, "time": None, "modes": list(ways)}


def refusal(problem):
    with pytest.raises(sw.InputError) as caught:
        sw.parse(problem)
    return str(caught.value)


FORK = [
    {"name": "cut", "machine": "lathe", "time": 1},
    *({"machine": "oven", "time": 1, "after": ["cut"]} for _ in range(2)),
]
FAULTS = [
    (data(lathe={"count": 0}), "machines[0].count", "1"),
    (data(lathe={"count": 1.5}), "machines[0].count", "integer"),
    (data(lathe={"count": True}), "machines[0].count", "a number"),
    (data(lathe={"cuont": 2}), "machines[0]", "did you mean 'count'"),
    (data(lathe={"buffer": -1}), "machines[0].buffer", "0"),
    (data(lathe={"no_idle": True, "breaks": [[1, 2]]}), "machines[0]", "cannot have 'no_idle'"),
    (data(lathe={"buffer": 1}, job={"operations": FORK}), FIRST, "several successors"),
    (data(blocking=True, job={"transfer_batches": 2}), FIRST, "limited 'buffer'"),
    (data(resources=["crane", "crane"]), "resources", "more than once"),
    (data(resources=["oven"]), "resources[0].name", "a machine's name"),
    (data(resources=[FITTER, "fitting"]), "resources[1].name", "a skill's name"),
    (data(resources=[FITTER | {"stock": 1}]), "resources[0]", "cannot have 'skills'"),
    (data(resources=[{"name": "gas", "stock": 1, "capacity": 1}]), "resources[0]", "'capacity'"),
    (data(resources=[{"name": "gas", "stock": 1, "breaks": [[0, 1]]}]), "resources[0]", "'breaks'"),
    (data(resources=[{"name": "gas", "stock": 0.5}]), "resources[0].stock", "integer"),
    (data({"needs": {"crane": 1}}), f"{FIRST}.needs", "there are no 'resources'"),
    (data({"needs": {"fiting": 1}}, resources=[FITTER]), f"{FIRST}.needs", "mean 'fitting'"),
    (data({"needs": {"Ana": 0.5}}, resources=[FITTER]), f"{FIRST}.needs.Ana", "integer"),
    (
        data(modes({"time": 1, "needs": {"Anna": 1}}), resources=[FITTER]),
        f"{FIRST}.modes[0].needs",
        "mean 'Ana'",
    ),
    (data(modes({"time": 1, "machine": "ovne"})), "shaft/turn", "did you mean 'oven'"),
    (data(modes({"machine": "oven"})), f"{FIRST}.modes[0].time", "required"),
    (data(modes({"time": 1, "cost": -1})), f"{FIRST}.modes[0].cost", "0 or more"),
    (data(modes()), f"{FIRST}.modes", "at least 1"),
    (data({"modes": [{"time": 1}]}), FIRST, "'modes' without 'machine'"),
    (data({"time": None}), FIRST, "'time'"),
    (data({"start": -1}), f"{FIRST}.start", "0 or more"),
    (data({"lag": 3, "max_lag": 2}), FIRST, "less than 'lag'"),
    (data({"max_lag": 2}, {"transfer_batches": 2}), FIRST, "'max_lag' beside"),
    (data(job={"transfer_batches": 2}, no_wait=True), "jobs[0].transfer_batches", "'no_wait'"),
    (data(job={"after": ["gaer"]}), "jobs[0].after", "did you mean 'gear'"),
    (data(job={"after": ["shaft"]}), "jobs[0].after", "cycle: shaft -> shaft"),
    (data(links=[LINK | {"to": "shaft/hardn"}]), "links[0].to", "mean 'shaft/harden'"),
    (data(links=[LINK | {"from": ["shaft", "trun"]}]), "links[0].from", "mean 'shaft/turn'"),
    (data(links=[LINK | {"from": 3}]), "links[0].from", '"job/operation"'),
    (data(links=[LINK | {"to": "shaft/turn"}]), "links[0]", "twice"),
    (data(links=[LINK | {"type": "end_strat"}]), "links[0].type", "'end_start'"),
    (data(links=[LINK | {"machine": "oven"}]), "links[0].machine", "'same'"),
    (data(links=[LINK | {"max": -1}]), "links[0]", "less than 'min'"),
    (data(job={"reject_cost": 1}), "jobs[0].reject_cost", "no term 'cost'"),
    (data(job={"reject_cost": 1, "one_of": "x"}, objective="cost"), "jobs[0]", "not both"),
    (data(job={"labels": {"order": [1]}}), "jobs[0].labels.order", "text, a number"),
    (data(objective={"makespn": 1}), "objective", "did you mean 'makespan'"),
    (data(objective=["makespan", {"cost": -1}]), "objective", "cost: expected a weight of 0"),
    (data(objective=[["makespan"]]), "objective", "weights by term"),
    (data(objective={}), "objective", "weights by term"),
    (data(objective=[]), "objective", "1 to 20 levels"),
]


@pytest.mark.parametrize(("problem", "path", "words"), FAULTS, ids=[f[1] for f in FAULTS])
def test_a_fault_is_refused_with_its_path(problem, path, words):
    found, _, fault = refusal(problem).partition(": ")
    assert found == path
    assert words in fault


def test_max_lateness_needs_a_due_job_that_is_made():
    objective = ["max_lateness", "cost"]
    optional = data(job={"due": 3, "reject_cost": 1}, objective=objective)
    assert "certain to be made" in refusal(optional)
    assert sw.parse(data(job={"due": 3, "one_of": "x"}, objective=objective)).jobs[0].due == 3


def test_a_skill_may_be_named_like_a_machine():
    problem = data({"needs": {"lathe": 1}}, resources=[{"name": "Ana", "skills": ["lathe"]}])
    assert sw.parse(problem).resources[0].skills == ("lathe",)


def test_a_label_in_a_file_may_have_decimals(read):
    assert read(json.dumps(data(labels={"kg": 2.5}))).to_dict()["labels"] == {"kg": 2.5}


def table(size):
    return dict.fromkeys(range(size))


@pytest.mark.parametrize(
    ("build", "most", "path"),
    [
        (lambda n: data(resources=[None] * n), limits.MOST_RESOURCES, "resources"),
        (lambda n: data(links=[None] * n), 1_000_000, "links"),
        (lambda n: data(modes(*[None] * n)), limits.MOST_MODES, f"{FIRST}.modes"),
        (lambda n: data({"needs": table(n)}), limits.MOST_RESOURCES, f"{FIRST}.needs"),
        (
            lambda n: data(resources=[{"name": "Ana", "skills": [None] * n}]),
            limits.MOST_SKILLS,
            "resources[0].skills",
        ),
        (lambda n: data(labels=table(n)), limits.MOST_LABELS, "labels"),
    ],
)
def test_too_many_entries_are_refused_before_one_is_read(build, most, path):
    """Each entry is a fault too, and none of them is reported."""
    assert refusal(build(most + 1)) == f"{path}: expected at most {most:,}, got {most + 1:,}"


def test_the_other_limits():
    operations = [{"modes": [None] * 1000}] * 2001
    assert "2,000,000 modes in all" in refusal(data(job={"operations": operations}))
    assert refusal(data(lathe={"count": limits.MOST_UNITS + 1})).startswith("machines[0].count")
    assert "1 to 20 levels" in refusal(data(objective=["makespan"] * 21))


def test_the_schema_takes_real_shops_and_has_their_limits():
    validator = jsonschema.Draft202012Validator(sw.schema("job_shop"))
    for case in cases("real_shop")[::10]:
        validator.validate(case["problem"])
    for bad in (
        data(lathe={"count": 0}),
        data(lathe={"count": limits.MOST_UNITS + 1}),
        data({"modes": []}),
        data(labels={str(k): k for k in range(101)}),
        data(links=[{"from_": "a/b", "to": "a/c"}]),
        data(objective=[{"cost": -1}]),
    ):
        assert not validator.is_valid(bad)
