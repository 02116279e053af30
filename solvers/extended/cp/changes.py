"""How a CP-SAT model differs from the model that was built."""

import re
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import DECISIONS, CpFormulation

# The fields of any kind of constraint that name a variable or its negation.
_VARIABLES = re.compile(
    r"^ *(?:vars|literals|enforcement_literal|active_literals|index|target|f_direct|f_inverse)"
    r": (-?\d+)$",
    re.MULTILINE,
)
_INTERVALS = re.compile(r"^ *(?:[xy]_)?intervals: (\d+)$", re.MULTILINE)
_NUMBERS = re.compile(r": -?(\d+)$", re.MULTILINE)
_BOUNDLESS = 2**62


class CpChanges:
    """An edit counts as a removal and an addition, unless it only narrows a range."""

    def __init__(self, formulation: CpFormulation[Any], built: cp_model.CpModel) -> None:
        self._formulation, self._objective = formulation, formulation.objective.index
        self._now, self._built = now, old = formulation.model.proto, built.proto
        self.is_own_objective = _objective(now) != _objective(old)
        self._added = list(range(len(old.constraints), len(now.constraints)))
        self._removed = list(range(len(now.constraints), len(old.constraints)))
        for k, (new, before) in enumerate(zip(now.constraints, old.constraints, strict=False)):
            if str(new) != str(before):
                self._added.append(k)
                self._removed += [] if _narrows(new, before) else [k]
        domains = zip(now.variables, old.variables, strict=False)
        self._domains = {
            k: (list(new.domain), list(before.domain))
            for k, (new, before) in enumerate(domains)
            if list(new.domain) != list(before.domain)
        }
        self.any = bool(self._added or self._removed or self._domains or len(now.assumptions))

    @property
    def largest(self) -> int:
        """The largest finite number in what is new, or in the lower limit of any variable."""
        texts = (str(self._now.constraints[c]) for c in self._added)
        numbers = [int(number) for text in texts for number in _NUMBERS.findall(text)]
        numbers += [min(variable.domain, default=0) for variable in self._now.variables]
        return max((number for number in numbers if number < _BOUNDLESS), default=0)

    @cached_property
    def loosened(self) -> bool:
        """A higher upper limit hardly counts, since most are only the horizon's."""
        return bool(self._removed) or any(
            k != self._objective and new and not _is_within([*new[:-1], min(new[-1], old[-1])], old)
            for k, (new, old) in self._domains.items()
        )

    @cached_property
    def overstates(self) -> bool:
        """Whether a change can hold the objective's variable above the schedule's true value."""
        if not self.any:
            return False
        terms, definition = self._terms_of_objective()
        if definition & set(self._removed):
            return True
        if self._is_exact(terms, definition):
            return False
        pushes = [(k, way) for c in self._added for k, way in _pushes(self._now, c)]
        pushes += [(_positive(literal), 0) for literal in self._now.assumptions]
        for k, (new, old) in self._domains.items():
            pushes += [(k, 0)] if len(new) != 2 else [(k, 1)] * (new[0] > old[0])
            pushes += [(k, -1)] * (new[-1:] < old[-1:])
        return any(k in terms and way * terms[k] >= 0 for k, way in pushes)

    def _terms_of_objective(self) -> tuple[dict[int, int], set[int]]:
        """The variables between the schedule and the objective, and the constraints on them.

        Each variable comes with 1 if the objective rises with it, or -1 if it falls.
        """
        built, uses = self._built, defaultdict(list)
        for c in range(len(built.constraints)):
            for k in _variables(built, c):
                uses[k].append(c)
        decisions = set(DECISIONS)
        if getattr(self._formulation, "reports_earliest_times", False):
            decisions -= {"start", "end"}
        terms, definition, queue = {self._objective: 1}, set[int](), [self._objective]
        for known in queue:
            for c in sorted(set(uses[known]) - definition):
                definition.add(c)
                signs = _signs(built.constraints[c])
                for k in _variables(built, c) - terms.keys():
                    if built.variables[k].name.partition("[")[0] not in decisions:
                        terms[k] = -terms[known] * signs.get(known, 0) * signs.get(k, 0)
                        queue.append(k)
        return terms, definition

    def _is_exact(self, terms: dict[int, int], definition: set[int]) -> bool:
        """Whether an equation defines each term, so that it has its true value in any solution."""
        if getattr(self._formulation, "is_periodic", False):
            return True
        constraints = [self._built.constraints[c] for c in definition]
        equations = sum(c.has_lin_max() or _is_equation(c) for c in constraints)
        # A flag is tied to its condition by two implications instead.
        flags = {_positive(literal) for c in constraints for literal in c.enforcement_literal}
        return bool(equations >= len(terms.keys() - flags))


def _objective(proto: Any) -> str | None:
    # Reading a field that a message lacks would create it, here and below.
    return str(proto.objective) if proto.has_objective() else None


def _positive(literal: int) -> int:
    return literal if literal >= 0 else -literal - 1


def _variables(proto: Any, constraint: int) -> set[int]:
    text = str(proto.constraints[constraint])
    intervals = (k for k in map(int, _INTERVALS.findall(text)) if k < len(proto.constraints))
    text = "\n".join([text, *(str(proto.constraints[k]) for k in intervals)])
    return {_positive(int(number)) for number in _VARIABLES.findall(text)}


def _signs(constraint: Any) -> dict[int, int]:
    if not constraint.has_linear():
        return {}
    pairs = zip(constraint.linear.vars, constraint.linear.coeffs, strict=False)
    return {k: 1 if coefficient > 0 else -1 for k, coefficient in pairs}


def _pushes(proto: Any, index: int) -> list[tuple[int, int]]:
    """Each variable of a constraint, with 1 if that can only push it up, -1 if down, else 0."""
    constraint, way = proto.constraints[index], 0
    if constraint.has_linear() and len(domain := list(constraint.linear.domain)) == 2:
        way = (domain[0] > -_BOUNDLESS) - (domain[1] < _BOUNDLESS)
    signs = _signs(constraint)
    return [(k, way * signs.get(k, 0)) for k in _variables(proto, index)]


def _is_equation(constraint: Any) -> bool:
    is_plain = constraint.has_linear() and not len(constraint.enforcement_literal)
    return is_plain and len(set(constraint.linear.domain)) == 1


def _narrows(new: Any, old: Any) -> bool:
    if not (new.has_linear() and old.has_linear()):
        return False
    first, second = (
        [list(part) for part in (c.enforcement_literal, c.linear.vars, c.linear.coeffs)]
        for c in (new, old)
    )
    return first == second and _is_within(list(new.linear.domain), list(old.linear.domain))


def _is_within(domain: list[int], other: list[int]) -> bool:
    """A domain lists the first and the last value of each of its ranges."""
    ranges, outer = (list(pairwise(ends))[::2] for ends in (domain, other))
    return all(a > b or any(c <= a and b <= d for c, d in outer) for a, b in ranges)
