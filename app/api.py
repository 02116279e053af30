"""The public functions that solve, check, write and generate problems."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from shopwright.files import saving
from shopwright.files.solutions import Answer, false_claims, unwrap
from shopwright.models.core.errors import InputError, UnsupportedError, naming
from shopwright.models.core.objective.statement import levels_of, term_names
from shopwright.models.core.problem import Problem, with_objective
from shopwright.models.core.solution import Verdict
from shopwright.models.core.times import Number, as_moment, rounded
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.lot_sizing.problem import LotSizing
from shopwright.result import Result
from shopwright.solvers import crosscheck as crosschecking
from shopwright.solvers import fewest_sublots as fewest
from shopwright.solvers import solve as solving
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings, valid_seed
from shopwright.solvers.core.solver_log import Destination
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.crosscheck import CrossCheck
from shopwright.solvers.registry import KINDS, kind_named, kind_of
from shopwright.solvers.rescheduling import replanning


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    max_iterations: int | None = None,
    initial: Answer | None = None,
    warm_start: bool = True,
    on_progress: OnProgress | None = None,
    formulation: str | None = None,
    solver: object = None,
    solver_options: Mapping[str, object] | None = None,
    log: Destination = None,
    parameters: Mapping[str, object] | None = None,
) -> Result:
    """Solve `problem`, and return the best checked schedule with a bound.

    Args:
        method: One of `methods(problem)`.
        time_limit: Seconds, model building included. Ctrl-C also returns the best so far.
        workers: Threads. By default one for each core, up to 8.
        seed: With one worker and `max_iterations`, the same seed gives the same result.
        max_iterations: Search moves for each worker, CP-SAT conflicts, or MIP nodes.
        initial: A feasible solution to start from, in any form that `check` takes.
        warm_start: If false, `mip` and `cp` start without a solution.
        on_progress: Called on this thread with a `Progress` when the value or bound improves.
        formulation: For `mip`, one of `formulations(problem)`.
        solver: For `mip`: "highs", "cbc", "glpk", "scip", "gurobi", or any other solver of Pyomo's.
        solver_options: For `mip` and `cp`, the solver's own options; "gap" is understood for all.
        log: For `mip` and `cp`, where the solver's log goes: True, a path, a stream or a function.
        parameters: For a baseline, such as its temperatures, tenure or population.
    """
    kind = kind_of(problem)
    settings = Settings.validated(
        *(time_limit, workers, seed, max_iterations, warm_start),
        formulation=formulation,
        solver=solver,
        solver_options=solver_options,
        log=log,
        parameters=parameters,
    )
    start = None if initial is None else unwrap(problem, initial).decision
    return Result._of(solving.solve(problem, method, settings, start, on_progress, kind))


def check(problem: Problem, solution: Answer) -> Verdict:
    """Judge a `Result`, a `Solution`, the dict or the file of either, or a bare decision.

    A bare decision, such as `{"machine_orders": ...}`, is timed first. A stated `objective`, or a
    value in `terms` or `levels`, that is not the schedule's own counts as a violation.
    """
    kind = kind_of(problem)
    decision, claims = unwrap(problem, solution)
    verdict = kind.check(problem, decision)
    valued = _with_further_terms(kind, problem, verdict, claims.terms or {})
    faults = tuple(false_claims(problem, claims, valued, partial(_is_equal, kind, problem)))
    return replace(verdict, violations=faults) if faults else verdict


def _with_further_terms(
    kind: AnyKind, problem: Problem, verdict: Verdict, stated: Iterable[str]
) -> Verdict:
    """A result of `tradeoff` states terms that the objective lacks. They are checked too."""
    further = [name for name in stated if name not in term_names(problem.objective)]
    if not further or verdict.solution is None:
        return verdict
    try:
        wider = with_objective(problem, [*map(dict, levels_of(problem.objective)), *further])
    except InputError:
        return verdict
    return replace(verdict, terms=kind.check(wider, verdict.solution).terms or verdict.terms)


def _is_equal(kind: AnyKind, problem: Problem, claimed: Number, actual: Number) -> bool:
    """Equal to six decimals; where decisions are continuous, to the precision of a proof."""
    if rounded(claimed) == rounded(actual):
        return True
    return bool(abs(claimed - actual) <= kind.prepare(problem).measure.precision)


def crosscheck(
    problem: Problem, *, time_limit: float = 10.0, workers: int | None = None, seed: int = 0
) -> CrossCheck[Result]:
    """Run every method that applies, each for up to `time_limit`, and compare their answers."""
    settings = Settings.validated(time_limit, workers, seed)
    return crosschecking.crosscheck(problem, settings, Result._of)


def fewest_sublots(
    problem: Problem,
    makespan: float | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Result:
    """Reach `makespan`, or else the shortest possible one, with as few sublots as can be.

    The number is `result.solution.most_sublots`, and `result.problem` has it as its limit. The
    status is `optimal` if no fewer reach the makespan and no schedule with so many is shorter.
    """
    kind = kind_of(problem)
    if not isinstance(problem, LotSizing):
        raise UnsupportedError(f"only lot_sizing has sublots, and this is a {kind.name}")
    with naming("makespan"):
        target = None if makespan is None else as_moment(makespan)
    settings = Settings.validated(time_limit, workers, seed)
    return Result._of(fewest.fewest_sublots(problem, target, settings))


def reschedule(
    problem: Problem,
    previous: Answer,
    *,
    now: float | str | date,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    max_iterations: int | None = None,
    initial: Answer | None = None,
    warm_start: bool = True,
    on_progress: OnProgress | None = None,
    formulation: str | None = None,
    solver: object = None,
    solver_options: Mapping[str, object] | None = None,
    log: Destination = None,
    parameters: Mapping[str, object] | None = None,
) -> Result:
    """Plan a job shop again, for example with new jobs or new breaks.

    Operations that started before `now` in `previous` keep their machine and their start, and no
    other starts before `now`. The status and the bound are for that question. Of equally good
    schedules, one that moves few operations is chosen, and `result.moved` lists those.

    With a calendar, `now` may be a date, and `previous` is read by its dates.

    The options are those of `solve`. An `initial` solution has to keep the past in the same way.
    With `warm_start=False`, the previous orders are not tried as a first solution either.
    """
    kind = kind_of(problem)
    if not isinstance(problem, JobShop):
        raise UnsupportedError(f"only a job_shop can be rescheduled, and this is a {kind.name}")
    settings = Settings.validated(
        *(time_limit, workers, seed, max_iterations, warm_start),
        formulation=formulation,
        solver=solver,
        solver_options=solver_options,
        log=log,
        parameters=parameters,
    )
    plan = unwrap(problem, previous).decision
    start = None if initial is None else unwrap(problem, initial).decision
    return Result._of(
        replanning.reschedule(problem, plan, now, method, settings, start, on_progress)
    )


def write(item: Problem | Result, path: str | PathLike[str], *, slack: bool = False) -> None:
    """Save a problem or a result as .json, .csv, .tsv or .xlsx. The file is replaced only whole."""
    if isinstance(item, Result):
        saving.save_result(item, Path(path), slack)
    else:
        kind_of(item)  # refuses what is no problem
        saving.save_problem(item, Path(path))


def methods(problem: Problem) -> list[str]:
    """The names of the methods that apply to `problem`."""
    kind = kind_of(problem)
    return kind.applicable(kind.prepare(problem))


def generate(kind: str, *, seed: int = 0, **options: object) -> Problem:
    """A random problem. The page of each kind lists its `options`."""
    return kind_named(kind).generate(options, random.Random(valid_seed(seed)))


def schema(kind: str | None = None) -> dict[str, Any]:
    """The JSON Schema of problem files: of one kind, or of any."""
    from pydantic.json_schema import models_json_schema

    kinds = list(KINDS.values()) if kind is None else [kind_named(kind)]
    references, shared = models_json_schema([(entry.problem, "validation") for entry in kinds])
    shared = _with_standard_keywords(shared)
    definitions: Mapping[str, Any] = shared["$defs"]
    for entry in kinds:
        definitions[entry.problem.__name__]["required"].insert(0, "kind")
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    if kind is None:
        return {**dialect, "oneOf": list(references.values()), **shared}
    return {**dialect, **shared["$defs"].pop(kinds[0].problem.__name__), **shared}


def _with_standard_keywords(part: Any) -> Any:
    """For a field that has a validator of its own, Pydantic writes limits that no tool reads."""
    if not isinstance(part, dict):
        return list(map(_with_standard_keywords, part)) if isinstance(part, list) else part
    names = {"ge": "minimum", "le": "maximum"}
    for holder, word in (("array", "Items"), ("object", "Properties")):
        if part.get("type") == holder:
            names |= {"minLength": f"min{word}", "maxLength": f"max{word}"}
    return {names.get(key, key): _with_standard_keywords(value) for key, value in part.items()}
