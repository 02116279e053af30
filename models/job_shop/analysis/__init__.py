"""What a planner asks of a schedule: which orders are late, what they waited for, and the load."""
