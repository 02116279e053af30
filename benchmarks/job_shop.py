"""Job shops: `auto` and its peers in turn on each instance. Prints Markdown; * marks a proof."""

import harness

SETS = {
    "taillard": [f"js{number:02}" for number in range(1, 81)],
    "lawrence": [f"la{number:02}" for number in range(1, 41)],
    "brandimarte": [f"mk{number:02}" for number in range(1, 11)],
    "others": ["ft06", "ft10", "abz7", "orb01", "bel00"],
}


def beside_peers(names: list[str]):
    def run(given) -> None:
        problems = harness.read(given, names)
        harness.by_size(problems, harness.compare(given, problems, harness.PEERS))

    return run


if __name__ == "__main__":
    harness.main(__doc__, {name: beside_peers(names) for name, names in SETS.items()})
