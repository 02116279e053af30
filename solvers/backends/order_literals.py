"""A literal for the order of each two intervals that may not overlap.

CP-SAT then branches on orders instead of start times, and learns clauses about them. Its own
`use_strong_propagation_in_disjunctive` has the same effect, but can abort the process.
"""

from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint

# The pairs grow with the square of this.
_MOST_INTERVALS = 60


def with_order_literals(model: cp_model.CpModel, checkpoint: Checkpoint) -> cp_model.CpModel:
    """A copy with the same solutions, in which the new variables follow those of `model`."""
    copy = model.clone()
    for group in _sequenced(model):
        checkpoint()
        intervals = map(copy.get_interval_var_from_proto_index, group)
        spans: list[tuple[Any, Any]] = [(i.start_expr(), i.end_expr()) for i in intervals]
        for (start, end), (other_start, other_end) in combinations(spans, 2):
            before = copy.new_bool_var("")
            copy.add(end <= other_start).only_enforce_if(before)
            copy.add(other_end <= start).only_enforce_if(~before)
    return copy


def _sequenced(model: cp_model.CpModel) -> list[list[int]]:
    """The intervals of each no-overlap constraint, leaving out whatever is optional."""
    constraints = model.proto.constraints
    groups = (
        [i for i in constraint.no_overlap.intervals if not constraints[i].enforcement_literal]
        for constraint in constraints
        if constraint.has_no_overlap() and not constraint.enforcement_literal
    )
    return [group for group in groups if len(group) <= _MOST_INTERVALS]
