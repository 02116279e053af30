"""Shifts never end, and an instance has a finite list of breaks. This decides how long it is.

An expansion is *open* if all time after its end counts as working time. That is a relaxation: its
bounds and proofs hold for the real shop, and so does any schedule that ends in time. It is *closed*
if its end is a deadline for every operation. Then all schedules hold, and a proof only if some
optimum is known to end in time. A shop is closed only where an open one would mislead.
"""

from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import chain

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.objective import terms
from shopwright.models.core.times import NEVER
from shopwright.models.shop import units
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.least_spans import LeastSpans
from shopwright.models.shop.records import Expansion, Mode, Operation
from shopwright.models.shop.rough_plan import RoughPlan
from shopwright.models.shop.working_hours import WEEKS_IN_A_YEAR, Timetables

# The first expansion is this much longer than a rough plan, from the last release on.
_MARGIN = 1.25
_GROWTH = 3
# Operations times weeks, up to which a model can go as far as a proof needs.
_LARGEST_PROOF = 12_000
_GAIN_FROM_NO_BREAKS = {terms.FLOW_TIME, terms.IDLE}


def finished(shop: JobShopInstance) -> JobShopInstance:
    """The shop with breaks for its shifts, and a machine for each unit where that matters."""
    if any(owner.hours for owner in (*shop.machines, *shop.resources)):  # type: ignore[attr-defined]
        return _Expander(shop).first()
    return units.with_units(shop, units.told_apart(shop))


class _Expander:
    def __init__(self, shop: JobShopInstance) -> None:
        assert shop.dates is not None
        self._shop, self._dates, self._timetables = shop, shop.dates, Timetables(shop)
        self._spans = LeastSpans(shop, self._timetables)
        self._changeovers = [max(own.values(), default=0) for own in shop.changeovers]
        self._misfits: dict[int, str] = {}
        self._exceptional: set[int] = set()
        """The operations with a mode that fits into no usual week."""
        self._operations = [self._fitting(i, own) for i, own in enumerate(shop.operations)]

    def first(self) -> JobShopInstance:
        shop, week = self._shop, self._dates.week
        makespan, release = RoughPlan(shop, self._timetables).makespan(), max(shop.releases)
        if max(makespan, self._last_date) + week > self._dates.last:
            raise UnsupportedError(
                f"the work goes on beyond {self._dates.shown(self._dates.last)}, and shifts are "
                "followed no further; check the dates, the times and the calendar's 'unit'"
            )
        until = max(release + int(_MARGIN * (makespan - release)), self._last_date) + week
        return self._expanded(until, self._must_close, is_first=True)

    def _further(self, until: int, is_first: bool, wanted: int | None) -> JobShopInstance:
        """Up to `wanted`, or else the next to try after an expansion that has not settled it."""
        if wanted is not None:
            return self._expanded(max(until, wanted), self._must_close, is_first)
        if is_first and not self._must_close:
            return self._expanded(_GROWTH * until, False)
        affordable = _LARGEST_PROOF // self._shop.size * self._dates.week
        if until < self._enough <= min(affordable, self._dates.last):
            return self._expanded(self._enough, True)
        return self._expanded(until * (_GROWTH if is_first else 1), True, is_last=True)

    def _expanded(
        self, until: int, is_closed: bool, is_first: bool = False, is_last: bool = False
    ) -> JobShopInstance:
        shop, timetables, week = self._shop, self._timetables, self._dates.week
        until = min(-(-until // week), self._dates.last // week) * week
        # A break that goes on at `until` must not seem to end there.
        breaks = partial(timetables.breaks, until=until + week // 7)
        operations = self._operations
        if is_closed:
            operations = [o._replace(deadline=min(o.deadline, until)) for o in operations]
        is_last = is_last or (is_closed and until >= self._enough)
        deadlines = (o.deadline for o in shop.operations if o.deadline < self._dates.last)
        expansion = Expansion(
            until,
            is_closed,
            is_last,
            enough=self._enough,
            last_deadline=max(deadlines, default=0),
            misfits=self._misfits,
            exceptional=self._only_exceptional,
            least_flow_time=self._spans.of_job,
            least_span=self._spans.on_machine,
            further=partial(self._further, until, is_first),
        )
        shop = replace(
            shop,
            machines=[
                own._replace(
                    breaks=(spans := breaks(k)) or None,
                    setups_pause=own.setups_pause and bool(spans),
                )
                for own, k in zip(shop.machines, timetables.of_machine, strict=True)
            ],
            resources=[
                own._replace(breaks=breaks(k) or None)
                for own, k in zip(shop.resources, timetables.of_resource, strict=True)
            ],
            operations=operations,
            expansion=expansion,
        )
        return units.with_units(shop, units.told_apart(shop))

    def _fitting(self, i: int, operation: Operation) -> Operation:
        """Without the modes that never fit, which would all be done after an open expansion."""
        timetables, pauses, modes = self._timetables, operation.resumable, list[Mode]()
        for mode in operation.modes:
            staffings = timetables.staffings(mode)
            unusual = [own for own in staffings if not timetables.fits_every_week(own, pauses)]
            never = [own for own in unusual if not timetables.fits_ever(own, pauses)]
            modes += [own for own in staffings if own not in never] if never else [mode]
            if len(never) < len(unusual):
                self._exceptional.add(i)
        if modes:
            return operation if modes == operation.modes else operation._replace(modes=modes)
        shortest, *others = sorted(operation.modes, key=lambda mode: mode.duration)
        first, *crews = timetables.staffings(shortest)
        self._misfits[i] = timetables.misfit(first, pauses, has_others=bool(others or crews))
        return operation._replace(deadline=0)

    @cached_property
    def _only_exceptional(self) -> list[str]:
        shop, timetables = self._shop, self._timetables

        def fits_every_week(i: int) -> bool:
            modes = chain.from_iterable(map(timetables.staffings, shop.modes[i]))
            return any(timetables.fits_every_week(own, shop.resumable[i]) for own in modes)

        return [
            "/".join(shop.names[i]) for i in sorted(self._exceptional) if not fits_every_week(i)
        ]

    @cached_property
    def _last_date(self) -> int:
        """The last one for which work may wait."""
        objective = self._shop.objective
        while objective.later:
            objective = objective.next_level(0)
        dues = objective.dated.values() if terms.EARLINESS in objective.quantities else ()
        return max(0, *self._shop.releases, *dues)

    @cached_property
    def _must_close(self) -> bool:
        """Work would be drawn to the time without breaks, or a rule may need a pause to hold."""
        shop = self._shop
        if self._exceptional or shop.objective.all_quantities & _GAIN_FROM_NO_BREAKS:
            return True
        held = [arc.earlier for arc in shop.arcs if arc.max_lag < NEVER]
        for link in shop.links:
            held += [link.first] * (link.from_end and link.most < NEVER)
            held += [link.second] * (link.to_end and link.least > -NEVER)
        held += [
            i for i, own in enumerate(shop.times) if any(shop.machines[m].no_idle for m in own)
        ]
        return any(shop.resumable[i] for i in held)

    @cached_property
    def _enough(self) -> int:
        """By when some optimal schedule has ended, if there is any.

        After the last exception, a whole week in which nothing runs and no lag elapses can be cut
        out. Clock changes spoil that for work whose length on the clock matters: each such job may
        wait for a change of its own, so it gets a year.
        """
        shop, week = self._shop, self._dates.week
        weeks_for = cache(self._weeks_for)
        weeks = sum(weeks_for(own.setup, *own.modes) for own in self._operations)
        if self._dates.clocks_change:
            is_rigid = self._must_close or bool(shop.features & {"max_lag", "no_idle"})
            is_rigid = is_rigid or any(link.most < NEVER or link.least < 0 for link in shop.links)
            weeks += WEEKS_IN_A_YEAR * (
                len(shop.job_names) * bool(is_rigid) + len(self._exceptional)
            )
        lags = sum(arc.lag for arc in shop.arcs) + sum(max(0, k.least, -k.most) for k in shop.links)
        enough = max(self._last_date, self._timetables.last_exception) + weeks * week + lags
        return min(enough, max(own.deadline for own in self._operations))

    def _weeks_for(self, setup: int, *modes: Mode) -> int:
        """For an operation with its setup, and the time before it in which nothing runs."""
        timetables, longest = self._timetables, 0
        for mode in chain.from_iterable(map(timetables.staffings, modes)):
            changeover = self._changeovers[mode.machine]
            in_a_week = timetables.usual_week(timetables.crew(mode)).total or self._dates.week
            longest = max(longest, (mode.duration + setup + changeover) // in_a_week)
        return longest + 3
