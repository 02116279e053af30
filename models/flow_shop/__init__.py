"""The permutation flow shop, and what other flow lines share with it."""
