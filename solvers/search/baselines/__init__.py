"""The textbook metaheuristics of Majer (2003), for any kind that is decided by an order."""
