"""An objective as the kernels take it: a weight for each aggregate, most of them 0."""

from typing import NamedTuple, Self

from shopwright.models.core.objective.terms import objectives_where
from shopwright.models.core.objective.weighted import Objective


class TermWeights(NamedTuple):
    max_completion: int = 0
    max_lateness: int = 0
    max_flow_time: int = 0
    total_completion: int = 0
    total_tardiness: int = 0
    total_tardy: int = 0
    total_earliness: int = 0
    total_flow_time: int = 0
    total_idle: int = 0

    @classmethod
    def of(cls, objective: Objective) -> Self:
        return cls(**{aggregate.name: factor for aggregate, factor in objective.factors.items()})


KERNEL_OBJECTIVES = objectives_where(
    lambda term: all(aggregate.name in TermWeights._fields for aggregate in term.aggregates)
)
