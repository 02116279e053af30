"""Running every method on one problem, and holding their answers against one another."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from threading import Event
from typing import Any, Generic, NamedTuple, TypeVar

from shopwright.models.core.errors import SolverError
from shopwright.models.core.problem import FORMAT, Problem
from shopwright.models.core.times import Number
from shopwright.solvers.core.kind import AnyKind, Limits
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.registry import kind_of
from shopwright.solvers.solve import solve

R = TypeVar("R", bound=Outcome)

# Warm-started, these would repeat the algorithms' bound without ever testing it.
_RUN_COLD = ("mip", "cp")


@dataclass(frozen=True)
class CrossCheck(Generic[R]):
    """Each method's result, each quick bound, why methods were skipped, and what is wrong."""

    results: Mapping[str, R]
    bounds: Mapping[str, Number]
    skipped: Mapping[str, str]
    disagreements: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.disagreements

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "passed": self.passed,
            "disagreements": list(self.disagreements),
            "bounds": dict(self.bounds),
            "skipped": dict(self.skipped),
            "results": {method: result.to_dict() for method, result in self.results.items()},
        }


class MethodRun(NamedTuple):
    """One solve of a cross-check. `name` is its key in the results."""

    name: str
    method: str
    formulation: str | None
    refusal: Limits[Any]


def runs(kind: AnyKind) -> list[MethodRun]:
    """Each method, and after `mip` each further formulation, such as `mip:time_indexed`."""
    found = []
    for method in kind.methods:
        found.append(MethodRun(method.name, method.name, None, method.refusal))
        for own in method.formulations[1:]:
            found.append(MethodRun(f"{method.name}:{own.name}", method.name, own.name, own.refusal))
    return found


def crosscheck(
    problem: Problem,
    settings: Settings,
    wrap: Callable[[Outcome], R],
    on_method: Callable[[str], object] = lambda _: None,
    stop: Event | None = None,
) -> CrossCheck[R]:
    """Each method gets the whole time limit. Ctrl-C skips those that have not started."""
    kind = kind_of(problem)
    instance = kind.prepare(problem)
    bounds = {
        name: instance.measure.scale.units(bound)
        for name, bound in kind.lower_bounds(instance).items()
    }
    results: dict[str, R] = {}
    skipped, failures = {}, []
    for name, method, formulation, refusal in runs(kind):
        interrupted = any(result.interrupted for result in results.values())
        if reason := "interrupted" if interrupted else refusal(instance):
            skipped[name] = reason
            continue
        on_method(name)
        is_warm = method not in _RUN_COLD
        own_settings = replace(settings, warm_start=is_warm, formulation=formulation)
        try:
            outcome = solve(problem, method, own_settings, kind=kind, stop=stop)
            results[name] = wrap(outcome)
        except SolverError as error:
            failures.append(f"{name} failed: {error}")
    tolerance = instance.measure.precision
    best_of_order = {
        method.name: method.keeps_order(instance) and results[method.name].message is None
        for method in kind.methods
        if method.keeps_order is not None and method.name in results
    }
    failures += _disagreements(results, bounds, tolerance)
    failures += _disagreements_on_later_levels(results)
    failures += _disagreements_on_one_order(results, best_of_order, tolerance)
    return CrossCheck(results, bounds, skipped, tuple(failures))


class _Claim(NamedTuple):
    """That no solution is better than `bound`."""

    bound: Number
    text: str


def _disagreements(
    results: Mapping[str, Outcome], bounds: Mapping[str, Number], tolerance: Number
) -> Iterator[str]:
    """Every kind of disagreement comes down to a solution that someone had ruled out."""
    claims = [_Claim(bound, f"the {name} bound is {bound}") for name, bound in bounds.items()]
    found = []
    for method, result in results.items():
        if result.status == "infeasible":
            claims.append(_Claim(float("inf"), f"{method} proved the problem infeasible"))
        elif result.bound is not None:
            what = "the optimum" if result.status == "optimal" else "the bound"
            claims.append(_Claim(result.bound, f"{method} proved {what} {result.bound}"))
        if result.objective is not None:
            found.append((result.objective, method))
    if found:
        objective, method = min(found, key=lambda pair: pair[0])
        for claim in claims:
            if objective < claim.bound - tolerance:
                yield f"{claim.text}, but {method} found a checked solution of {objective}"


def _disagreements_on_later_levels(results: Mapping[str, Outcome]) -> Iterator[str]:
    """A level's bound rules out a lower value among solutions that are no worse before it."""
    ranked = {
        m: result.levels for m, result in results.items() if result.levels and result.solution
    }
    for (method, claims), (other, found) in permutations(ranked.items(), 2):
        for number, (claim, level) in enumerate(zip(claims, found, strict=True), 1):
            assert claim.objective is not None
            assert level.objective is not None
            if number > 1 and claim.bound is not None and level.objective < claim.bound:
                yield (
                    f"{method} proved the bound {claim.bound} on level {number}, but {other} "
                    f"found a checked solution of {level.objective}"
                )
            if level.objective > claim.objective:
                break


def _disagreements_on_one_order(
    results: Mapping[str, Outcome], best_of_order: Mapping[str, bool], tolerance: Number
) -> Iterator[str]:
    """The methods that keep the listed order: none may beat one that makes the best of it."""
    values = {m: value for m in best_of_order if (value := results[m].objective) is not None}
    for method, value in values.items():
        winner = min(values, key=values.__getitem__)
        if best_of_order[method] and values[winner] < value - tolerance:
            yield f"for the listed order, {method} gave {value}, but {winner} {values[winner]}"
