"""The CP-SAT model of a shop, with the moves from the previous plan as its objective."""

from typing import Any

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.job_shop.cp import JobShopCp
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.previous_plan.placements import Placements


class FewestMovesCp(JobShopCp):
    """Among the schedules whose objective is at most `most`, it minimises `previous.distance`."""

    def __init__(
        self,
        shop: JobShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        previous: Placements,
        most: int,
    ) -> None:
        # An open window keeps the schedules that wait without need, and those that swap units.
        super().__init__(shop, window._replace(open=True), checkpoint)
        self._previous = previous
        self.model.add(self.objective <= most)
        self.model.minimize(sum(map(self._distance, previous.movable)))

    def _distance(self, i: int) -> Any:
        has_start, has_choice, name = self._has_start(i), self._has_choice(i), self.shop.names[i]
        is_kept = self.binary("is_kept", name, lambda t: self._previous.is_kept(i, t))
        self.require("is_kept", name, 2 * is_kept <= has_start + has_choice)
        return self._previous.weight_of_a_move * (1 - is_kept) + 2 - has_start - has_choice

    def _has_start(self, i: int) -> Any:
        previous, name = self._previous, self.shop.names[i]
        literal = self.binary("has_start", name, lambda t: previous.has_start(i, t))
        self.enforce("has_start", name, self.starts[i] == previous.starts[i], [literal])
        self.require("has_start", name, literal <= self.present(i))
        return literal

    def _has_choice(self, i: int) -> Any:
        previous, name = self._previous, self.shop.names[i]
        if (choice := previous.choices.get(i)) is None:
            return 0
        literal = self.binary("has_choice", name, lambda t: previous.has_choice(i, t))
        self.require("has_choice", name, literal <= self.among(i, choice.mode.__eq__))
        for r, amount in choice.uses:
            self.enforce("has_choice", name, self.loads[i][r] == amount, [literal])
        return literal
