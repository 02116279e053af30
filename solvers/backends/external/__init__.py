"""CBC, GLPK, SCIP and Gurobi, called directly on a linear form.

Pyomo's interfaces to them cannot be stopped, redirect the process's output, and lose the bound of
some unfinished searches. Each module has `is_installed`, `require_valid` for options, and `solve`.
"""
