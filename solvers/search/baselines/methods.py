"""The baselines as a kind's methods."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import Any

from pydantic import create_model

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.features import Features
from shopwright.models.core.record import Record
from shopwright.solvers.core.kind import Kind, Method
from shopwright.solvers.core.portfolio import Search, search_alone
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.baselines import parameters

_BASELINES: dict[str, tuple[str, type[Record] | None]] = {
    "hill_climbing": ("steepest descent with restarts", None),
    "annealing": ("simulated annealing", parameters.Annealing),
    "tabu_search": ("plain tabu search", parameters.TabuSearch),
    "genetic": ("a generational genetic algorithm", parameters.Genetic),
    "two_string_genetic": (
        "a steady-state genetic algorithm on machines and order",
        parameters.TwoStringGenetic,
    ),
}
_MOST_IN_POPULATION = 50_000_000


def baselines(
    module: str, supports: Features, patience: Callable[[Any], float], *, machines: bool
) -> list[Method[Any, Any]]:
    """`module`, under `shopwright.solvers`, has the kind's `problem`. The two-string algorithm and
    the choice of an encoding are for shops, which have a choice of `machines`."""

    def solve(name: str, kind: Kind[Any, Any], instance: Any, run: Run[Any]) -> None:
        # No constructed plan is offered, so that the result is the baseline's own.
        run.raise_bound(kind.lower_bound(instance))
        try:
            search_alone(run, baseline_search(module, name, instance, run), patience(instance))
        finally:
            if run.best is None:
                run.message = "the baseline found no schedule within its limits"

    return [
        Method(
            name,
            f"baseline: {summary}",
            partial(solve, name),
            supports,
            parameters=_with_encoding(name) if machines else own,
        )
        for name, (summary, own) in list(_BASELINES.items())[: None if machines else -1]
    ]


def baseline_search(
    module: str, name: str, instance: Any, run: Run[Any], warm: bool = False
) -> Search:
    from shopwright.solvers.search.baselines.driver import Baseline
    from shopwright.solvers.search.baselines.state import Parameters

    given = _with_encoding(name).from_dict(run.settings.parameters).model_dump(exclude_none=True)
    encoding = {"by_lists": True} if given.pop("encoding") == "preference_list" else {}
    problem = import_module(f"shopwright.solvers.{module}").problem(instance, **encoding)
    is_set = "temperature" in given
    given["temperature"] = float(
        given["temperature"] * problem.unit if is_set else problem.temperature
    )
    own = Parameters(**given)
    size = own.population * (len(problem.space.job) - 1)
    if reason := too_many(size, _MOST_IN_POPULATION, "entries in the orders of its population"):
        raise UnsupportedError(f"{name} does not apply: {reason}")
    return Baseline(problem, run, list(_BASELINES).index(name), own, warm)


@cache
def _with_encoding(name: str) -> type[Record]:
    own = _BASELINES[name][1]
    return create_model(name, __base__=(own, parameters.Encoding)) if own else parameters.Encoding
