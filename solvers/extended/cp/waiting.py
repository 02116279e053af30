"""How much waiting the changes to a CP-SAT model can need, where they are only dates and lags.

Closing the gaps of a schedule keeps any limit from above. It keeps a date or a least lag too, if a
gap of that length is left, so the horizon plus all dates and lags holds an optimal schedule.
"""

import math
from collections.abc import Sequence
from typing import Any

from shopwright.solvers.extended.cp.changes import BOUNDLESS, CpChanges, pushes_of
from shopwright.solvers.extended.cp.model import ExtendedCp


def waiting(cp: ExtendedCp, proto: Any, changes: CpChanges) -> float:
    """In ticks; infinite if a change pushes a time in any other way."""
    total = math.inf if any(cp.is_timed(max(k, -k - 1)) for k in proto.assumptions) else 0
    for c in changes.added:
        if any(way >= 0 and cp.is_timed(k) for k, way in pushes_of(proto, c)):
            total += _of_constraint(cp, proto, proto.constraints[c])
    for k, (new, old) in changes.domains.items():
        if cp.is_timed(k) and (len(new) != 2 or new[0] > old[0]):
            total += new[0] if len(new) == 2 and _is_moment(cp, proto, k) else math.inf
    return total


def _of_constraint(cp: ExtendedCp, proto: Any, constraint: Any) -> float:
    is_switched = any(cp.is_timed(max(k, -k - 1)) for k in constraint.enforcement_literal)
    if is_switched or not constraint.has_linear() or len(constraint.linear.domain) != 2:
        return math.inf
    linear = constraint.linear
    pairs, (least, most) = list(zip(linear.vars, linear.coeffs, strict=True)), linear.domain
    sides = (pairs, least), ([(k, -c) for k, c in pairs], -most)
    return sum(_of_side(cp, proto, *side) for side in sides if side[1] > -BOUNDLESS)


def _of_side(cp: ExtendedCp, proto: Any, pairs: Sequence[tuple[int, int]], least: int) -> float:
    """The sum of the pairs' products is at least `least`."""
    timed = [(k, c) for k, c in pairs if k < 0 or cp.is_timed(k)]
    pushed, pushing = ([abs(c) for _, c in timed if c * way > 0] for way in (1, -1))
    if not pushed and all(k >= 0 for k, _ in timed):
        return 0
    is_date_or_lag = not pushing or (len(pushed) == 1 and pushed == pushing)
    if not (is_date_or_lag and all(_is_moment(cp, proto, k) for k, _ in timed)):
        return math.inf
    others = ((proto.variables[k].domain, c) for k, c in pairs if (k, c) not in timed)
    push = least - sum(min(c * value for value in domain) for domain, c in others)
    return max(0, -(-push // min(pushed)))


def _is_moment(cp: ExtendedCp, proto: Any, index: int) -> bool:
    return index in cp.built.domains and proto.variables[index].name.startswith(("start[", "end["))
