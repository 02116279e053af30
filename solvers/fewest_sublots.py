"""The least limit on sublots with which a makespan can still be reached."""

from dataclasses import replace

from shopwright.models.core.problem import counted
from shopwright.models.core.times import Number, brief
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS, LotSizing
from shopwright.models.lot_sizing.solution import LotSolution
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Clock
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.lot_sizing.kind import LOT_SIZING
from shopwright.solvers.solve import solve


def fewest_sublots(problem: LotSizing, makespan: Number | None, settings: Settings) -> Outcome:
    """Limits double until one reaches the makespan, and are then bisected.

    With equal sizes a job uses all its sublots, and more can be worse, so each limit is tried.
    """
    trials = _Trials(problem, settings)
    if makespan is None:
        whole = trials.solve(problem)
        trials.is_proved = whole.status == "optimal"
        if whole.objective is None:
            return whole
        makespan, trials.reached = whole.objective, whole
    trials.target = makespan
    most = max(map(problem.most_sublots, problem.jobs))
    if isinstance(solution := trials.reached and trials.reached.solution, LotSolution):
        most = solution.most_sublots
    too_few, limit = 0, 1
    while too_few < min(most, MOST_SUBLOTS) and not trials.is_over and not trials.reaches(limit):
        following = limit + 1 if problem.sizes == "equal" else 2 * limit
        too_few, limit = limit, min(following, most, MOST_SUBLOTS)
    while trials.reached and limit - too_few > 1 and not trials.is_over:
        middle = (limit + too_few) // 2
        too_few, limit = (too_few, middle) if trials.reaches(middle) else (middle, limit)
    return trials.outcome(tried_all=too_few >= most, too_few=too_few)


class _Trials:
    def __init__(self, problem: LotSizing, settings: Settings) -> None:
        self._problem, self._settings, self._clock = problem, settings, Clock()
        self._tolerance = LOT_SIZING.prepare(problem).measure.precision
        self._last: Outcome | None = None
        self.target: Number = 0
        self.reached: Outcome | None = None
        self.is_proved = True

    @property
    def is_over(self) -> bool:
        if self._last is None:
            return False
        return self._last.interrupted or self._clock.elapsed >= self._settings.time_limit

    def solve(self, problem: LotSizing) -> Outcome:
        """A trial gets half of the time left, so that a hard one leaves some for the rest."""
        left = max(0.0, self._settings.time_limit - self._clock.elapsed)
        settings = replace(self._settings, time_limit=left / 2)
        self._last = solve(problem, "auto", settings, kind=LOT_SIZING)
        return self._last

    def reaches(self, limit: int) -> bool:
        limits = ((job, min(limit, job.sublots or limit)) for job in self._problem.jobs)
        jobs = (job.model_copy(update={"sublots": most}) for job, most in limits)
        trial = self.solve(self._problem.model_copy(update={"jobs": tuple(jobs)}))
        if trial.objective is not None and trial.objective <= self.target + self._tolerance:
            self.reached = trial
            return True
        self.is_proved &= trial.status == "infeasible" or (trial.bound or 0) > self.target
        return False

    def outcome(self, tried_all: bool, too_few: int) -> Outcome:
        assert self._last is not None
        last, found, target = self._last, self.reached, brief(self.target)
        runtime = round(self._clock.elapsed, 3)
        result = replace(
            found or last, method="fewest_sublots", runtime=runtime, interrupted=last.interrupted
        )
        if found is None:
            is_proved = tried_all and self.is_proved
            verb = "reach" if is_proved else "were found for"
            message = f"no sublots {verb} a makespan of {target}"
            if last.objective is not None:
                message += f"; up to {counted(too_few, 'sublot')} reach {brief(last.objective)}"
            result = replace(result, objective=None, bound=None, solution=None, message=message)
            return replace(result, status="infeasible" if is_proved else "unknown")
        assert isinstance(found.solution, LotSolution)
        count = found.solution.most_sublots
        is_proved = self.is_proved and too_few == count - 1
        verdict = "and no fewer do" if is_proved else "but fewer have not been ruled out"
        message = f"{counted(count, 'sublot')} can reach a makespan of {target}, {verdict}"
        return replace(result, status=found.status if is_proved else "feasible", message=message)
