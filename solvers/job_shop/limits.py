"""Why a job shop is too large for a model or for enumeration. Each gives the reason, or `None`."""

from collections import Counter
from math import comb

from shopwright.models.job_shop.groups.sequencing import needs_neighbours
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.search.shop.size_limits import MOST_MIP_BINARIES

_MOST_CP_CHANGEOVERS = 500_000
_MOST_OPENINGS = 2_000_000


def mip(shop: JobShopInstance) -> str | None:
    users = Counter[int]()
    for modes in shop.modes if shop.resources else ():
        users.update({r for mode in modes for own, _ in mode.demands for r in own})
    groups = [len(own) for m, own in enumerate(shop.candidates()) if m != shop.nowhere]
    groups += [count for r, count in users.items() if not shop.resources[r].is_stock]
    groups += [len(shop.of_job[j]) for j in shop.any_order]
    pairs = sum(comb(count, 2) for count in groups)
    too_large = too_many(_openings(shop), MOST_MIP_BINARIES, "choices between breaks")
    return too_large or too_many(pairs, MOST_MIP_BINARIES, "pairs of operations")


def cp(shop: JobShopInstance) -> str | None:
    groups = ((m, own) for m, own in enumerate(shop.candidates()) if shop.machines[m].units == 1)
    ordered = (
        own for m, own in groups if shop.changeovers[m] or needs_neighbours(shop, m, own, ())
    )
    pairs = sum(len(own) ** 2 for own in ordered)
    return too_many(pairs, _MOST_CP_CHANGEOVERS, "changeovers") or neighbourhoods(shop)


def neighbourhoods(shop: JobShopInstance) -> str | None:
    terms = shop.size + sum(shop.objective.weights) + len(shop.machine_names)
    too_large = too_many(_openings(shop), _MOST_OPENINGS, "choices between breaks")
    return too_large or overflow(terms, shop.horizon)


def _openings(shop: JobShopInstance) -> int:
    """About how many spells between breaks there are to choose from, over all operations."""
    if not any(shop.breaks()):
        return 0
    breaks = [len(resource.breaks or ()) for resource in shop.resources]
    return sum(
        len(shop.calendars[machine].ends) + sum(breaks[r] for own, _ in demands for r in own)
        for modes in shop.modes
        for machine, _, demands, *_ in modes
    )
