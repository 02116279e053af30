import itertools
import random

import pytest

import shopwright as sw

from support import audited

JOB = {"units": 6, "times": [1, 2], "sublots": 3, "transfer": {"time": 1, "capacity": 4}}
LINE = sw.LotSizing(jobs=[{**JOB, "setups": [{}, {"first": 2}]}], vehicles=1, return_time=5)
THREE = {"units": 6, "times": [1, 2, 3]}


@pytest.mark.parametrize(
    ("jobs", "fields", "message"),
    [
        ([THREE], {"continuous": True}, "'continuous' sizes need a number of 'sublots'"),
        ([JOB, JOB], {"idling": False}, "for one job, without 'setups' or 'vehicles'"),
        ([JOB], {"idling": False, "vehicles": 1}, "for one job, without"),
        ([{**JOB, "setups": [{"each": 1}, {}]}], {"idling": False}, "for one job, without"),
        (
            [{**THREE, "setups": [{"first": 1}, {}, {}]}],
            {},
            "'setups' need 'sizes' to be consistent",
        ),
        ([{**JOB, "setups": [{}]}], {}, "expected 2 'setups'"),
        ([JOB], {"return_time": 3}, "no effect without a number of 'vehicles'"),
        ([{**JOB, "times": [1]}], {}, "at least two machines"),
        ([{**JOB, "units": 0}], {}, "units: expected greater than or equal to 1"),
        ([{**JOB, "units": 2.5}], {}, "units: expected a valid integer"),
        ([{**JOB, "units": True}], {}, "units: expected a number"),
        ([{**JOB, "transfer": {"per_item": 1}}], {}, "did you mean 'per_unit'"),
        ([{**THREE, "units": 10**6}], {"sizes": "equal"}, "1,000,000 sublots, and the most is"),
        ([{**THREE, "units": 10**15}], {}, "more than 15 digits"),
    ],
)
def test_each_combination_that_is_excluded_is_refused(jobs, fields, message):
    with pytest.raises(sw.InputError, match=message):
        sw.parse({"kind": "lot_sizing", "jobs": jobs, **fields})


def test_bare_sizes_are_simulated():
    solution = sw.check(LINE, {"sublots": {"J1": [[2, 4]]}}).solution

    def spans(steps):
        return [(step.machine, step.units, step.start, step.end) for step in steps]

    assert spans(solution.operations) == [
        ("M1", 2, 0, 2),
        ("M1", 4, 2, 6),
        ("M2", 2, 5, 9),
        ("M2", 4, 9, 17),
    ]
    assert spans(solution.setups) == [("M2", 2, 3, 5)]
    assert spans(solution.transfers) == [("M1", 2, 2, 3), ("M1", 4, 8, 9)]


@pytest.mark.parametrize(
    ("problem", "sizes", "violation"),
    [
        (LINE, [[2, 3]], "J1 leaves M1 with 5 items, but has 6"),
        (LINE, [[1, 5]], "J1 leaves M1 in a sublot of 5, but the capacity is 4"),
        (LINE, [[1, 1, 2, 2]], "J1 leaves M1 in 4 sublots, but the most is 3"),
        (LINE, [[0, 3, 3]], "J1 leaves M1 in a sublot of 0, but sizes are whole numbers from 1"),
        (
            LINE,
            [[1.5, 1.5, 3]],
            "J1 leaves M1 in a sublot of 1.5, but sizes are whole numbers from 1",
        ),
        (
            LINE,
            [],
            "J1 needs a list of sizes for each pair of neighbouring machines, 1 in all, but has 0",
        ),
        (
            sw.LotSizing(jobs=[THREE], sizes="consistent"),
            [[2, 4], [6]],
            "J1 leaves M2 in other sizes than it leaves M1",
        ),
        (
            sw.LotSizing(jobs=[{**JOB, "units": 7}], sizes="equal"),
            [[2, 2, 3]],
            "J1 leaves M1 in other sizes than 3 equal ones, the larger first",
        ),
    ],
)
def test_faulty_sizes(problem, sizes, violation):
    assert sw.check(problem, {"sublots": {"J1": sizes}}).violations == (violation,)


@pytest.mark.parametrize(
    ("part", "index", "violation"),
    [
        ("operations", 2, "sublot 1 of J1/O2 starts at 4, before its setup ends at 5"),
        ("setups", 0, "the setup for sublot 1 of J1/O2 starts at 2, before it arrives at 3"),
        (
            "transfers",
            0,
            "the transfer of sublot 1 of J1/O1 starts at 1, before its last item is done at 2",
        ),
        (
            "transfers",
            1,
            "the transfer of sublot 2 of J1/O1 starts at 7, before its vehicle is back at 8",
        ),
    ],
)
def test_a_step_that_comes_too_early(part, index, violation):
    solution = sw.check(LINE, {"sublots": {"J1": [[2, 4]]}}).solution.to_dict()
    step = solution[part][index]
    step.update(start=step["start"] - 1, end=step["end"] - 1)
    assert sw.check(LINE, solution).violations == (violation,)


def test_a_missing_step_a_stray_one_and_a_gap():
    problem = sw.LotSizing(jobs=[JOB], idling=False)
    solution = sw.check(problem, {"sublots": {"J1": [[2, 4]]}}).solution.to_dict()
    solution["operations"][0]["sublot"] = 3
    solution["operations"][-1].update(start=20, end=28)
    assert sw.check(problem, solution).violations == (
        "sublot 1 of J1/O1 is not scheduled",
        "M2 idles from 7 to 20",
        "sublot 3 of J1/O1 does not exist",
    )


@pytest.mark.parametrize("seed", audited(30))
def test_the_simulation_agrees_with_one_that_moves_every_item(seed):
    rng = random.Random(seed)
    times, splits = [rng.randint(0, 5) for _ in range(4)], []
    ready = [0] * 9
    for time in times:
        done, clock = [], 0
        for arrival in ready:
            done.append(clock := max(clock, arrival) + time)
        cuts = [0, *sorted(rng.sample(range(1, 9), rng.randint(0, 4))), 9]
        spans = list(itertools.pairwise(cuts))
        splits.append([b - a for a, b in spans])
        ready = [done[b - 1] + 2 + (b - a) for a, b in spans for _ in range(a, b)]
    job = {"units": 9, "times": times, "transfer": {"time": 2, "per_unit": 1}}
    assert sw.check(sw.LotSizing(jobs=[job]), {"sublots": {"J1": splits[:-1]}}).objective == clock


def test_the_chart_shows_sizes_setups_and_vehicles():
    (axes,) = sw.solve(LINE).plot().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["M1", "vehicle 1", "M2"]
    assert "J1\n4" in [text.get_text() for text in axes.texts]
    assert [collection.get_hatch() is not None for collection in axes.collections].count(True) == 1
