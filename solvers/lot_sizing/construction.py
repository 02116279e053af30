"""A quick plan for any lots: each job's best of several splits, and then Johnson's order."""

from collections.abc import Iterator

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits, SublotPlan
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS
from shopwright.solvers.core.run import Run
from shopwright.solvers.lot_sizing import trietsch, vickson


def fewest_sublots(shop: LotSizingInstance) -> SublotPlan:
    """The jobs as they are listed, each in as few sublots as it can move in."""
    sizes = (lot.even(lot.limit if shop.is_equal else lot.fewest) for lot in shop.lots)
    return shop.evaluate(range(shop.jobs), [[own] * shop.pairs for own in sizes])


def construct(shop: LotSizingInstance, run: Run[SublotPlan]) -> None:
    """A split is judged by the makespan of its job alone on the line."""
    run.offer(fewest_sublots(shop))
    splits: list[Splits] = []
    for j, lot in enumerate(shop.lots):
        run.checkpoint()
        candidates = _candidates(shop, lot, run.checkpoint)
        splits.append(min(candidates, key=lambda own: shop.timed([j], [*splits, own])[0]))
    run.offer(shop.merged(vickson.sequenced(shop, splits)))


def _candidates(shop: LotSizingInstance, lot: Lot, checkpoint: Checkpoint) -> Iterator[Splits]:
    count, most = lot.limit if shop.is_equal else lot.fewest, min(lot.limit, MOST_SUBLOTS)
    while count < most:
        yield [lot.even(count)] * shop.pairs
        count += 1 + count // 4
    yield [lot.even(most)] * shop.pairs
    if not shop.is_equal:
        yield [trietsch.split_line(lot, shop.attached, checkpoint).sizes] * shop.pairs
        pairs = [split.sizes for split in trietsch.split_pairs(lot, shop.attached, checkpoint)]
        yield from ([sizes] * shop.pairs for sizes in pairs)
        if not shop.is_consistent:
            yield pairs
