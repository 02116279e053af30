"""The fields of a flow shop with resources."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.record import Items
from shopwright.models.core.times import Amount, Number, exact, require_exact
from shopwright.models.line.problem import FlowLine, LineJob


class ResourceJob(LineJob):
    """With `u` of a machine's resource, the job takes `time - rate * u` there."""

    rates: Annotated[Items[Amount], Per("machine")]
    max_resource: Annotated[Items[Amount], Per("machine")]
    min_resource: Annotated[Items[Amount] | None, Per("machine")] = None

    @property
    def minimums(self) -> tuple[Number, ...]:
        return (0,) * len(self.times) if self.min_resource is None else self.min_resource

    @model_validator(mode="after")
    def _limits_make_sense(self) -> Self:
        for field in ("rates", "max_resource", "min_resource"):
            values = getattr(self, field)
            if values is not None and len(values) != len(self.times):
                raise ValueError(
                    f"expected as many {field!r} as 'times', {len(self.times)}, got {len(values)}"
                )
        steps = zip(self.times, self.rates, self.minimums, self.max_resource, strict=True)
        for i, (time, rate, least, most) in enumerate(steps):
            if least > most:
                raise ValueError(f"min_resource[{i}] is {least}, above max_resource[{i}], {most}")
            if exact(rate) * exact(most) > exact(time):
                raise ValueError(
                    f"times[{i}] could fall below 0: {time} - {rate} * {most}; "
                    f"lower max_resource[{i}]"
                )
        return self


class ResourceFlowShop(FlowLine):
    """A permutation flow shop in which each machine has a budget for shortening operations."""

    kind: Literal["resource_flow_shop"] = "resource_flow_shop"
    objective: Literal["makespan"] = "makespan"
    budgets: Annotated[Items[Amount], Per("machine")]
    jobs: Items[ResourceJob]

    @model_validator(mode="after")
    def _a_budget_for_each_machine(self) -> Self:
        if len(self.budgets) != len(self.machine_names):
            raise ValueError(
                f"expected {len(self.machine_names)} 'budgets', one for each machine, "
                f"got {len(self.budgets)}"
            )
        require_exact(sum(exact(t) for job in self.jobs for t in job.times), 0, "the makespan")
        return self
