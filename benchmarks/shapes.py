"""Seeded shops of shapes that Taillard's lack, beside the peers. Prints Markdown."""

import random

import harness

import shopwright as sw


def _times(jobs: int, machines: int, by: str | None, rng: random.Random) -> list[list[int]]:
    """Uniform, or within 10 of a mean that each job or each machine has."""
    means = [rng.randint(11, 89) for _ in range(max(jobs, machines))]

    def time(job: int, machine: int) -> int:
        if by is None:
            return rng.randint(1, 99)
        return means[job if by == "job" else machine] + rng.randint(-10, 10)

    return [[time(job, machine) for machine in range(machines)] for job in range(jobs)]


def _job_shop(jobs: int, machines: int, stages: int, by: str | None = None, skips=0) -> sw.Problem:
    """A job visits all machines of a stage, in any order, before those of the next."""
    rng, width = random.Random(1), machines // stages
    routes = [
        [
            {"machine": f"M{machine + 1}", "time": times[machine]}
            for first in range(0, machines, width)
            for machine in rng.sample(range(first, first + width), width)
            if not (skips and rng.random() < skips)
        ]
        for times in _times(jobs, machines, by, rng)
    ]
    return sw.parse({"kind": "job_shop", "jobs": [{"operations": route} for route in routes]})


def job_shops(given) -> None:
    problems = {
        "30x10, two stages": _job_shop(30, 10, 2),
        "30x10, one route": _job_shop(30, 10, 10),
        "50x20, one route with skips": _job_shop(50, 20, 20, skips=0.25),
        "40x20, ragged": sw.generate("job_shop", jobs=40, machines=20, ragged=True, seed=1),
        "30x15, times by job": _job_shop(30, 15, 1, "job"),
        "30x15, times by machine": _job_shop(30, 15, 1, "machine"),
    }
    harness.compare(given, problems, harness.PEERS)


def flow_shops(given) -> None:
    lines = {by: _times(50, 20, by, random.Random(1)) for by in ("job", "machine")}
    problems = {f"50x20, times by {by}": sw.FlowShop.from_times(t) for by, t in lines.items()}
    harness.compare(given, problems, harness.PEERS)


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (job_shops, flow_shops)})
