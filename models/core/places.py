"""Names for the places in a capacity, on request: a work centre's units, or a pool's people."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from shopwright.models.core.requests import Index, Read, Requests, remembering, require_size


class Stay(NamedTuple):
    """An operation holds `amount` places from `setup` ticks before `start` until `finish`."""

    name: Index
    start: Any
    finish: Any
    amount: Any = 1
    setup: int = 0


def name_places(
    requests: Requests,
    what: str,
    places: Sequence[Index],
    stays: Sequence[Stay],
    held: Callable[[Read], Mapping[Index, Collection[Index]]],
) -> dict[Index, dict[Index, Any]]:
    """By stay and place, a binary. Two stays share a place only if one is over before the other.

    `held` gives each stay's places in a solution, as that was reported.
    """
    require_size(what, len(stays) ** 2 * (len(places) + 2) // 2)
    held = remembering(held)

    def holds(stay: Index, place: Index) -> Any:
        return requests.binary(
            "holds", (what, *stay, *place), lambda r: place in held(r).get(stay, ())
        )

    def ahead(a: Stay, b: Stay) -> Any:
        return requests.is_by("ahead", (what, *a.name, *b.name), a.finish, b.start, b.setup)

    found = {stay.name: {place: holds(stay.name, place) for place in places} for stay in stays}
    for stay in stays:
        requests.require(sum(found[stay.name].values()) == stay.amount)
    for a, b in combinations(stays, 2):
        apart = ahead(a, b) + ahead(b, a)
        for place in places:
            requests.require(found[a.name][place] + found[b.name][place] <= 1 + apart)
    return found
