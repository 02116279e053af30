"""The least distances between operations that hold once the order on each unit is fixed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from shopwright.models.core.times import Exact, exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.breaks import NO_BREAKS, Breaks, after_work, before_work
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement, Placements

START, END = Placement._fields.index("start"), Placement._fields.index("end")
_MOMENTS = {"start": START, "end": END}


class Separation(NamedTuple):
    """A moment of `target` comes at least `length` after a moment of `source`.

    The length may be negative, and time within `pauses` does not count toward it.
    """

    source: Key
    target: Key
    length: Exact
    since: int = END
    until: int = START
    pauses: Breaks = NO_BREAKS

    def earliest(self, source: Placement) -> Exact:
        """For the target's moment."""
        moment = source.end if self.since == END else source.start
        return after_work(self.pauses, moment, self.length) if self.pauses else moment + self.length

    def latest(self, target: Placement) -> Exact:
        """For the source's moment."""
        moment = target.end if self.until == END else target.start
        return (
            before_work(self.pauses, moment, self.length) if self.pauses else moment - self.length
        )

    def opposite(self, most: Exact) -> "Separation":
        """The rule that the same two moments are at most that far apart."""
        return Separation(self.target, self.source, -most, self.until, self.since)


def separations(rules: CheckerRules, slots: Placements, queues: Queues) -> Iterator[Separation]:
    """All but those of resources, of `any_order`, and of buffers with one place or more."""
    for rule in _on_units(rules, queues), _in_jobs(rules, slots), _between_jobs(rules, slots):
        yield from rule
    for source, target, link in rules.links:
        if link.is_timed and source in slots and target in slots:
            since, until = map(_MOMENTS.__getitem__, (link.type or "end_start").split("_"))
            yield (least := Separation(source, target, exact(link.min or 0), since, until))
            if link.max is not None:
                yield least.opposite(exact(link.max))


def _on_units(rules: CheckerRules, queues: Queues) -> Iterator[Separation]:
    for (machine, _), queue in queues.items():
        pauses, blocks = rules.setup_breaks(machine), rules.buffers.get(machine) == 0
        for previous, key in pairwise(queue):
            needed = rules.preparation(machine, previous, key)
            yield (least := Separation(previous, key, needed, END, START, pauses))
            if machine in rules.no_idle:
                yield least.opposite(needed)
            if blocks and (successor := rules.successor.get(previous, key)) != key:
                yield least._replace(source=successor, since=START)


def _in_jobs(rules: CheckerRules, slots: Placements) -> Iterator[Separation]:
    for earlier, later in rules.arcs:
        if earlier in slots:
            delay = rules.delay(earlier, slots[earlier], later, slots[later])
            yield (least := Separation(earlier, later, delay))
            if (most := rules.max_lag(earlier)) is not None:
                yield least.opposite(most)


def _between_jobs(rules: CheckerRules, slots: Placements) -> Iterator[Separation]:
    """An operation neither starts nor ends before its predecessor does, so few pairs suffice."""
    if not (waiting := [job for job in rules.jobs.values() if job.after]):
        return
    earlier, later = {a for a, _ in rules.arcs}, {b for _, b in rules.arcs}
    firsts: dict[str, list[Key]] = defaultdict(list)
    lasts: dict[str, list[Key]] = defaultdict(list)
    for key in slots:
        firsts[key.job] += [key] * (key not in later)
        lasts[key.job] += [key] * (key not in earlier)
    for job in waiting:
        for other in job.after or ():
            yield from (Separation(*pair, 0) for pair in product(lasts[other], firsts[job.name]))
