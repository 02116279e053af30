"""The baselines as a kind's methods."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from shopwright.models.core.features import Features
from shopwright.solvers.core.kind import Kind, Method
from shopwright.solvers.core.portfolio import Search, search_alone
from shopwright.solvers.core.run import Run

_SUMMARIES = {
    "hill_climbing": "baseline: steepest descent with restarts",
    "annealing": "baseline: simulated annealing",
    "tabu_search": "baseline: plain tabu search",
    "genetic": "baseline: a generational genetic algorithm",
    "two_string_genetic": "baseline: a steady-state genetic algorithm on machines and order",
}


def baselines(
    module: str, supports: Features, patience: Callable[[Any], float], *, machines: bool
) -> list[Method[Any, Any]]:
    """`module`, under `shopwright.solvers`, has the kind's `problem`. The two-string algorithm is
    for kinds with a choice of `machines`."""

    def solve(name: str, kind: Kind[Any, Any], instance: Any, run: Run[Any]) -> None:
        # No constructed plan is offered, so that the result is the baseline's own.
        run.raise_bound(kind.lower_bound(instance))
        try:
            search_alone(run, baseline_search(module, name, instance, run), patience(instance))
        finally:
            if run.best is None:
                run.message = "the baseline found no schedule within its limits"

    names = list(_SUMMARIES)[: None if machines else -1]
    return [Method(name, _SUMMARIES[name], partial(solve, name), supports) for name in names]


def baseline_search(
    module: str, name: str, instance: Any, run: Run[Any], warm: bool = False
) -> Search:
    from shopwright.solvers.search.baselines.driver import Baseline

    problem = import_module(f"shopwright.solvers.{module}").problem(instance)
    return Baseline(problem, run, list(_SUMMARIES).index(name), warm)
