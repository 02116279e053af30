"""Algorithms for the fuzzy flow shop."""
