"""The rules between neighbours on a unit: setups, `no_idle`, blocking and links `next`."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements


def neighbours(queues: Queues) -> Iterator[tuple[Key | None, Key]]:
    """Each operation, after the one before it on its unit."""
    for queue in queues.values():
        yield None, queue[0]
        yield from pairwise(queue)


class Turns:
    """`leaves` are those that the rows state."""

    def __init__(self, rules: CheckerRules, slots: Placements, leaves: Mapping[Key, Exact]) -> None:
        self.rules, self._slots, self._leaves = rules, slots, leaves

    def faults(self, queues: Queues) -> list[str]:
        return [fault for pair in neighbours(queues) if (fault := self._fault(*pair))]

    def fits(self, previous: Key | None, key: Key) -> bool:
        return self._fault(previous, key) is None

    def is_waiting(self, previous: Key, key: Key) -> bool:
        """Whether the part of `previous` needs one of limited places, to make room for `key`."""
        rules, slots = self.rules, self._slots
        if slots[previous].machine not in rules.buffers:
            return False
        successor = rules.successor.get(previous)
        if successor is None or successor == key or successor not in slots:
            return False
        return slots[successor].start > rules.setup_begin(previous, key, slots[key])

    def _fault(self, previous: Key | None, key: Key) -> str | None:
        rules, slots = self.rules, self._slots
        slot = slots[key]
        begin = rules.setup_begin(previous, key, slot)
        end = 0 if previous is None else slots[previous].end
        free = self._leaves.get(previous, end) if previous else 0
        if begin < free and (previous or begin < slot.start):
            reason = self._too_soon(previous, key, free)
        elif previous and begin > end and slot.machine in rules.no_idle:
            reason = (
                f"{previous} ends at {rules.at(end)}, and with 'no_idle' the next start is "
                f"{rules.at(end + slot.start - begin)}"
            )
        elif previous and rules.buffers.get(slot.machine) == 0 and self.is_waiting(previous, key):
            successor = rules.successor[previous]
            reason = (
                f"{previous} blocks it until {successor} starts at "
                f"{rules.at(slots[successor].start)}"
            ) + f", and the setup has to begin at {rules.at(begin)}" * (begin < slot.start)
        elif key in rules.directly_after and (first := self._not_directly_before(previous, key)):
            ahead = f"follows {previous}" if previous else "is the first there"
            reason = f"{ahead}, and its link 'next' asks it to follow {first} directly"
        else:
            return None
        return f"{key} starts on {rules.place_name(slot)} at {rules.at(slot.start)}, but {reason}"

    def _too_soon(self, previous: Key | None, key: Key, free: Exact) -> str:
        machine = self._slots[key].machine
        verb = "leaves" if previous and free != self._slots[previous].end else "ends"
        since = f"{previous} {verb} at {self.rules.at(free)}" if previous else self.rules.origin
        if not (needed := self.rules.preparation(machine, previous, key)):
            return since
        outside = " outside the breaks" * bool(self.rules.setup_breaks(machine))
        return f"needs {self.rules.lasting(needed)}{outside} for setup and changeover after {since}"

    def _not_directly_before(self, previous: Key | None, key: Key) -> Key | None:
        """A link between two units is a fault of its own."""
        slot = self._slots[key]
        for first in self.rules.directly_after[key]:
            other = self._slots.get(first)
            is_here = other and other.machine == slot.machine and slot.unit in (0, other.unit)
            if is_here and first != previous:
                return first
        return None
