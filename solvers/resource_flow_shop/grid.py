"""CP-SAT for the flow shop with resources. It counts in whole numbers, so amounts lie on a grid."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from shopwright.models.core.errors import InputError, naming, shown
from shopwright.models.core.features import features
from shopwright.models.core.times import DIGITS, as_moment, brief, exact
from shopwright.models.resource_flow_shop.grid import GridAllocation, GridInstance, default_grid
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.backends.methods import cp, prove_with_cp
from shopwright.solvers.core.kind import Bound, Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many

_Kind = Kind[ResourceFlowShopInstance, Allocation]

_SUMMARY = "pairwise model on CP-SAT, with amounts on a grid"
_MOST_CONSTRAINTS = 600_000


def on_grid(kind: _Kind, grid: object) -> Kind[GridInstance, GridAllocation]:
    """The kind whose amounts are multiples of `grid`; if that is `None`, of the default."""
    with naming("grid"):
        step = None if grid is None else exact(as_moment(grid))
    if step is not None and step <= 0:
        raise InputError(f"grid: expected an amount above 0, got {shown(grid)}")

    def prepare(problem: Any) -> GridInstance:
        line = kind.prepare(problem)
        return GridInstance(line, step or default_grid(problem), kind.lower_bound(line))

    def construct(shop: GridInstance, run: Run[GridAllocation]) -> None:
        kind.construct(shop.line, run.relaying(shop.line, shop.rounded_down, bounds=False))

    return Kind(
        problem=kind.problem,
        check=kind.check,
        generate=kind.generate,
        prepare=prepare,
        quick_conflict=lambda shop: kind.conflict(shop.line),
        bounds={"any_amounts": Bound(lambda shop: math.ceil(shop.least), features())},
        supports=features(),
        construction=construct,
        # Without all rows in its LP, CP-SAT tries one amount after another on a fine grid.
        cp_parameters=lambda *_: {"linearization_level": 2},
        methods=[cp(_SUMMARY, features(), _limits)],
        remarks=kind.remarks,
        drawing=kind.drawing,
    )


def _limits(shop: GridInstance) -> str | None:
    largest = max(shop.horizon, shop.most.sum(), shop.minimums.max())
    if largest > 10**DIGITS:
        return f"{shop.restriction}, its times or amounts have more than {DIGITS} digits"
    too_large = too_many(shop.jobs * shop.size, _MOST_CONSTRAINTS, "constraints")
    return too_large or overflow(3 * shop.size, largest)


def _default_limits(line: ResourceFlowShopInstance) -> str | None:
    too_large = too_many(line.jobs * line.size, _MOST_CONSTRAINTS, "constraints")
    return too_large or _limits(GridInstance(line, default_grid(line.problem), 0))


def _solve(kind: _Kind, line: ResourceFlowShopInstance, run: Run[Allocation]) -> None:
    """A bound on the grid holds for any amounts once what rounding can lose is taken off."""
    run.raise_bound(least := kind.lower_bound(line))
    shop = GridInstance(line, default_grid(line.problem), least)
    run.message = f"CP-SAT searched {shop.restriction}; mip and auto take any amounts"
    if run.settings.warm_start:
        kind.warm_start(line, run)
    inner = run.relaying(shop, shop.allocation, bounds=False)
    if run.best is not None:
        inner.offer(shop.rounded_down(run.best))
    with suppress(Stopped):
        prove_with_cp(on_grid(kind, None), shop, inner, configured=True)
    if inner.bound is not None:
        bound = Fraction(inner.bound, shop.time.scale.ticks_per_unit)
        run.raise_bound(bound - shop.rounding_loss)
        if inner.proved:
            best = brief(shop.time.scale.units(inner.bound))
            run.message = f"the optimum {shop.restriction} is {best}; mip and auto take any amounts"
    run.message = inner.message or run.message


CP = replace(cp(_SUMMARY, features(), _default_limits), solve=_solve, exact=False)
