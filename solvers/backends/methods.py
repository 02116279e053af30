"""The methods `mip` and `cp`, and the steps of `auto` that use a model.

A back end takes most of a second to import, so each is imported when it is first needed.
"""

from functools import partial
from typing import Any

from shopwright.models.core.features import Features
from shopwright.models.core.instance import P
from shopwright.solvers.core.kind import I, Kind, Limits, Method, NamedFormulation, Solve
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings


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
        "mip",
        summary,
        solve,
        supports,
        limits,
        exact=True,
        takes=takes,
        check_settings=_check_mip,
        formulations=formulations,
    )


def cp(summary: str, supports: Features, limits: Limits[I]) -> Method[I, Any]:
    solve = partial(_from_warm_start, partial(prove_with_cp, configured=True))
    takes = ("solver_options", "log")
    return Method(
        "cp", summary, solve, supports, limits, exact=True, takes=takes, check_settings=_check_cp
    )


def prove_with_mip(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import mip_solvers

    mip_solvers.optimise(kind, instance, run)


def prove_with_cp(
    kind: Kind[I, P], instance: I, run: Run[P], configured: bool = False, **parameters: object
) -> None:
    run.checkpoint()
    from shopwright.solvers.backends import cpsat

    cpsat.optimise(kind, instance, run, configured, **parameters)


def beat_with_cp(kind: Kind[I, P], instance: I, run: Run[P], workers: int, seconds: float) -> None:
    """The proof in a portfolio."""
    from shopwright.solvers.backends import cpsat

    cpsat.beat(kind, instance, run, workers, seconds)


def any_with_cp(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Find any plan, or prove that there is none."""
    prove_with_cp(kind, instance, run, stop_after_first_solution=True)


def _check_mip(settings: Settings) -> None:
    if settings.solver not in (None, "highs") or settings.solver_options:
        from shopwright.solvers.backends import mip_solvers

        mip_solvers.require_valid(settings)


def _check_cp(settings: Settings) -> None:
    if settings.solver_options:
        from shopwright.solvers.backends import cpsat_options

        cpsat_options.require_valid(settings.solver_options)


def _from_warm_start(prove: Solve[I, P], kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    if run.settings.warm_start:
        try:
            kind.warm_start(instance, run)
        finally:
            if run.proved and run.settings.log is not None:
                run.settings.log("The warm start settles this, so the solver was not called.")
    prove(kind, instance, run)
