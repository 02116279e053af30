"""Algorithms for the job shop."""
