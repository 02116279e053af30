"""Permutation flow shops. Prints Markdown; * marks a proof."""

from statistics import median

import harness


def _taillard(given, numbers, **reading) -> dict:
    return harness.read(given, [f"fs{number:03}" for number in numbers], **reading)


def count_proofs(rows: list) -> None:
    """A line for each instance that is not both proved and as listed."""
    harness.heading("Instance", "Best known", "Objective", "Bound", "Excess", "Gap")
    for row in rows:
        if row.status != "optimal" or row.excess:
            harness.line(
                row.instance,
                row.best_known,
                harness.cell(row),
                row.bound,
                f"{row.excess:.2%}",
                harness.mean_gap([row]),
            )
    times, reached = harness.proved(rows), sum(row.excess <= 0 for row in rows)
    print(
        f"\n{len(times)} of {len(rows)} proved, the median in {median(times):.2f} s; "
        f"{reached} at or below the best known value"
    )


def taillard(given) -> None:
    problems = _taillard(given, range(1, 121))
    harness.by_size(problems, harness.compare(given, problems, harness.PEERS))


def large(given) -> None:
    harness.compare(given, harness.read(given, ["vrf_800_60_01"], kind="flow_shop"))


def no_wait(given) -> None:
    count_proofs(harness.run(given, _taillard(given, range(1, 61), no_wait=True)))


if __name__ == "__main__":
    harness.main(__doc__, {f.__name__: f for f in (taillard, large, no_wait)})
