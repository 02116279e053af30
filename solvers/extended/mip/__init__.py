"""A Pyomo model that a user may change: solving it, explaining it, and relaxing it."""
