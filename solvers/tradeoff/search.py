"""Finding a Pareto front by the epsilon-constraint method (Haimes, Lasdon and Wismer 1971).

Each step minimises one term under a ceiling on the other, from a known schedule. It finds a new
point, or proves a corner empty. The widest gaps come first, so that a front that is cut short is
still spread out. While proofs are out of reach, a gap is first tried with a weighted sum of the
terms (Aneja and Nair 1979), which the compiled searches handle far better than a ceiling.
"""

import math
from collections import Counter, deque
from contextlib import suppress
from typing import Any, cast

from shopwright.models.core.errors import InputError
from shopwright.models.core.objective.terms import COST, SETUP, TARDY, TERMS
from shopwright.models.core.problem import Problem, with_objective
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import supervise
from shopwright.solvers.job_shop import expansions
from shopwright.solvers.tradeoff.front import Front, Pair, Point, pair

# Of the time limit, for the first try at an end of the front and at a gap.
_END_SHARE = 0.12
_GAP_SHARE = 0.06
# A gap of this size is halved; a smaller one is searched from its edge, which takes fewer steps.
_WIDE = 0.15
_END_SIZE = 0.4
_DISCOUNT = 3.0
_LARGEST_WEIGHT = 1000
# The last improvements of a step are often points of the front too.
_PLANS_KEPT = 30
# Two for each point of a front that is cut short.
_CHECKS = 40
# A ceiling on these restricts choices and orders, or sets deadlines on whole steps.
_DISCRETE = {COST, SETUP, TARDY}


class FrontSearch:
    def __init__(
        self,
        kind: AnyKind,
        problem: Problem,
        terms: tuple[str, str],
        settings: Settings,
        clock: Clock,
    ) -> None:
        self.clock = clock
        self._kind, self._problem, self._terms, self._settings = kind, problem, terms, settings
        self._alone = [kind.prepare(with_objective(problem, own)) for own in (terms, terms[::-1])]
        """For each side, the instance that minimises it without a ceiling."""
        self._limited = [self._under(side, 0) for side in (0, 1)]
        self.instance = self._limited[0]
        for instance in (*self._alone, *self._limited):
            kind.method("auto", instance)
        reserve = _CHECKS * self._alone[0].size * kind.check_seconds
        self._whole: Run[Any] = Run(self._alone[0], settings, self.clock, reserve)
        self.measures = [instance.measure for instance in self._limited]
        self.front = Front((self.measures[0].step, self.measures[1].step))
        self.interrupted = False
        self.cause: str | None = None
        """Why no schedule exists, if that has been proved."""
        self._tries = Counter[Pair]()
        self._given_up: set[Pair] = set()
        self._is_proving, self._tied = True, dict[Pair, int]()
        discrete = [{q for q, _ in TERMS[term].aggregates} <= _DISCRETE for term in terms]
        is_regular = all(TERMS[term].is_regular for term in terms)
        self._only_side = None if is_regular or not any(discrete) else discrete.index(False)
        self._is_finite = is_regular or any(discrete)

    @property
    def is_exact(self) -> bool:
        """Whether what holds on whole steps of time holds for all schedules.

        Where waiting pays on one term and costs on the other, any fraction of a step may be traded.
        """
        if expansions.is_in_doubt(self.instance):
            return False
        is_ideal = len(self.front.points) == 1 and not self.front.open_corners()
        is_on_steps = not any(measure.beyond_steps for measure in self.measures)
        return self.cause is not None or (is_on_steps and (self._is_finite or is_ideal))

    def least(self, side: int) -> Number:
        """A bound on that term over all schedules, in the user's units."""
        instance = self._alone[side]
        scale, _, _, beyond_steps = instance.measure
        bound: Any = self._kind.lower_bound(instance)
        if not expansions.is_in_doubt(instance):
            bound = max(bound, self.front.bound(side))
        return cast(Number, scale.units(beyond_steps(bound) if beyond_steps else bound))

    def solution(self, point: Point) -> Solution:
        return cast(Solution, self._limited[0].solution(point.plan))

    def solve(self, earlier: "FrontSearch | None" = None) -> None:
        """`earlier` is a search on instances with fewer of the shifts, whose points are kept."""
        if earlier is not None:
            for point in earlier.front.points:
                if plan := expansions.carried(earlier.instance, point.plan, self._alone[0]):
                    self._add(plan)
            if earlier.interrupted:
                self.interrupted = True
                return
        if cause := self._kind.conflict(self._alone[0]):
            self._prove_infeasible(cause)
        try:
            while corners := [c for c in self.front.open_corners() if c not in self._given_up]:
                self._try(max(corners, key=self._urgency), len(corners))
                if self.interrupted or self._whole.done:
                    return
        except KeyboardInterrupt:
            self.interrupted = True

    def _urgency(self, corner: Pair) -> float:
        """The two ends come first. Then a gap counts by its size, and less for each failed try."""
        tries = self._tries[_name(corner)]
        if math.inf in corner:
            return _END_SIZE / _DISCOUNT**tries if tries else math.inf
        return self.front.size_of(corner) / _DISCOUNT**tries

    def _try(self, corner: Pair, open_corners: int) -> None:
        tries, is_end = self._tries[_name(corner)], math.inf in corner
        seconds = self._settings.time_limit * (_END_SHARE if is_end else _GAP_SHARE) * 2**tries
        # A proof starts from nothing each time, so a second try gets all that can be spared.
        seconds = max(seconds, self._whole.remaining / open_corners) if tries else seconds
        if not (is_end or tries or self._is_proving) and (weighted := self._weighted(corner)):
            self._tries[corner] += 1
            self._is_proving = self._run(weighted, self.front.points, seconds).proved
            return
        side, ceiling = self._question(corner)
        instance = self._alone[side] if is_end else self._under(side, ceiling)
        start, neighbour = (self.front.best(side, most) for most in (ceiling, corner[1 - side]))
        run = self._run(
            instance, [start] if start else [], seconds, self.front.bound(side, ceiling)
        )
        if run.infeasible:
            self._prove_infeasible(run.message or "no schedule exists")
        elif run.bound is not None:
            self.front.rule_out(pair(side, int(run.bound), ceiling + self.front.steps[1 - side]))
        self._is_proving = run.proved
        if not run.proved:
            self._tries[_name(corner)] += 1
            if run.remaining and not self.interrupted:
                self._given_up.add(corner)  # The method has ended by itself.
        elif neighbour and not is_end:
            self._note_tie(corner, side, neighbour)

    def _note_tie(self, corner: Pair, side: int, neighbour: Point) -> None:
        """A step that only trims a point on the other term could be followed by many like it."""
        trimmed = self.front.best(side, corner[1 - side])
        if trimmed and trimmed is not neighbour and trimmed.values[side] == neighbour.values[side]:
            self._tied[pair(side, corner[side], trimmed.values[1 - side])] = 1 - side

    def _question(self, corner: Pair) -> tuple[int, float]:
        """Which side to minimise, and the ceiling on the other."""
        if math.inf in corner:
            return int(corner[1] != math.inf), math.inf
        front, widths = self.front, self.front.sides_of(corner)
        # A ceiling on the term with fewer steps in the gap has fewer values to go through.
        side = int(widths[0] / front.steps[0] <= widths[1] / front.steps[1])
        side = self._tied.get(corner, side) if self._only_side is None else self._only_side
        other, step = 1 - side, front.steps[1 - side]
        middle = corner[other] - max(1, widths[other] // step // 2) * step
        is_settled = front.is_empty(pair(side, corner[side], middle + step))
        is_wide = front.size_of(corner) > _WIDE or not self._is_proving
        is_halved = is_wide and not is_settled and self._tries[corner] <= 1
        return side, middle if is_halved else corner[other] - step

    def _under(self, side: int, ceiling: float) -> Any:
        other = self._alone[1 - side]
        return other.with_objective(other.objective.next_level(ceiling))

    def _weighted(self, corner: Pair) -> Any:
        """The instance for which the corner's two points are equally good, if there can be one."""
        across, up = (
            measure.scale.units(width)
            for measure, width in zip(self.measures, self.front.sides_of(corner), strict=True)
        )
        ratio = min(max(up / across, 1 / _LARGEST_WEIGHT), _LARGEST_WEIGHT)
        weights = (round(4 * ratio), 4) if ratio >= 1 else (4, round(4 / ratio))
        # The weights may give the objective too many digits.
        with suppress(InputError):
            objective = dict(zip(self._terms, weights, strict=True))
            instance = self._kind.prepare(with_objective(self._problem, objective))
            return instance if "auto" in self._kind.applicable(instance) else None
        return None

    def _run(
        self, instance: Any, starts: list[Point], seconds: float, bound: float = -math.inf
    ) -> Run[Any]:
        """Solve, and add what is found on the way to the front."""
        plans, whole = deque[Any](maxlen=_PLANS_KEPT), self._whole
        share = seconds / whole.remaining if seconds < whole.remaining else 1
        run: Run[Any] = whole.relaying(instance, plans.append, bounds=False, share=share)
        for start in starts:
            value = instance.objective.value(instance.times_of(start.plan))
            run.offer(start.plan._replace(objective=value))
        if bound > -math.inf:
            run.raise_bound(bound)  # type: ignore[arg-type]
        if not run.proved:
            supervise(run, lambda: self._kind.solve("auto", instance, run), None)
        self.interrupted = run.interrupted
        for plan in list(plans):
            self._add(plan)
        return run

    def _add(self, plan: Any) -> None:
        times = self.instance.times_of(plan)
        first, second = (own.objective.value(times) for own in self._limited)
        self.front.add(Point((first, second), plan))

    def _prove_infeasible(self, cause: str) -> None:
        self.cause = cause
        self.front.rule_out((math.inf, math.inf))


def _name(corner: Pair) -> Pair:
    """An end of the front stays the same question when its point improves."""
    if math.inf not in corner:
        return corner
    return (0, math.inf) if corner[1] == math.inf else (math.inf, 0)
