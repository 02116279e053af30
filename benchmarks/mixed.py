"""Seeded shops that have work centres, crews with skills, changeovers, shifts, jobs that follow
other jobs, and weighted tardiness, all together. Times are in minutes.

The dispatch rules that apply to such a shop are those of `serial`, which returns the best of them.
"""

import random
from itertools import permutations, product

import harness

import shopwright as sw

DAY = 24 * 60
SHIFT = 8 * 60
PAUSE = 30
CENTRES = 12
FAMILIES = "ABCDEF"
SKILLS = ["turning", "milling", "welding", "fitting"]
# A centre's work takes about this share of its working time.
LOAD = 0.85
SEEDS = 1, 2, 3


def mixed_shop(operations: int, seed: int, objective="total_tardiness") -> sw.Problem:
    """A month's work for each 1,000 operations, due a little sooner than it can all be done."""
    draw, days = random.Random(f"{operations}/{seed}"), max(12, operations * 3 // 100)
    machines, usual, changeovers = [], [], {}
    for m in range(CENTRES):
        count, shifts = draw.choice([1, 1, 2, 2, 3]), draw.choice([1, 2, 2])
        machines.append({"name": f"W{m}", "count": count, "breaks": _time_off(shifts, 2 * days)})
        minutes = count * (SHIFT * shifts - PAUSE) * days * 5 / 7
        usual.append(minutes * LOAD * draw.uniform(0.7, 1.1) * CENTRES / operations)
    for m, (a, b) in product((0, 4, 9), permutations(FAMILIES, 2)):
        row = changeovers.setdefault(f"W{m}", {}).setdefault(a, {})
        row[b] = round(usual[m] * draw.uniform(0.05, 0.35))
    crews = [{"name": "setters", "skills": SKILLS, "capacity": 2}]
    for skill in SKILLS:
        units = sum(own["count"] for m, own in enumerate(machines) if _skill(m) == skill)
        crews.append({"name": f"{skill} crew", "skills": [skill], "capacity": units - 1})
    return sw.JobShop(
        objective=objective,
        machines=machines,
        resources=[crew | {"breaks": _time_off(2, 2 * days)} for crew in crews],
        changeovers=changeovers,
        jobs=_jobs(draw, operations, days, usual),
    )


def _time_off(shifts: int, days: int) -> list[list[int]]:
    """Nights, weekends and a pause at noon. Time 0 is six o'clock on a Monday."""
    breaks = []
    for day in (day for day in range(days) if day % 7 < 5):
        noon, next_day = day * DAY + 360, day + (3 if day % 7 == 4 else 1)
        breaks += [[noon, noon + PAUSE], [day * DAY + SHIFT * shifts, next_day * DAY]]
    return breaks


def _skill(m: int) -> str | None:
    return SKILLS[m % len(SKILLS)] if m % 3 else None


def _jobs(draw: random.Random, operations: int, days: int, usual: list[float]) -> list[dict]:
    """Routes mostly follow the centres' numbers. A job in ten waits for one that is due sooner."""
    jobs = []
    while operations:
        length, family = min(operations, draw.randint(4, 9)), draw.choice(FAMILIES)
        route = sorted(draw.sample(range(CENTRES), length), key=lambda m: m + draw.gauss(0, 3))
        steps = [_operation(draw, m, usual[m], family) for m in route]
        due = 2 * sum(step["time"] for step in steps) + draw.randrange(days * DAY * 9 // 10)
        job = {"name": f"J{len(jobs) + 1}", "due": due, "weight": draw.choice([1, 1, 2, 4])}
        job["release"] = max(0, due - draw.randint(10, 20) * DAY)
        sooner = [own["name"] for own in jobs[-30:] if own["due"] < due - 3 * DAY]
        if sooner and draw.random() < 0.1:
            job["after"] = [draw.choice(sooner)]
        jobs.append(job | {"operations": steps})
        operations -= length
    return jobs


def _operation(draw: random.Random, m: int, usual: float, family: str) -> dict:
    time = max(1, round(usual * draw.uniform(0.3, 1.7)))
    step = {"machine": f"W{m}", "time": time, "family": family}
    step["resumable"] = time > 80 or draw.random() < 0.7
    return step | ({"needs": {skill: 1}} if (skill := _skill(m)) else {})


def _shops(*sizes: int, seeds=SEEDS) -> dict[str, sw.Problem]:
    return {f"{n} operations, seed {seed}": mixed_shop(n, seed) for n in sizes for seed in seeds}


def rivals(given) -> None:
    """`auto` beside the dispatch rules and PyJobShop, whose model of 10,000 would not fit."""
    peers = [] if given.no_peer else [harness.peer("pyjobshop")]
    harness.heading("Shop", "`auto`", "Best rule", *["PyJobShop"] * len(peers))
    for name, problem in (_shops(200, 1000) | _shops(10_000, seeds=SEEDS[:1])).items():
        methods = ["auto", "serial", *peers * (len(problem.jobs) < 1000)]
        rows = harness.run(given, {name: problem}, methods, fresh=True)
        harness.line(name, *map(harness.cell, rows), *["not run"] * (2 + len(peers) - len(rows)))


def first_schedule(given) -> None:
    """A limit of 2 s for each 1,000 operations, in a new process."""
    harness.heading("Shop", "Limit, s", "Taken, s", "MB", "Weighted tardiness")
    for size in (200, 1000, 10_000):
        limit = 2 * size / 1000
        for row in harness.run(given, _shops(size), fresh=True, time_limit=limit):
            harness.line(
                row.instance, limit, f"{row.seconds:.1f}", row.megabytes, harness.cell(row)
            )


def convergence(given) -> None:
    """How much is left to gain, by a run that is 30 times as long."""
    limits = given.time_limit, 30 * given.time_limit
    harness.heading("Shop", *(f"{limit:g} s" for limit in limits), "Excess")
    for name, problem in _shops(1000).items():
        short, long = (harness.run(given, {name: problem}, time_limit=own)[0] for own in limits)
        excess = short.objective / long.objective - 1
        harness.line(name, short.objective, long.objective, f"{excess:.1%}")


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (rivals, first_schedule, convergence)})
