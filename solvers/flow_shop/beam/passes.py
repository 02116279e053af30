"""One pass of the beam, from Python."""

import numpy as np

from shopwright.solvers.flow_shop.beam import levels
from shopwright.solvers.flow_shop.beam.arrays import (
    CHANGEOVERS,
    COST,
    LEVEL,
    NODES,
    Doubles,
    ScaledLine,
)
from shopwright.solvers.flow_shop.beam.scoring import Guide
from shopwright.solvers.search.kernels import Ints

_FINALISTS = 8
_NODES_PER_FINALIST = 500


class Pass:
    """`widths` says how many nodes each level keeps, and may be lowered on the way."""

    def __init__(self, line: ScaledLine, guide: Guide, widths: Ints, allowances: Doubles) -> None:
        self.widths, self._line, self._guide = widths, line, guide
        self._beam = line.beam(widths, line.lengths(guide.rates), allowances)

    @property
    def level(self) -> int:
        return int(self._beam.counters[LEVEL])

    @property
    def is_over(self) -> bool:
        return self.level == self._line.jobs

    def advance(self, nodes: int) -> int:
        """Expand up to so many nodes, and return how many there were."""
        return levels.advance(self._beam, self._guide, nodes)

    def values(self) -> Doubles:
        """Of the nodes of the last level, in the line's `cost_unit`. They leave out that a buffer
        with places can hold up the back."""
        line, nodes = self._line, self._beam.nodes
        last = line.jobs % 2, slice(self._beam.counters[NODES])
        paths = nodes.free[last][:, 0] + nodes.free[last][:, 1, ::-1]
        if line.arrays.family_count and self._guide.sides.any():
            paths += line.changeovers_between(nodes.tags[last][:, CHANGEOVERS:])
        values: Doubles = nodes.tallies[last][:, COST] + line.makespan_weight * paths.max(axis=1)
        return values

    def best_orders(self) -> list[list[int]]:
        """The values are not exact, so a wide pass offers a few sequences."""
        ranking = np.argsort(self.values(), kind="stable").tolist()
        count = min(_FINALISTS, 1 + len(ranking) // _NODES_PER_FINALIST)
        return [self.order(node) for node in ranking[:count]]

    def order(self, node: int) -> list[int]:
        """Of a node of the last level, where the first has the best score."""
        sides: tuple[list[int], list[int]] = [], []
        history = self._beam.history
        for level, side in reversed(list(enumerate(self._guide.sides.tolist()))):
            node, job = divmod(history.item(level, node), len(history))
            sides[side].append(job)
        return sides[0][::-1] + sides[1]
