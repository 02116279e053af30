"""The compiled search for job shops with any features and any objective."""
