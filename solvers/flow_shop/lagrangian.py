"""Lagrangian bounds for a flow shop: first the prices are raised, and then a tree uses them.

Each part of the objective has its own relaxations. Like the quick bounds, they leave out deadlines,
ceilings, no-idle and buffers that have places, and so hold with those too.
"""

from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate
from shopwright.models.line.instance import FlowShopInstance, LineRules, Permutation
from shopwright.solvers.core.portfolio import Mixture, Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop import bounds, trees
from shopwright.solvers.flow_shop.capacity_bound import LineCapacities, MeanMachine, mean_machine
from shopwright.solvers.flow_shop.pair_delays import PairDelays, pair_delays
from shopwright.solvers.flow_shop.path_bound import Paths
from shopwright.solvers.flow_shop.priced_tree import tree
from shopwright.solvers.search.blocking.bound import WindowBound, Windows
from shopwright.solvers.search.blocking.size_limits import window_limits
from shopwright.solvers.search.lagrangian.ascent import ascend
from shopwright.solvers.search.tree.search import BranchAndBound

_STEPS_FOR_A_MEAN_MACHINE = 60
_MOST_JOBS_IN_THE_TREE = 500
"""Beyond these, the first few positions are too small a part of the whole."""


class Part(NamedTuple):
    """An aggregate is at least `factor` times a relaxation's bound."""

    aggregate: Aggregate
    relaxation: Paths | LineCapacities
    factor: int = 1


def search(line: FlowShopInstance, run: Run[Permutation]) -> Search:
    """On a blocking line, windows of several jobs bound the makespan more closely than pairs do.
    But they know nothing of changeovers and releases."""
    own = LagrangianBound(line, run)
    is_blocking = line.objective.is_makespan and 0 in line.buffers.values()
    if not is_blocking or window_limits(line.jobs + 1, line.machines):
        return own
    windows = WindowBound(Windows(line.times, line.buffers), run)
    return Mixture([(windows, 0.25 if line.changeovers else 3), (own, 1)])


class LagrangianBound:
    """An iteration is a step of the prices, or a node. Only the first worker takes part."""

    def __init__(self, line: FlowShopInstance, run: Run[Permutation]) -> None:
        self._line, self._run, self._simpler = line, run, _simpler(line)

    def load(self) -> object:
        line = FlowShopInstance.of_ticks(np.ones((2, 2), np.int64))
        pairs = PairDelays(np.zeros((2, 2, 2), np.float32), np.arange(2), np.ones(2, np.int64), 0)
        capacities = LineCapacities(line, terms.COMPLETION)
        priced = BranchAndBound(tree(line, capacities.prices(), 1, 0), self._run)
        if simpler := self._simpler:
            trees.two_ended(simpler, self._run.within(simpler)).load()
        return Paths(line, pairs).slope(1), capacities.slope(1), priced.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        if number or self._line.jobs < 2:
            return
        done, searches = 0, list[Search]()
        for done, _ in enumerate(islice(self._raise_prices(searches), iterations), 1):
            yield done
        if done != iterations:
            in_turns = Mixture([(own, 1) for own in (*searches, *self._on_a_simpler_line())])
            left = None if iterations is None else iterations - done
            yield from (done + count for count in in_turns.worker(0, left))

    def _on_a_simpler_line(self) -> Iterator[Search]:
        """The two-ended search reaches further, which can make up for all that it leaves out."""
        if (simpler := self._simpler) and (best := self._run.best):
            inner = self._run.relaying(simpler, lambda p: self._line.admitted(p.jobs), bounds=True)
            inner.offer(simpler.evaluate(best.jobs))
            inner.raise_bound(bounds.one_machine(simpler))
            yield trees.two_ended(simpler, inner)

    def _raise_prices(self, searches: list[Search]) -> Iterator[None]:
        """The relaxations take steps in turn. The one that adds most to the bound gets the tree."""
        line, objective = self._line, self._line.objective
        best = bounds.by_aggregate(line)
        parts = yield from parts_of(line, best)
        ascents, reached = [(part, ascend(part.relaxation)) for part in parts], {}
        while ascents:
            part, ascent = ascents.pop(0)
            for bound in islice(ascent, 1):
                ascents.append((part, ascent))
                if bound is not None:
                    best[part.aggregate] = max(best[part.aggregate], part.factor * bound)
                    reached[part] = objective.factors[part.aggregate] * part.factor * bound
                    self._run.raise_bound(objective.combined(best.__getitem__))
                yield
        if parts and line.jobs <= _MOST_JOBS_IN_THE_TREE:
            aggregate, relaxation, factor = max(parts, key=reached.__getitem__)
            others = objective.combined((best | {aggregate: 0}).__getitem__)
            factor *= objective.factors[aggregate]
            priced = tree(line, relaxation.prices(), factor, others)
            searches.append(BranchAndBound(priced, self._run))


def _simpler(line: FlowShopInstance) -> FlowShopInstance | None:
    """The line with only its releases, if that differs and the two-ended search takes it."""
    rules = LineRules(line.rules.releases)
    simpler = FlowShopInstance(line, line.times, line.time, line.objective, rules)
    applies = not trees.TWO_ENDED.refusal(simpler) and line.jobs <= _MOST_JOBS_IN_THE_TREE
    return simpler if applies and simpler.features != line.features else None


def parts_of(
    line: FlowShopInstance, known: dict[Aggregate, int]
) -> Generator[None, None, list[Part]]:
    """Paths see the order that all machines share, and capacities each job's weight and dates."""
    parts, heaviest = [], int(line.weights.max())
    pairs = yield from pair_delays(line)
    for aggregate, factor in line.objective.factors.items():
        quantity, is_sum = aggregate
        if not (factor and quantity.is_by_job and (heaviest or not is_sum)):
            continue
        if not is_sum:
            # No job can be later than the known bound by a date that is moved up to this one.
            dues = np.minimum(line.dues, line.horizon - known[aggregate])
            parts.append(
                Part(aggregate, Paths(line, pairs, dues=dues if quantity.needs_due else None))
            )
            continue
        by_paths = quantity is terms.COMPLETION and line.weights.min() == heaviest
        if by_paths:
            parts.append(Part(aggregate, Paths(line, pairs, is_sum=True), heaviest))
        if not by_paths or line.releases.any():
            mean = (yield from _mean_machine(line, pairs)) if pairs else None
            parts.append(Part(aggregate, LineCapacities(line, quantity, mean)))
    return parts


def _mean_machine(
    line: FlowShopInstance, pairs: PairDelays
) -> Generator[None, None, MeanMachine | None]:
    """Its shares and prices are those that suit the total completion time."""
    paths = Paths(line, pairs, is_sum=True)
    for _ in islice(ascend(paths), _STEPS_FOR_A_MEAN_MACHINE):
        yield
    return mean_machine(line, pairs, *paths.mean_cut())
