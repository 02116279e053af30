"""What the objectives of the flow shop's MIPs have in common."""

from abc import ABC
from typing import Any

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.mip import Amounts, MipObjective
from shopwright.models.line.instance import FlowShopInstance


class LineObjective(MipObjective, ABC):
    def __init__(
        self,
        model: Any,
        line: FlowShopInstance,
        setups: Amounts,
        window: Window,
        checkpoint: Checkpoint,
    ) -> None:
        self._changeover_times = setups
        super().__init__(
            model, line.objective, line.scale, line.job_names, window.bound, checkpoint
        )

    def _setups(self) -> Amounts:
        return self._changeover_times
