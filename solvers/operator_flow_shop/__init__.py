"""Algorithms for the flow shop with few operators."""
