"""Algorithms on the operations of a crisp or fuzzy job shop."""
