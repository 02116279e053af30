"""The methods `mip` and `cp`, and the steps of `auto` that use a model.

A back end takes most of a second to import, so each is imported when it is first needed.
"""

from functools import partial
from typing import Any

from shopwright.models.core.features import Features
from shopwright.models.core.instance import P
from shopwright.solvers.core.kind import I, Kind, Limits, Method, NamedFormulation, Solve
from shopwright.solvers.core.run import Run


def mip(
    formulation: str,
    summary: str,
    supports: Features,
    limits: Limits[I],
    *others: NamedFormulation[I],
) -> Method[I, Any]:
    """`formulation` is the name of the default, which the features and limits belong to."""
    formulations = NamedFormulation(formulation, supports, limits), *others
    solve = partial(_from_warm_start, prove_with_mip)
    takes = ("formulation", "solver", "solver_options", "log")
    return Method(
        "mip", summary, solve, supports, limits, exact=True, takes=takes, formulations=formulations
    )


def cp(summary: str, supports: Features, limits: Limits[I]) -> Method[I, Any]:
    solve = partial(_from_warm_start, prove_with_cp)
    takes = ("solver_options", "log")
    return Method("cp", summary, solve, supports, limits, exact=True, takes=takes)


def prove_with_mip(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import highs

    highs.optimise(kind, instance, run)


def prove_with_cp(kind: Kind[I, P], instance: I, run: Run[P], **parameters: object) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import cpsat

    cpsat.optimise(kind, instance, run, **parameters)


def beat_with_cp(kind: Kind[I, P], instance: I, run: Run[P], workers: int, seconds: float) -> None:
    """The proof in a portfolio."""
    from shopwright.solvers.backends import cpsat

    cpsat.beat(kind, instance, run, workers, seconds)


def any_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Find any plan, or prove that there is none."""
    prove_with_cp(kind, instance, run, stop_after_first_solution=True)


def _from_warm_start(prove: Solve[I, P], kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    if run.settings.warm_start:
        kind.warm_start(instance, run)
    prove(kind, instance, run)
