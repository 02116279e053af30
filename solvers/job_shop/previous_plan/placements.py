"""Where and when a plan has the operations of a shop that may have changed since."""

from collections.abc import Mapping, Sequence

from shopwright.models.core.timetable import AnyEntry
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.rows import RowReader
from shopwright.models.shop.timeline import Timeline


class Placements:
    """By operation, for those that the shop still has. `choices` has those that are still open."""

    def __init__(self, shop: JobShopInstance, entries: Sequence[AnyEntry]) -> None:
        known = (row for row in entries if (row.job, row.operation) in shop.index)
        self.rows = {shop.index[row.job, row.operation]: row for row in known}
        per_unit, reader = shop.scale.ticks_per_unit, RowReader(shop, list(self.rows.values()))
        self.starts = {i: round(row.start * per_unit) for i, row in self.rows.items()}
        self.choices = {i: own for i, row in self.rows.items() if (own := reader.choice(i, row))}
        self.movable = sorted(self.starts.keys() - shop.pinned, key=self.starts.__getitem__)
        self.weight_of_a_move = 2 * len(self.movable)

    def distance(self, timeline: Timeline) -> int:
        """First the operations that have moved count, and then the starts and choices changed."""
        changes = (
            2 - self.has_start(i, timeline) - self.has_choice(i, timeline) for i in self.movable
        )
        return sum(self.weight_of_a_move + count for count in changes if count)

    def is_kept(self, i: int, timeline: Timeline) -> bool:
        return self.has_start(i, timeline) and self.has_choice(i, timeline)

    def has_start(self, i: int, timeline: Timeline) -> bool:
        return timeline.choices[i] is not None and timeline.starts[i] == self.starts.get(i)

    def has_choice(self, i: int, timeline: Timeline) -> bool:
        own, earlier = timeline.choices[i], self.choices.get(i)
        return own is not None and earlier is not None and _way(own) == _way(earlier)


def _way(choice: Choice) -> tuple[object, ...]:
    """A mode's demands may have been narrowed down to what it uses."""
    return choice.mode.machine, choice.mode.listed, choice.uses


def timeline_of(
    shop: JobShopInstance,
    choices: Mapping[int, Choice],
    starts: Mapping[int, int],
    turns: Sequence[int],
) -> Timeline:
    """It need not be feasible. Operations with the same times keep their `turns`."""
    spans = [
        shop.span(i, choices[i], starts[i]) if i in choices else (0, 0) for i in range(shop.size)
    ]
    turn = {i: k for k, i in enumerate(turns)}
    order = shop.by_priority([(*span, turn.get(i, len(turn))) for i, span in enumerate(spans)])
    firsts, ends = map(list, zip(*spans, strict=True))
    return Timeline(shop, list(map(choices.get, range(shop.size))), firsts, ends, order)
