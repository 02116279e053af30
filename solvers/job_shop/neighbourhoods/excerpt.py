"""A neighbourhood's window and its border, as a small shop of their own.

The border is the operations outside the window that one inside may have to wait for, or keep
waiting. Those before the window are fixed in time, and those after it can shift.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from shopwright.models.core.objective.terms import TERMS
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups.model import Kept
from shopwright.models.shop.allocation import handovers
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc, Link, Machine, Operation, Resource
from shopwright.models.shop.timeline import Timeline

_Rule = TypeVar("_Rule", Arc, Link)
_Owner = TypeVar("_Owner", Machine, Resource)


class Excerpt:
    """Operation `n` of `shop` is operation `numbers[n]` of the whole, and `places` maps them back.
    `kept` is the neighbourhood in the small shop."""

    def __init__(self, whole: JobShopInstance, kept: Kept, horizon: int) -> None:
        self.whole, self.whole_kept = whole, kept
        timeline = self._timeline = kept.timeline
        order = timeline.order
        window = order[len(kept.first) : len(order) - len(kept.last)]
        self._begin = timeline.starts[window[0]] if kept.first else 0
        self._inside = {*window, *kept.free}
        self.taken_over = self._taken_over()
        """By resource, how much each operation after the window takes over from work before it."""
        self.numbers = sorted(self._with_what_binds({*self._inside, *self._border()}))
        self.places = {i: n for n, i in enumerate(self.numbers)}
        self.jobs = {j: n for n, j in enumerate(dict.fromkeys(whole.jobs[i] for i in self.numbers))}
        self.horizon = horizon
        if kept.last:
            span = max(timeline.ends[i] for i in window) - self._begin
            self.horizon = min(horizon, max(timeline.ends[i] for i in self.numbers) + span)
        self.shop = self._shop()
        self.kept = Kept(self._own_timeline(), *map(self._placed, map(list, kept[1:])))

    def _taken_over(self) -> dict[int, Counter[int]]:
        whole, last, found = self.whole, self.whole_kept.last, {}
        wanted = {r for i in self._inside for own, _ in self._demands(i) for r in own}
        for r in sorted(r for r in wanted if not whole.resources[r].is_stock):
            found[r] = Counter[int]()
            holdings = self._timeline.holdings.get(r, ()) if last else ()
            for (i, k), amount in handovers(holdings, whole.capacities[r]).items():
                if k in last and i not in last:
                    found[r][k] += amount
        return found

    def _demands(self, i: int) -> list[tuple[Sequence[int], int]]:
        return [demand for mode in self.whole_kept.modes(i) for demand in mode.demands]

    def _border(self) -> Iterator[int]:
        whole, timeline, inside = self.whole, self._timeline, self._inside
        machines = {mode.machine for i in inside for mode in self.whole_kept.modes(i)}
        for (m, _), queue in timeline.queues.items():
            yield from self._either_side(queue if m in machines else ())
        for j in {whole.jobs[i] for i in inside}.intersection(whole.any_order):
            made = filter(timeline.turns.__contains__, whole.of_job[j])
            yield from self._either_side(sorted(made, key=timeline.turns.__getitem__))
        for r, takers in self.taken_over.items():
            yield from takers
            holdings = timeline.holdings.get(r, ())
            yield from (i for begin, end, i, _ in holdings if begin <= self._begin < end)
        for name in {whole.machines[m].name for m in machines}:
            stays = timeline.stays.get(name, ())
            yield from (i for begin, end, i, _ in stays if begin <= self._begin < end)
        for i in inside:
            yield from (*whole.predecessors[i], *whole.successors[i])
        for link in whole.links:
            if link.first in inside or link.second in inside:
                yield from filter(timeline.turns.__contains__, link[:2])

    def _either_side(self, queue: Sequence[int]) -> list[int]:
        """The last operation before the window, and the first one after it."""
        _, _, first, last = self.whole_kept
        return [i for i in queue if i in first][-1:] + [i for i in queue if i in last][:1]

    def _with_what_binds(self, chosen: set[int]) -> set[int]:
        """A part blocks until its next operation, and a queue with `no_idle` can have no gaps."""
        whole, timeline = self.whole, self._timeline
        for i in chosen.intersection(self.whole_kept.first):
            if whole.machines[timeline.machines[i]].buffer < NEVER:
                chosen.update(whole.successors[i])
        for (m, _), queue in timeline.queues.items():
            if whole.machines[m].no_idle and (
                own := [k for k, i in enumerate(queue) if i in chosen]
            ):
                chosen.update(queue[own[0] : own[-1]])
        return chosen

    def _shop(self) -> JobShopInstance:
        whole, jobs = self.whole, self.jobs
        is_open = {
            j: all(i in self.whole_kept.free for i in whole.of_job[j]) for j in whole.optional
        }
        operations = list(map(self._operation, self.numbers))
        reject_costs = {jobs[j]: cost for j, cost in whole.reject_costs.items() if is_open[j]}
        costs = [*reject_costs.values(), *(mode.cost for own in operations for mode in own.modes)]
        return replace(
            whole,
            job_names=[whole.job_names[j] for j in jobs],
            machines=list(map(self._until_horizon, whole.machines)),
            operations=operations,
            arcs=self._within([arc for i in self.numbers for arc in whole.arcs_from[i]]),
            objective=self._objective(costs),
            pins=(),
            links=self._within(whole.links),
            resources=self._resources(),
            any_order=[jobs[j] for j in whole.any_order if j in jobs],
            reject_costs=reject_costs,
            one_of=[[jobs[j] for j in own] for own in whole.one_of if all(map(is_open.get, own))],
        )

    def _operation(self, i: int) -> Operation:
        whole, kept, start = self.whole, self.whole_kept, self._timeline.starts[i]
        is_fixed = i in kept.first
        return whole.operations[i]._replace(
            job=self.jobs[whole.jobs[i]],
            modes=kept.modes(i),
            release=start if is_fixed else max(whole.releases[i], self._begin),
            latest_start=start if is_fixed else whole.latest_starts[i],
            deadline=whole.deadlines[i],
        )

    def _objective(self, costs: Sequence[int]) -> Objective:
        """It only makes the model count setups, idle time and costs where the whole shop does."""
        counted = self.whole.objective.quantities
        terms = {
            name: 1
            for name, term in TERMS.items()
            if all(own in counted and not own.is_by_job for own, _ in term.aggregates)
        }
        dues = [NEVER] * len(self.jobs)
        return Objective(terms or {"total_completion": 1}, self.whole.scale, dues, costs=costs)

    def _within(self, rules: Sequence[_Rule]) -> list[_Rule]:
        """Those between two of the excerpt's operations, by their new numbers."""
        places = self.places
        return [
            type(rule)(places[rule[0]], places[rule[1]], *rule[2:])
            for rule in rules
            if rule[0] in places and rule[1] in places
        ]

    def _resources(self) -> list[Resource]:
        """Of a stock, only what the other operations leave."""
        found = list(map(self._until_horizon, self.whole.resources))
        for r, own in enumerate(found):
            if own.is_stock:
                holdings = self._timeline.holdings.get(r, ())
                used = sum(amount for _, _, i, amount in holdings if i not in self.places)
                found[r] = own._replace(members={own.name: self.whole.capacities[r] - used})
        return found

    def _until_horizon(self, owner: _Owner) -> _Owner:
        breaks = tuple(own for own in owner.breaks or () if own[0] <= self.horizon)
        return owner._replace(breaks=breaks or None)

    def _own_timeline(self) -> Timeline:
        timeline, numbers = self._timeline, self.numbers
        choices = [timeline.choices[i] for i in numbers]
        choices = [
            own if own is None or i in self.whole_kept.free else own._replace(mode=modes[0])
            for i, own, modes in zip(numbers, choices, self.shop.modes, strict=True)
        ]
        starts, ends = ([times[i] for i in numbers] for times in (timeline.starts, timeline.ends))
        order = [self.places[i] for i in timeline.order if i in self.places]
        return Timeline(self.shop, choices, starts, ends, order)

    def _placed(self, operations: Sequence[int]) -> set[int]:
        return {self.places[i] for i in operations if i in self.places}
