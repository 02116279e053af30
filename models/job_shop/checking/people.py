"""First fit for the rows that need a skill and do not say which resources meet it."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking import needs
from shopwright.models.job_shop.checking.breaks import NO_BREAKS
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement, as_amounts


class _Load:
    """How much of one resource is held, as a step function of time."""

    def __init__(self) -> None:
        self._times: list[Exact] = []
        self._held = [0]
        """Before each of the times, and after the last."""

    def peak(self, start: Exact, end: Exact) -> int:
        first, last = bisect_right(self._times, start), bisect_left(self._times, end)
        return max(self._held[first : last + 1], default=0)

    def add(self, start: Exact, end: Exact, amount: int) -> None:
        for k in range(self._step_from(start), self._step_from(end)):
            self._held[k] += amount

    def _step_from(self, time: Exact) -> int:
        k = bisect_left(self._times, time)
        if self._times[k : k + 1] != [time]:
            self._times.insert(k, time)
            self._held.insert(k, self._held[k])
        return k + 1


def first_fit(
    rules: CheckerRules, slots: dict[Key, Placement], stated_ends: Mapping[Key, Exact | None]
) -> list[str]:
    """Add people to the slots of `stated_ends`, by start. Returns a violation for each failure."""
    loads: dict[str, _Load] = defaultdict(_Load)
    for key, end in stated_ends.items():
        slot = slots[key]
        slots[key] = rules.moved(key, slot, slot.start) if end is None else slot
    for slot in sorted(slots.values()):
        for name, amount in slot.resources:
            if name not in rules.stocks:
                loads[name].add(slot.start, slot.end, amount)
    faults = []
    for key in sorted(stated_ends, key=slots.__getitem__):
        slot = slots[key]
        skills, offered = needs.open_skills(rules, key, slot), dict[str, int]()
        for skill in skills:
            free = _free(rules, key, slot, skill, loads)
            offered.update(islice(free, sum(skills.values())))
        if (chosen := needs.matching(rules, skills, offered)) is None:
            faults.append(
                f"{key} needs {needs.worded(skills)} from {rules.at(slot.start)} to "
                f"{rules.at(slot.end)}, and first fit finds too few free; if another choice works, "
                "state the rows' 'resources'"
            )
            continue
        slots[key] = slot._replace(resources=as_amounts(chosen + Counter(dict(slot.resources))))
        end = rules.end(key, slots[key], slot.start)
        for name, amount in chosen.items():
            loads[name].add(slot.start, end, amount)
    return faults


def _free(
    rules: CheckerRules, key: Key, slot: Placement, skill: str, loads: Mapping[str, _Load]
) -> Iterator[tuple[str, int]]:
    """The holders of a skill with their free units; first those whose breaks keep the end."""
    others = []
    for name in rules.holders[skill]:
        end = slot.end
        if name in rules.breaks or rules.operations[key].resumable:
            own = rules.moved(
                key, slot._replace(resources=(*slot.resources, (name, 1))), slot.start
            )
            if rules.break_in_the_way(key, own, rules.breaks.get(name, NO_BREAKS)):
                continue
            end = own.end
        free = rules.capacity(name) - loads[name].peak(slot.start, max(end, slot.end))
        if free > 0 and end == slot.end:
            yield name, free
        elif free > 0:
            others.append((end, name, free))
    yield from ((name, free) for _, name, free in sorted(others))
