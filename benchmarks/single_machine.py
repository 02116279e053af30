"""The weighted tardiness on one machine, drawn as Potts and Van Wassenhove's instances are."""

import itertools
import random
from statistics import mean

import harness

import shopwright as sw

SHARES = 0.2, 0.4, 0.6, 0.8, 1


def drawn(jobs: int, tardiness: float, spread: float, seed: int, decimals: int = 0) -> sw.Problem:
    """Due dates lie around `1 - tardiness` of all the work, in a range of `spread` of it."""
    rng, unit = random.Random(f"{jobs}/{tardiness}/{spread}/{seed}"), 10**decimals
    times = [rng.randint(unit, 99 * unit) / unit for _ in range(jobs)]
    first, last = (round(sum(times) * (1 - tardiness + side * spread / 2)) for side in (-1, 1))
    listed = [
        {"times": [time], "weight": rng.randint(1, 10), "due": max(0, rng.randint(first, last))}
        for time in times
    ]
    return sw.FlowShop(objective="total_tardiness", jobs=listed)


def _table(given, sizes, classes) -> None:
    harness.heading("Jobs", "Decimals", "Proved", "Longest proof", "Mean gap", "Widest gap")
    for jobs, decimals in sizes:
        problems = {
            f"{jobs} jobs, {own}, {decimals} decimals": drawn(jobs, *own, given.seed, decimals)
            for own in classes
        }
        rows = harness.run(given, problems)
        proofs = harness.proved(rows)
        gaps = [1 - row.bound / row.objective if row.objective else 0 for row in rows]
        longest = f"{max(proofs):.1f} s" if proofs else ""
        counted = f"{len(proofs)} of {len(rows)}"
        harness.line(jobs, decimals, counted, longest, f"{mean(gaps):.2%}", f"{max(gaps):.2%}")


def proofs(given) -> None:
    """One instance of each of the 25 classes."""
    _table(given, [(40, 0), (50, 0), (50, 4), (100, 0)], list(itertools.product(SHARES, SHARES)))


def gaps(given) -> None:
    _table(given, [(200, 0), (1000, 0)], [(0.4, 0.4), (0.6, 0.2), (0.6, 1), (0.8, 0.6)])


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (proofs, gaps)})
