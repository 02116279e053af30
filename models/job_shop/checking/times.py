"""The rules about when operations run: precedences, lags, dates, breaks and links."""

from collections import defaultdict
from collections.abc import Iterator

from shopwright.models.core.times import exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.calendar import MOST_YEARS
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements


def faults(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for rule in _precedences, _dates, _breaks, _jobs_in_order, _links:
        yield from rule(rules, slots)


def _precedences(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for earlier, later in rules.arcs:
        first, second = slots.get(earlier), slots.get(later)
        if not first or not second:
            continue
        delay, most = rules.delay(earlier, first, later, second), rules.max_lag(earlier)
        if not delay and second.start < first.end:
            yield (
                f"{later} starts at {rules.at(second.start)}, "
                f"before {earlier} ends at {rules.at(first.end)}"
            )
            continue
        if delay and second.start < first.end + delay:
            what = "its lag" if delay > 0 else "its transfer batches"
            limit = f"{what} the earliest start is {rules.at(first.end + delay)}"
        elif most is not None and second.start > first.end + most:
            what = "'no_wait'" if rules.operations[earlier].max_lag is None else "its 'max_lag'"
            limit = f"{what} the latest start is {rules.at(first.end + most)}"
        else:
            continue
        yield (
            f"{later} starts at {rules.at(second.start)}, "
            f"but {earlier} ends at {rules.at(first.end)}, and with {limit}"
        )


def _dates(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    at = rules.at
    for key, slot in slots.items():
        operation, start, end = rules.operations[key], slot.start, slot.end
        for owner in rules.jobs[key.job], operation:
            if owner.release and start < exact(owner.release):
                yield f"{key} starts at {at(start)}, before its release at {at(owner.release)}"
            if owner.deadline is not None and end > exact(owner.deadline):
                yield f"{key} ends at {at(end)}, after its deadline at {at(owner.deadline)}"
        if operation.start is not None and start != exact(operation.start):
            yield f"{key} starts at {at(start)}, but its start is pinned at {at(operation.start)}"


def _breaks(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    at = rules.at
    for key, slot in slots.items() if rules.breaks else ():
        for owner in rules.break_owners(slot):
            last_time = rules.breaks[owner].last_time
            if last_time and slot.end > last_time:
                yield (
                    f"{key}, which starts at {at(slot.start)}, does not end within the "
                    f"{MOST_YEARS} years for which the shifts of {owner} are followed"
                )
            elif obstacle := rules.break_in_the_way(key, slot, rules.breaks[owner]):
                verb = "starts in" if obstacle[0] <= slot.start else "runs into"
                what = "time off" if last_time else "break"
                yield (
                    f"{key}, from {at(slot.start)} to {at(slot.end)}, {verb} the {what} "
                    f"of {owner} from {at(obstacle[0])} to {at(obstacle[1])}"
                )


def _jobs_in_order(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    waiting = [job for job in rules.jobs.values() if job.after]
    by_job: dict[str, list[Key]] = defaultdict(list)
    for key in slots if waiting else ():
        by_job[key.job].append(key)
    firsts = {job: min(own, key=lambda key: slots[key].start) for job, own in by_job.items()}
    lasts = {job: max(own, key=lambda key: slots[key].end) for job, own in by_job.items()}
    for job in waiting:
        for other in dict.fromkeys(job.after or ()):
            first, last = firsts.get(job.name), lasts.get(other)
            if first and last and slots[first].start < slots[last].end:
                yield (
                    f"{first} starts at {rules.at(slots[first].start)}, but {job.name} comes "
                    f"after {other}, and {last} ends at {rules.at(slots[last].end)}"
                )


def _links(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for source, target, link in rules.links:
        if not link.is_timed or source not in slots or target not in slots:
            continue
        since, until = (link.type or "end_start").split("_")
        first, second = getattr(slots[source], since), getattr(slots[target], until)
        if second - first < exact(link.min or 0):
            limit = f"at least {rules.lasting(link.min or 0)}"
        elif link.max is not None and second - first > exact(link.max):
            limit = f"at most {rules.lasting(link.max)}"
        else:
            continue
        yield (
            f"{source} {since}s at {rules.at(first)} and {target} {until}s at "
            f"{rules.at(second)}, a gap of {rules.lasting(second - first)}, but their link asks "
            f"for {limit}"
        )
