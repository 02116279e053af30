"""Timing bare machine orders: every operation as early as the rules allow."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush, nlargest
from itertools import pairwise

from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking import needs
from shopwright.models.job_shop.checking.breaks import after_work
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.rules import (
    NO_MACHINE,
    CheckerRules,
    Placement,
    as_amounts,
)
from shopwright.models.job_shop.checking.separations import END, Separation, separations

# Breaks and buffer places can hide a contradiction behind ever later starts.
_MOST_DELAYS_EACH, _MOST_DELAYS_EXTRA = 200, 200_000


def refusal(reason: str) -> InputError:
    return InputError(
        f"machine_orders do not decide this schedule: {reason}; give 'operations' with their starts"
    )


def unplaced(rules: CheckerRules, machines: Mapping[Key, str]) -> dict[Key, Placement]:
    """Each operation on its machine, still without times. Refuses if any other choice is open."""
    slots = {}
    for key, machine in machines.items():
        slot = Placement(0, 0, machine, int(machine != NO_MACHINE))
        if modes := rules.operations[key].modes:
            fitting = [k for k, m in enumerate(modes, 1) if (m.machine or NO_MACHINE) == machine]
            if len(fitting) > 1:
                raise refusal(f"{key} has several modes on {machine or 'no machine'}")
            slot = slot._replace(mode=fitting[0])
        if rules.counts.get(machine, 1) > 1:
            raise refusal(f"{machine} has several units")
        if rules.jobs[key.job].any_order and len(rules.jobs[key.job].operations) > 1:
            raise refusal(f"{key.job} has 'any_order'")
        if rules.resources:
            held = rules.needs(key, slot).keys() - rules.stocks.keys()
            if held and rules.time(key, slot):
                raise refusal(f"{key} needs {min(held)}")
            slot = slot._replace(resources=as_amounts(needs.without_choice(rules, key, slot)))
        slots[key] = slot
    return slots


class EarliestStarts:
    """Longest paths. An operation is put off whenever a rule asks, the first in `slots` first.

    Those are in an order that keeps the queues and the precedences, so a shop without greatest
    lags, links or buffers takes one pass. Deadlines and pins are left to be judged afterwards.
    """

    def __init__(
        self, rules: CheckerRules, slots: dict[Key, Placement], queues: Queues, step: Exact
    ) -> None:
        """`step` divides all of the problem's times."""
        self._rules, self._slots, self._step = rules, slots, step
        self._into: dict[Key, list[Separation]] = defaultdict(list)
        self._affected: dict[Key, list[Key]] = defaultdict(list)
        self._ready = {key: rules.release(key) for key in slots}
        for separation in separations(rules, slots, queues):
            self._into[separation.target].append(separation)
            self._affected[separation.source].append(separation.target)
        self._ahead: dict[Key, Key] = {}
        """On the machines with buffer places, the operation before each."""
        self._waiting: dict[Key, list[Exact]] = defaultdict(list)
        """When the parts ahead of each move on: the latest, and one more than there are places."""
        for (machine, _), queue in queues.items():
            needed = rules.preparation(machine, None, queue[0])
            ready = after_work(rules.setup_breaks(machine), 0, needed)
            self._ready[queue[0]] = max(self._ready[queue[0]], ready)
            for previous, key in pairwise(queue) if rules.buffers.get(machine) else ():
                self._ahead[key] = previous
                self._affected[rules.successor.get(previous, previous)].append(key)
        self._timed: set[Key] = set()
        self._cause: dict[Key, Key] = {}
        """What has put each off again, if it would do so by the same length at any time."""

    def faults(self) -> Iterator[str]:
        """Sets the times in `slots`, unless the rules contradict the orders."""
        keys = list(self._slots)
        rank = {key: k for k, key in enumerate(keys)}
        pending, is_pending = list(range(len(keys))), set(keys)
        for visit in range(1, _MOST_DELAYS_EACH * len(keys) + _MOST_DELAYS_EXTRA):
            if not pending:
                return
            is_pending.remove(key := keys[heappop(pending)])
            for other in self._affected[key] if self._put_off(key) else ():
                if other not in is_pending:
                    is_pending.add(other)
                    heappush(pending, rank[other])
            if visit % len(keys) == 0 and pending and (cycle := self._cycle()):
                names = abridged(list(map(str, cycle)))
                yield f"no times fit the machine orders: each of {names} has to wait for the next"
                return
        last = max(self._slots, key=self._slots.__getitem__)
        raise refusal(f"{last} is put off again and again, so perhaps no times fit")

    def _put_off(self, key: Key) -> bool:
        rules, slots = self._rules, self._slots
        slot, waiting = slots[key], self._waiting.get(key)
        ready, cause = self._ready[key], None
        if key in self._ahead:
            ready = max(ready, self._has_place(self._ahead[key], key))
        for separation in self._into[key]:
            if separation.source in self._timed:
                start = separation.earliest(slots[separation.source])
                if separation.until == END:
                    start = self._ending_from(key, start)
                if start > ready:
                    ready, cause = start, separation
        if key in self._timed and ready <= slot.start:
            return waiting != self._waiting.get(key)
        slots[key] = rules.earliest(key, slot, ready)
        if key not in self._timed:
            self._timed.add(key)
        elif cause and slots[key].start == ready and self._is_constant(cause):
            self._cause[key] = cause.source
        else:
            self._cause.pop(key, None)
        return True

    def _has_place(self, previous: Key, key: Key) -> Exact:
        """The first start by whose setup the buffer can hold all parts ahead that still wait."""
        rules, machine = self._rules, self._slots[key].machine
        successor, times = rules.successor.get(previous, key), self._waiting[previous]
        if successor != key and successor in self._timed:
            times = nlargest(rules.buffers[machine] + 1, [*times, self._slots[successor].start])
        self._waiting[key] = times
        if len(times) <= rules.buffers[machine]:
            return 0
        needed = rules.preparation(machine, previous, key)
        return after_work(rules.setup_breaks(machine), times[-1], needed)

    def _ending_from(self, key: Key, end: Exact) -> Exact:
        """The first start that ends at `end` or later, if it is not in a break."""
        slot = self._rules.latest(key, self._slots[key], end)
        return slot.start if slot.end == end else slot.start + self._step

    def _is_constant(self, separation: Separation) -> bool:
        """Breaks that lie ahead may change the length of a setup or of a resumable operation."""
        rules, source = self._rules, self._slots[separation.source]
        calendars = [separation.pauses]
        for key, moment in (
            (separation.source, separation.since),
            (separation.target, separation.until),
        ):
            if moment == END and rules.operations[key].resumable:
                calendars.append(rules.breaks_of(self._slots[key]))
        start = min(source.start, self._slots[separation.target].start)
        return all(own.are_over(start) for own in calendars)

    def _cycle(self) -> Sequence[Key]:
        """Operations that put one another off would do so for ever."""
        seen: dict[Key, Key] = {}
        for first in self._cause:
            key, path = first, []
            while key in self._cause and key not in seen:
                seen[key] = first
                path.append(key)
                key = self._cause[key]
            if path and seen.get(key) == first:
                return path[path.index(key) :]
        return ()
