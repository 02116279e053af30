"""Algorithms for the cyclic flow shop."""
