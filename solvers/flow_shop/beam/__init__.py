"""Iterative beam search for a permutation flow shop, for the makespan and for sums over jobs
(after Libralesso, Focke, Secardin and Jost 2022).

Each level of a *pass* adds a job to the front or the back of every node, and keeps only the
children that a *guide* scores best. A pass costs O(width n² m).

The beam proves nothing, so it works in 32-bit floats, with the mean time of an operation as its
unit. The back of a sequence is the front of the mirrored line, so tables that begin with a *side*
have the machines in reverse order on side 1.
"""
