"""Small flow shops with every field, and their optima by a search that shares nothing with the
product: each sequence's rules are written as least distances and relaxed until none is broken."""

import random
from fractions import Fraction
from itertools import pairwise, permutations

import shopwright as sw

TERMS = (
    "makespan",
    "max_lateness",
    "max_tardiness",
    "total_tardiness",
    "tardy_jobs",
    "total_completion",
    "total_setup",
)


def awkward_real_line(seed):
    """Up to five jobs, with zeros, decimals and any allowed mixture of fields."""
    rng = random.Random(f"real line {seed}")
    count, machines = rng.randint(1, 5), [f"M{i + 1}" for i in range(rng.randint(1, 4))]
    unit, zeros = rng.choice([1, 1, 4, 10]), rng.choice([0, 0, 0.3, 0.7])
    span = 4 * (count + len(machines))

    def number(low, high):
        value = rng.randint(low * unit, high * unit)
        return value / unit if value % unit else value // unit

    def time():
        return 0 if rng.random() < zeros else number(1, 9)

    optional = {
        "release": lambda: number(0, span // 2),
        "due": lambda: number(-2, span),
        "deadline": lambda: number(span // 2, 2 * span),
        "weight": lambda: rng.choice([0, 0.5, 2, 3]),
        "family": lambda: rng.choice("abc"),
        "labels": lambda: {"order": rng.randrange(100)},
    }
    shares = {field: rng.choice([0, 0, 0.5, 1]) for field in optional} | {"due": 0.8}
    jobs = [
        {"times": [time() for _ in machines]}
        | {field: draw() for field, draw in optional.items() if rng.random() < shares[field]}
        for _ in range(count)
    ]
    jobs[0].setdefault("due", optional["due"]())
    data = {"kind": "flow_shop", "objective": _objective(rng), "jobs": jobs}
    if rng.random() < 0.55:
        families = sorted({job.get("family", f"J{j + 1}") for j, job in enumerate(jobs)} | {"c"})
        data["changeovers"] = {
            machine: {a: {b: time() for b in families if rng.random() < 0.8} for a in families}
            for machine in machines
            if rng.random() < 0.7
        }
    if rng.random() < 0.3:
        data["no_idle"] = rng.random() < 0.4 or [m for m in machines if rng.random() < 0.5]
    else:
        data["no_wait"] = rng.random() < 0.25
        if rng.random() < 0.6:
            data["buffers"] = [rng.choice([0, 0, 1, 1, 2, 7, None]) for _ in machines[1:]]
    return sw.parse(data)


def _objective(rng):
    def level():
        if rng.random() < 0.65:
            return rng.choice(["makespan", *TERMS])
        return {
            term: rng.choice([0, 0.5, 1, 1, 3]) for term in rng.sample(TERMS, rng.randint(1, 3))
        }

    return [level() for _ in range(rng.randint(1, 3))] if rng.random() < 0.3 else level()


def best_values(problem):
    """The optimum of each level of the objective, or `None` if no schedule exists."""
    data = problem.to_dict()
    found = (sequence_values(data, order) for order in permutations(range(len(data["jobs"]))))
    return min(filter(None, found), default=None)


def sequence_values(data, order):
    """The same for the jobs in this order, given by their indices."""
    jobs = [data["jobs"][j] for j in order]
    ends, setups = _earliest_ends(data, jobs)
    finished = list(zip(jobs, ends, strict=True))
    if any(end > _exact(job["deadline"]) for job, end in finished if "deadline" in job):
        return None
    weighted = [(job, end, _exact(job.get("weight", 1))) for job, end in finished]
    late = [(end - _exact(job["due"]), weight) for job, end, weight in weighted if "due" in job]
    terms = {
        "makespan": max(ends),
        "max_lateness": max((by for by, _ in late), default=None),
        "max_tardiness": max([0, *(by for by, _ in late)]),
        "total_tardiness": sum(by * weight for by, weight in late if by > 0),
        "tardy_jobs": sum(weight for by, weight in late if by > 0),
        "total_completion": sum(end * weight for _, end, weight in weighted),
        "total_setup": setups,
    }
    stated = data["objective"] if isinstance(data["objective"], list) else [data["objective"]]
    levels = ({level: 1} if isinstance(level, str) else level for level in stated)
    return tuple(float(sum(_exact(w) * terms[t] for t, w in level.items())) for level in levels)


def _exact(number):
    return number if isinstance(number, int) else Fraction(str(number))


def _earliest_ends(data, jobs):
    """A rule `(a, b, d)` says that moment `b` comes at least `d` after moment `a`."""
    count = len(jobs[0]["times"])
    machines = data.get("machines") or [f"M{i + 1}" for i in range(count)]
    no_idle = machines if data.get("no_idle") is True else data.get("no_idle") or []
    rules, setups = [], 0
    for k, job in enumerate(jobs):
        rules.append(("zero", ("start", k, 0), _exact(job.get("release", 0))))
        for i, time in enumerate(map(_exact, job["times"])):
            rules.append((("start", k, i), ("leave", k, i), time))
            rules.append((("leave", k, i), ("start", k, i + 1), 0))
            if data.get("no_wait"):
                rules.append((("start", k, i + 1), ("start", k, i), -time))
        for i, places in enumerate(data.get("buffers", [])):
            if places is not None and k >= places:
                rules.append((("start", k - places, i + 1), ("leave", k, i), 0))
    for k, pair in enumerate(pairwise(jobs)):
        a, b = (job.get("family", job["name"]) for job in pair)
        for i, machine in enumerate(machines):
            setup = _exact(data.get("changeovers", {}).get(machine, {}).get(a, {}).get(b, 0))
            setups += setup
            rules.append((("leave", k, i), ("start", k + 1, i), setup))
            if machine in no_idle:
                distance = _exact(pair[0]["times"][i]) + setup
                rules.append((("start", k + 1, i), ("start", k, i), -distance))
    at = {moment: 0 for rule in rules for moment in rule[:2]}
    while any(at[b] < at[a] + distance for a, b, distance in rules):
        for a, b, distance in rules:
            at[b] = max(at[b], at[a] + distance)
    return [at["start", k, count] for k in range(len(jobs))], setups
