"""How a CP-SAT model differs from the model that was built."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import DECISIONS, CpFormulation
from shopwright.solvers.extended.cp.built import BuiltCp

# The fields of any kind of constraint that name a variable or its negation.
_VARIABLES = re.compile(
    r"^ *(?:vars|literals|enforcement_literal|active_literals|index|target|f_direct|f_inverse)"
    r": (-?\d+)$",
    re.MULTILINE,
)
_INTERVALS = re.compile(r"^ *(?:[xy]_)?intervals: (\d+)$", re.MULTILINE)
_NUMBERS = re.compile(r": -?(\d+)$", re.MULTILINE)
_TYPE = re.compile(r"^(\w+) \{", re.MULTILINE)
BOUNDLESS = 2**62


class CpChanges:
    """An edit counts as a removal and an addition, unless it only narrows a range."""

    def __init__(
        self, formulation: CpFormulation[Any], model: cp_model.CpModel, built: BuiltCp
    ) -> None:
        """`model` is the formulation's, or a copy of it."""
        self._formulation, self._objective = formulation, formulation.objective.index
        now = self._now = model.proto
        self._built = built.original.proto
        self.added = [
            c for c, new in enumerate(now.constraints) if str(new) != built.constraints.get(c)
        ]
        self.narrowed = {
            c
            for c in self.added
            if c in built.constraints and _narrows(now.constraints[c], built.constraint(c))
        }
        edited = set(self.added) - self.narrowed
        self._removed = [c for c in built.constraints if c in edited or c >= len(now.constraints)]
        self.domains = {
            k: (new, built.domains[k])
            for k, variable in enumerate(now.variables)
            if built.domains.get(k, new := list(variable.domain)) != new
        }
        """Each one that has changed, and what it was."""
        self.any = bool(self.added or self._removed or self.domains or len(now.assumptions))

    @property
    def largest(self) -> int:
        """The largest finite number in what is new, or in the lower limit of any variable."""
        texts = (str(self._now.constraints[c]) for c in self.added)
        numbers = [int(number) for text in texts for number in _NUMBERS.findall(text)]
        numbers += [min(variable.domain, default=0) for variable in self._now.variables]
        return max((number for number in numbers if number < BOUNDLESS), default=0)

    @cached_property
    def loosened(self) -> bool:
        """A higher upper limit hardly counts, since most are only the horizon's."""
        return bool(self._removed) or any(
            k != self._objective and new and not is_within([*new[:-1], min(new[-1], old[-1])], old)
            for k, (new, old) in self.domains.items()
        )

    def pushes(self) -> list[tuple[int, int]]:
        """Variables, each with 1 if a change can only push it up, -1 if down, and else 0."""
        pushes = [(k, way) for c in self.added for k, way in pushes_of(self._now, c)]
        pushes += [(_positive(literal), 0) for literal in self._now.assumptions]
        for k, (new, old) in self.domains.items():
            pushes += [(k, 0)] if len(new) != 2 else [(k, 1)] * (new[0] > old[0])
            pushes += [(k, -1)] * (new[-1:] < old[-1:])
        return pushes

    def overstates(self, costs: Mapping[int, int]) -> bool:
        """Whether a change, or an objective with these costs, can hold the objective's variable
        above the schedule's true value."""
        if not (self.any or costs):
            return False
        terms, definition = self._terms_of_objective()
        if definition & set(self._removed):
            return True
        if self._is_exact(terms, definition):
            return False
        pushes = [*self.pushes(), *((k, -cost) for k, cost in costs.items())]
        return any(k in terms and way * terms[k] >= 0 for k, way in pushes)

    def _terms_of_objective(self) -> tuple[dict[int, int], set[int]]:
        """The variables between the schedule and the objective, and the constraints on them.

        Each variable comes with 1 if the objective rises with it, or -1 if it falls.
        """
        built, uses = self._built, defaultdict(list)
        for c in range(len(built.constraints)):
            for k in variables_in(built, c):
                uses[k].append(c)
        decisions = set(DECISIONS)
        if getattr(self._formulation, "reports_earliest_times", False):
            decisions -= {"start", "end"}
        terms, definition, queue = {self._objective: 1}, set[int](), [self._objective]
        for known in queue:
            for c in sorted(set(uses[known]) - definition):
                definition.add(c)
                signs = _signs(built.constraints[c])
                for k in variables_in(built, c) - terms.keys():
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


def type_of(constraint: Any) -> str:
    """Such as `linear`; empty for a constraint that has been cleared."""
    found = _TYPE.search(str(constraint))
    return found[1] if found else ""


def _positive(literal: int) -> int:
    return literal if literal >= 0 else -literal - 1


def variables_in(proto: Any, constraint: int) -> set[int]:
    text = str(proto.constraints[constraint])
    intervals = (k for k in map(int, _INTERVALS.findall(text)) if k < len(proto.constraints))
    text = "\n".join([text, *(str(proto.constraints[k]) for k in intervals)])
    return {_positive(int(number)) for number in _VARIABLES.findall(text)}


def _signs(constraint: Any) -> dict[int, int]:
    if not constraint.has_linear():
        return {}
    pairs = zip(constraint.linear.vars, constraint.linear.coeffs, strict=False)
    return {k: 1 if coefficient > 0 else -1 for k, coefficient in pairs}


def pushes_of(proto: Any, index: int) -> list[tuple[int, int]]:
    """Each variable of a constraint, with 1 if that can only push it up, -1 if down, else 0."""
    constraint, way = proto.constraints[index], 0
    if constraint.has_linear() and len(domain := list(constraint.linear.domain)) == 2:
        way = (domain[0] > -BOUNDLESS) - (domain[1] < BOUNDLESS)
    signs = _signs(constraint)
    return [(k, way * signs.get(k, 0)) for k in variables_in(proto, index)]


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
    return first == second and is_within(list(new.linear.domain), list(old.linear.domain))


def is_within(domain: list[int], other: list[int]) -> bool:
    """A domain lists the first and the last value of each of its ranges."""
    ranges, outer = (list(pairwise(ends))[::2] for ends in (domain, other))
    return all(a > b or any(c <= a and b <= d for c, d in outer) for a, b in ranges)
