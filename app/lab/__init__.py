"""Experiments: validating a heuristic, benchmarks and what-if sweeps."""
