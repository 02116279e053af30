"""Permutation flow shops. Prints Markdown; * marks a proof."""

from statistics import median

import harness


def taillard(given, numbers, **reading) -> dict:
    return harness.read(given, [f"fs{number:03}" for number in numbers], **reading)


def count_proofs(rows: list) -> None:
    """A line for each instance that is not both proved and as listed."""
    harness.heading("Instance", "Best known", "Objective", "Bound")
    for row in rows:
        if row.status != "optimal" or row.excess:
            harness.line(row.instance, row.best_known, harness.cell(row), row.bound)
    times, reached = harness.proved(rows), sum(row.excess <= 0 for row in rows)
    print(
        f"\n{len(times)} of {len(rows)} proved, the median in {median(times):.2f} s; "
        f"{reached} at or below the best known value"
    )


def proofs(given) -> None:
    numbers = [*range(1, 21), *range(31, 51), *range(61, 81), *range(91, 101)]
    count_proofs(harness.run(given, taillard(given, numbers)))


def sample(given) -> None:
    harness.compare(given, taillard(given, range(1, 120, 10)), ["pyjobshop"])


def large(given) -> None:
    harness.compare(given, harness.read(given, ["vrf_800_60_01"], kind="flow_shop"))


def no_wait(given) -> None:
    count_proofs(harness.run(given, taillard(given, range(1, 61), no_wait=True)))


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (proofs, sample, large, no_wait)})
