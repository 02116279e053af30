"""What each variable of a changed MIP is: a time, a share of one, an estimate, or a decision."""

from functools import cached_property
from typing import Any

from shopwright.models.core.formulation import Checkpoint, MipFormulation
from shopwright.models.core.instance import Instance
from shopwright.solvers.extended.mip.changes import BuiltModel, Changes
from shopwright.solvers.extended.mip.estimates import estimates
from shopwright.solvers.extended.mip.term_traits import TermTraits


class Roles:
    def __init__(
        self,
        formulation: MipFormulation[Any],
        instance: Instance[Any],
        built: BuiltModel,
        changes: Changes,
        terms: TermTraits,
    ) -> None:
        self._formulation, self._instance, self._built = formulation, instance, built
        self._changes, self._terms = changes, terms
        self._schedule = set(map(id, formulation.times()))
        self._estimates: dict[int, int] | None = None
        self.times = self._points_in_time()

    @property
    def starts_and_ends(self) -> list[Any]:
        return list(filter(self.is_start_or_end, self.times.values()))

    def is_start_or_end(self, variable: Any) -> bool:
        name = variable.parent_component().local_name
        return id(variable) in self._schedule and name in ("start", "end")

    def moves(self, variable: Any) -> bool:
        """Whether closing a gap can change it."""
        key = id(variable)
        return key in self.times or self.is_share(variable) or self._terms.falls(variable)

    def is_share(self, variable: Any) -> bool:
        return id(variable) in self._shares_of_times and not self.estimate(variable)

    def estimate(self, variable: Any, checkpoint: Checkpoint = lambda: None) -> int:
        """1 if the variable may be above its true value, -1 if below, and otherwise 0."""
        key = id(variable)
        is_retimed = getattr(self._formulation, "reports_earliest_times", False)
        if key not in self._built.limits or (key in self._schedule and not is_retimed):
            return 0
        if variable is self._formulation.objective:
            return 1
        if key in self._requested:
            return 0
        if self._estimates is None:
            self._estimates = estimates(self._formulation, self._built, checkpoint)
        return self._estimates.get(key, 0)

    def _points_in_time(self) -> dict[int, Any]:
        """The variables that move when a gap is closed. All others keep their values."""
        built, objective = self._built.limits, self._formulation.objective
        times = [*self._formulation.times(), *self._changes.within_horizon]
        times += [variable for variable, limits in built.values() if limits.follows_horizon]
        times += [objective] if self._instance.latest_end(0) is not None else []
        found = {id(variable): variable for variable in times}
        # A user's own variable that pushes a time, and has no limit, is taken for a time too.
        while more := {
            id(variable): variable
            for side in self._changes.added
            if any(id(v) in found and c > 0 for v, c in side.terms)
            for variable, coefficient in side.terms
            if coefficient < 0 and variable.ub is None
            if id(variable) not in found and id(variable) not in built
        }:
            found |= more
        return found

    @cached_property
    def _shares_of_times(self) -> set[int]:
        """Amounts such as a job's share of a position's end, which can only fall."""
        # A model of the makespan has none: its amounts are items or resources.
        amounts = self._formulation.amounts() if self._instance.latest_end(0) is None else ()
        return {id(v) for v, unit in amounts if unit == self._instance.time.unit}

    @cached_property
    def _requested(self) -> set[int]:
        """The named parts, which are exact."""
        requests = getattr(self._formulation, "requests", None)
        return set(map(id, requests.variables.values() if requests else ()))
