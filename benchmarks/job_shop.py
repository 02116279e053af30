"""Job shops: `auto` and its peers in turn on each instance. Prints Markdown; * marks a proof."""

import harness

SETS = {
    "taillard": [f"js{number:02}" for number in range(1, 80, 10)],
    "brandimarte": [f"mk{number:02}" for number in range(1, 11)],
    "classics": ["ft06", "la01", "la16", "la26", "la31", "ft10"],
    "industrial": ["bel00"],
}


def beside_peers(names: list[str]):
    return lambda given: harness.compare(
        given, harness.read(given, names), ["pyjobshop", "textbook"]
    )


if __name__ == "__main__":
    harness.main(__doc__, {name: beside_peers(names) for name, names in SETS.items()})
