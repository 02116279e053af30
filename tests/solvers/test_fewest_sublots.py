import pytest

import shopwright as sw

from support import audited, awkward_lot_sizing, cli


def lot(units, times, sublots=None, job=None, **fields):
    return sw.LotSizing(
        jobs=[{"units": units, "times": times, "sublots": sublots, **(job or {})}], **fields
    )


@pytest.mark.parametrize(
    ("makespan", "count", "objective"),
    [(None, 4, 510), (700, 1, 700), (699, 2, 560), (530, 3, 525)],
)
def test_fewest_sublots(makespan, count, objective):
    problem = lot(20, [10, 25])
    result = sw.fewest_sublots(problem, makespan)
    assert (result.status, result.solution.most_sublots, result.objective) == (
        "optimal",
        count,
        objective,
    )
    assert sw.check(problem, result).feasible


@pytest.mark.parametrize("seed", audited(25))
def test_fewest_sublots_against_enumeration(seed):
    problem = awkward_lot_sizing(seed)
    optimum = sw.solve(problem, "enumerate").objective
    result = sw.fewest_sublots(problem)
    assert (result.status, result.objective <= optimum) == ("optimal", True)
    for limit in range(1, result.solution.most_sublots):
        data = problem.to_dict()
        for job in data["jobs"]:
            job["sublots"] = min(limit, job.get("sublots", limit))
        fewer = sw.solve(sw.parse(data), "enumerate")
        assert fewer.status == "infeasible" or fewer.objective > optimum


def test_a_makespan_out_of_reach_and_another_kind():
    result = sw.fewest_sublots(lot(20, [10, 25]), 509)
    assert (result.status, result.solution) == ("infeasible", None)
    with pytest.raises(sw.UnsupportedError, match="only lot_sizing"):
        sw.fewest_sublots(sw.read("taillard/fs001"))


def test_the_summary_says_what_to_send_and_what_it_saves():
    text = lot(20, [10, 25], machines=["press", "oven"]).model_dump_json()
    done = cli("fewest-sublots", "-", "--makespan", 600, input=text)
    assert "J1 from press  send 6 at 60, 14 at 200\n" in done.stdout
    assert "140 (20.0%) against 700 with each lot moved whole" in done.stdout
    assert "2 sublots can reach a makespan of 600, and no fewer do" in done.stdout
