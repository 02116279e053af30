"""The Pareto front of two terms of an objective."""
