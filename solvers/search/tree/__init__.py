"""The branch and bound that all kinds share.

A kind describes its tree by two functions, `branch` and `descend` (see `depth_first.py`), and by a
`Tree` (see `search.py`). The frame does the rest: the order of the search, the sharing of work
among threads, stopping in time, and the bound that is reported. `dominance.py` has a table of the
nodes seen so far, for trees in which different paths lead to comparable states.
"""
