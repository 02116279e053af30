"""Charts with a calendar, and the page's filters."""

from datetime import datetime
from itertools import pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import shopwright as sw
from shopwright.models.job_shop.chart import drawing
from shopwright.plots import time_axis
from shopwright.plots.stretches import working_stretches

# From Friday 06:00. The clock goes forward on Sunday, so Monday 06:00 is 71 hours later.
WEEKEND = {
    "kind": "job_shop",
    "calendar": {
        "start": "2027-03-26T06:00",
        "unit": "hours",
        "timezone": "Europe/Prague",
        "shifts": {
            "early": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
            "late": [{"days": "Mon-Fri", "from": "14:00", "to": "22:00"}],
        },
    },
    "machines": [
        {"name": "saw", "shifts": "early"},
        {"name": "<i>mill</i>", "shifts": ["early", "late"], "count": 2},
        "oven",
    ],
    "jobs": [
        {
            "name": "A-1",
            "due": "2027-03-26",
            "labels": {"product": "Flange"},
            "operations": [
                {"name": "cut", "machine": "saw", "time": 10, "resumable": True},
                {"name": "face", "machine": "<i>mill</i>", "time": 6},
            ],
        },
        {
            "name": "A-12",
            "due": "2027-03-29",
            "labels": {"product": "Shaft"},
            "operations": [{"name": "bake", "machine": "oven", "time": 12}],
        },
    ],
}
ROWS = [
    {"job": "A-1", "operation": "cut", "start": 0},
    {"job": "A-1", "operation": "face", "start": 73, "unit": 1},
    {"job": "A-12", "operation": "bake", "start": 0},
]


@pytest.fixture(scope="module")
def result():
    problem = sw.parse(WEEKEND)
    verdict = sw.check(problem, {"operations": ROWS})
    assert verdict.violations == ()
    return sw.Result(problem, "feasible", 79, None, "given", 0, None, verdict.solution)


@pytest.fixture
def chart(result, page, tmp_path):
    result.to_html(tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    return page


def place(page, time, row):
    return page.evaluate(f"({{x: x({time}), y: y({row})}})")


def rows_shown(page):
    return page.evaluate("rows.map((row) => data.rows[row])")


def test_only_the_time_in_which_no_shift_works_is_folded(result):
    found = drawing(result.problem, result.solution)
    assert found.time_off == [(16, 71), (87, 89)]
    scale = time_axis.Scale(found.span, found.time_off)
    assert scale.length(0, 16) == 16
    assert scale.length(71, 79) == pytest.approx(8)
    assert 0 < scale.length(16, 71) < 1
    assert scale.times(scale.positions([3, 40, 75, 200])) == pytest.approx([3, 40, 75, 200])


def test_an_operation_is_drawn_in_the_stretches_in_which_it_is_worked_on(result):
    stretches = working_stretches(drawing(result.problem, result.solution).bars)
    assert {bar.detail: own for bar, own in stretches} == {
        "cut": [(0, 8), (71, 73)],
        "face": [(73, 79)],
        "bake": [(0, 12)],
    }


def test_a_crew_is_not_in_use_during_its_time_off():
    job = {"operations": [{"time": 10, "resumable": True, "needs": {"crew": 2}}]}
    crew = {"name": "crew", "capacity": 3, "shifts": "early"}
    solved = sw.solve(sw.parse(WEEKEND | {"machines": None, "resources": [crew], "jobs": [job]}))
    found = drawing(solved.problem, solved.solution)
    assert found.profiles[0].steps == [(0, 2), (8, 0), (71, 2), (73, 0)]
    assert found.time_off == [(8, 71)]


def test_days_are_labelled_at_midnight_across_a_clock_change(result):
    clock = time_axis.wall_clock(drawing(result.problem, result.solution))
    labels = time_axis.date_labels(clock, time_axis.Scale(79), 79, room=20)
    assert labels == {18: "Sat\n27 Mar", 42: "Sun\n28 Mar", 65: "Mon\n29 Mar"}


@pytest.mark.parametrize("zone", ["Europe/Prague", "America/Santiago", "Australia/Lord_Howe"])
def test_every_label_of_a_year_is_the_calendars_date(zone):
    calendar = {"start": "2027-01-01T06:10", "timezone": zone}
    job = {"operations": [{"machine": "kiln", "time": 525_600}]}
    solved = sw.solve(sw.parse({"kind": "job_shop", "calendar": calendar, "jobs": [job]}))
    found = drawing(solved.problem, solved.solution)
    clock = time_axis.wall_clock(found)
    assert len(clock.settings) == 3
    labels = time_axis.date_labels(clock, time_axis.Scale(found.span), found.span, room=350)
    assert len(labels) > 1400
    for time, label in labels.items():
        assert f"{found.date(time):%H:%M}" == label[:5]


@pytest.mark.slow
@pytest.mark.parametrize("fold", [False, True])
def test_the_pictures_labels_are_dates_that_do_not_overlap(result, fold):
    figure = result.plot(fold=fold)
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    (axes,) = figure.axes
    labels = axes.get_xticklabels()
    assert any("Mon 29 Mar" in label.get_text() for label in labels)
    boxes = [label.get_window_extent(renderer) for label in labels]
    assert all(first.x1 < second.x0 for first, second in pairwise(boxes))
    assert axes.get_xlabel() == "26 Mar 2027 to 29 Mar 2027, Europe/Prague"
    night, whole = (axes.transData.transform([(a, 0), (b, 0)]) for a, b in ((16, 71), (0, 79)))
    share = (night[1][0] - night[0][0]) / (whole[1][0] - whole[0][0])
    assert share < 0.05 if fold else share == pytest.approx(55 / 79)


@pytest.mark.slow
def test_the_page_speaks_in_dates_folded_or_not(chart, result):
    date = drawing(result.problem, result.solution).date
    for is_folded in (False, True):
        chart.set_checked("#fold", is_folded)
        assert (chart.evaluate("(x(71) - x(16)) / width") < 0.05) == is_folded
        chart.hover("#chart", position=place(chart, 72, 0))
        assert chart.inner_text("#tip").split("\n")[1:3] == [
            "saw: Fri 26 Mar 2027 06:00 to Mon 29 Mar 2027 08:00",
            "due by the end of Fri 26 Mar 2027, late",
        ]
        labels = chart.evaluate("axisLabels()")
        assert len(labels) > 4
        for time, (hour, *_) in labels:
            assert date(time).time() == datetime.strptime(hour, "%H:%M").time()


@pytest.mark.slow
def test_the_page_filters_by_job_label_and_machine(chart):
    everything = ["saw", "<i>mill</i> #1", "<i>mill</i> #2", "oven"]
    for text, rows in (("A-1", everything[:2]), ("shaf", ["oven"]), ("none", []), ("", everything)):
        chart.fill("#find", text)
        assert rows_shown(chart) == rows
    chart.select_option("#machine", label="<i>mill</i>")
    assert rows_shown(chart) == everything[1:3]


@pytest.mark.slow
def test_the_page_follows_a_job_and_marks_the_late_ones(chart):
    def faint():
        chart.hover("h1")
        return chart.evaluate("[...colours.keys()].filter(isFaint)")

    chart.check("#late")
    assert faint() == ["A-12"]
    chart.uncheck("#late")
    assert faint() == []
    chart.click("#chart", position=place(chart, 4, 0))
    assert faint() == ["A-12"]
    assert chart.locator("#followed tbody tr").all_inner_texts() == [
        "cut\tsaw\tFri 26 Mar 2027 06:00\tMon 29 Mar 2027 08:00",
        "face\t<i>mill</i> #1\tMon 29 Mar 2027 08:00\tMon 29 Mar 2027 14:00",
    ]
    chart.keyboard.press("Escape")
    assert faint() == []
    assert chart.is_hidden("#followed")
