"""Tabu search with path relinking for J||Cmax and FJ|prec|Cmax."""
