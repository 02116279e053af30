"""Algorithms for the flow shop with resources."""
