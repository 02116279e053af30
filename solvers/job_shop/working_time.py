"""Solving on a clock that stops during the breaks, where all work pauses over the same ones.

In that working time the shop has no breaks, so the searches and proofs for plain shops apply. The
two clocks order all moments alike, which is enough for the makespan and the tardy jobs. A lag, a
tardiness or a setup in a break is a length on the real clock, so a shop with those stays as it is.
"""

from dataclasses import replace

from shopwright.models.core.features import features
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import Kind, Solve
from shopwright.solvers.core.run import Run

SUPPORTS = features(
    *("breaks", "resumable", "release", "deadline", "pins", "links", "any_order"),
    *("setup", "family", "changeovers", "machine family", "setup_in_breaks"),
    *("count", "modes", "needs", "stock", "objective=tardy_jobs"),
)


def where_possible(solve: Solve[JobShopInstance, Schedule]) -> Solve[JobShopInstance, Schedule]:
    """The same method, in working time if the shop allows."""

    def solve_either(
        kind: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
    ) -> None:
        if not (calendar := shared_calendar(shop)):
            return solve(kind, shop, run)
        clock = WorkingTime(shop, calendar)
        inner = run.relaying(clock.shop, clock.real_plan, bounds=False)
        if run.best is not None:
            inner.offer(clock.working_plan(run.best))
        run.raise_bound(max(kind.lower_bound(shop), clock.real_value(kind.lower_bound(clock.shop))))
        try:
            return solve(kind, clock.shop, inner)
        finally:
            if inner.infeasible:
                run.prove_infeasible(inner.message or "no schedule exists")
            elif inner.bound is not None:
                run.raise_bound(clock.real_value(inner.bound))
            run.message = inner.message

    return solve_either


def shared_calendar(shop: JobShopInstance) -> Calendar | None:
    """The breaks over which all work pauses, if nothing else runs on the real clock."""
    if "breaks" not in shop.features or not shop.features <= SUPPORTS:
        return None
    if not all(shop.resumable) or not all(shop.shortest):
        return None
    if any((k.from_end, k.to_end, k.least, k.most) != (True, False, 0, NEVER) for k in shop.links):
        return None
    used = {m: own for m, own in enumerate(shop.candidates()) if own}
    for m, own in used.items():
        prepares = shop.changeovers[m] or any(shop.setups[i] for i in own)
        if prepares and not shop.machines[m].setups_pause:
            return None
    calendar, *others = {shop.calendars[m] for m in used}
    breaks = list(zip(calendar.begins, calendar.ends, strict=True))
    is_shared = not others and all(list(r.breaks or breaks) == breaks for r in shop.resources)
    return calendar if is_shared else None


class WorkingTime:
    """`shop` is the same shop without its breaks."""

    def __init__(self, real: JobShopInstance, calendar: Calendar) -> None:
        self._real, self._calendar = real, calendar
        objective, worked = real.objective, self._worked
        dues, weights = list(map(worked, objective.dues)), objective.weights
        self.shop = replace(
            real,
            machines=[own._replace(breaks=None, setups_pause=False) for own in real.machines],
            resources=[own._replace(breaks=None) for own in real.resources],
            operations=[
                o._replace(release=worked(o.release), deadline=worked(o.deadline), resumable=False)
                for o in real.operations
            ],
            pins=[pin._replace(start=worked(pin.start)) for pin in real.pins],
            objective=Objective(objective.terms, real.scale, dues, weights),
            dates=None,
            expansion=None,
        )

    def real_value(self, value: Exact) -> int:
        return self._calendar.after(int(value)) if self._real.objective.is_makespan else int(value)

    def real_plan(self, plan: Schedule) -> Schedule:
        # Work that is ready when a break begins starts when it ends.
        starts = [self._calendar.after(start + 1) - 1 for start in plan.starts]
        return plan._replace(starts=starts, objective=self.real_value(plan.objective))

    def working_plan(self, plan: Schedule) -> Schedule:
        plan = plan._replace(starts=list(map(self._worked, plan.starts)))
        return plan._replace(objective=self.shop.objective.value(self.shop.times_of(plan)))

    def _worked(self, time: int) -> int:
        return self._calendar.worked(time) if time < NEVER else NEVER
