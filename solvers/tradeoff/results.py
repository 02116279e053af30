"""From two terms' names to the checked schedules of their Pareto front."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, SolverError, UnsupportedError, naming, shown
from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.problem import Problem, with_objective
from shopwright.models.core.times import Number
from shopwright.solvers.core.checking import checked
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Level, Outcome
from shopwright.solvers.core.run import Clock
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop import expansions
from shopwright.solvers.tradeoff.front import Point
from shopwright.solvers.tradeoff.search import FrontSearch

_KINDS = ("job_shop", "flow_shop")
_ON_THE_FRONT = "no schedule is better on one of the two terms and as good on the other"


class Found(NamedTuple):
    outcomes: Sequence[Outcome]
    proved: Sequence[bool]
    complete: bool
    message: str | None
    interrupted: bool
    runtime: float


def tradeoff(kind: AnyKind, problem: Problem, terms: tuple[str, str], settings: Settings) -> Found:
    if kind.name not in _KINDS:
        raise UnsupportedError(
            f"only a job_shop or a flow_shop has terms to trade off, and this is a {kind.name}"
        )
    for term in terms:
        if not isinstance(term, str):
            raise InputError(f"expected a term's name, such as 'makespan', got {shown(term)}")
    if terms[0] == terms[1]:
        raise InputError(f"expected two different terms, got {shown(terms[0])} twice")
    with naming(f"{terms[0]} against {terms[1]}"):
        ranked = with_objective(problem, terms)
    search = _searched(kind, problem, terms, settings)
    front = search.front
    bound = _bound(kind, problem, terms, search) if front.points else 0
    proved = [search.is_exact and front.is_proved(point) for point in front.points]
    outcomes = [
        _outcome(kind, problem, ranked, search, point, bound, is_proved)
        for point, is_proved in zip(front.points, proved, strict=True)
    ]
    complete = search.is_exact and not front.open_corners()
    runtime = round(search.clock.elapsed, 3)
    return Found(outcomes, proved, complete, _message(search), search.interrupted, runtime)


def _searched(
    kind: AnyKind, problem: Problem, terms: tuple[str, str], settings: Settings
) -> FrontSearch:
    """Shifts never end, so the front may call for instances with more of them."""
    clock, earlier = Clock(), None
    for steps in count():
        own = replace(kind, prepare=partial(_prepared, kind, steps))
        search = FrontSearch(own, problem, terms, settings, clock)
        expansion = expansions.expansion_of(search.instance)
        if expansion and not expansion.is_last and expansions.is_in_doubt(search.instance):
            continue
        search.solve(earlier)
        if not any(expansions.spills(search.instance, p.plan) for p in search.front.points):
            break
        earlier = search
    return search


def _prepared(kind: AnyKind, steps: int, problem: Problem) -> Any:
    return expansions.after(steps, kind.prepare(problem))


def _bound(kind: AnyKind, problem: Problem, terms: Sequence[str], search: FrontSearch) -> Number:
    """On the first level of the problem's own objective."""
    instance, level = kind.prepare(problem), levels_of(problem.objective)[0]
    scale, _, _, beyond_steps = instance.measure
    bound = kind.lower_bound(instance)
    known = (search.least(side) for side, term in enumerate(terms) if level == {term: 1})
    return max([scale.units(beyond_steps(bound) if beyond_steps else bound), *known])


def _outcome(
    kind: AnyKind,
    problem: Problem,
    ranked: Problem,
    search: FrontSearch,
    point: Point,
    bound: Number,
    is_proved: bool,
) -> Outcome:
    """One of the user's own problem, so that its objective, bound and status mean what they do."""
    both: Any = checked(kind, ranked, search.solution(point))
    claimed = [m.scale.units(value) for m, value in zip(search.measures, point.values, strict=True)]
    if claimed != list(both.level_values):
        raise SolverError(f"the search reported {claimed}, but the checker found {both.terms}")
    own = checked(kind, problem, both.solution)
    later = [Level(value, None) for value in (own.level_values or ())[1:]]
    is_optimal = own.objective == bound and not later
    return Outcome(
        problem=problem,
        status="optimal" if is_optimal else "feasible",
        objective=own.objective,
        bound=bound,
        method="auto",
        runtime=round(search.clock.elapsed, 3),
        message=_ON_THE_FRONT if is_proved and not is_optimal else None,
        solution=own.solution,
        interrupted=search.interrupted,
        terms={**both.terms, **(own.terms or {})},
        levels=(Level(own.objective, bound), *later) if own.level_values else None,
    )


def _message(search: FrontSearch) -> str | None:
    front = search.front
    if expansions.is_in_doubt(shop := search.instance) and not front.open_corners():
        return f"only schedules that end by {shop.at(shop.closes)} were sought"
    if search.cause is not None:
        return search.cause
    if not front.open_corners():
        return (
            None
            if search.is_exact
            else (
                "these are all the trade-offs with times on whole steps; "
                "waiting for a fraction of a step can give others between them"
            )
        )
    if search.interrupted:
        return "interrupted"
    if not front.points:
        return "no solution was found within the limits"
    return "the front was not proved within the time limit"
