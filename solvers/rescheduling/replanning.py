"""One rescheduling from start to end: the past, the solve, and the choice among equal plans."""

from dataclasses import replace
from threading import Event

from shopwright.models.core.errors import InputError, SolverError
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.rows import solution_of
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.checking import Candidate, checked, feasible_initial
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress, supervise
from shopwright.solvers.job_shop import expansions
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.previous_plan.fewest_moves import FewestMoves
from shopwright.solvers.job_shop.previous_plan.names import WithPreviousNames
from shopwright.solvers.job_shop.previous_plan.placements import Placements
from shopwright.solvers.job_shop.previous_plan.repair import repaired
from shopwright.solvers.rescheduling.past import Past
from shopwright.solvers.rescheduling.previous import moves
from shopwright.solvers.solve import solve

# Of the time limit, for moving less. After an early proof it gets up to the seconds below.
_SHARE = 0.1
_SECONDS_AFTER_A_PROOF = 5
_MOST_WEEKS_KEPT = 104


def reschedule(
    problem: JobShop,
    previous: Candidate,
    now: object,
    method: str,
    settings: Settings,
    initial: Candidate | None,
    on_progress: OnProgress | None,
    stop: Event | None = None,
) -> Outcome:
    """`now` is a number or a date. Setting `stop` does what Ctrl-C does."""
    past = Past(problem, previous, now)
    if past.conflict:
        return Outcome(problem, "infeasible", None, None, method, 0.0, past.conflict, None)
    kind = replace(
        JOB_SHOP,
        prepare=past.instance,
        carry_over=lambda shop: repaired(shop, Placements(shop, past.rows)),
    )
    is_counted = settings.max_iterations is not None
    own = replace(settings, time_limit=settings.time_limit * (1 if is_counted else 1 - _SHARE))
    outcome = solve(problem, method, own, _initial(past, initial), on_progress, kind, stop)
    if outcome.solution is None:
        return outcome
    outcome = _with_fewest_moves(past, outcome, settings, stop)
    assert outcome.solution is not None
    if change := past.change_in(outcome.solution):
        raise SolverError(f"the new schedule changes the past: {change}")
    return replace(outcome, moved=tuple(moves(past.table, past.rows, outcome.solution)))


def require_valid(
    problem: JobShop, previous: Candidate, now: object, initial: Candidate | None
) -> None:
    """Raise the `InputError` that `reschedule` would, without solving."""
    if not (past := Past(problem, previous, now)).conflict:
        _initial(past, initial)


def _initial(past: Past, initial: Candidate | None) -> Solution | None:
    if initial is None:
        return None
    solution = feasible_initial(JOB_SHOP, past.problem, initial)
    if change := past.change_in(solution):
        raise InputError(f"the initial solution changes the past: {change}")
    return solution


def _with_fewest_moves(
    past: Past, outcome: Outcome, settings: Settings, stop: Event | None
) -> Outcome:
    assert outcome.solution is not None
    clock, shop = Clock(), past.instance(past.problem)
    if shop.expansion:
        shop = _holding_both_plans(shop, past, outcome.solution)
    previous = Placements(shop, past.rows)
    search = FewestMoves(shop, previous, Placements(shop, outcome.solution.operations))
    search.put_all_back()
    seconds = 0 if outcome.interrupted else max(0, settings.time_limit - outcome.runtime)
    if settings.max_iterations is None:
        seconds = min(seconds, max(_SECONDS_AFTER_A_PROOF, _SHARE * outcome.runtime / (1 - _SHARE)))
    reserve = 2 * shop.size * JOB_SHOP.check_seconds
    run = Run[Schedule](shop, replace(settings, time_limit=seconds), clock, reserve)
    supervise(run, lambda: search.search(JOB_SHOP, run), None, stop)
    solution = solution_of(WithPreviousNames(search.best, previous), shop.scale.units)
    verdict = checked(JOB_SHOP, past.problem, solution)
    return replace(
        _valued(outcome, verdict),
        runtime=round(outcome.runtime + clock.elapsed, 3),
        interrupted=outcome.interrupted or run.interrupted,
    )


def _holding_both_plans(shop: JobShopInstance, past: Past, found: Solution) -> JobShopInstance:
    """With the shifts as far as they are needed, but not for a date that is years off."""
    assert shop.expansion is not None
    assert shop.dates is not None
    end, until = expansions.last_end(shop, found), shop.expansion.until
    planned = max(Placements(shop, past.rows).starts.values(), default=0)
    wanted = max(end, min(planned, _MOST_WEEKS_KEPT * shop.dates.week) + shop.dates.week)
    return shop.expansion.further(wanted) if wanted > until else shop


def _valued(outcome: Outcome, verdict: Verdict) -> Outcome:
    """Without a proof, moving less may also happen to be better."""
    values = verdict.level_values or (verdict.objective,)
    before = [level.objective for level in outcome.levels or ()] or [outcome.objective]
    if outcome.status == "optimal" and list(values) != before:
        raise SolverError(f"{before} was reported optimal, but the checker then found {values}")
    levels = outcome.levels and tuple(
        replace(level, objective=value) for level, value in zip(outcome.levels, values, strict=True)
    )
    return replace(
        outcome,
        objective=verdict.objective,
        solution=verdict.solution,
        terms=verdict.terms,
        levels=levels,
    )
