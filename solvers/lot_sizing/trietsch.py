"""Trietsch's algorithm: one lot on two machines, with no limit on vehicles.

The makespan is the longest path that changes machine at some sublot k. With `sent[k]` items in the
first k sublots, that path is linear in `sent[k]` and falls with `sent[k - 1]`, so for a trial
makespan it is best to send as much as fits each time. Transfers and setups only change the
coefficients. Bisection finds the least makespan, in whole numbers throughout.

One thing breaks that: `first_per_unit` on the first machine, which makes a large first sublot
delay all the others. The outcome is then only a heuristic.
"""

from itertools import pairwise
from typing import NamedTuple

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.lot_sizing.instance import Lot, Stage
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS


class Split(NamedTuple):
    """`sizes` take at most `makespan`; if `exact`, no sizes take less, or as long with fewer."""

    sizes: list[int]
    makespan: int
    exact: bool


class Recurrence:
    def __init__(self, lot: Lot, first: Stage, second: Stage, attached: bool) -> None:
        self._lot, self._first, self._second, self._attached = lot, first, second, attached
        self._limit = min(lot.limit, MOST_SUBLOTS)
        # Whether `MOST_SUBLOTS` has kept a trial from using all the sublots that the lot allows.
        self._is_cut_short = False
        self._rate = second.time + second.each_per_unit
        # A detached setup of sublot k itself is not on the path.
        off_path = 0 if attached else second.each_per_unit
        self._ahead = first.time + first.each_per_unit + lot.travel_per_unit - off_path
        self._behind = lot.travel_per_unit + self._rate - off_path

    def sizes(self, makespan: int, count: int) -> list[int] | None:
        """The largest sublots that end by `makespan`, if `count` of them are enough."""
        (units, _, capacity, travel, _, _), first, second = self._lot, self._first, self._second
        room = makespan - first.first - travel - self._rate * units
        room -= second.each * (count if self._attached else count - 1)
        opening = second.first if self._attached else 0
        ahead = self._ahead + first.first_per_unit + second.first_per_unit * self._attached
        most = capacity
        if not self._attached:
            # The second machine's own work, with all its setups, is a path too.
            spare = makespan - second.least_load(units, count)
            if spare < 0:
                return None
            if second.first_per_unit:
                most = min(most, spare // second.first_per_unit)
        sizes: list[int] = []
        sent = 0
        while len(sizes) < count:
            room -= first.each
            allowed = room - opening + self._behind * sent
            reach = min(units, sent + most)
            if ahead * reach > allowed:
                reach = allowed // ahead if ahead > 0 else sent
            if reach <= sent:
                return None
            sizes.append(reach - sent)
            if reach == units:
                return sizes
            if not sent:
                room -= first.first_per_unit * reach
                ahead, opening, most = self._ahead, 0, capacity
            sent = reach
            room += second.each
        self._is_cut_short |= count < self._lot.limit and count == self._limit
        return None

    def solve(self, checkpoint: Checkpoint) -> Split:
        lot, second = self._lot, self._second
        # Only a setup for each sublot on the second machine makes their number matter.
        count = lot.fewest if second.each else self._limit
        work = sum(stage.load(lot.units, lot.fewest, lot.units) for stage in (self._first, second))
        best = self._least(count, work + lot.travel + lot.travel_per_unit * lot.units, checkpoint)
        if second.each:
            # Doubling comes near the best number, so that the scan mostly finds nothing better.
            while count < self._limit and self._load(2 * count) <= best.makespan:
                count = min(2 * count, self._limit)
                best = self._better(count, best, checkpoint)
            for count in range(lot.fewest + 1, self._limit + 1):
                if self._load(count) > best.makespan:
                    break
                best = self._better(count, best, checkpoint)
            else:
                self._is_cut_short |= self._limit < lot.limit
        return best._replace(exact=not (self._is_cut_short or self._first.first_per_unit))

    def _load(self, count: int) -> int:
        """The least work of the busier machine with so many sublots, which bounds the makespan."""
        return max(s.least_load(self._lot.units, count) for s in (self._first, self._second))

    def _better(self, count: int, best: Split, checkpoint: Checkpoint) -> Split:
        checkpoint()
        trial = best.makespan - (count >= len(best.sizes))
        return self._least(count, trial, checkpoint) if self.sizes(trial, count) else best

    def _least(self, count: int, enough: int, checkpoint: Checkpoint) -> Split:
        too_little = self._load(1) - 1
        while enough - too_little > 1:
            if count > 1000:
                checkpoint()
            trial = (enough + too_little) // 2
            if self.sizes(trial, count):
                enough = trial
            else:
                too_little = trial
        sizes = self.sizes(enough, count)
        assert sizes is not None
        return Split(sizes, enough, exact=False)


def split_pairs(lot: Lot, attached: bool, checkpoint: Checkpoint) -> list[Split]:
    """The best sizes between each two neighbouring machines, if those were the whole line."""
    return [Recurrence(lot, a, b, attached).solve(checkpoint) for a, b in pairwise(lot.stages)]


def split_line(lot: Lot, attached: bool, checkpoint: Checkpoint) -> Split:
    """One split for the whole line, with the inner machines as part of the transfer.

    For three machines that is Dyntar's Algorithm 5.0.1. It assumes that they never make a sublot
    wait, so it is a heuristic.
    """
    first, *inner, last = lot.stages
    per_unit = (len(inner) + 1) * lot.travel_per_unit + sum(s.time + s.each_per_unit for s in inner)
    merged = lot._replace(travel_per_unit=per_unit)
    return Recurrence(merged, first, last, attached).solve(checkpoint)
