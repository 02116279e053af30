"""For jobs whose Pareto sets are too large to list: optimistic sets, refined where it matters.

An optimistic set has, for each split of its job, a matrix with no larger lag. The best order for
such sets gives a bound. Along that order each job then gets its best true split between its
neighbours, which gives a plan. Where that is worse than promised, it shows that every split has one
of several lags at least so large, and each matrix that has none is replaced by copies with one
raised. This is repeated until the plan meets the bound.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from shopwright.models.core.instance import Reportable
from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits, SublotPlan
from shopwright.solvers.core.portfolio import batches, search_alone
from shopwright.solvers.core.run import Run
from shopwright.solvers.lot_sizing import two_ended
from shopwright.solvers.lot_sizing.best_split import Found, Goal, best_split
from shopwright.solvers.lot_sizing.boxes import splits_of
from shopwright.solvers.lot_sizing.grid import Grid
from shopwright.solvers.lot_sizing.lags import NO_PATH, state_size
from shopwright.solvers.lot_sizing.pareto import ParetoSet
from shopwright.solvers.search.kernels import Ints
from shopwright.solvers.search.tree.search import BranchAndBound

_FIRST_EFFORT, _MOST_EFFORT = 3000, 400_000
"""The nodes for finding one split. They are doubled whenever they were too few to refine a set."""


class _Order(NamedTuple):
    """A plan for the optimistic sets."""

    choices: two_ended.Choices
    objective: int


class Refinement:
    """`exact[j]` is job `j`'s Pareto set, if it is known. Times here are in the grid's cells."""

    def __init__(
        self,
        shop: LotSizingInstance,
        grid: Grid,
        exact: Sequence[ParetoSet | None],
        run: Run[SublotPlan],
    ) -> None:
        self._shop, self._grid, self._exact, self._run = shop, grid, exact, run
        self._size, self._bound, self._effort = state_size(shop), 0, _FIRST_EFFORT
        self._sets: list[Ints] = []

    def solve(self, most: int) -> str | None:
        """It gives up, and says why, if a set passes `most` matrices or a split is too hard."""
        run, grid = self._run, self._grid
        self._sets = [
            self._floor(j)[None] if own is None else own.lags for j, own in enumerate(self._exact)
        ]
        for _ in batches(1, run.settings.max_iterations):
            if max(map(len, self._sets)) > most:
                return f"a job has more than {most:,} splits worth trying; limit 'sublots'"
            if self._effort > _MOST_EFFORT:
                return "it could not tell a job's best split precisely enough"
            order = self._best_order()
            run.raise_bound(self._bound * grid.cell - grid.loss)
            if order is None or run.done:
                break
            run.offer(self._realised(order))
        return None

    def _slack(self, parts: int) -> int:
        """How far from its best a split may be. Precision costs time, so it follows the gap."""
        best, bound = self._run.best, self._run.bound
        assert best is not None
        return int((best.objective - (bound or 0)) // (parts * self._grid.cell))

    def _search(self, job: int, context: Ints, enough: int, slack: int) -> Found:
        coarse, goal = self._grid.shop, Goal(enough, slack, self._effort)
        return best_split(coarse, coarse.lots[job], context, goal, self._run.checkpoint)

    def _floor(self, job: int) -> Ints:
        """The least of each lag. Between neighbouring machines, precision costs little."""
        shop, floor = self._grid.shop, np.full((self._size, self._size), NO_PATH)
        precise = int(self._shop.measure.tolerance // (8 * shop.jobs * self._grid.cell))
        for a, b in np.argwhere(_ceiling(shop, shop.lots[job]) >= 0):
            context = np.full_like(floor, NO_PATH)
            context[a, b] = 0
            slack = precise if b - a <= 1 + shop.vehicles else self._slack(8 * shop.jobs)
            bound = self._search(job, context, -1, slack).bound
            # A path always leads from one machine to a later one, but not always by a vehicle.
            least = NO_PATH if a % (1 + shop.vehicles) or b % (1 + shop.vehicles) else 0
            floor[a, b] = bound if bound >= 0 else least
        return floor

    def _best_order(self) -> _Order | None:
        """It also raises the bound. `None` if it is stopped."""
        inner = self._run.within(cast(Reportable[_Order], self._grid.shop))
        inner.raise_bound(self._bound)
        tree = two_ended.tree(self._sets, lambda c: _Order(c, int(self._tails(c)[0].max())))
        search_alone(inner, BranchAndBound(replace(tree, in_rounds=False), inner), math.inf)
        self._bound = int(inner.bound or 0)
        return inner.best if inner.proved else None

    def _tails(self, choices: two_ended.Choices) -> list[Ints]:
        """For each position and for the end, the time from each entry of the state to the end."""
        tails = [np.append(np.full(self._size - 1, NO_PATH), 0)]
        for job, split in reversed(choices):
            tails.append((self._sets[job][split] + tails[-1]).max(axis=1).clip(NO_PATH))
        return tails[::-1]

    def _realised(self, order: _Order) -> SublotPlan:
        """Give each job a true split in turn, and refine the sets that promised too much."""
        shop, grid, slack = self._shop, self._grid, self._slack(4 * self._shop.jobs)
        state, level = np.zeros(self._size, np.int64), order.objective
        splits: list[Splits] = [[]] * shop.jobs
        for (job, split), tail in zip(order.choices, self._tails(order.choices)[1:], strict=True):
            if (own := self._exact[job]) is not None:
                lags, sent = own.lags[split], own.sent[split]
            else:
                context = state[:, None] + tail
                value, bound, lags, sent = self._search(job, context, level + slack, slack)
                if bound > level:
                    ceiling = _ceiling(grid.shop, grid.shop.lots[job])
                    self._sets[job] = _raised(self._sets[job], (bound - context).clip(0), ceiling)
                elif value > level + slack:
                    self._effort *= 2
                level = max(level, value)
            state = (state[:, None] + lags).max(axis=0)
            splits[job] = [[n * grid.cell for n in sizes] for sizes in splits_of(sent, shop.pairs)]
        if shop.is_equal:
            splits = [[lot.even(lot.limit)] * shop.pairs for lot in shop.lots]
        plan, best = shop.evaluate([job for job, _ in order.choices], splits), self._run.best
        return shop.merged(plan) if best is None or plan.objective < best.objective else plan


def _ceiling(shop: LotSizingInstance, lot: Lot) -> Ints:
    """No split has a larger lag: that of doing one thing at a time."""
    machine, vehicle = np.divmod(np.arange(state_size(shop)), 1 + shop.vehicles)
    loads = np.array([stage.load(lot.units, lot.limit, lot.units) for stage in lot.stages])
    trips = (lot.travel + shop.return_time) * (lot.limit if shop.vehicles else 1)
    trips += lot.travel_per_unit * lot.units
    ends = loads.cumsum() + trips * np.arange(shop.machines)
    is_vehicle = vehicle > 0
    starts, ends = ends[machine] - loads[machine] * ~is_vehicle, ends[machine] + trips * is_vehicle
    stage = 2 * machine + is_vehicle
    return np.where(stage[:, None] <= stage, ends - starts[:, None], NO_PATH)


def _raised(matrices: Ints, least: Ints, ceiling: Ints) -> Ints:
    """The lowest matrices above these that reach `least` in some entry."""
    is_possible = least <= ceiling
    is_kept = ((matrices >= least) & is_possible).any(axis=(1, 2))
    kept, found = matrices[is_kept], []
    for a, b in np.argwhere(is_possible):
        copies = matrices[~is_kept]
        copies[:, a, b] = least[a, b]
        # Only a matrix that reaches this very entry can lie below a copy.
        rivals = kept[kept[:, a, b] == least[a, b]]
        for own in copies[copies.clip(-1).sum(axis=(1, 2), dtype=float).argsort()]:
            if not (rivals <= own).all(axis=(1, 2)).any():
                rivals = np.concatenate([rivals, own[None]])
                found.append(own)
    return np.array([*kept, *found])
