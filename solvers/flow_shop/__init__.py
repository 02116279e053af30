"""Algorithms for the permutation flow shop."""
