"""Algorithms on the sequence of a flow line."""
