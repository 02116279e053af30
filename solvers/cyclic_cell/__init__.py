"""Algorithms for the cyclic cell."""
