"""A long cross-check of every method on awkward problems of every kind. Prints Markdown.

Times, dates and weights are redrawn from a few values far apart, so that zeros, ties and huge
ratios meet.
"""

import argparse
import json
import random
import sys
from collections import Counter

import harness

import shopwright as sw
from shopwright.lab import edits
from shopwright.solvers.registry import KINDS
from shopwright.workers.child import OverdueError
from shopwright.workers.pool import Pool

sys.path.append(str(harness.FOLDER.parent / "tests"))
import support

MAKERS = {
    **dict(zip(KINDS, support.AWKWARD, strict=True)),
    "job_shop": support.awkward_job_shop,
    "lot_sizing": lambda seed: support.awkward_lot_sizing(seed, continuous=seed % 3 == 0),
    "fuzzy_job_shop": support.awkward_fuzzy_job_shop,
    "fuzzy_flow_shop": support.awkward_fuzzy_flow_shop,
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
EXACT = ("auto", "cp", "mip", "enumerate")


def problem_for(kind: str, seed: int) -> sw.Problem:
    rng = random.Random(seed)
    problem = MAKERS[kind](seed)
    if values := SCALES[seed % len(SCALES)]:
        paths = [p.path for p in edits.numbers(problem) if REDRAWN.intersection(p.fields)]
        # One at a time, since a field may rule a value out.
        for path in rng.sample(paths, min(len(paths), 12)):
            other = edits.changed(problem.to_dict(), (path, rng.choice(values)))
            problem = edits.parsed(problem, other) or problem
    return problem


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
    least = min((r.objective for r in results.values() if r.solution), default=None)
    precision = KINDS[problem.kind].prepare(problem).measure.precision
    for method, result in results.items():
        claim = float("inf") if result.status == "infeasible" else result.bound
        if least is not None and claim is not None and claim > least + precision:
            faults.append(f"{method} claims {claim}, but {least} was reached")
        if result.solution and not sw.check(problem, json.loads(json.dumps(result.to_dict()))):
            faults.append(f"{method}: its saved result fails the check")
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
