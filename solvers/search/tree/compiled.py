"""The depth-first search for kernels."""

from shopwright.solvers.search.kernels import Ints, inline
from shopwright.solvers.search.tree import depth_first as interpreted
from shopwright.solvers.search.tree.depth_first import BOUND, MOVE, RANK

depth_first = inline(interpreted.depth_first)


@inline
def add_child(children: Ints, count: int, move: int, bound: int, rank: int) -> int:
    """Returns the new count."""
    children[count, MOVE], children[count, BOUND], children[count, RANK] = move, bound, rank
    return count + 1
