"""Job shops: `auto` and PyJobShop in turn on each instance. Prints Markdown; * marks a proof."""

import argparse
from pathlib import Path

import harness
import peer

SETS = {
    "taillard": [f"js{number:02}" for number in range(1, 80, 10)],
    "brandimarte": [f"mk{number:02}" for number in range(1, 11)],
    "classics": ["ft06", "la01", "la16", "la26", "la31", "ft10"],
    "industrial": ["bel00"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS, help="sets, or names joined by commas")
    parser.add_argument("--instances", type=Path, help="the folder of benchmark files")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    options = {name: getattr(arguments, name) for name in ("time_limit", "workers", "seed")}
    solvers = {"Shopwright": harness.shopwright}
    if not arguments.no_peer:
        solvers["PyJobShop"] = peer.job_shop

    harness.measure(harness.shopwright, "taillard/js01", method="tabu", max_iterations=1)
    for chosen in arguments.sets:
        names = SETS.get(chosen) or chosen.split(",")
        sources = {name: harness.locate(name, arguments.instances) for name in names}
        if None in sources.values():
            print(f"\nSkipped {chosen}: its files are not under --instances")
        else:
            harness.compare(sources, solvers, harness.best_known(), **options)


if __name__ == "__main__":
    main()
