"""Algorithms for the fuzzy job shop."""
