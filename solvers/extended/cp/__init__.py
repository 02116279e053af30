"""A CP-SAT model that a user may change: solving it, and explaining it."""
