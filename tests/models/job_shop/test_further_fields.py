"""A job shop's fields beyond its routes: reading them, checking them, and the slack they leave."""

import pytest

import shopwright as sw

from support import ROOT, audited, awkward_job_shop, shop_with_fields, step

GEARBOXES = ROOT / "examples" / "gearbox_plant.json"
LUNCH = [{"name": "A", "breaks": [[4, 5], [5, 6]]}, "B"]


def starting(problem, *starts, **more):
    names = [(job.name, op.name) for job in problem.jobs for op in job.operations]
    rows = zip(names, starts, strict=True)
    return {"operations": [{"job": j, "operation": o, "start": s, **more} for (j, o), s in rows]}


@pytest.mark.parametrize(
    ("problem", "good", "bad", "fault"),
    [
        (
            shop_with_fields(({}, step("A", 2, lag=3), ("B", 1))),
            [0, 5],
            [0, 4],
            "with its lag the earliest start is 5",
        ),
        (
            shop_with_fields(({}, step("A", 2, setup=3))),
            [3],
            [2],
            "needs 3 for setup and changeover after time 0",
        ),
        (
            shop_with_fields(({}, ("B", 4), step("A", 2, setup=3))),
            [0, 4],
            [0, 3],
            "before J1/O1 ends at 4",
        ),
        (shop_with_fields(({"release": 2}, ("A", 2))), [2], [1.5], "before its release at 2"),
        (
            shop_with_fields(({"deadline": 3}, ("A", 2))),
            [1],
            [1.5],
            "ends at 3.5, after its deadline at 3",
        ),
        (
            shop_with_fields(({"transfer_batches": 4}, ("A", 8), ("B", 4))),
            [0, 5],
            [0, 4.9],
            "transfer batches",
        ),
        (
            shop_with_fields(({"transfer_batches": 4}, ("A", 8), ("A", 4))),
            [0, 8],
            [0, 5],
            "before J1/O1 ends",
        ),
        (
            shop_with_fields(({}, ("A", 2)), machines=LUNCH),
            [2],
            [3],
            "runs into the break of A from 4 to 6",
        ),
        (shop_with_fields(({}, ("A", 0)), machines=LUNCH), [4], [5], "starts in the break"),
        (
            shop_with_fields(({}, step("A", 2, setup=3)), machines=LUNCH),
            [6],
            [5],
            "starts in the break",
        ),
        (
            shop_with_fields(({}, step("A", 2, resumable=True)), machines=LUNCH),
            [3],
            [4],
            "starts in the break",
        ),
        (
            shop_with_fields(({}, step("A", 3, resumable=True)), ({}, ("A", 0)), machines=LUNCH),
            [3, 8],
            [3, 6],
            "before J1/O1 ends there at 8",
        ),
        (
            shop_with_fields(
                ({}, step("A", 1, family="x")),
                ({}, step("A", 1, family="y", setup=1)),
                changeovers={"A": {"x": {"y": 2}}},
            ),
            [0, 4],
            [0, 3],
            "needs 3 for setup and changeover after J1/O1 ends at 1",
        ),
    ],
)
def test_each_rule_holds_to_the_tick(problem, good, bad, fault):
    assert sw.check(problem, starting(problem, *good)).violations == ()
    assert fault in sw.check(problem, starting(problem, *bad)).violations[0]


def test_a_resumed_end_has_to_count_the_break():
    problem = shop_with_fields(({}, step("A", 2, resumable=True)), machines=LUNCH)
    (fault,) = sw.check(problem, starting(problem, 3, end=5)).violations
    assert "takes 2 on A, and with breaks ends at 7" in fault


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 12),
        ("max_lateness", 2),
        ("total_tardiness", 6),
        ("tardy_jobs", 3),
        ("total_completion", 3 * 7 + 0.5 * 4 + 12),
        ("earliness_tardiness", 3 * 2 + 0.5 * 5),
        ("total_flow_time", 3 * 6 + 0.5 * 1 + 2),
        ("max_flow_time", 6),
        ("total_idle", 6),
    ],
)
def test_objectives(objective, value):
    jobs = ({"due": 5, "weight": 3}, ("A", 2), ("B", 1)), ({"due": 9, "weight": 0.5}, ("A", 1))
    problem = shop_with_fields(*jobs, ({}, ("A", 2)), objective=objective)
    assert sw.check(problem, starting(problem, 1, 6, 3, 10)).objective == value


def test_a_tie_of_time_zero_takes_whichever_order_works():
    jobs = [({}, step("A", 0, family=family)) for family in "xy"]
    one_way = shop_with_fields(*jobs, changeovers={"A": {"x": {"y": 1}}})
    verdict = sw.check(one_way, starting(one_way, 0, 0))
    assert [o.job for o in verdict.solution.operations] == ["J2", "J1"]
    neither = shop_with_fields(*jobs, changeovers={"A": {"x": {"y": 1}, "y": {"x": 1}}})
    assert not sw.check(neither, starting(neither, 0, 0))


@pytest.mark.parametrize(("start", "is_third"), [(1 / 3, True), (0.333333, True), (0.33333, False)])
def test_a_third_may_be_written_to_six_places(start, is_third):
    problem = shop_with_fields(({"transfer_batches": 3}, ("A", 1), ("B", 1)))
    assert sw.check(problem, starting(problem, 0, start)).feasible == is_third


@pytest.mark.parametrize("seed", audited(25))
def test_bare_orders_are_timed_as_the_solvers_time_them(seed):
    problem = awkward_job_shop(seed, objectives=["total_completion"], deadlines=0, min_time=1)
    result = sw.solve(problem, "spt")
    orders = {machine: [] for machine in problem.machine_names}
    for o in sorted(result.solution.operations, key=lambda o: o.start):
        orders[o.machine].append([o.job, o.operation])
    assert sw.check(problem, {"machine_orders": orders}).solution == result.solution


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"machines": [{"name": "A", "breaks": [[5, 3]]}]}, r"breaks\[0\]: expected \[from, to\]"),
        ({"machines": [{"name": "A", "breaks": [3, 5]}]}, "expected a list"),
        ({"changeovers": {"a": {"x": {"y": 1}}}}, "unknown machine 'a'; did you mean 'A'"),
        ({"changeovers": {"A": {"x": {"y": -1}}}}, "0 or more"),
        ({"objective": "max_lateness"}, "at least one job with 'due'"),
        ({"jobs": [{"transfer_batches": 0, "operations": [step("A", 1)]}]}, "transfer_batches"),
        ({"jobs": [{"transfer_batches": 10**9, "operations": [step("A", 10**9)]}]}, "15 digits"),
        ({"jobs": [{"operations": [step("A", 1, resumable="yes")]}]}, "resumable"),
    ],
)
def test_bad_fields(fields, fault):
    with pytest.raises(sw.InputError, match=fault):
        shop_with_fields(({}, ("A", 1)), **fields)


def test_critical_path_blocks_and_slack():
    problem = shop_with_fields(
        ({}, ("A", 3), ("B", 2)), ({}, ("A", 2), ("C", 4)), ({"deadline": 3}, ("B", 1))
    )
    solution = sw.check(problem, starting(problem, 0, 3, 3, 5, 0)).solution
    blocks = [[f"{o.job}/{o.operation}" for o in block] for block in solution.critical_blocks]
    assert blocks == [["J1/O1", "J2/O1"], ["J2/O2"]]
    assert list(solution.latest_starts.values()) == [0, 7, 3, 5, 2]
    assert list(solution.slack.values()) == [0, 4, 0, 0, 2]


@pytest.mark.parametrize("seed", audited(40))
def test_all_latest_starts_together_cost_nothing(seed):
    problem = awkward_job_shop(seed, jobs=5, deadlines=0)
    result = sw.solve(problem, "fcfs")
    data = result.to_dict(slack=True)
    assert sw.check(problem, data).feasible
    for row in data["solution"]["operations"]:
        assert row["slack"] >= 0
        row |= {"start": row["latest_start"], "end": None}
    assert sw.check(problem, data["solution"]).objective <= result.objective
    assert result.solution.critical_path[-1].end == max(result.to_frame()["end"])


def test_only_a_job_shop_has_slack():
    with pytest.raises(sw.UnsupportedError, match="job_shop"):
        sw.solve(sw.FlowShop.from_times([[1, 2]])).to_frame(slack=True)


def test_the_chart_shows_setups_breaks_dates_and_late_jobs():
    axes = sw.solve(sw.read(GEARBOXES)).plot().axes[0]
    (subtitle,) = (text.get_text() for text in axes.texts if "5 jobs" in text.get_text())
    assert all(mark in subtitle for mark in ("setups", "time off", "due dates", "late jobs"))
    assert any(collection.get_hatch() for collection in axes.collections)
