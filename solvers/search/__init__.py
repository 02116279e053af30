"""The algorithms and kernel helpers that several kinds use."""
