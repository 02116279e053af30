"""Permutation flow shops. Prints Markdown; * marks a proof."""

import harness
import peer

import shopwright as sw


def taillard(numbers) -> dict[str, str]:
    return {f"fs{number:03}": f"taillard/fs{number:03}" for number in numbers}


def count_proofs(sources: dict[str, str], column: str, reading: dict, options: dict) -> None:
    """One process for all, and a line for each instance that is not both proved and as listed."""
    best, results = harness.best_known(column), {}
    harness.heading("Instance", "Best known", "Objective", "Bound")
    for name, source in sources.items():
        results[name] = result = sw.solve(sw.read(source, **reading), **options)
        if result.status != "optimal" or result.objective != best[name]:
            harness.row(name, best[name], harness.cell(result), result.bound)
    times = sorted(result.runtime for result in results.values() if result.status == "optimal")
    reached = sum(result.objective <= best[name] for name, result in results.items())
    print(
        f"\n{len(times)} of {len(results)} proved, the median in {times[len(times) // 2]:.2f} s; "
        f"{reached} at or below the best known value"
    )


def main() -> None:
    sets = ["proofs", "sample", "large", "no_wait"]
    arguments, options = harness.arguments(__doc__, sets)
    solvers = {"Shopwright": harness.shopwright}
    for no_wait in (False, True):
        sw.solve(sw.read("taillard/fs011", no_wait=no_wait), max_iterations=1)
    if "proofs" in arguments.sets:
        numbers = [*range(1, 21), *range(31, 51), *range(61, 81), *range(91, 101)]
        count_proofs(taillard(numbers), "best_known", {}, options)
    if "sample" in arguments.sets:
        both = solvers if arguments.no_peer else {**solvers, "PyJobShop": peer.flow_shop}
        harness.compare(taillard(range(1, 120, 10)), both, harness.best_known(), **options)
    if "large" in arguments.sets and (sources := harness.find(["vrf_800_60_01"], arguments)):
        harness.compare(sources, solvers, harness.best_known(), {"kind": "flow_shop"}, **options)
    if "no_wait" in arguments.sets:
        count_proofs(taillard(range(1, 61)), "best_known_no_wait", {"no_wait": True}, options)


if __name__ == "__main__":
    main()
