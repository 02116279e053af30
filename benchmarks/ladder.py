"""How small is small: the largest size that each method proves. Prints Markdown.

A size counts as proved if 8 of 10 seeded instances are. Each method climbs a ladder's sizes until
one is not. `cp` and `mip` start without a solution, as the plain models. `other_limits` has the
cases that get more or less time.
"""

import random
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import NamedTuple

import harness
from gaps import due_by_work
from single_machine import drawn

import shopwright as sw

INSTANCES, ENOUGH = 10, 8
METHODS = "auto", "cp", "mip"
COMPLETION, TARDINESS = {"objective": "total_completion"}, {"objective": "total_tardiness"}


class Ladder(NamedTuple):
    title: str
    make: Callable[[int, int], sw.Problem]
    """From the number of jobs and a seed."""
    sizes: tuple[int, ...]


def generated(kind: str, machines: int | None, **options) -> Callable[[int, int], sw.Problem]:
    """Without a number of `machines`, there are as many as jobs."""
    return lambda jobs, seed: sw.generate(
        kind, seed=seed, jobs=jobs, machines=machines or jobs, **options
    )


line, shop = partial(generated, "flow_shop"), partial(generated, "job_shop", None)


def one_machine(jobs: int, seed: int) -> sw.Problem:
    """The seeds go through loose and tight due dates, in a narrow and a wide range."""
    return drawn(jobs, 0.2 * (1 + seed % 5), 0.2 + 0.6 * (seed % 2), seed)


def with_changeovers(jobs: int, seed: int) -> sw.Problem:
    """From each job to each, of up to 49."""
    problem, rng = line(5)(jobs, seed), random.Random(seed)
    names = [job.name for job in problem.jobs]
    changeovers = {
        machine: {a: {b: rng.randint(1, 49) for b in names if b != a} for a in names}
        for machine in problem.machine_names
    }
    return sw.parse(problem.to_dict() | {"changeovers": changeovers})


LADDERS = {
    "one_machine": Ladder(
        "One machine, weighted tardiness", one_machine, (6, 10, 20, 40, 50, 100, 200)
    ),
    "flow_makespan": Ladder("Flow shop, makespan, 10 machines", line(10), (8, 12, 20, 50, 200)),
    "flow_releases": Ladder(
        "Flow shop, makespan with releases, 10 machines", line(10, releases=1), (8, 12, 20, 50, 200)
    ),
    "flow_lateness": Ladder(
        "Flow shop, maximum lateness, 5 machines",
        line(5, objective="max_lateness"),
        (10, 20, 50, 200),
    ),
    "flow_completion": Ladder(
        "Flow shop, total completion, 5 machines", line(5, **COMPLETION), (6, 9, 14, 18, 20, 25)
    ),
    "flow_completion_10": Ladder(
        "Flow shop, total completion, 10 machines", line(10, **COMPLETION), (6, 9, 15, 17, 22)
    ),
    "flow_tardiness": Ladder(
        "Flow shop, total tardiness, 5 machines", line(5, **TARDINESS), (6, 9, 14, 18, 20, 30)
    ),
    "flow_tardiness_10": Ladder(
        "Flow shop, total tardiness, 10 machines", line(10, **TARDINESS), (6, 9, 15, 17, 25)
    ),
    "flow_tardy_jobs": Ladder(
        "Flow shop, tardy jobs, 5 machines", line(5, objective="tardy_jobs"), (8, 15, 25, 35, 60)
    ),
    "flow_changeovers": Ladder(
        "Flow shop with changeovers, 5 machines", with_changeovers, (6, 8, 14, 18, 22)
    ),
    "flow_blocking": Ladder(
        "Flow shop with blocking, 5 machines", line(5, buffers=1, max_buffer=0), (6, 9, 16, 18, 22)
    ),
    "job_makespan": Ladder("Job shop, makespan", shop(), (5, 8, 12, 20)),
    "job_completion": Ladder("Job shop, total completion", shop(**COMPLETION), (4, 6, 8, 9, 12)),
    "job_tardiness": Ladder(
        "Job shop, total tardiness, due at 1.3 times the work",
        lambda jobs, seed: due_by_work(shop()(jobs, seed)),
        (4, 6, 8, 10, 13),
    ),
    "cell": Ladder(
        "Cyclic cell with setups, 4 machines", generated("cyclic_cell", 4), (6, 9, 16, 21, 26)
    ),
    "cyclic": Ladder(
        "Cyclic flow shop, 5 machines", generated("cyclic_flow_shop", 5), (6, 9, 14, 18, 20, 25)
    ),
    "lots": Ladder("Lot sizing, 3 machines", generated("lot_sizing", 3), (2, 4, 8, 15, 40)),
    "resources": Ladder(
        "Flow shop with resources, 5 machines", generated("resource_flow_shop", 5), (8, 12, 20, 50)
    ),
    "operators": Ladder(
        "Flow shop with few operators, 4 machines", generated("operator_flow_shop", 4), (3, 5, 10)
    ),
    "fuzzy_job_shop": Ladder("Fuzzy job shop", generated("fuzzy_job_shop", None), (4, 6, 9, 15)),
    "fuzzy_flow_shop": Ladder(
        "Fuzzy flow shop, 5 machines", generated("fuzzy_flow_shop", 5), (6, 9, 16)
    ),
}


def seconds_to_prove(given, problem: sw.Problem, method: str, time_limit: float) -> float | None:
    if method not in sw.methods(problem):
        return None
    limits = {"time_limit": time_limit, "workers": given.workers, "seed": given.seed}
    result = sw.solve(problem, method, warm_start=method == "auto", **limits)
    return result.runtime if result.status == "optimal" else None


def proofs(given, ladder: Ladder, jobs: int, method: str) -> list[float] | None:
    """The seconds of the first eight proofs, or `None` if three instances have none."""
    seconds = []
    for seed in range(INSTANCES):
        own = seconds_to_prove(given, ladder.make(jobs, seed), method, given.time_limit)
        seconds += [] if own is None else [own]
        if len(seconds) == ENOUGH:
            return seconds
        if seed + 1 - len(seconds) > INSTANCES - ENOUGH:
            break
    return None


def climb(given, ladder: Ladder, method: str) -> str:
    """The largest size proved, and in brackets the next, which was not."""
    reached = "none"
    for jobs in ladder.sizes:
        if (seconds := proofs(given, ladder, jobs, method)) is None:
            return f"{reached} ({jobs})"
        reached = f"{jobs} in {median(seconds):.1f} s" if method == "auto" else str(jobs)
    return reached


def other_limits(given) -> None:
    def ten(name: str, jobs: int) -> list[sw.Problem]:
        return [LADDERS[name].make(jobs, seed) for seed in range(INSTANCES)]

    taillard = [sw.read(f"taillard/fs{k + 1:03}", **COMPLETION) for k in range(INSTANCES)]
    harness.heading("Problem", "Limit, s", "Proved", "Median, s", "Slowest proof, s")
    for title, problems, limit in (
        ("One machine, weighted tardiness, 50 jobs", ten("one_machine", 50), 60),
        ("Taillard's 20x5 flow shops, total completion", taillard, 60),
        ("Flow shop, makespan with releases, 20x10", ten("flow_releases", 20), 1),
        ("Job shop, total completion, 9x9", ten("job_completion", 9), 60),
    ):
        found = (seconds_to_prove(given, problem, "auto", limit) for problem in problems)
        seconds = [own for own in found if own is not None]
        figures = (f"{of(seconds):.2f}" if seconds else "" for of in (median, max))
        harness.line(title, limit, f"{len(seconds)} of {INSTANCES}", *figures)


def main() -> None:
    sets = LADDERS | {"other_limits": None}
    parser = harness.parser_for(__doc__, sets)
    parser.add_argument("--methods", nargs="+", default=METHODS)
    given = harness.parsed(parser, sets)
    if ladders := [LADDERS[name] for name in given.sets if name in LADDERS]:
        harness.heading("Problem", *(f"`{method}`" for method in given.methods))
    for ladder in ladders:
        harness.line(ladder.title, *(climb(given, ladder, method) for method in given.methods))
    if "other_limits" in given.sets:
        other_limits(given)


if __name__ == "__main__":
    main()
