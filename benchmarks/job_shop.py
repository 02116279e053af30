"""Job shops: `auto` and PyJobShop in turn on each instance. Prints Markdown; * marks a proof."""

import harness
import peer

SETS = {
    "taillard": [f"js{number:02}" for number in range(1, 80, 10)],
    "brandimarte": [f"mk{number:02}" for number in range(1, 11)],
    "classics": ["ft06", "la01", "la16", "la26", "la31", "ft10"],
    "industrial": ["bel00"],
}


def main() -> None:
    arguments, options = harness.arguments(__doc__, SETS)
    solvers = {"Shopwright": harness.shopwright}
    if not arguments.no_peer:
        solvers["PyJobShop"] = peer.job_shop

    harness.measure(harness.shopwright, "taillard/js01", method="tabu", max_iterations=1)
    for chosen in arguments.sets:
        if sources := harness.find(SETS.get(chosen) or chosen.split(","), arguments):
            harness.compare(sources, solvers, harness.best_known(), **options)


if __name__ == "__main__":
    main()
