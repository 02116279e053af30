"""What the numbers of a CP-SAT model mean in the user's units."""

from fractions import Fraction
from functools import cached_property

from shopwright.solvers.extended.cp.changes import variables_in
from shopwright.solvers.extended.cp.linear import Linear
from shopwright.solvers.extended.cp.model import ExtendedCp


class Units:
    """Times count in ticks, the model's objective has a scale of its own, and a term that counts
    jobs or money is as it is. Flags and plain numbers go with whatever they are added to."""

    def __init__(self, cp: ExtendedCp) -> None:
        self._cp, self._tick = cp, cp.time.scale.ticks_per_unit
        measured = cp.terms.measured.values() if cp.terms else ()
        self._known = {
            own.variable.index: self._tick if own.aggregate.quantity.is_time else 1
            for own in measured
        }
        self._known[cp.formulation.objective.index] = cp.measure.scale.ticks_per_unit
        self._known |= getattr(cp.formulation, "scales", {})

    def in_one_unit(self, linear: Linear) -> tuple[Linear, int]:
        """The same with all its parts counted alike, and how many of that make one unit."""
        scales = self._scales(linear)
        common = self._tick if self._tick in scales.values() else max(scales.values(), default=1)
        factors = {
            k: f * Fraction(common, scales.get(k, common)) for k, f in linear.factors.items()
        }
        return linear._replace(factors=factors), common

    def per_unit(self, linear: Linear) -> int:
        """How many make one unit as it is written; 1 if its parts disagree."""
        scales = set(self._scales(linear).values())
        return scales.pop() if len(scales) == 1 else 1

    def _scales(self, linear: Linear) -> dict[int, int]:
        if self._tick == 1 and set(self._known.values()) == {1}:
            return {}
        found = {k: self._tick for k in linear.factors if k not in self._known and k in self._times}
        return found | {k: self._known[k] for k in linear.factors if k in self._known}

    @cached_property
    def _times(self) -> set[int]:
        """A user's variable is one if it is no flag, and shares a constraint with a time."""
        cp, proto, built = self._cp, self._cp.model.proto, self._cp.built
        times = set(cp.moving) - {k for k, scale in self._known.items() if scale != self._tick}
        times |= {k for k in built.domains if proto.variables[k].name.startswith("time[")}
        own = {
            k
            for k, variable in enumerate(proto.variables)
            if k not in built.domains and not set(variable.domain) <= {0, 1}
        }
        added = (c for c in range(len(proto.constraints)) if c not in built.constraints)
        groups = [variables_in(proto, c) for c in added] if own else []
        while more := {k for group in groups if group & times for k in group & own} - times:
            times |= more
        return times
