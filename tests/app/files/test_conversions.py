import json

import pytest

import shopwright as sw

from support import ROOT, shop_with_fields, step


def test_a_flow_shop_keeps_its_dates_as_a_job_shop_and_back(tmp_path):
    line = sw.read(ROOT / "examples" / "print_works.json")
    as_shop = sw.read(ROOT / "examples" / "print_works.json", "job_shop")
    (tmp_path / "shop.json").write_text(as_shop.model_dump_json(exclude_none=True))
    assert sw.read(tmp_path / "shop.json", "flow_shop") == line
    lagging = shop_with_fields(({}, step("A", 1, lag=1), ("B", 1)))
    (tmp_path / "shop.json").write_text(lagging.model_dump_json(exclude_none=True))
    with pytest.raises(sw.InputError, match="J1 has 'lag'"):
        sw.read(tmp_path / "shop.json", "flow_shop")


LINE = {
    "kind": "flow_shop",
    "objective": ["makespan", {"total_setup": 2}],
    "machines": ["saw", "oven", "press"],
    "changeovers": {"saw": {"red": {"J2": 3}}},
    "labels": {"plant": "north"},
    "jobs": [
        {"times": [1, 2, 3], "family": "red", "deadline": 30, "labels": {"order": 7}},
        {"times": [3, 2, 1]},
    ],
}


@pytest.mark.parametrize(
    ("fields", "oven"),
    [({"buffers": [None, 0]}, {"buffer": 0}), ({"no_idle": ["oven"]}, {"no_idle": True})],
)
def test_a_real_line_as_a_job_shop_and_back(read, fields, oven):
    shop = read(json.dumps(LINE | fields), kind="job_shop")
    assert shop.to_dict()["machines"] == ["saw", {"name": "oven", **oven}, "press"]
    assert [{step.family for step in job.operations} for job in shop.jobs] == [{"red"}, {"J2"}]
    assert read(json.dumps(shop.to_dict()), kind="flow_shop") == sw.parse(LINE | fields)


def as_line(read, second=None, job=None, **fields):
    operations = [{"machine": "A", "time": 1}, {"machine": "B", "time": 2, **(second or {})}]
    shop = {"kind": "job_shop", "jobs": [{"operations": operations, **(job or {})}], **fields}
    return read(json.dumps(shop), kind="flow_shop")


def test_blocking_becomes_buffers(read):
    assert as_line(read, blocking=True).buffers == (0,)


@pytest.mark.parametrize(
    ("fields", "word"),
    [
        ({"machines": [{"name": "A", "count": 2}, "B"]}, "count"),
        ({"machines": [{"name": "A", "family": "red"}, "B"]}, "family"),
        ({"machines": [{"name": "A", "labels": {"hall": 1}}, "B"]}, "labels"),
        ({"resources": ["crane"]}, "resources"),
        ({"links": [{"from": "J1/O1", "to": "J1/O2", "min": 1}]}, "links"),
        ({"changeovers": {"A": {"J1": {"red": 1}}}}, "family"),
        ({"job": {"any_order": True}}, "any_order"),
        ({"job": {"one_of": "x"}}, "one_of"),
        ({"second": {"family": "red"}}, "family"),
        ({"second": {"start": 4}}, "start"),
        ({"second": {"machine": None}}, "without a machine"),
        ({"objective": {"makespan": 1, "cost": 1}}, "cost"),
    ],
)
def test_what_a_flow_shop_cannot_say_is_refused(read, fields, word):
    with pytest.raises(sw.InputError, match=word):
        as_line(read, **fields)
