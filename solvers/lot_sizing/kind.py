"""The methods of lot sizing, when each may claim a proof, and the entry in the registry."""

from functools import partial

from shopwright.models.core.features import features
from shopwright.models.lot_sizing import report
from shopwright.models.lot_sizing.check import check
from shopwright.models.lot_sizing.generate import generate
from shopwright.models.lot_sizing.instance import LotSizingInstance, Splits, SublotPlan
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS, LotSizing
from shopwright.solvers.backends.methods import beat_with_cp, cp, mip, prove_with_cp, prove_with_mip
from shopwright.solvers.core.kind import Bound, Kind, lazily, method
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.lot_sizing import (
    bounds,
    construction,
    geometric,
    grid,
    trietsch,
    vehicles,
    vickson,
)
from shopwright.solvers.lot_sizing.enumeration import enumeration_limits, plans
from shopwright.solvers.search.line.size_limits import two_machines
from shopwright.solvers.search.methods import auto, enumeration

_Kind = Kind[LotSizingInstance, SublotPlan]
_Run = Run[SublotPlan]

_BASIC = features("sizes=consistent", "idling", "setup_mode=detached")
_GEOMETRIC = _BASIC | {"continuous"}
_LIMITED_TRANSFERS = _GEOMETRIC | {"per_unit", "capacity"}
_TRIETSCH = _LIMITED_TRANSFERS | {"setups"}
_ONE_LOT = _TRIETSCH | {"vehicles"}
_ALL = _ONE_LOT | {"sizes=equal"}
_IN_WHOLE_ITEMS = _BASIC | {"sizes=equal", "per_unit", "capacity", "setups", "vehicles"}

_MOST_MODEL_ROWS = 300_000
_MOST_LABELLED_ITEMS = 2000
_TRIAL_MAKESPANS = 200
# The part of the time that `auto` allows for refining sets of splits, before it turns to a model.
_SHARE_FOR_REFINEMENT = 0.7
_LAST_CHANCE_SECONDS = 1.5

_by_branching = lazily("solvers.lot_sizing.branch_and_bound", "solve")


def _model_limits(shop: LotSizingInstance) -> str | None:
    crossing = 0 if shop.is_consistent else 3 * (shop.machines - 2)
    rows = sum(lot.limit * (8 * shop.machines + crossing * lot.limit) for lot in shop.lots)
    if shop.jobs > 1:
        slots = sum(lot.limit for lot in shop.lots)
        rows += shop.machines * (2 * shop.jobs**2 * (1 + shop.vehicles) + slots * shop.vehicles)
    if rows > _MOST_MODEL_ROWS:
        size = f"it would have about {rows:,} constraints, and takes {_MOST_MODEL_ROWS:,}"
        return f"{size}; limit 'sublots'"
    return None


def _cp_limits(shop: LotSizingInstance) -> str | None:
    variables = 2 * shop.machines * sum(lot.limit for lot in shop.lots)
    return _model_limits(shop) or overflow(variables, shop.horizon)


def _tree_limits(shop: LotSizingInstance) -> str | None:
    resources = shop.machines + shop.pairs * shop.vehicles
    sublots = max(lot.limit for lot in shop.lots) * (1 if shop.is_consistent else shop.pairs)
    return (
        too_many(shop.jobs, 200, "jobs")
        or too_many(resources, 20, "machines and vehicles")
        or too_many(sublots, 200, "sublots of one job")
        or (
            None if grid.grid_for(shop) else "the times span too many digits for 'continuous' sizes"
        )
    )


def _one_lot(shop: LotSizingInstance) -> str | None:
    return "it is for one job" if shop.jobs > 1 else None


def _trietsch_limits(shop: LotSizingInstance) -> str | None:
    if shop.pairs > 1 and shop.is_consistent:
        return _one_lot(shop) or "with three or more machines it needs variable 'sizes'"
    return _one_lot(shop)


def _on_three_machines(shop: LotSizingInstance) -> str | None:
    if shop.machines != 3:
        return f"it is for three machines, and there are {shop.machines}"
    return _one_lot(shop)


def _with_vehicles(shop: LotSizingInstance) -> str | None:
    needs = None if shop.problem.vehicles else "it is for limited 'vehicles'"
    return _one_lot(shop) or two_machines(shop) or needs


def _few_items(shop: LotSizingInstance) -> str | None:
    if shop.lots[0].units > _MOST_LABELLED_ITEMS:
        return f"it takes up to {_MOST_LABELLED_ITEMS:,} items, and no 'continuous' sizes"
    return _one_lot(shop) or two_machines(shop)


def _conflict(shop: LotSizingInstance) -> str | None:
    for job, lot in zip(shop.problem.jobs, shop.lots, strict=True):
        if lot.fewest > lot.limit:
            return (
                f"{job.name} has {job.units} items, but {lot.limit} sublots of at most "
                f"{job.carriage.capacity} hold only {shop.items(lot.limit * lot.capacity)}"
            )
    return None


def _begin(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(shop))
    run.offer(construction.fewest_sublots(shop))


@method("geometric", "closed forms for a continuous lot", _GEOMETRIC, geometric.limits, exact=True)
def _geometric(_: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    run.offer_optimum(shop.evaluate([0], [geometric.splits(shop)]))


@method("trietsch", "one lot; exact on two machines or without idling", _TRIETSCH, _trietsch_limits)
def _trietsch(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    """With more machines each pair is solved apart, which is exact where none may idle."""
    _begin(kind, shop, run)
    found = trietsch.split_pairs(shop.lots[0], shop.attached, run.checkpoint)
    plan = shop.evaluate([0], [[split.sizes for split in found]])
    is_exact = all(split.exact for split in found) and (shop.pairs == 1 or not shop.problem.idling)
    (run.offer_optimum if is_exact else run.offer)(plan)


@method(
    "three_machines",
    "the continuous rule applied to any lot",
    _LIMITED_TRANSFERS,
    _on_three_machines,
)
def _three_machines(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    _begin(kind, shop, run)
    lot = shop.lots[0]
    if shop.is_consistent or geometric.middle_is_dominated(lot):
        found = [trietsch.split_line(lot, shop.attached, run.checkpoint)] * 2
    else:
        found = trietsch.split_pairs(lot, shop.attached, run.checkpoint)
    run.offer(shop.evaluate([0], [[split.sizes for split in found]]))


@method("largest_sublot", "Trietsch's rule with limited vehicles", _ONE_LOT, _with_vehicles)
def _largest_sublot(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    """Dyntar's Algorithms 4.2.2 and 4.2.3: raise the trial makespan until the vehicles keep up."""
    _begin(kind, shop, run)
    lot = shop.lots[0]
    recurrence = trietsch.Recurrence(lot, lot.stages[0], lot.stages[1], shop.attached)
    unlimited = recurrence.solve(run.checkpoint)
    if unlimited.exact:
        run.raise_bound(unlimited.makespan)
    count = len(unlimited.sizes) if lot.stages[1].each else min(lot.limit, MOST_SUBLOTS)
    trial = unlimited.makespan
    while run.best is not None and trial <= run.best.objective:
        run.checkpoint()
        if sizes := recurrence.sizes(trial, count):
            run.offer(shop.evaluate([0], [[sizes]]))
        trial += max(1, (run.best.objective - unlimited.makespan) // _TRIAL_MAKESPANS)


@method(
    "dynamic_programming",
    "one lot on two machines, with limited vehicles",
    _ONE_LOT,
    _few_items,
    exact=True,
)
def _dynamic_programming(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    """Bisection on the makespan: each trial raises the bound or finds a better plan."""
    _largest_sublot.solve(kind, shop, run)
    step = int(shop.measure.step)
    while not run.done and run.best is not None and run.bound is not None:
        trial = (int(run.bound) + run.best.objective - step) // step // 2 * step
        if sizes := vehicles.sizes_within(shop, trial, run.checkpoint):
            run.offer(shop.merged(shop.evaluate([0], [[sizes]])))
        else:
            run.raise_bound(trial + step)


@method(
    "vickson_johnson",
    "several lots on two machines; exact without vehicles or size-dependent setups",
    _ALL,
    two_machines,
)
def _vickson_johnson(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    _begin(kind, shop, run)
    is_exact = not shop.vehicles and (shop.jobs == 1 or vickson.work_is_fixed(shop))
    splits: list[Splits] = []
    for lot in shop.lots:
        run.checkpoint()
        if shop.is_equal:
            splits.append([lot.even(lot.limit)])
        else:
            (split,) = trietsch.split_pairs(lot, shop.attached, run.checkpoint)
            splits.append([split.sizes])
            is_exact &= split.exact
    (run.offer_optimum if is_exact else run.offer)(vickson.sequenced(shop, splits))


@method(
    "branch_and_bound",
    "two-ended, over the order and each job's undominated splits",
    _ALL - {"idling"},
    _tree_limits,
    exact=True,
)
def _branch_and_bound(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    kind.begin(shop, run)
    run.checkpoint()
    run.message = _by_branching(shop, run)


def _auto(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    applicable = kind.applicable(shop)
    if "geometric" in applicable:
        _geometric.solve(kind, shop, run)
    elif shop.pairs == 1 and not (shop.vehicles and shop.jobs == 1):
        _vickson_johnson.solve(kind, shop, run)
    elif "trietsch" in applicable:
        _trietsch.solve(kind, shop, run)
    if run.best is not None:
        run.checkpoint()
    kind.begin(shop, run)
    if shop.is_equal and shop.jobs == 1 and run.best is not None:
        run.offer_optimum(run.best)
    run.checkpoint()
    if "dynamic_programming" in applicable:
        _dynamic_programming.solve(kind, shop, run)
        return
    if "largest_sublot" in applicable:
        _largest_sublot.solve(kind, shop, run)
    if "branch_and_bound" in applicable and shop.jobs > 1:
        # A small problem need not wait for the kernels to compile.
        briefly = partial(beat_with_cp, kind, shop, run, run.settings.workers, _LAST_CHANCE_SECONDS)
        last_chance = briefly if "cp" in applicable else lambda: None
        _by_branching(shop, run, _SHARE_FOR_REFINEMENT, last_chance)
    if "cp" in applicable:
        prove_with_cp(kind, shop, run)
    elif (reason := _model_limits(shop)) is None:
        prove_with_mip(kind, shop, run)
    else:
        run.message = f"no model can prove it: {reason}"


LOT_SIZING: _Kind = Kind(
    problem=LotSizing,
    check=check,
    generate=generate,
    prepare=LotSizingInstance,
    quick_conflict=_conflict,
    bounds={"one_machine": Bound(bounds.one_machine, _ALL)},
    supports=_ALL,
    construction=construction.construct,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("an exact algorithm where there is one, or else a model", _auto, _ALL),
        cp("sublot model on CP-SAT", _IN_WHOLE_ITEMS, _cp_limits),
        mip("sublot_slots", "the same model in Pyomo, on HiGHS", _ALL, _model_limits),
        enumeration("every split of tiny lots", plans, _ALL, enumeration_limits),
        _branch_and_bound,
        _geometric,
        _dynamic_programming,
        _trietsch,
        _vickson_johnson,
        _three_machines,
        _largest_sublot,
    ],
)
