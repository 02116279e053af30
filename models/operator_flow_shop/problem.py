"""The fields of a flow shop with few operators."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.problem import counted, require_square
from shopwright.models.core.record import Items, Whole
from shopwright.models.core.times import Duration, decimals, exact, require_exact
from shopwright.models.line.problem import FlowLine, LineJob


class OperatorFlowShop(FlowLine):
    """A permutation flow shop in which each operation needs one of a few identical operators.

    One who works on machine `k` and next on machine `l` needs `travel[k][l]` in between.
    """

    kind: Literal["operator_flow_shop"] = "operator_flow_shop"
    objective: Literal["makespan"] = "makespan"
    operators: Whole
    travel: Annotated[Items[Items[Duration]] | None, Per("machine", "machine")] = None
    jobs: Items[LineJob]

    def describe(self) -> str:
        return f"{super().describe()}, {counted(self.operators, 'operator')}"

    @model_validator(mode="after")
    def _travel_fits_the_line(self) -> Self:
        if self.travel is not None:
            require_square("travel", self.travel, len(self.machine_names), "machine")
            if any(row[i] for i, row in enumerate(self.travel)):
                raise ValueError("expected 'travel' of 0 from each machine to itself")
        times = [time for job in self.jobs for time in job.times]
        walks = [time for row in self.travel or () for time in row]
        span = sum(map(exact, times)) + len(times) * exact(max(walks, default=0))
        require_exact(span, max(map(decimals, {*times, *walks})), "the makespan")
        return self
