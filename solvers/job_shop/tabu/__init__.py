"""Tabu search with path relinking, for an objective that is the length of one longest path."""

from shopwright.models.core.features import features

SUPPORTS = features(
    "objective=max_lateness",
    *("release", "deadline", "pins", "lag", "transfer_batches", "count"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
)
