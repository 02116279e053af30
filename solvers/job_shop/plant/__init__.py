"""The compiled search for job shops with any of a plant's fields and any objective."""
