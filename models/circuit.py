"""A tour through all cities, as a block of a CP-SAT model."""

from collections.abc import Sequence
from itertools import pairwise, permutations

from ortools.sat.python import cp_model

from shopwright.models.formulation import Checkpoint


class Circuit:
    """`arcs[a, b]` says that the tour goes straight from city `a` to city `b`."""

    def __init__(
        self,
        model: cp_model.CpModel,
        names: Sequence[str],
        costs: Sequence[Sequence[int]],
        checkpoint: Checkpoint,
    ) -> None:
        self._model = model
        self.arcs: dict[tuple[int, int], cp_model.IntVar] = {}
        for a, b in permutations(range(len(names)), 2):
            checkpoint()
            self.arcs[a, b] = model.new_bool_var(f"next[{names[a]},{names[b]}]")
        model.add_circuit([(a, b, arc) for (a, b), arc in self.arcs.items()]).with_name("circuit")
        weights = [costs[a][b] for a, b in self.arcs]
        self.length = cp_model.LinearExpr.weighted_sum(list(self.arcs.values()), weights)

    def hint(self, tour: Sequence[int]) -> None:
        used = set(pairwise([*tour, tour[0]]))
        for pair, arc in self.arcs.items():
            self._model.add_hint(arc, pair in used)

    def tour(self, values: Sequence[int], home: int) -> list[int]:
        """The other cities, in the order in which they follow `home`."""
        following = {a: b for (a, b), arc in self.arcs.items() if values[arc.index]}
        tour = [following[home]]
        while tour[-1] != home:
            tour.append(following[tour[-1]])
        return tour[:-1]
