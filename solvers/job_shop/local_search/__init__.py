"""A tuned dispatch rule and simulated annealing, for job shops with any objective."""

from shopwright.solvers.search.term_weights import KERNEL_OBJECTIVES

SUPPORTS = KERNEL_OBJECTIVES | {
    *("release", "deadline", "pins", "lag", "transfer_batches"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}
"""What the passes in `passes.py` take into account. The baselines use them too."""
