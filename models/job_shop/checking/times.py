"""The rules about when operations run: precedences, lags, dates, breaks and links."""

from collections import defaultdict
from collections.abc import Iterator

from shopwright.models.core.times import exact, plain
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements, shown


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
                f"{later} starts at {plain(second.start)}, "
                f"before {earlier} ends at {plain(first.end)}"
            )
            continue
        if delay and second.start < first.end + delay:
            what = "its lag" if delay > 0 else "its transfer batches"
            limit = f"{what} the earliest start is {shown(first.end + delay)}"
        elif most is not None and second.start > first.end + most:
            what = "'no_wait'" if rules.operations[earlier].max_lag is None else "its 'max_lag'"
            limit = f"{what} the latest start is {shown(first.end + most)}"
        else:
            continue
        yield (
            f"{later} starts at {shown(second.start)}, "
            f"but {earlier} ends at {shown(first.end)}, and with {limit}"
        )


def _dates(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for key, slot in slots.items():
        operation, start, end = rules.operations[key], slot.start, slot.end
        for owner in rules.jobs[key.job], operation:
            if owner.release and start < exact(owner.release):
                yield f"{key} starts at {shown(start)}, before its release at {owner.release}"
            if owner.deadline is not None and end > exact(owner.deadline):
                yield f"{key} ends at {shown(end)}, after its deadline at {owner.deadline}"
        if operation.start is not None and start != exact(operation.start):
            yield f"{key} starts at {shown(start)}, but its start is pinned at {operation.start}"


def _breaks(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for key, slot in slots.items() if rules.breaks else ():
        for owner in rules.break_owners(slot):
            if obstacle := rules.break_in_the_way(key, slot, rules.breaks[owner]):
                verb = "starts in" if obstacle[0] <= slot.start else "runs into"
                yield (
                    f"{key}, from {shown(slot.start)} to {shown(slot.end)}, {verb} the break "
                    f"of {owner} from {plain(obstacle[0])} to {plain(obstacle[1])}"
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
                    f"{first} starts at {shown(slots[first].start)}, but {job.name} comes "
                    f"after {other}, and {last} ends at {shown(slots[last].end)}"
                )


def _links(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for source, target, link in rules.links:
        if not link.is_timed or source not in slots or target not in slots:
            continue
        since, until = (link.type or "end_start").split("_")
        first, second = getattr(slots[source], since), getattr(slots[target], until)
        if second - first < exact(link.min or 0):
            limit = f"at least {link.min or 0}"
        elif link.max is not None and second - first > exact(link.max):
            limit = f"at most {link.max}"
        else:
            continue
        yield (
            f"{source} {since}s at {shown(first)} and {target} {until}s at {shown(second)}, a gap "
            f"of {shown(second - first)}, but their link asks for {limit}"
        )
