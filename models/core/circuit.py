"""A tour through all cities, as a block of a CP-SAT model."""

from collections.abc import Sequence
from itertools import pairwise, product

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint


class Circuit:
    """`arcs[a, b]` says that the tour goes straight from city `a` to city `b`.

    If cities are `optional`, `arcs[a, a]` says that the tour leaves `a` out.
    """

    def __init__(
        self,
        model: cp_model.CpModel,
        names: Sequence[str],
        costs: Sequence[Sequence[int]],
        checkpoint: Checkpoint,
        *,
        optional: bool = False,
    ) -> None:
        self._model = model
        self.arcs: dict[tuple[int, int], cp_model.IntVar] = {}
        for a, b in product(range(len(names)), repeat=2):
            checkpoint()
            if optional or a != b:
                self.arcs[a, b] = model.new_bool_var(f"next[{names[a]},{names[b]}]")
        model.add_circuit([(a, b, arc) for (a, b), arc in self.arcs.items()]).with_name("circuit")
        weights = [costs[a][b] * (a != b) for a, b in self.arcs]
        self.length = cp_model.LinearExpr.weighted_sum(list(self.arcs.values()), weights)

    def hint(self, tour: Sequence[int]) -> None:
        following = dict(pairwise([*tour, *tour[:1]]))
        for (a, b), arc in self.arcs.items():
            self._model.add_hint(arc, following.get(a, a) == b)

    def tour(self, values: Sequence[int]) -> list[int]:
        """The cities of the tour in order, from the one with the highest number."""
        following = {a: b for (a, b), arc in self.arcs.items() if a != b and values[arc.index]}
        tour = [max(following)] if following else []
        while len(tour) < len(following):
            tour.append(following[tour[-1]])
        return tour
