"""Solving a Pyomo or CP-SAT model that a user may have changed.

The question put to a solver is the problem with the user's changes, with no limit on time. A model
is built for the problem alone, so its horizon, its bound and its steps are relied on only as far
as the changes have been recognised to leave them valid.
"""
