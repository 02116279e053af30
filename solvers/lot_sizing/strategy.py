"""The methods of lot sizing, and the cases in which each may claim a proof."""

from collections.abc import Iterator

from shopwright.models.lot_sizing.instance import Lot, Lots, Sizing, Splits
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS
from shopwright.solvers.backends.methods import prove_with_cp, prove_with_mip
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow
from shopwright.solvers.lot_sizing import geometric, trietsch, vehicles, vickson
from shopwright.solvers.search.line.size_limits import two_machines

_Kind = Kind[Lots, Sizing]
_Run = Run[Sizing]

_MOST_MODEL_ROWS = 300_000
_MOST_LABELLED_ITEMS = 2000
_TRIAL_MAKESPANS = 200


def model_limits(lots: Lots) -> str | None:
    crossing = 0 if lots.is_consistent else 3 * (lots.machines - 2)
    rows = sum(lot.limit * (8 * lots.machines + crossing * lot.limit) for lot in lots.lots)
    if lots.jobs > 1:
        slots = sum(lot.limit for lot in lots.lots)
        rows += lots.machines * (2 * lots.jobs**2 * (1 + lots.vehicles) + slots * lots.vehicles)
    if rows > _MOST_MODEL_ROWS:
        size = f"it would have about {rows:,} constraints, and takes {_MOST_MODEL_ROWS:,}"
        return f"{size}; limit 'sublots'"
    return None


def cp_limits(lots: Lots) -> str | None:
    variables = 2 * lots.machines * sum(lot.limit for lot in lots.lots)
    return model_limits(lots) or overflow(variables, lots.horizon)


def one_lot_limits(lots: Lots) -> str | None:
    return "it is for one job" if lots.jobs > 1 else None


def trietsch_limits(lots: Lots) -> str | None:
    if lots.pairs > 1 and lots.is_consistent:
        return one_lot_limits(lots) or "with three or more machines it needs variable 'sizes'"
    return one_lot_limits(lots)


def three_machines_limits(lots: Lots) -> str | None:
    if lots.machines != 3:
        return f"it is for three machines, and there are {lots.machines}"
    return one_lot_limits(lots)


def largest_sublot_limits(lots: Lots) -> str | None:
    needs = None if lots.problem.vehicles else "it is for limited 'vehicles'"
    return one_lot_limits(lots) or two_machines(lots) or needs


def labels_limits(lots: Lots) -> str | None:
    if lots.lots[0].units > _MOST_LABELLED_ITEMS:
        return f"it takes up to {_MOST_LABELLED_ITEMS:,} items, and no 'continuous' sizes"
    return one_lot_limits(lots) or two_machines(lots)


def by_trietsch(kind: _Kind, lots: Lots, run: _Run) -> None:
    """With more machines each pair is solved apart, which is exact where none may idle."""
    _begin(kind, lots, run)
    found = [
        trietsch.split_pair(lots.lots[0], i, lots.attached, run.checkpoint)
        for i in range(lots.pairs)
    ]
    plan = lots.evaluate([0], [[split.sizes for split in found]])
    is_exact = all(split.exact for split in found) and (lots.pairs == 1 or not lots.problem.idling)
    _offer(run, plan, is_exact)


def by_geometric(_: _Kind, lots: Lots, run: _Run) -> None:
    run.offer_optimum(lots.evaluate([0], [geometric.splits(lots)]))


def by_three_machines(kind: _Kind, lots: Lots, run: _Run) -> None:
    _begin(kind, lots, run)
    lot = lots.lots[0]
    if lots.is_consistent or geometric.middle_is_dominated(lot):
        splits = [trietsch.split_line(lot, lots.attached, run.checkpoint).sizes] * 2
    else:
        splits = [trietsch.split_pair(lot, i, lots.attached, run.checkpoint).sizes for i in (0, 1)]
    run.offer(lots.evaluate([0], [splits]))


def by_largest_sublot(kind: _Kind, lots: Lots, run: _Run) -> None:
    """Dyntar's Algorithms 4.2.2 and 4.2.3: raise the trial makespan until the vehicles keep up."""
    _begin(kind, lots, run)
    lot = lots.lots[0]
    recurrence = trietsch.Recurrence(lot, lot.stages[0], lot.stages[1], lots.attached)
    unlimited = recurrence.solve(run.checkpoint)
    if unlimited.exact:
        run.raise_bound(unlimited.makespan)
    count = len(unlimited.sizes) if lot.stages[1].each else min(lot.limit, MOST_SUBLOTS)
    trial = unlimited.makespan
    while run.best is not None and trial <= run.best.objective:
        run.checkpoint()
        if sizes := recurrence.sizes(trial, count):
            run.offer(lots.evaluate([0], [[sizes]]))
        trial += max(1, (run.best.objective - unlimited.makespan) // _TRIAL_MAKESPANS)


def by_labels(kind: _Kind, lots: Lots, run: _Run) -> None:
    """Bisection between the bound and the best, both of which it moves."""
    by_largest_sublot(kind, lots, run)
    step = int(lots.measure.step)
    while not run.done and run.best is not None and run.bound is not None:
        trial = (int(run.bound) + run.best.objective - step) // step // 2 * step
        if sizes := vehicles.sizes_within(lots, trial, run.checkpoint):
            run.offer(lots.merged(lots.evaluate([0], [[sizes]])))
        else:
            run.raise_bound(trial + step)


def by_vickson_johnson(kind: _Kind, lots: Lots, run: _Run) -> None:
    _begin(kind, lots, run)
    is_exact = not lots.vehicles and (lots.jobs == 1 or vickson.work_is_fixed(lots))
    splits: list[Splits] = []
    for lot in lots.lots:
        run.checkpoint()
        if lots.is_equal:
            splits.append([lot.even(lot.limit)])
        else:
            split = trietsch.split_pair(lot, 0, lots.attached, run.checkpoint)
            splits.append([split.sizes])
            is_exact &= split.exact
    _offer(run, lots.evaluate(vickson.order(lots, splits), splits), is_exact)


def construct(lots: Lots, run: _Run) -> None:
    """For each job the best of several splits, by how it fares alone; then Johnson's order."""
    _offer_plainest(lots, run)
    splits: list[Splits] = []
    for j, lot in enumerate(lots.lots):
        run.checkpoint()
        alone = ((lots.timed([j], [*splits, own])[0], own) for own in _candidates(lots, lot, run))
        splits.append(min(alone, key=lambda pair: pair[0])[1])
    run.offer(lots.merged(lots.evaluate(vickson.order(lots, splits), splits)))


def auto(kind: _Kind, lots: Lots, run: _Run) -> None:
    applicable = kind.applicable(lots)
    if "geometric" in applicable:
        by_geometric(kind, lots, run)
    elif lots.pairs == 1 and not (lots.vehicles and lots.jobs == 1):
        by_vickson_johnson(kind, lots, run)
    elif "trietsch" in applicable:
        by_trietsch(kind, lots, run)
    if run.best is not None:
        run.checkpoint()
    kind.begin(lots, run)
    if lots.is_equal and lots.jobs == 1 and run.best is not None:
        run.offer_optimum(run.best)
    run.checkpoint()
    if "dynamic_programming" in applicable:
        by_labels(kind, lots, run)
        return
    if "largest_sublot" in applicable:
        by_largest_sublot(kind, lots, run)
    if "cp" in applicable:
        prove_with_cp(kind, lots, run)
    elif (reason := model_limits(lots)) is None:
        prove_with_mip(kind, lots, run)
    else:
        run.message = f"no model can prove it: {reason}"


def _candidates(lots: Lots, lot: Lot, run: _Run) -> Iterator[Splits]:
    count, most = lot.limit if lots.is_equal else lot.fewest, min(lot.limit, MOST_SUBLOTS)
    while count < most:
        yield [lot.even(count)] * lots.pairs
        count += 1 + count // 4
    yield [lot.even(most)] * lots.pairs
    if not lots.is_equal:
        yield [trietsch.split_line(lot, lots.attached, run.checkpoint).sizes] * lots.pairs
        pairs = [
            trietsch.split_pair(lot, i, lots.attached, run.checkpoint).sizes
            for i in range(lots.pairs)
        ]
        yield from ([sizes] * lots.pairs for sizes in pairs)
        if not lots.is_consistent:
            yield pairs


def _begin(kind: _Kind, lots: Lots, run: _Run) -> None:
    run.raise_bound(kind.lower_bound(lots))
    _offer_plainest(lots, run)


def _offer_plainest(lots: Lots, run: _Run) -> None:
    """Each lot in as few sublots as it can move in."""
    splits = [
        [lot.even(lot.limit if lots.is_equal else lot.fewest)] * lots.pairs for lot in lots.lots
    ]
    run.offer(lots.evaluate(range(lots.jobs), splits))


def _offer(run: _Run, plan: Sizing, is_exact: bool) -> None:
    (run.offer_optimum if is_exact else run.offer)(plan)
