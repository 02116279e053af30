"""The charts, remarks and data frames of job shops with work centres, resources and choices."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import shopwright as sw
from shopwright.models.job_shop.chart import drawing
from shopwright.models.job_shop.report import remarks
from shopwright.plots.gantt import Panel, gantt
from shopwright.plots.titles import headline
from shopwright.solvers.core.outcome import Level

from support import audited, awkward_real_shop

PLANT = {
    "kind": "job_shop",
    "objective": ["cost", {"makespan": 1, "total_tardiness": 2}],
    "machines": [
        {"name": "lathe", "count": 50, "buffer": 0},
        {"name": "oven", "breaks": [[5, 6]], "setup_in_breaks": False},
    ],
    "resources": [
        {"name": "turner", "skills": ["turning"], "breaks": [[1, 2]]},
        {"name": "fitters", "capacity": 3, "breaks": [[9, 10]]},
        {"name": "gas", "stock": 40},
    ],
    "jobs": [
        {
            "name": "shaft",
            "due": 8,
            "labels": {"order": "<b>17</b>"},
            "operations": [
                {
                    "name": "turn",
                    "machine": "lathe",
                    "time": 3,
                    "needs": {"turning": 1},
                    "resumable": True,
                },
                {
                    "name": "harden",
                    "setup": 2,
                    "modes": [{"time": 9}, {"machine": "oven", "time": 5, "needs": {"gas": 10}}],
                },
            ],
        },
        {"name": "ring", "operations": [{"machine": "lathe", "time": 2, "needs": {"gas": 5}}]},
        {
            "name": "frame",
            "operations": [
                {"name": "fit", "time": 6, "needs": {"fitters": 2}},
                {"name": "wire", "time": 3, "needs": {"fitters": 1}, "after": []},
                {"name": "dry", "time": 2},
            ],
        },
        {"name": "guard", "due": 1, "reject_cost": 4, "operations": [{"time": 1}]},
    ],
}
PLAN = [
    {"job": "shaft", "operation": "turn", "start": 0, "unit": 1, "leave": 7},
    {"job": "shaft", "operation": "harden", "start": 7, "mode": 2},
    {"job": "ring", "operation": "O1", "start": 2, "unit": 7},
    {"job": "frame", "operation": "fit", "start": 0},
    {"job": "frame", "operation": "wire", "start": 2},
    {"job": "frame", "operation": "dry", "start": 6},
]


def checked(data, rows, **fields):
    problem = sw.parse(data)
    verdict = sw.check(problem, {"operations": rows, **fields})
    assert verdict.violations == ()
    return sw.Result(
        problem, "feasible", verdict.objective, None, "given", 0, None, verdict.solution
    )


@pytest.fixture(scope="module")
def plant():
    return checked(PLANT, PLAN, left_out=["guard"])


def project(seed, activities):
    """Activities at random times, with just enough of a crew for them."""
    rng = random.Random(seed)
    drawn = [(rng.randint(0, 99), rng.randint(0, 10), rng.randint(1, 5)) for _ in range(activities)]
    load = [sum(n for start, time, n in drawn if start <= t < start + time) for t in range(111)]
    operations = [
        {"name": f"A{k}", "time": time, "needs": {"crew": n}, "after": []}
        for k, (_, time, n) in enumerate(drawn)
    ]
    data = {
        "kind": "job_shop",
        "resources": [{"name": "crew", "capacity": max(2, *load)}],
        "jobs": [{"operations": operations}],
    }
    rows = [{"job": "J1", "operation": f"A{k}", "start": one[0]} for k, one in enumerate(drawn)]
    return checked(data, rows), load


def test_each_bar_is_on_its_unit_its_lane_and_its_person(plant):
    found = drawing(plant.problem, plant.solution)
    assert found.rows == [
        *("lathe #1", "lathe #7", "lathe (48 unused)", "oven"),
        *("no machine", "no machine", "turner"),
    ]
    assert sorted((bar.style, bar.row, bar.start, bar.end, bar.job) for bar in found.bars) == [
        ("break", 3, 5, 6, ""),
        ("break", 6, 1, 2, ""),
        ("passive", 0, 4, 7, "shaft"),
        ("pause", 0, 1, 2, "shaft"),
        ("setup", 3, 4, 5, "shaft"),
        ("setup", 3, 6, 7, "shaft"),
        ("work", 0, 0, 4, "shaft"),
        ("work", 1, 2, 4, "ring"),
        ("work", 3, 7, 12, "shaft"),
        ("work", 4, 0, 6, "frame"),
        ("work", 4, 6, 8, "frame"),
        ("work", 5, 2, 5, "frame"),
        ("work", 6, 0, 4, "shaft"),
    ]
    assert [(p.name, p.limit, p.steps) for p in found.profiles] == [
        ("fitters", 3, [(0, 2), (2, 3), (5, 2), (6, 0)]),
        ("gas", 40, [(0, 0), (2, 5), (7, 15)]),
    ]
    assert found.dues == {"shaft": 8}


def test_the_remarks(plant):
    assert dict(remarks(plant.problem, plant.solution)) == {
        "Last end": "12",
        "Left out": "guard",
        "Late jobs": "shaft by 4",
        "Blocked": "3 over all machines",
        # 15 of the 3 * 11 outside their break; the turner works for 3 of 11.
        "Busiest resource": "fitters, at 45% of capacity",
        "Stock used": "gas 15 of 40",
    }


def test_the_frame_keeps_its_order_and_types_where_rows_lack_a_field(plant):
    frame = plant.to_frame()
    assert " ".join(frame) == "job operation machine start end unit mode resources leave labels"
    assert [str(unit) for unit in frame["unit"]] == ["1", "<NA>", "7", "<NA>", "<NA>", "<NA>"]
    assert list(frame["resources"])[::5] == [{"turner": 1}, {}]
    assert list(frame["machine"].isna()) == [False] * 3 + [True] * 3


@pytest.mark.parametrize("seed", audited(5))
def test_lanes_are_few_and_the_profile_is_the_load(seed):
    result, load = project(seed, 40)
    found = drawing(result.problem, result.solution)
    for time in range(111):
        lanes = [bar.row for bar in found.bars if bar.start <= time < bar.end]
        assert len(lanes) == len(set(lanes))
        assert [n for t, n in found.profiles[0].steps if t <= time][-1] == load[time]
    # An activity of time 0 needs a lane too, if all others are in the middle of their work.
    at_once = (
        sum(other.start <= bar.start < other.end for other in found.bars)
        if bar.end > bar.start
        else 1 + sum(other.start < bar.start < other.end for other in found.bars)
        for bar in found.bars
    )
    assert len(found.rows) == max(at_once)


@pytest.mark.slow
def test_a_large_project_names_its_activities():
    result, _ = project(0, 120)
    named = {text.get_text() for text in result.plot().axes[0].texts}
    assert named >= {o.operation for o in result.solution.operations if o.end > o.start}


@pytest.mark.slow
def test_panels_with_different_rows_keep_their_text_apart_and_inside(plant):
    other = checked(
        PLANT,
        [row | {"unit": 2} if row["job"] == "ring" else row for row in PLAN[:3]]
        + [PLAN[3], PLAN[4] | {"start": 6}, PLAN[5] | {"start": 9}],
        left_out=["guard"],
    )
    panels = [Panel("long " * 40, drawing(r.problem, r.solution)) for r in (plant, other)]
    assert len(panels[0].drawing.rows) != len(panels[1].drawing.rows)
    figure = gantt(plant.problem, panels)
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    boxes = [part.get_tightbbox(renderer) for part in (*figure.axes, *figure.legends)]
    assert len(boxes) == 5
    assert all(above.y0 >= below.y1 for above, below in pairwise(boxes))
    for text in (text for axes in figure.axes for text in (*axes.texts, axes._left_title)):
        assert figure.bbox.contains(*text.get_window_extent(renderer).max)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["shaft", "ring", "frame"]


def test_the_title_has_each_level_and_the_first_gap(plant):
    result = replace(plant, bound=4, levels=(Level(4, 4), Level(20, 15)))
    assert headline(result) == (
        "Cost 4, then makespan + 2 * total tardiness = 20 (level 2: bound 15, gap 25.0%)"
    )


def nothing_made(**operation):
    job = {"reject_cost": 1, "due": 2, "operations": [{"time": 3, **operation}]}
    data = {"kind": "job_shop", "objective": "cost", "jobs": [job]}
    resources = [{"name": "crew", "capacity": 0}, {"name": "gas", "stock": 0}]
    return checked(data | {"resources": resources}, [], left_out=["J1"])


@pytest.mark.slow
@pytest.mark.parametrize("operation", [{}, {"machine": "saw"}])
def test_a_schedule_with_nothing_made(operation, tmp_path):
    result = nothing_made(**operation)
    figure = result.plot(tmp_path / "chart.png")
    assert "1 job left out" in figure.axes[0].texts[0].get_text()
    assert list(result.to_frame()) == ["job", "operation", "machine", "start", "end"]
    assert dict(remarks(result.problem, result.solution))["Left out"] == "J1"


@pytest.mark.slow
def test_the_page_explains_what_is_under_the_pointer(plant, page, tmp_path):
    def tip(time, down):
        place = page.evaluate(f"({{x: x({time}), y: {down}}})")
        page.hover("#chart", position=place)
        return page.inner_text("#tip").split("\n")

    plant.to_html(tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    uses = ["uses turner", "order: <b>17</b>"]
    assert tip(1.5, "y(0)") == ["shaft · turn", "lathe #1: 0 to 4", "due 8, late", *uses]
    assert tip(5, "y(0)")[1:4] == ["lathe #1: 4 to 7", "due 8, late", "it blocks the machine"]
    assert tip(3, "y(6)")[1:] == ["turner: 0 to 4", "due 8, late", "on lathe #1", *uses]
    assert tip(9, "y(3)")[3:5] == ["mode 2", "uses gas (10)"]
    assert tip(3, "profilesTop + 30") == ["fitters: 3 of 3 in use", "2 to 5"]
    assert tip(9, "profilesBottom - 20") == ["gas: 15 of 40 used up", "from 7"]
    assert page.inner_text("#legend") == "shaftringframe"

    nothing_made().to_html(tmp_path / "empty.html")
    page.goto((tmp_path / "empty.html").as_uri())
    assert tip(0.5, "profilesTop + 30") == ["crew: 0 of 0 in use", "from 0"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(20))
def test_no_two_marks_of_a_row_overlap_and_no_load_exceeds_its_limit(seed):
    result = sw.solve(awkward_real_shop(seed), "cp", workers=1)
    if result.solution is None:
        assert result.status == "infeasible"
        return
    found = drawing(result.problem, result.solution)
    taken = sorted(bar[:3] for bar in found.bars if bar.style in ("work", "setup", "passive"))
    assert all(0 <= start <= end for _, start, end in taken)
    assert all(a[2] <= b[1] for a, b in pairwise(taken) if a[0] == b[0])
    assert all(0 <= amount <= p.limit for p in found.profiles for _, amount in p.steps)
    assert all(text for _, text in remarks(result.problem, result.solution))
