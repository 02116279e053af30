"""HiGHS, CP-SAT and other Pyomo solvers."""
