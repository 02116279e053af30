"""The methods for one machine, in a flow shop and in a job shop."""

import random
from itertools import accumulate, permutations

import pytest

import shopwright as sw
from shopwright.models.flow_shop.instance import translate
from shopwright.solvers.search.single_machine import lawler_moore, rules

from support import audited

CASES = [
    ("smith", "total_completion", ()),
    ("jackson", "max_lateness", ()),
    ("jackson", "max_tardiness", ()),
    ("jackson", "makespan", ("release",)),
    ("moore", "tardy_jobs", ()),
    ("lawler_moore", "tardy_jobs", ()),
    ("emmons", "total_tardiness", ()),
]


def random_jobs(rng, count, method, fields=()):
    """With zeros, ties, halves, and jobs without a due date."""
    unit, longest = rng.choice([1, 1, 0.5]), rng.choice([2, 4, 30])
    jobs = []
    for number in range(count):
        job = {"time": unit * rng.randint(0, longest)}
        job["weight"] = rng.choice([0, 2, 2, 2] if method == "moore" else [0, 0.5, 1, 1, 2, 7])
        if not number or rng.random() < 0.85:
            job["due"] = unit * rng.randint(-1, longest * count // 3)
        jobs.append(job | {field: rng.randint(0, longest * count // 3) for field in fields})
    return jobs


def rest(job):
    return {
        field: value for field, value in job.items() if field not in ("time", "setup", "family")
    }


def line(jobs, objective):
    return sw.FlowShop(objective=objective, jobs=[{"times": [j["time"]], **rest(j)} for j in jobs])


def shop(jobs, objective, **fields):
    def operation(job):
        return {"machine": "saw"} | {field: job[field] for field in job.keys() - rest(job).keys()}

    listed = [{"operations": [operation(job)], **rest(job)} for job in jobs]
    return sw.JobShop(objective=objective, machines=["idle", "saw"], jobs=listed, **fields)


def value(order, objective):
    ends = accumulate(order, lambda now, j: max(now, j.get("release", 0)) + j["time"], initial=0)
    ended = list(zip(order, list(ends)[1:], strict=True))
    late = [(job["weight"], end - job["due"]) for job, end in ended if "due" in job]
    return {
        "makespan": lambda: ended[-1][1],
        "total_completion": lambda: sum(job["weight"] * end for job, end in ended),
        "max_lateness": lambda: max(by for _, by in late),
        "max_tardiness": lambda: max(0, *(by for _, by in late)),
        "tardy_jobs": lambda: sum(weight for weight, by in late if by > 0),
        "total_tardiness": lambda: sum(weight * by for weight, by in late if by > 0),
    }[objective]()


def optimum(jobs, objective):
    return min(value(order, objective) for order in permutations(jobs))


@pytest.mark.parametrize("seed", audited(3))
@pytest.mark.parametrize(("method", "objective", "fields"), CASES)
@pytest.mark.parametrize("build", [line, shop])
def test_each_method_proves_the_optimum(build, method, objective, fields, seed):
    rng = random.Random(seed)
    for count in (1, 2, 4, 6):
        jobs = random_jobs(rng, count, method, fields)
        result = sw.solve(build(jobs, objective), method, workers=1)
        assert (result.status, result.objective) == ("optimal", optimum(jobs, objective)), jobs


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(2))
@pytest.mark.parametrize("method", ["moore", "lawler_moore"])
def test_the_fewest_tardy_jobs_among_ties_and_zeros(method, seed):
    rng = random.Random(seed)
    for _ in range(700):
        jobs = random_jobs(rng, rng.randint(2, 5), method)
        instance = translate(line(jobs, "tardy_jobs"))
        order = (
            rules.moore(instance)
            if method == "moore"
            else lawler_moore.lawler_moore(instance, lambda: None)
        )
        assert sorted(order) == list(range(len(jobs)))
        assert value([jobs[j] for j in order], "tardy_jobs") == optimum(jobs, "tardy_jobs"), jobs


@pytest.mark.parametrize(("method", "objective", "fields"), CASES)
def test_auto_proves_forty_jobs_in_either_form(method, objective, fields):
    jobs = random_jobs(random.Random(5), 40, method, fields)
    results = [sw.solve(build(jobs, objective), max_iterations=20_000) for build in (line, shop)]
    assert {(r.status, r.objective) for r in results} == {("optimal", results[0].objective)}


@pytest.mark.parametrize("seed", audited(12))
def test_a_job_shop_with_further_fields_keeps_its_optimum(seed):
    rng = random.Random(seed)
    jobs = random_jobs(rng, 5, "auto", rng.sample(["release", "setup"], seed % 3))
    for job in jobs:
        job |= {"family": rng.choice("abc")} if rng.random() < 0.8 else {}
        job |= {"deadline": rng.randint(5, 90)} if seed % 4 == 0 else {}
    table = {a: {b: rng.randint(0, 5) for b in "abc"} for a in "abc"}
    objective = rng.choice(["total_tardiness", "total_setup", ["tardy_jobs", "total_completion"]])
    problem = shop(jobs, objective, changeovers={"saw": table} if seed % 2 else None)
    found, best = (sw.solve(problem, method, workers=1) for method in ("auto", "enumerate"))
    assert (found.status, found.objective, found.levels) == (
        best.status,
        best.objective,
        best.levels,
    )


def test_lawler_moore_says_when_its_memory_is_full(monkeypatch):
    monkeypatch.setattr(lawler_moore, "_MOST_STATES", 2)
    jobs = [{"time": time, "weight": time + 1, "due": 17} for time in (3, 5, 7, 8, 11, 13)]
    result = sw.solve(line(jobs, "tardy_jobs"), "lawler_moore")
    assert result.status == "feasible"
    assert "too many different sums" in result.message
    result = sw.solve(line(jobs, "tardy_jobs"))
    assert (result.objective, result.message) == (optimum(jobs, "tardy_jobs"), None)


@pytest.mark.parametrize(
    ("kind", "method", "options", "reason"),
    [
        ("flow_shop", "smith", {"machines": 2}, "one machine, and there are 2"),
        ("job_shop", "smith", {"machines": 2}, "one operation, all on one machine"),
        ("flow_shop", "smith", {"objective": "makespan"}, "it is for 'total_completion'"),
        ("job_shop", "smith", {"releases": 1}, "cannot honour 'release'"),
        ("flow_shop", "jackson", {"objective": "max_lateness", "releases": 1}, "but not both"),
        ("job_shop", "jackson", {"objective": "makespan", "releases": 1, "setups": 1}, "a setup"),
        ("job_shop", "moore", {"objective": "tardy_jobs", "max_weight": 9}, "weight.*lawler_moore"),
        ("flow_shop", "emmons", {"objective": "total_tardiness", "jobs": 3001}, "at most 3,000"),
    ],
)
def test_a_method_refuses_what_it_cannot_prove(kind, method, options, reason):
    problem = sw.generate(kind, **{"machines": 1, "objective": "total_completion"} | options)
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(problem, method)
