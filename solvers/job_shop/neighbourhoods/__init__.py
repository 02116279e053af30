"""Large neighbourhood search on CP-SAT, for any job shop.

A step takes a window of operations that are next to one another in time, and sets some of them
free. The others keep their choices and their orders. Only the window and its border are modelled,
so CP-SAT's work does not grow with the shop.
"""

from shopwright.solvers.job_shop.neighbourhoods.search import NeighbourhoodSearch

__all__ = ["NeighbourhoodSearch"]
