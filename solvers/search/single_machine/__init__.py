"""Exact algorithms for one machine. They see it as a flow line, even in a job shop."""
