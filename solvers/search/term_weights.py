"""An objective as the kernels take it: a weight for each aggregate, most of them 0."""

from collections.abc import Collection
from typing import NamedTuple, Self

from shopwright.models.core.features import Features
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
        return cls(**_by_name(objective))


class LineTermWeights(NamedTuple):
    """For the kernels of a flow shop, whose terms are not quite those of a job shop."""

    max_completion: int = 0
    max_lateness: int = 0
    max_tardiness: int = 0
    total_completion: int = 0
    total_tardiness: int = 0
    total_tardy: int = 0
    total_setup: int = 0

    @classmethod
    def of(cls, objective: Objective) -> Self:
        return cls(**_by_name(objective))


def _by_name(objective: Objective) -> dict[str, int]:
    return {aggregate.name: factor for aggregate, factor in objective.factors.items()}


def _objectives_within(names: Collection[str]) -> Features:
    return objectives_where(lambda term: all(a.name in names for a in term.aggregates))


KERNEL_OBJECTIVES = _objectives_within(TermWeights._fields)
LINE_KERNEL_OBJECTIVES = _objectives_within(LineTermWeights._fields)
