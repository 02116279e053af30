"""Narrowing the user's constraints down to a minimal set that cannot hold together."""

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from shopwright.models.core.errors import SolverError
from shopwright.models.core.problem import abridged
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.extended.model import ExtendedModel
from shopwright.solvers.search.conflicts import fewest

Trial = Callable[[Collection[str], Settings], Outcome]
"""Looks for any schedule, with only these of the user's constraints."""

Rules = tuple[Sequence[str], Trial]
"""The names of the user's constraints, and a way to try some of them."""

_MOST_NAMED = 20


class Conflict(list[str]):
    """The names of constraints that cannot hold together.

    It is `minimal` if that is proved, and also that a schedule exists without any one of them.
    """

    def __init__(self, names: Iterable[str], minimal: bool, message: str) -> None:
        super().__init__(names)
        self.minimal, self.message = minimal, message


def conflict_in(
    model: ExtendedModel, rules: AbstractContextManager[Rules], settings: Settings
) -> Conflict:
    if cause := model.kind.conflict(model.instance):
        return Conflict([], True, cause)
    with rules as (names, trial):
        return _Search(names, trial, settings).conflict()


def explained(
    outcome: Outcome, model: ExtendedModel, rules: AbstractContextManager[Rules], settings: Settings
) -> Outcome:
    """If a solve has found the model infeasible, use the rest of its time to say why."""
    if outcome.status != "infeasible" or model.kind.conflict(model.instance):
        return outcome
    began = time.perf_counter()
    left = replace(settings, time_limit=max(0.0, settings.time_limit - outcome.runtime))
    with rules as (names, trial):
        search = _Search(names, trial, left)
        conflict = search.narrowed()
    return replace(
        outcome,
        message=f"{outcome.message}: {conflict.message}" if conflict else conflict.message,
        runtime=round(outcome.runtime + time.perf_counter() - began, 3),
        interrupted=search.interrupted,
    )


class _Search:
    def __init__(self, names: Sequence[str], trial: Trial, settings: Settings) -> None:
        self._names, self._trial, self._settings = names, trial, replace(settings, log=None)
        self._deadline = time.perf_counter() + settings.time_limit
        self._feasible: list[set[str]] = []
        self._doubt: str | None = None
        self.interrupted = False

    def conflict(self) -> Conflict:
        """For a model that may have a schedule."""
        if self._is_impossible(self._names, share=1):
            return self.narrowed()
        if self._feasible:
            return Conflict([], True, "the model has a schedule")
        said = (
            f"it is not known whether these conflict, so the set may not be minimal: {self._doubt}"
        )
        return Conflict(self._names, False, said)

    def narrowed(self) -> Conflict:
        """For a model that is known to have none."""
        names = fewest(self._names, self._is_impossible)
        if not names or (len(names) == 1 and self._is_impossible(())):
            return Conflict([], True, "the problem has no schedule, even without added constraints")
        *others, last = names
        said = f"{last} cannot hold"
        if others:
            said = f"{abridged(others, _MOST_NAMED)} and {last} cannot hold together"
        if all(self._has_schedule(set(names) - {name}) for name in names):
            return Conflict(names, True, said)
        return Conflict(names, False, f"{said}; the set may not be minimal: {self._doubt}")

    def _has_schedule(self, names: set[str]) -> bool:
        return any(names <= known for known in self._feasible)

    def _is_impossible(self, names: Sequence[str], share: float = 0.5) -> bool:
        """One hard question gets only a share of the time, so that the others are still asked."""
        remaining = self._deadline - time.perf_counter()
        if self.interrupted or remaining <= 0:
            self._doubt = "interrupted" if self.interrupted else "time ran out"
            return False
        if self._has_schedule(set(names)):
            return False
        try:
            outcome = self._trial(set(names), replace(self._settings, time_limit=share * remaining))
        except SolverError as error:
            self._doubt = str(error)
            return False
        self.interrupted = outcome.interrupted
        if outcome.solution is not None:
            self._feasible.append(set(names))
        elif outcome.status == "unknown":
            is_late = outcome.runtime >= 0.9 * share * remaining
            self._doubt = "time ran out" if is_late else outcome.message
        return outcome.status == "infeasible"
