"""The methods of lot sizing, and the cases in which each may claim a proof."""

from collections.abc import Iterator

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits, SublotPlan
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS
from shopwright.solvers.backends.methods import prove_with_cp, prove_with_mip
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow
from shopwright.solvers.lot_sizing import geometric, trietsch, vehicles, vickson
from shopwright.solvers.search.line.size_limits import two_machines

_Kind = Kind[LotSizingInstance, SublotPlan]
_Run = Run[SublotPlan]

_MOST_MODEL_ROWS = 300_000
_MOST_LABELLED_ITEMS = 2000
_TRIAL_MAKESPANS = 200


def model_limits(shop: LotSizingInstance) -> str | None:
    crossing = 0 if shop.is_consistent else 3 * (shop.machines - 2)
    rows = sum(lot.limit * (8 * shop.machines + crossing * lot.limit) for lot in shop.lots)
    if shop.jobs > 1:
        slots = sum(lot.limit for lot in shop.lots)
        rows += shop.machines * (2 * shop.jobs**2 * (1 + shop.vehicles) + slots * shop.vehicles)
    if rows > _MOST_MODEL_ROWS:
        size = f"it would have about {rows:,} constraints, and takes {_MOST_MODEL_ROWS:,}"
        return f"{size}; limit 'sublots'"
    return None


def cp_limits(shop: LotSizingInstance) -> str | None:
    variables = 2 * shop.machines * sum(lot.limit for lot in shop.lots)
    return model_limits(shop) or overflow(variables, shop.horizon)


def one_lot_limits(shop: LotSizingInstance) -> str | None:
    return "it is for one job" if shop.jobs > 1 else None


def trietsch_limits(shop: LotSizingInstance) -> str | None:
    if shop.pairs > 1 and shop.is_consistent:
        return one_lot_limits(shop) or "with three or more machines it needs variable 'sizes'"
    return one_lot_limits(shop)


def three_machines_limits(shop: LotSizingInstance) -> str | None:
    if shop.machines != 3:
        return f"it is for three machines, and there are {shop.machines}"
    return one_lot_limits(shop)


def largest_sublot_limits(shop: LotSizingInstance) -> str | None:
    needs = None if shop.problem.vehicles else "it is for limited 'vehicles'"
    return one_lot_limits(shop) or two_machines(shop) or needs


def labels_limits(shop: LotSizingInstance) -> str | None:
    if shop.lots[0].units > _MOST_LABELLED_ITEMS:
        return f"it takes up to {_MOST_LABELLED_ITEMS:,} items, and no 'continuous' sizes"
    return one_lot_limits(shop) or two_machines(shop)


def by_trietsch(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    """With more machines each pair is solved apart, which is exact where none may idle."""
    _begin(kind, shop, run)
    found = [
        trietsch.split_pair(shop.lots[0], i, shop.attached, run.checkpoint)
        for i in range(shop.pairs)
    ]
    plan = shop.evaluate([0], [[split.sizes for split in found]])
    is_exact = all(split.exact for split in found) and (shop.pairs == 1 or not shop.problem.idling)
    _offer(run, plan, is_exact)


def by_geometric(_: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    run.offer_optimum(shop.evaluate([0], [geometric.splits(shop)]))


def by_three_machines(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    _begin(kind, shop, run)
    lot = shop.lots[0]
    if shop.is_consistent or geometric.middle_is_dominated(lot):
        splits = [trietsch.split_line(lot, shop.attached, run.checkpoint).sizes] * 2
    else:
        splits = [trietsch.split_pair(lot, i, shop.attached, run.checkpoint).sizes for i in (0, 1)]
    run.offer(shop.evaluate([0], [splits]))


def by_largest_sublot(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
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


def by_dynamic_programming(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    """Bisection between the bound and the best, both of which it moves."""
    by_largest_sublot(kind, shop, run)
    step = int(shop.measure.step)
    while not run.done and run.best is not None and run.bound is not None:
        trial = (int(run.bound) + run.best.objective - step) // step // 2 * step
        if sizes := vehicles.sizes_within(shop, trial, run.checkpoint):
            run.offer(shop.merged(shop.evaluate([0], [[sizes]])))
        else:
            run.raise_bound(trial + step)


def by_vickson_johnson(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    _begin(kind, shop, run)
    is_exact = not shop.vehicles and (shop.jobs == 1 or vickson.work_is_fixed(shop))
    splits: list[Splits] = []
    for lot in shop.lots:
        run.checkpoint()
        if shop.is_equal:
            splits.append([lot.even(lot.limit)])
        else:
            split = trietsch.split_pair(lot, 0, shop.attached, run.checkpoint)
            splits.append([split.sizes])
            is_exact &= split.exact
    _offer(run, shop.evaluate(vickson.order(shop, splits), splits), is_exact)


def construct(shop: LotSizingInstance, run: _Run) -> None:
    """For each job the best of several splits, by how it fares alone; then Johnson's order."""
    _offer_plainest(shop, run)
    splits: list[Splits] = []
    for j, lot in enumerate(shop.lots):
        run.checkpoint()
        alone = ((shop.timed([j], [*splits, own])[0], own) for own in _candidates(shop, lot, run))
        splits.append(min(alone, key=lambda pair: pair[0])[1])
    run.offer(shop.merged(shop.evaluate(vickson.order(shop, splits), splits)))


def auto(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    applicable = kind.applicable(shop)
    if "geometric" in applicable:
        by_geometric(kind, shop, run)
    elif shop.pairs == 1 and not (shop.vehicles and shop.jobs == 1):
        by_vickson_johnson(kind, shop, run)
    elif "trietsch" in applicable:
        by_trietsch(kind, shop, run)
    if run.best is not None:
        run.checkpoint()
    kind.begin(shop, run)
    if shop.is_equal and shop.jobs == 1 and run.best is not None:
        run.offer_optimum(run.best)
    run.checkpoint()
    if "dynamic_programming" in applicable:
        by_dynamic_programming(kind, shop, run)
        return
    if "largest_sublot" in applicable:
        by_largest_sublot(kind, shop, run)
    if "cp" in applicable:
        prove_with_cp(kind, shop, run)
    elif (reason := model_limits(shop)) is None:
        prove_with_mip(kind, shop, run)
    else:
        run.message = f"no model can prove it: {reason}"


def _candidates(shop: LotSizingInstance, lot: Lot, run: _Run) -> Iterator[Splits]:
    count, most = lot.limit if shop.is_equal else lot.fewest, min(lot.limit, MOST_SUBLOTS)
    while count < most:
        yield [lot.even(count)] * shop.pairs
        count += 1 + count // 4
    yield [lot.even(most)] * shop.pairs
    if not shop.is_equal:
        yield [trietsch.split_line(lot, shop.attached, run.checkpoint).sizes] * shop.pairs
        pairs = [
            trietsch.split_pair(lot, i, shop.attached, run.checkpoint).sizes
            for i in range(shop.pairs)
        ]
        yield from ([sizes] * shop.pairs for sizes in pairs)
        if not shop.is_consistent:
            yield pairs


def _begin(kind: _Kind, shop: LotSizingInstance, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(shop))
    _offer_plainest(shop, run)


def _offer_plainest(shop: LotSizingInstance, run: _Run) -> None:
    """Each lot in as few sublots as it can move in."""
    splits = [
        [lot.even(lot.limit if shop.is_equal else lot.fewest)] * shop.pairs for lot in shop.lots
    ]
    run.offer(shop.evaluate(range(shop.jobs), splits))


def _offer(run: _Run, plan: SublotPlan, is_exact: bool) -> None:
    (run.offer_optimum if is_exact else run.offer)(plan)
