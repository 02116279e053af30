"""Algorithms for transfer lot sizing."""
