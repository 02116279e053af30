"""What solving a Pyomo or CP-SAT model has in common, once a user may have changed it.

The algorithms know nothing of the changes, so they take no part, and a solver's times are
reported as they are instead of being moved as early as possible.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from shopwright.models.core.errors import InputError, UnsupportedError, listed, unknown
from shopwright.models.core.formulation import Window
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective.on_request import RequestedTerms
from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.objective.terms import TERMS
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import DECIMALS, Exact, exact
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.term_parts import JobShopParts
from shopwright.models.line.term_parts import LineParts
from shopwright.solvers.core.checking import (
    Candidate,
    checked,
    conclude,
    feasible_initial,
    initial_plan,
)
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Custom, Outcome
from shopwright.solvers.core.run import Clock, Run, Stopped
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress, supervise
from shopwright.solvers.extended.goal import CustomRun, Found, Verbatim
from shopwright.solvers.job_shop import expansions

_FIRST_LEVEL = (
    "the first level of the objective is optimal, and a model holds no other; "
    "to weigh them all in one model, state weights instead of a list"
)


class ExtendedModel(ABC):
    """Its window holds every order of the operations, so that no constraint can empty it."""

    formulation: Any
    terms: RequestedTerms | None
    is_stated = False
    """Whether the user has stated an objective, be it the problem's own."""

    def __init__(
        self,
        kind: AnyKind,
        problem: Problem,
        method: str,
        warm_start: bool,
        initial: Candidate | None,
    ) -> None:
        self.problem, self._method = problem, method
        self.kind = kind
        self.instance = self.kind.prepare(problem)
        if expansions.expansion_of(self.instance):
            self.instance = expansions.for_changes(self.instance)
            if initial is not None:
                given = feasible_initial(kind, problem, initial)
                self.instance, initial = expansions.holding(self.instance, given)
        self.time: Measure = self.instance.time
        self.measure: Measure = self.instance.measure
        self.kind.method(method, self.instance)
        horizon = expansions.horizon(self.instance)
        self.window = Window(self.kind.lower_bound(self.instance), horizon, open=True)
        settings = Settings.validated(float("inf"), 1, 0, None, warm_start)
        run: Run[Any] = Run(self.instance, settings, Clock())
        if initial is not None:
            run.offer(initial_plan(self.kind, problem, self.instance, initial, settings))
        elif warm_start and not self.kind.conflict(self.instance):
            with suppress(Stopped):
                self.kind.construct(self.instance, run)
        self.plan = run.best

    def part(self, name: str, *names: object) -> Any:
        """One of the formulation's named parts, such as the `start` of a job's operation."""
        if not hasattr(self.formulation, name):
            raise UnsupportedError(f"the model of this kind has no part {name!r}")
        return self._request(lambda formulation, _: getattr(formulation, name)(*names))

    def term(self, name: str) -> Any:
        """A cycle or a fuzzy shop has no term but its objective."""
        parts: Any = self.terms and self.terms.parts
        offered = parts.names if parts else [str(self.problem.objective)]
        if name not in offered:
            if isinstance(name, str) and name in TERMS:
                raise UnsupportedError(f"this kind has no term {name!r}; use {listed(offered)}")
            raise InputError(unknown("term", name, offered))
        if not parts:
            return self.formulation.objective
        if TERMS[name].needs_a_due_job and not parts.dues:
            raise InputError(f"{name} needs at least one job with 'due'")
        return self._sum(self._request(lambda _, terms: terms.variables(name)))

    def require_settings(self, settings: Settings) -> None:
        self.kind.require_settings(self.kind.method(self._method, self.instance), settings)

    def require_schedules(self) -> None:
        """The models leave out what `conflict` rules on, so a file of one would mislead."""
        if cause := self.kind.conflict(self.instance):
            raise InputError(f"no schedule exists, so there is no model to write: {cause}")

    def found(self, solution: Solution, values: object, custom: Exact | None = None) -> Found:
        with expansions.within_shifts(self.instance, solution):
            verdict = checked(self.kind, self.problem, solution)
        assert verdict.objective is not None
        assert verdict.solution is not None
        ticks = exact(verdict.objective) * self.measure.scale.ticks_per_unit
        return Found(verdict.solution, ticks if custom is None else custom, values, ticks)

    def supervised(
        self,
        work: Callable[[Any], None],
        settings: Settings,
        on_progress: OnProgress | None = None,
        sense: int | None = None,
    ) -> tuple[Outcome, Found | None]:
        """`work` takes the run. `sense` is that of the user's objective, if the model has one."""
        # Added constraints can put the optimum on any value that a solution can be written with.
        finest = Fraction(self.measure.scale.ticks_per_unit, 10**DECIMALS)
        measure = self.measure._replace(
            tolerance=self.measure.tolerance or finest / 2, beyond_steps=None
        )
        run: Run[Found] = Run(Verbatim(measure, self.instance.size), settings, Clock())
        own = run if sense is None else CustomRun(self.instance.size, settings, sense)
        on_progress = own.reporting(on_progress) if isinstance(own, CustomRun) else on_progress
        if cause := self.kind.conflict(self.instance):
            own.prove_infeasible(cause)
        else:
            self._search(work, own, on_progress)
        if own.doubt and own.doubt not in (own.message or ""):
            own.message = "; ".join(filter(None, [own.doubt, own.message]))
        if isinstance(own, CustomRun):
            return self._custom_outcome(own, run), run.best
        if run.proved and not run.infeasible and levels_of(self.problem.objective)[1:]:
            run.message = _FIRST_LEVEL
        outcome = conclude(self.kind, self.problem, self._method, run)
        if self.is_stated:
            is_proved = outcome.objective is not None and outcome.objective == outcome.bound
            status = "optimal" if is_proved else outcome.status
            outcome = replace(outcome, custom=Custom(outcome.objective, outcome.bound, status))
        return outcome, run.best

    def _search(
        self, work: Callable[[Any], None], run: Run[Found], on_progress: OnProgress | None
    ) -> None:
        try:
            supervise(run, lambda: work(run), on_progress)
        except expansions.BeyondShiftsError as error:
            run.message = str(error)
        if expansions.is_closed(self.instance):
            # An added constraint may need more time than the problem itself.
            least = None if isinstance(run, CustomRun) else self.least
            expansions.qualify(self.instance, run, least)

    @property
    def least(self) -> Exact:
        """The problem's quick bound, which holds under any constraints that are added."""
        return self.between_steps(self.window.bound)

    def between_steps(self, bound: Exact) -> Exact:
        """What a bound among schedules on whole steps says about all schedules."""
        beyond_steps = self.measure.beyond_steps
        return bound if beyond_steps is None else min(bound, beyond_steps(bound))

    def compare_with_problem(self, run: Run[Found]) -> None:
        """A schedule is optimal, whatever was added, if the problem itself has no better one."""
        best = run.best
        if best is None or run.done:
            return
        least = best.objective - run.instance.measure.tolerance

        def stop_if_better(plan: Any) -> None:
            if plan.objective < least:
                unchanged.stop()

        unchanged: Run[Any] = run.relaying(self.instance, stop_if_better, bounds=False)
        with suppress(Stopped):
            self.kind.solve(self._method, self.instance, unchanged)
        _, bound, _ = unchanged.state()
        if bound is not None and bound >= least:
            run.raise_bound(best.objective)

    def _custom_outcome(self, own: CustomRun, run: Run[Found]) -> Outcome:
        """`run` keeps the score of the problem's objective, of which nothing has been proved."""
        custom, best = own.closed()
        run.interrupted, run.message = own.interrupted, own.explanation(custom)
        run.infeasible = custom.status == "infeasible"
        if best is not None:
            run.offer(best._replace(objective=best.ticks))
        return replace(conclude(self.kind, self.problem, self._method, run), custom=custom)

    def _term_parts(
        self, formulation: Any, give_values: Callable[[Sequence[Any]], None] = lambda _: None
    ) -> JobShopParts | LineParts | None:
        if isinstance(self.problem, JobShop):
            return JobShopParts(self.problem, formulation, give_values)
        return LineParts.of(self.problem, formulation)

    @abstractmethod
    def _request(self, ask: Callable[[Any, Any], Any]) -> Any:
        """Ask the formulation or its terms for a part. What that adds counts as built."""

    @abstractmethod
    def _sum(self, variables: Sequence[Any]) -> Any:
        """A term's variables as the user gets them."""
