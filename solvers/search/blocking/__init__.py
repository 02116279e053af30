"""A lower bound for lines without buffers, from windows of a few consecutive jobs.

`paths.py` gives a window a cost that depends on some weights, `pricing.py` finds the cheapest
windows, `ascent.py` improves the weights and the jobs' prices, and `bound.py` alternates the two.
"""
