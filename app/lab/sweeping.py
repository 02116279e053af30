"""What if: one problem solved for each value of one field."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from shopwright import api
from shopwright.lab.fields import values_in, with_field
from shopwright.models.core.errors import InputError, UnsupportedError, naming, shown
from shopwright.models.core.problem import FORMAT, Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Number, brief
from shopwright.output import columns, result_cells
from shopwright.result import Result
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings, cores, whole
from shopwright.solvers.registry import kind_of
from shopwright.workers.child import Child, CrashError, OverdueError, deadline_for
from shopwright.workers.pool import Pool, result_of, wait_for_any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_DECISIONS = ("sequence", "sublots", "machine_orders")


@dataclass(frozen=True, repr=False)
class Sweep:
    """Made by `sweep`: a result for each value, and whether it started from the one before."""

    field: str
    values: tuple[Any, ...]
    results: tuple[Result, ...]
    warm: tuple[bool, ...]

    def __repr__(self) -> str:
        terms = self._terms()
        rows = [
            (value, *result_cells(r), *(brief(own[k]) for own in terms.values()), r.message or "")
            for k, (value, r) in enumerate(zip(self.values, self.results, strict=True))
        ]
        return columns([(self.field, "status", "objective", "bound", "seconds", *terms, ""), *rows])

    def to_dict(self) -> dict[str, Any]:
        points = zip(self.values, self.warm, self.results, strict=True)
        rows = [{"value": value, "warm": warm, **r.to_dict()} for value, warm, r in points]
        return {"format": FORMAT, "field": self.field, "points": rows}

    def to_frame(self) -> "DataFrame":
        """A row for each value. With weights or levels, each term has a column."""
        from pandas import DataFrame

        names = ["value", "status", "objective", "bound", "gap", "runtime", "warm"]
        return DataFrame(self.to_dict()["points"], columns=names).assign(**self._terms())

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """The objective and the bound against the field, also saved if `path` is given."""
        from shopwright.lab.charts import curve
        from shopwright.plots.saving import saved

        if not self.results:
            raise InputError("the sweep was interrupted before its first result")
        return saved(curve(self.field, self.values, self.results), path)

    def _terms(self) -> dict[str, list[Number | None]]:
        found = [result.terms or {} for result in self.results]
        names = dict.fromkeys(name for own in found for name in own)
        return {name: [own.get(name) for own in found] for name in names}


def sweep(
    problem: Problem,
    over: str,
    values: Iterable[Any] | None = None,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    max_iterations: int | None = None,
    formulation: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    parameters: Mapping[str, object] | None = None,
    processes: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solve `problem` for each of `values` in the field `over`, or for `over="FIELD=VALUES"`.

    A field may be nested: "jobs.sublots", "machines.lathe.count", "budgets[0]". Each point starts
    from the one before, where that still fits. With several `processes`, each takes a stretch of
    the values. Ctrl-C returns the points that are done.
    """
    kind_of(problem)  # refuses what is no problem
    field, chosen = _field_and_values(over, values)
    if workers is None and (processes is not None or cluster is not None):
        workers = 1 if cluster else max(1, cores() // whole("processes", processes, 1, 1024))
    settings = Settings.validated(
        time_limit,
        workers,
        seed,
        max_iterations,
        formulation=formulation,
        solver=solver,
        solver_options=solver_options,
        parameters=parameters,
    )
    if not isinstance(solver, str | None):
        raise InputError("solver: expected a name, since the points are solved in other processes")
    problems = []
    for value in chosen:
        with naming(f"{field}={shown(value)}"):
            problems.append(with_field(problem, field, value))
    results: dict[int, Result] = {}
    warm: dict[int, bool] = {}
    with (
        Pool(processes, cluster, settings.workers, forks=True) as pool,
        suppress(KeyboardInterrupt),
    ):
        firsts = {len(problems) * k // pool.size for k in range(pool.size)}
        running = {pool.submit(_point, problems[k], method, settings, None): k for k in firsts}
        while running:
            for future in wait_for_any(running):
                k = running.pop(future)
                results[k], warm[k] = result_of(future)
                if k + 1 < len(problems) and k + 1 not in firsts:
                    start = results[k].solution
                    running[pool.submit(_point, problems[k + 1], method, settings, start)] = k + 1
                if on_progress is not None:
                    on_progress(len(results), len(problems))
    done = sorted(warm)
    return Sweep(
        field,
        tuple(chosen[k] for k in done),
        tuple(results[k] for k in done),
        tuple(warm[k] for k in done),
    )


def _field_and_values(over: object, values: object) -> tuple[str, list[Any]]:
    if isinstance(over, str) and values is None and "=" in over:
        over, _, values = over.partition("=")
    if isinstance(values, str):
        values = values_in(values)
    if isinstance(over, str) and isinstance(values, Iterable):
        listed = [value.tolist() if hasattr(value, "tolist") else value for value in values]
        if listed:
            return over.strip(), listed
    raise InputError("expected a field and values for it, such as operators=1..4")


def _point(
    child: Child, problem: Problem, method: str, settings: Settings, previous: Solution | None
) -> tuple[Result, bool]:
    seconds = deadline_for(settings.time_limit)
    try:
        return child.call(_solved, problem, method, settings, previous, seconds=seconds)
    except (CrashError, OverdueError, UnsupportedError) as error:
        return Result(problem, "unknown", None, None, method, 0.0, str(error), None), False


def _solved(
    problem: Problem, method: str, settings: Settings, previous: Solution | None
) -> tuple[Result, bool]:
    verdicts = [] if previous is None else list(filter(None, _carried_over(problem, previous)))
    best = min(verdicts, key=lambda v: v.level_values or (v.objective or 0,), default=None)
    start = None if best is None else best.solution
    return api.solve(problem, method, initial=start, **vars(settings)), start is not None


def _carried_over(problem: Problem, previous: Solution) -> Iterator[Verdict]:
    """Verdicts on the previous schedule as it is, and on its sequence or orders with new times."""
    schedule, orders = previous.to_dict(), defaultdict(list)
    for operation in sorted(previous.operations, key=lambda o: (o.start, o.end)):
        if operation.machine is not None:
            orders[operation.machine].append([operation.job, operation.operation])
    bare: Mapping[str, Any] = {name: schedule[name] for name in _DECISIONS if name in schedule}
    for candidate in (schedule, bare or {"machine_orders": orders}):
        with suppress(InputError, UnsupportedError):
            yield api.check(problem, candidate)
