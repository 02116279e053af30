"""The user's constraints on a CP-SAT model, and copies of the model without some of them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.extended.conflict import Rules
from shopwright.solvers.extended.cp.changes import is_within, type_of
from shopwright.solvers.extended.cp.model import ExtendedCp
from shopwright.solvers.extended.cp.solving import solve_copy

_MOST_SHOWN = 4


@contextmanager
def rules(cp: ExtendedCp) -> Iterator[Rules]:
    """Constraints that share a name count as one."""
    proto, changes = cp.model.proto, cp.changes(cp.model)
    undo: dict[str, list[Callable[[Any], None]]] = defaultdict(list)
    for c in changes.added:
        constraint = proto.constraints[c]
        if type_of(constraint) not in ("", "interval"):
            before = cp.built.constraint(c) if c in changes.narrowed else type(constraint)()
            undo[constraint.name or _described(proto, c)].append(partial(_replace, c, before))
    for k, (now, built) in changes.domains.items():
        if not is_within(built, now):
            undo[_name(proto, k)].append(partial(_widen, k, built))
    for literal in proto.assumptions:
        undo[f"assumption {_name(proto, literal)}"].append(partial(_retract, literal))

    def trial(kept: Collection[str], settings: Settings) -> Outcome:
        model = cp.model.clone()
        model.minimize(0)
        for name in undo.keys() - kept:
            for step in undo[name]:
                step(model.proto)
        return solve_copy(cp, model, settings)[0]

    yield list(undo), trial


def _replace(index: int, constraint: Any, proto: Any) -> None:
    proto.constraints[index].copy_from(constraint)


def _widen(index: int, built: list[int], proto: Any) -> None:
    domain = proto.variables[index].domain
    now = list(domain) if list(domain) == sorted(domain) else []
    both = map(cp_model.Domain.from_flat_intervals, (now, built))
    widened = cp_model.Domain.union_with(*both).flattened_intervals()
    domain.clear()
    domain.extend(widened)


def _retract(literal: int, proto: Any) -> None:
    others = [other for other in proto.assumptions if other != literal]
    proto.assumptions.clear()
    proto.assumptions.extend(others)


def _name(proto: Any, literal: int) -> str:
    if literal < 0:
        return f"not {_name(proto, -literal - 1)}"
    return str(proto.variables[literal].name or f"variable {literal}")


def _described(proto: Any, index: int) -> str:
    """Such as `constraint 31 (start[J1,O1] <= 4)`, by its index in the model."""
    constraint = proto.constraints[index]
    text = type_of(constraint)
    if text == "linear" and 0 < len(constraint.linear.vars) <= _MOST_SHOWN:
        text = _inequality(proto, constraint.linear)
    if given := [_name(proto, literal) for literal in constraint.enforcement_literal]:
        text += f" if {' and '.join(given[:_MOST_SHOWN])}"
    return f"constraint {index} ({text})"


def _inequality(proto: Any, linear: Any) -> str:
    parts = (
        f"{'+' if c > 0 else '-'} {f'{abs(c)} * ' * (abs(c) != 1)}{_name(proto, k)}"
        for k, c in zip(linear.vars, linear.coeffs, strict=True)
    )
    total, domain = " ".join(parts).removeprefix("+ "), list(linear.domain)
    if len(domain) == 2 and domain[0] == domain[1]:
        return f"{total} == {domain[0]}"
    if len(domain) == 2 and domain[0] < -(2**62):
        return f"{total} <= {domain[1]}"
    if len(domain) == 2 and domain[1] > 2**62:
        return f"{total} >= {domain[0]}"
    return f"{total} in {cp_model.Domain.from_flat_intervals(domain)}"
