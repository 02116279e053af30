"""The order on each machine that a timetable implies.

Times settle it, except among operations of time 0 at one instant. With setups or changeovers their
order matters: it is the listed one if that works, and otherwise any that does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby, pairwise

from shopwright.models.core.timetable import Key, Slot
from shopwright.models.job_shop.rules import CheckerRules

# Trying the orders of a tie takes 2^n steps.
_LARGEST_TIE_TRIED = 10

_Chain = tuple["_Chain | None", Key]


def queues_of(rules: CheckerRules, slots: Mapping[Key, Slot]) -> dict[str, list[Key]]:
    queues: dict[str, list[Key]] = defaultdict(list)
    for key in sorted(slots, key=slots.__getitem__):
        queues[slots[key].machine].append(key)
    for machine, queue in queues.items():
        if any(slots[a] == slots[b] for a, b in pairwise(queue)):
            queues[machine] = _Ties(rules, slots, machine).resolved(queue) or queue
    return queues


class _Ties:
    def __init__(self, rules: CheckerRules, slots: Mapping[Key, Slot], machine: str) -> None:
        self._rules, self._slots, self._machine = rules, slots, machine
        self._predecessors = cache(lambda job: rules.jobs[job].predecessors())

    def resolved(self, queue: Sequence[Key]) -> list[Key] | None:
        """Keeps one way to reach each operation that can be the last so far."""
        reached: list[_Chain | None] = [None]
        for _, tie in groupby(queue, key=self._slots.__getitem__):
            reached = self._through(self._listed(list(tie)), reached)
        if not reached:
            return None
        order, chain = [], reached[0]
        while chain is not None:
            chain, key = chain
            order.append(key)
        return order[::-1]

    def _listed(self, tie: Sequence[Key]) -> dict[Key, set[Key]]:
        """Each operation of a tie, with those that its job puts ahead of it."""
        members = set(tie)
        return {key: self._ancestors(key) & members if len(tie) > 1 else set() for key in tie}

    def _through(
        self, tie: Mapping[Key, set[Key]], reached: Sequence[_Chain | None]
    ) -> list[_Chain | None]:
        ways = {(frozenset[Key](), chain and chain[1]): chain for chain in reached}
        for _ in tie:
            longer: dict[tuple[frozenset[Key], Key | None], _Chain | None] = {}
            for (done, last), chain in ways.items():
                ready = [key for key, ahead in tie.items() if key not in done and ahead <= done]
                for key in ready if len(tie) <= _LARGEST_TIE_TRIED else ready[:1]:
                    if self._has_room(last, key):
                        longer.setdefault((done | {key}, key), (chain, key))
            ways = longer
        return list(ways.values())

    def _has_room(self, last: Key | None, key: Key) -> bool:
        free = 0 if last is None else self._slots[last].end
        return free + self._rules.preparation(self._machine, last, key) <= self._slots[key].start

    def _ancestors(self, key: Key) -> set[Key]:
        """Only those that end when it starts can be in its tie."""
        found, pending = set(), [key]
        while pending:
            for name in self._predecessors(key.job)[pending.pop().operation]:
                earlier = Key(key.job, name)
                slot = self._slots.get(earlier)
                if earlier not in found and slot and slot.start == self._slots[key].start:
                    found.add(earlier)
                    pending.append(earlier)
        return found
