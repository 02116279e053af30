"""A differential audit of the solvers' settings on tiny shops. Prints Markdown.

Each shop is solved as a user would solve it, in a child process, so that an abort counts. The
answer is compared with enumeration, or else with CP-SAT's default settings on the same models.
A shop and its method follow from its seed, so `--seed N --count 1` repeats one finding.
"""

import argparse
import gc
import json
import math
import multiprocessing
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import audit
import harness
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.solvers.registry import KINDS

TIME_LIMIT = 0.2
HUNG_SECONDS = 300
REFERENCE_CONFLICTS = 2000
OTHER_KINDS = dict(zip(KINDS, audit.support.AWKWARD, strict=True))
del OTHER_KINDS["job_shop"]
OTHER_KINDS_SHARE = 0.15
JOB_SHOP_METHODS = {"auto": 50, "cp": 35, "lns": 5, "reschedule": 6, "mip": 4}
OTHER_METHODS = {"cp": 85, "mip": 15}
# On a tiny shop the first worker ends the search before the others have begun. So each strategy
# of CP-SAT's large portfolios also gets shops to itself, except shaving, which cannot finish alone.
SUBSOLVERS = [
    *("fixed", "no_lp", "max_lp", "quick_restart", "quick_restart_no_lp", "reduced_costs"),
    *("pseudo_costs", "lb_tree_search", "probing", "probing_no_lp", "probing_max_lp"),
    *("objective_lb_search", "objective_lb_search_no_lp", "objective_lb_search_max_lp"),
]
TIMES = {
    tuple(range(1, 9)): 50,
    (0, 0, 1, 2, 3): 20,
    tuple(range(21)): 20,
    (0, 0.1, 0.5, 1, 1.2): 7,
    (1, 2, 3, 10**8, 10**8 + 1): 3,
}

_solve = cp_model.CpSolver.solve


class Case(NamedTuple):
    problem: sw.Problem
    method: str
    warm_start: bool
    parameters: str
    """What is laid over CP-SAT's settings, in its text format."""


class Claim(NamedTuple):
    """CP-SAT said that `model` has no solution below `bound`."""

    model: cp_model.CpModel
    bound: float


class Report(NamedTuple):
    kind: str
    reference: str | None
    """What the answer was compared with; `None` if no solver ran, or no reference finished."""
    fault: str | None = None


def weighted(rng: random.Random, weights: dict):
    return rng.choices(list(weights), list(weights.values()))[0]


def job_shop(rng: random.Random, is_small: bool) -> sw.Problem:
    """Two to nine operations, or three to four. Each field is in two shops of five."""
    fields = ["alternatives", "after", "lag", "setup", "family", "resumable", "breaks"]
    fields += ["release", "deadline", "weight", "transfer_batches"]
    used = {field for field in fields if rng.random() < 0.4}
    times, objective = weighted(rng, TIMES), rng.choice(audit.support.OBJECTIVES)
    machines = [f"M{number}" for number in range(rng.randint(1, 3))]

    def time(terms: int = 1) -> float:
        return round(sum(rng.choices(times, k=terms)), 1)

    def some(**values: object) -> dict:
        return {f: value for f, value in values.items() if f in used and rng.random() < 0.5}

    def operation(number: int) -> dict:
        choices = rng.sample(machines, rng.randint(1, len(machines)))
        where = some(alternatives={machine: time() for machine in choices})
        after = [f"O{earlier + 1}" for earlier in range(number) if rng.random() < 0.3]
        own = some(after=after, lag=time(), setup=time(), resumable=True)
        family = {"family": rng.choice("abc")} if "family" in used else {}
        return (where or {"machine": choices[0], "time": time()}) | own | family

    def job(length: int) -> dict:
        own = some(release=time(), deadline=time(3 * length + 1), weight=rng.randint(0, 4))
        own |= some(transfer_batches=rng.randint(2, 3))
        return {"operations": list(map(operation, range(length))), "due": time(length + 1), **own}

    def machine(name: str) -> dict:
        points = sorted({time(rng.randint(1, 4)) for _ in range(rng.choice([2, 4]))})
        breaks = list(zip(points[::2], points[1::2], strict=False))
        return {"name": name} | some(breaks=breaks)

    data = {"kind": "job_shop", "objective": objective, "machines": list(map(machine, machines))}
    if is_small:
        data["jobs"] = list(map(job, rng.choice([(1, 1, 1), (2, 1), (2, 2), (2, 1, 1), (3, 1)])))
    else:
        data["jobs"] = [job(rng.choice([1, 1, 2, 2, 3])) for _ in range(rng.randint(2, 3))]
    if "family" in used:
        data["changeovers"] = {m: {a: {b: time() for b in "abc"} for a in "abc"} for m in machines}
    return sw.parse(data)


def case_for(seed: int, is_small: bool) -> Case:
    rng = random.Random(seed)
    if is_small:
        method = rng.choice(["auto", "cp"])
        return Case(job_shop(rng, is_small), method, method == "auto", "")
    if rng.random() < OTHER_KINDS_SHARE:
        kind = rng.choice(list(OTHER_KINDS))
        problem = audit.problem_for(kind, seed) if seed % 8 == 0 else OTHER_KINDS[kind](seed)
        method, methods = weighted(rng, OTHER_METHODS), sw.methods(problem)
        method = next(m for m in (method, "mip", "auto") if m in methods)
    else:
        problem, method = job_shop(rng, is_small), weighted(rng, JOB_SHOP_METHODS)
    name = rng.choice(SUBSOLVERS)
    alone = f'num_workers: 2 subsolvers: "{name}" filter_subsolvers: "{name}"'
    together = f"num_workers: {rng.choice([2, 8, 16, 32])}"
    parameters = weighted(rng, {"": 77, alone: 20, together: 3})
    is_warm = method not in ("cp", "mip") or (problem.kind == "job_shop" and rng.random() < 0.3)
    return Case(problem, method, is_warm, parameters)


def solved(case: Case, seed: int, parameters: str) -> tuple[sw.Result, list[Claim]]:
    """The result, and what CP-SAT claimed on the way to it."""
    claims = []

    def solve(solver, model, callback=None):
        if not solver.parameters.merge_text_format(f"{case.parameters} {parameters}"):
            raise ValueError(f"CP-SAT has no such parameters: {parameters}")
        status = _solve(solver, model, callback)
        if status == cp_model.INFEASIBLE:
            claims.append(Claim(model, math.inf))
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            claims.append(Claim(model, solver.best_objective_bound))
        return status

    cp_model.CpSolver.solve = solve
    problem, limits = case.problem, {"time_limit": TIME_LIMIT, "workers": 1, "seed": seed % 100}
    if case.method == "reschedule":
        result = sw.solve(problem, "giffler_thompson", **limits)
        if result.solution:
            now = random.Random(seed).choice([1, 2, 5])
            result = sw.reschedule(problem, result, now=now, **limits)
    else:
        steps = 2 if case.method == "lns" else None
        result = sw.solve(
            problem, case.method, warm_start=case.warm_start, max_iterations=steps, **limits
        )
    if not claims and case.method != "mip" and problem.kind == "job_shop" and case.warm_start:
        # The quick bound met the first schedule, and so CP-SAT has not seen this shop yet.
        return solved(case._replace(method="cp", warm_start=False), seed, parameters)
    return result, claims


def against_method(problem: sw.Problem, result: sw.Result, method: str) -> Report | None:
    try:
        other = sw.solve(problem, method, time_limit=TIME_LIMIT, workers=1)
    except sw.UnsupportedError:
        return None
    claim, fault = math.inf if result.status == "infeasible" else result.bound, None
    is_beaten = other.solution and claim is not None and claim > other.objective
    if (
        is_beaten
        and claim > other.objective + KINDS[problem.kind].prepare(problem).measure.precision
    ):
        fault = f"the bound is {claim}, but {method} reached {other.objective}"
    is_settled = {result.status, other.status} <= {"optimal", "infeasible"}
    reference = "enumeration" if method == "enumerate" else "other solver"
    return Report(problem.kind, reference, fault) if fault or is_settled else None


def against_defaults(kind: str, claims: list[Claim]) -> Report:
    is_settled = bool(claims)
    for model, bound in claims:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, TIME_LIMIT
        solver.parameters.max_number_of_conflicts = REFERENCE_CONFLICTS
        status = _solve(solver, model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.objective_value < bound - 0.5:
            fault = f"the bound is {bound} ticks, but the defaults reached {solver.objective_value}"
            return Report(kind, "defaults", fault)
        is_settled &= status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Report(kind, "defaults" if is_settled else None)


def judged(case: Case, seed: int, parameters: str, announce: Callable[[str], None]) -> Report:
    problem, report = case.problem, None
    try:
        result, claims = solved(case, seed, parameters)
        announce("the reference")
        if case.method == "mip" or (claims and case.method in ("auto", "cp")):
            report = against_method(problem, result, "enumerate")
        if report is None and case.method == "mip":
            report = against_method(problem, result, "cp")
    except sw.UnsupportedError:
        return Report(problem.kind, None)
    except sw.SolverError as error:
        return Report(problem.kind, None, str(error))
    return report or against_defaults(problem.kind, claims)


def work(seeds: range, is_small: bool, parameters: str, pipe) -> None:
    gc.freeze()
    for seed in seeds:
        pipe.send(judged(case_for(seed, is_small), seed, parameters, pipe.send))


def reports(seeds: range, is_small: bool, parameters: str) -> Iterator[Report]:
    """One for each seed. When a child dies or hangs, a new one goes on from the next seed."""
    context = multiprocessing.get_context("spawn")
    while seeds:
        pipe, far_end = context.Pipe(duplex=False)
        child = context.Process(
            target=work, args=(seeds, is_small, parameters, far_end), daemon=True
        )
        child.start()
        far_end.close()
        stage, ending = "the solve", "hung"
        try:
            while seeds and pipe.poll(HUNG_SECONDS):
                message = pipe.recv()
                stage = message if isinstance(message, str) else "the solve"
                if not isinstance(message, str):
                    yield message
                    seeds = seeds[1:]
        except EOFError:
            child.join()
            ending = f"ended with status {child.exitcode}"
        child.kill()
        if seeds:
            kind = case_for(seeds[0], is_small).problem.kind
            yield Report(kind, None, f"the process {ending} in {stage}")
            seeds = seeds[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=110_000, help="shops")
    parser.add_argument("--seed", type=int, default=0, help="that of the first shop")
    parser.add_argument("--small", action="store_true", help="the quickest shops, on one worker")
    parser.add_argument("--set", default="", help="CP-SAT parameters to try, as 'name: value'")
    given = parser.parse_args()
    if not cp_model.CpSolver().parameters.merge_text_format(given.set):
        parser.error(f"CP-SAT has no such parameters: {given.set}")
    seeds, tallies = range(given.seed, given.seed + given.count), defaultdict(Counter)
    try:
        for seed, report in zip(seeds, reports(seeds, given.small, given.set), strict=True):
            for name in f"`{report.kind}`", "**All**":
                tallies[name].update(["shops", report.reference, report.fault and "faults"])
            if report.fault:
                problem, *how = case_for(seed, given.small)
                shop = json.dumps(problem.to_dict())
                print(f"seed {seed}, {how}: {report.fault}\n{shop}", file=sys.stderr, flush=True)
            if (seed + 1) % 5000 == 0:
                print(f"up to seed {seed}", file=sys.stderr, flush=True)
    finally:
        columns = "shops", "enumeration", "defaults", "other solver", "faults"
        harness.heading("Kind", *map(str.capitalize, columns))
        for name in sorted(tallies, key=lambda name: -tallies[name]["shops"]):
            harness.line(name, *(tallies[name][column] for column in columns))
    sys.exit(tallies["**All**"]["faults"] > 0)


if __name__ == "__main__":
    main()
