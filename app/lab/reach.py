"""Learning, while a validation runs, which problems can be proved and are worth the time."""

import logging
from typing import NamedTuple

from shopwright.lab.trials import Trial
from shopwright.models.core.problem import Problem

_DEFAULT_SECONDS = 10
# Enough for a search to beat a poor answer, and for the proofs that come at once.
_SHORT_SECONDS = 0.5
_FAILURES = 2
# In parts of the full time: a size at which proofs take longer is given up.
_SLOW = 0.3
_QUICK = 0.03
_QUICK_IN_A_ROW = 3
_GROWTH = 1.15

_log = logging.getLogger("shopwright")


class _Size(NamedTuple):
    jobs: int
    machines: int

    def is_within(self, other: "_Size") -> bool:
        return self.jobs <= other.jobs and self.machines <= other.machines


def _size(problem: Problem) -> tuple[object, _Size]:
    """Sizes compare only among problems of one kind and objective."""
    size = _Size(len(problem.job_names), len(problem.machine_names))
    return (problem.kind, problem.objective), size


class Patience:
    """How long an exact solve may take. Where the full time has mostly been in vain, it is cut."""

    def __init__(self, time_limit: float) -> None:
        """A limit other than the default is a choice, and is kept."""
        self.full, self.adapts = time_limit, time_limit == _DEFAULT_SECONDS
        self._in_vain: list[tuple[object, _Size]] = []
        self._rewarded: list[tuple[object, _Size]] = []
        self._has_told = False
        self.is_brisk = False
        """Whether the latest exact solve took next to no time."""

    def seconds_for(self, problem: Problem) -> float:
        if not (self.adapts and self._in_vain):
            return self.full
        family, size = _size(problem)
        in_vain = sum(f == family and own.is_within(size) for f, own in self._in_vain)
        rewarded = sum(f == family and size.is_within(own) for f, own in self._rewarded)
        if in_vain < _FAILURES + rewarded:
            return self.full
        if not self._has_told:
            self._has_told = True
            _log.warning(
                f"Problems of {problem.describe()} are seldom proved in {self.full:g} s, so they "
                f"now get {_SHORT_SECONDS:g} s each. Any other time limit is kept in full."
            )
        return _SHORT_SECONDS

    def record(self, trial: Trial) -> None:
        self.is_brisk = trial.is_settled and trial.exact_runtime < _SHORT_SECONDS
        if not trial.is_settled and trial.exact_runtime > self.full / 2:
            self._in_vain.append(_size(trial.problem))
        elif trial.is_settled and trial.exact_runtime > _SHORT_SECONDS:
            self._rewarded.append(_size(trial.problem))


class Sizing:
    """The number of jobs, where the user has left it open.

    It falls when proofs are slow. If it may `grow`, it rises while both the proofs and the
    heuristic are quick, but never back to a number that was too large.
    """

    def __init__(self, jobs: int, seconds: float, grow: bool) -> None:
        self.jobs, self._seconds = jobs, seconds
        self._too_many = float("inf") if grow else jobs + 1
        self._grow, self._first, self._quick = grow, jobs, 0

    def record(self, trial: Trial, jobs: int) -> None:
        """`jobs` is the number that its problem was made with."""
        is_slow = trial.exact_runtime > _SLOW * self._seconds
        # A heuristic may well be made for small problems only.
        is_outgrown = jobs > self._first and trial.finding in ("skipped", "timeout")
        if (is_slow or is_outgrown) and 1 < jobs <= self.jobs:
            self._too_many, self._quick = jobs, 0
            self.jobs = max(1, min(jobs - 1, round(jobs / _GROWTH)))
            if not self._grow:
                _log.warning(f"Proofs of {jobs} jobs are slow, so problems now have {self.jobs}.")
        elif jobs == self.jobs:
            is_quick = trial.exact_runtime + trial.runtime < _QUICK * self._seconds
            self._quick = self._quick + 1 if is_quick and trial.is_settled else 0
            if self._quick >= _QUICK_IN_A_ROW:
                more = max(jobs + 1, round(jobs * _GROWTH))
                self.jobs, self._quick = int(min(more, self._too_many - 1)), 0
