"""What a job has waited for.

An operation waits from the moment at which its job is ready for it. That time counts against its
work centre while all units are taken, and against a skill while too few who have it are free.
Nights and other time in which the work centre is closed do not count, unless the job has waited
for nothing else.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from operator import itemgetter

from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.analysis.periods import Periods, reaching
from shopwright.models.job_shop.analysis.usage import Usage
from shopwright.models.job_shop.checking.rules import Placement


class Waits:
    def __init__(self, usage: Usage) -> None:
        self._usage, self._rules = usage, usage.rules
        self._full, self._short = cache(self._when_full), cache(self._when_short)
        self._ready = self._ready_times()

    def longest(self, operations: Iterable[ScheduledOperation]) -> tuple[str, float] | None:
        """The work centre, skill or resource that these have waited for longest, and how long."""
        held_up, on_the_clock = defaultdict[str, float](int), defaultdict[str, float](int)
        for o in operations:
            key = Key(o.job, o.operation)
            ready, begin = self._ready[key], self._usage.setup_begin(o)
            if o.machine is not None:
                held_up[o.machine] += self._full(o.machine).length(ready, begin)
                on_the_clock[o.machine] += max(0, begin - ready)
            slot = Placement(0, 0, o.machine, mode=getattr(o, "mode", None) or 0)
            for need, amount in self._rules.needs(key, slot).items():
                if need not in self._rules.stocks:
                    held_up[need] += self._short(need, amount, o.machine).length(ready, o.start)
        waits = held_up if any(held_up.values()) else on_the_clock
        return max(waits.items(), key=itemgetter(1)) if any(waits.values()) else None

    def _ready_times(self) -> dict[Key, float]:
        rules, rows = self._rules, {Key(o.job, o.operation): o for o in self._usage.operations}
        ends: dict[str, float] = defaultdict(int)
        for key, o in rows.items():
            ends[key.job] = max(ends[key.job], o.end)
        ready = {
            key: max(
                [float(rules.release(key)), *(ends[j] for j in rules.jobs[key.job].after or ())]
            )
            for key in rows
        }
        for earlier, later in rules.arcs:
            if later in rows:
                arrival = rows[earlier].end + (rules.operations[earlier].lag or 0)
                ready[later] = max(ready[later], arrival)
        return ready

    def _when_full(self, machine: str) -> Periods:
        usage = self._usage
        taken = (
            ((usage.setup_begin(o), getattr(o, "leave", None) or o.end), 1)
            for o in usage.on_machine[machine]
        )
        return reaching(taken, usage.units(machine)) & usage.working(machine)

    def _when_short(self, need: str, amount: int, machine: str | None) -> Periods:
        usage, rules = self._usage, self._rules
        free = []
        for name in rules.holders.get(need) or [need]:
            working = usage.working(name)
            free += [(span, rules.capacity(name)) for span in working.spans]
            free += [(own, -n) for span, n in usage.holding[name] for own in working.within(*span)]
        is_open = usage.working(machine) if machine else usage.working()
        return reaching(free, amount).gaps(usage.horizon) & is_open
