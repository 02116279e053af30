"""Seeded shops that have work centres, crews with skills, changeovers, shifts, jobs that follow
other jobs, and weighted tardiness, all together. Times are in minutes."""

import random
from itertools import permutations

import shopwright as sw

DAY = 24 * 60
OPERATIONS_IN_A_JOB = range(4, 10)
FAMILIES = "ABCDEF"
SKILLS = ["turning", "milling", "welding", "fitting"]
CENTRES = 12
# Of a centre's working time, about this share is taken by work and setups.
LOAD = 0.85


def _time_off(shifts: int, days: int) -> list[list[int]]:
    """Nights, weekends and half an hour at noon. Time 0 is a Monday's first minute of work."""
    breaks = []
    for day in range(days):
        if day % 7 < 5:
            next_day = day + (3 if day % 7 == 4 else 1)
            breaks += [
                [day * DAY + 360, day * DAY + 390],
                [day * DAY + 480 * shifts, next_day * DAY],
            ]
    return breaks


def mixed_shop(operations: int, seed: int, objective="total_tardiness") -> sw.Problem:
    """A month's work for each 1,000 operations, due a little sooner than it can all be done."""
    draw = random.Random(f"{operations}/{seed}")
    days = max(12, operations * 3 // 100)
    centres = [
        {"name": f"W{m}", "count": draw.choice([1, 1, 2, 2, 3]), "setup_in_breaks": False}
        for m in range(CENTRES)
    ]
    shifts = [draw.choice([1, 2, 2]) for _ in centres]
    skills = [SKILLS[m % len(SKILLS)] if m % 3 else None for m in range(CENTRES)]
    for centre, own in zip(centres, shifts, strict=True):
        centre["breaks"] = _time_off(own, 3 * days)
    minutes = [c["count"] * (480 * n - 30) for c, n in zip(centres, shifts, strict=True)]
    means = [
        own * days * 5 / 7 * LOAD * draw.uniform(0.7, 1.1) * CENTRES / operations for own in minutes
    ]

    def operation(m: int, family: str) -> dict:
        step = {"machine": f"W{m}", "time": max(1, round(means[m] * draw.uniform(0.2, 1.6)))}
        step |= {"setup": round(means[m] * draw.uniform(0, 0.2)), "family": family}
        step |= {"resumable": step["time"] > 80 or draw.random() < 0.7}
        return step | ({"needs": {skills[m]: 1}} if skills[m] else {})

    jobs, left = [], operations
    while left:
        length, family = min(left, draw.choice(OPERATIONS_IN_A_JOB)), draw.choice(FAMILIES)
        route = sorted(draw.sample(range(CENTRES), length), key=lambda m: m + draw.gauss(0, 3))
        steps = [operation(m, family) for m in route]
        due = 2 * sum(step["time"] for step in steps) + draw.randrange(days * DAY * 9 // 10)
        job = {"name": f"J{len(jobs) + 1}", "due": due, "weight": draw.choice([1, 1, 2, 4])}
        job["release"] = max(0, due - draw.randint(10, 20) * DAY)
        earlier = [own["name"] for own in jobs[-30:] if own["due"] < due - 3 * DAY]
        job |= {"after": [draw.choice(earlier)]} if earlier and draw.random() < 0.1 else {}
        jobs.append(job | {"operations": steps})
        left -= length

    people = [{"name": "setters", "skills": SKILLS, "capacity": 2}]
    for skill in SKILLS:
        units = sum(c["count"] for c, own in zip(centres, skills, strict=True) if own == skill)
        people.append({"name": f"{skill} crew", "skills": [skill], "capacity": max(1, units - 1)})
    changeovers = {f"W{m}": {family: {} for family in FAMILIES} for m in (0, 4, 9)}
    for name, table in changeovers.items():
        for a, b in permutations(FAMILIES, 2):
            table[a][b] = round(means[int(name[1:])] * draw.uniform(0.05, 0.35))
    resources = [crew | {"breaks": _time_off(2, 3 * days)} for crew in people]
    return sw.JobShop(
        objective=objective,
        machines=centres,
        resources=resources,
        changeovers=changeovers,
        jobs=jobs,
    )
