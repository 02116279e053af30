"""A long cross-check of every method on awkward problems of every kind. Prints Markdown.

Times, dates and weights are redrawn from a few values far apart, so that zeros, ties and huge
ratios meet. Small job shops and flow shops are also held against the brute force of the tests.
"""

import argparse
import json
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import harness

import shopwright as sw
from shopwright.lab import edits
from shopwright.solvers.registry import KINDS
from shopwright.workers.child import OverdueError
from shopwright.workers.pool import Pool

sys.path.append(str(harness.FOLDER.parent / "tests"))
import wall_clock

import brute_force
import real_lines
import support

REAL = {"real_shop": support.awkward_real_shop, "real_line": real_lines.awkward_real_line}
MAKERS = {
    **dict(zip(KINDS, support.AWKWARD, strict=True)),
    "job_shop": support.awkward_job_shop,
    "lot_sizing": lambda seed: support.awkward_lot_sizing(seed, continuous=seed % 3 == 0),
    "fuzzy_job_shop": support.awkward_fuzzy_job_shop,
    "fuzzy_flow_shop": support.awkward_fuzzy_flow_shop,
    **REAL,
    "calendar_shop": support.awkward_calendar_shop,
}
SCALES = [
    None,
    [0, 0.001, 0.007, 1, 13, 10**6 + 0.5, 10**9, 10**9 - 0.001],
    [0, 1, 2, 10**8, 10**8 + 1],
    [1, 3, 99_999, 100_000],
    [0.01, 0.1, 7, 100, 1001, 10**4, 10**5 + 1, 3 * 10**6],
]
REDRAWN = {"time", "times", "alternatives", "lag", "setup", "changeovers", "travel", "setups"}
REDRAWN |= {"due", "release", "weight"}
# Five of these leave times that are short enough for the brute force.
REAL_SCALES = [*SCALES, None, None, [0, 0, 0.5, 1, 2], [0, 1, 2, 3, 7]]
REAL_REDRAWN = REDRAWN | {"max_lag", "deadline", "start", "min", "max", "breaks"}
REAL_REDRAWN |= {"cost", "reject_cost", "objective", "capacity", "stock", "count", "buffer"}
SIGNED = ("due", "min", "max")
EXACT = ("auto", "cp", "mip", "enumerate")


def problem_for(kind: str, seed: int) -> sw.Problem:
    rng = random.Random(seed)
    problem = MAKERS[kind](seed)
    scales, redrawn = (REAL_SCALES, REAL_REDRAWN) if kind in REAL else (SCALES, REDRAWN)
    if kind != "calendar_shop" and (values := scales[seed % len(scales)]):
        places = [p for p in edits.numbers(problem) if redrawn.intersection(p.fields)]
        # One at a time, since a field may rule a value out.
        for place in rng.sample(places, min(len(places), 12)):
            sign = rng.choice([-1, 1, 1]) if kind in REAL and place.fields[-1] in SIGNED else 1
            other = edits.changed(problem.to_dict(), (place.path, sign * rng.choice(values)))
            problem = edits.parsed(problem, other) or problem
    return problem


def levels(result: sw.Result) -> tuple[tuple, tuple]:
    """The value and the bound of each level of the objective."""
    own = result.levels or [result]
    return tuple(level.objective for level in own), tuple(level.bound for level in own)


def in_numbers(problem: sw.JobShop) -> dict:
    """The brute force knows no calendar, so it gets five weeks of breaks."""
    return wall_clock.written_out(problem.to_dict(), 35) if problem.calendar else problem.to_dict()


def by_brute_force(problem: sw.Problem) -> tuple | None:
    """The optimum of each level, if there is one and the tests' own search finds it quickly."""
    if problem.kind == "flow_shop":
        return real_lines.best_values(problem)
    with suppress(brute_force.TooLargeError):
        if problem.kind == "job_shop":
            return brute_force.solve(in_numbers(problem), most_steps=5000)[0]
    return None


def refutations(result: sw.Result, reached: list[tuple], precision: float) -> Iterator[str]:
    """A level's bound holds among the schedules that are no worse on the levels before it."""
    values, bounds = levels(result)
    if result.status == "infeasible" and reached:
        yield f"claims infeasible, but {min(reached)} was reached"
    for k, bound in enumerate(bounds):
        least = min((other[k] for other in reached), default=None)
        if bound is not None and least is not None and bound > least + precision:
            yield f"claims {bound} on level {k + 1}, but {least} was reached"
        reached = [other for other in reached if result.solution and other[k] <= values[k]]


def rejections(problem: sw.Problem, result: sw.Result) -> Iterator[str]:
    saved = json.loads(json.dumps(result.to_dict()))
    if not sw.check(problem, saved):
        yield "has a saved result that fails the check"
    with suppress(brute_force.TooLargeError):
        if problem.kind == "job_shop":
            possible = brute_force.judge(in_numbers(problem), saved["solution"]["operations"])
            if not any(brute_force.agree(levels(result)[0], own) for own in possible):
                yield f"has a schedule that the brute force values at {possible or 'infeasible'}"


def judged(problem: sw.Problem, seconds: float, workers: int) -> tuple[int, list[str]]:
    """How many methods proved it, and every claim that a checked schedule refutes."""
    results, faults = {}, []
    for method in sw.methods(problem):
        count = None if method in EXACT else 2 if method == "lns" else 100
        options = {"max_iterations": count, "warm_start": method not in ("cp", "mip")}
        try:
            results[method] = sw.solve(
                problem, method, time_limit=seconds, workers=workers, **options
            )
        except sw.ShopwrightError as error:
            faults.append(f"{method}: {error}")
    reached = [levels(result)[0] for result in results.values() if result.solution]
    # The brute force rounds its values, so it counts only where it does clearly better.
    best = by_brute_force(problem)
    if best and not any(brute_force.agree(best, other) for other in reached):
        reached.append(best)
    precision = KINDS[problem.kind].prepare(problem).measure.precision
    for method, result in results.items():
        faults += (f"{method} {fault}" for fault in refutations(result, reached, precision))
        if result.solution:
            faults += (f"{method} {fault}" for fault in rejections(problem, result))
    if not results and not faults:
        faults.append("no method applies")
    return sum(r.status in ("optimal", "infeasible") for r in results.values()), faults


def one(child, problem: sw.Problem, seconds: float, workers: int) -> tuple[int, list[str]]:
    import audit

    try:
        return child.call(audit.judged, problem, seconds, workers, seconds=60 * seconds)
    except (sw.SolverError, OverdueError) as error:
        return 0, [str(error)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(MAKERS))
    parser.add_argument("--count", type=int, default=2000, help="problems of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--time-limit", type=float, default=1)
    given = parser.parse_args()
    harness.heading("Kind", "Problems", "Proved by two methods or more", "Faults")
    faults = []
    with Pool() as pool:
        for kind in given.kinds:
            seeds, tally = range(given.first, given.first + given.count), Counter()
            # With several workers, CP-SAT runs other strategies as well.
            tasks = ((problem_for(kind, s), given.time_limit, 1 if s % 7 else 8) for s in seeds)
            for number, (proofs, found) in pool.map_unordered(one, tasks):
                tally.update(proved=proofs > 1, faults=len(found))
                faults += found
                for fault in found:
                    print(f"{kind}, seed {seeds[number]}: {fault}", file=sys.stderr, flush=True)
            harness.line(f"`{kind}`", len(seeds), tally["proved"], tally["faults"])
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
