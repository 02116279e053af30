"""A genetic algorithm on priority lists, for shops whose every rule is a precedence or a capacity:
projects, open shops, work centres and crews."""

from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES
from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.job_shop.serial.priorities import places_along_links

SUPPORTS = (REGULAR_OBJECTIVES - {"objective=total_setup"}) | {
    *("release", "deadline", "lag", "links", "any_order", "setup", "family", "resumable"),
    *("count", "modes", "cost", "no machine", "needs", "stock"),
}

_MOST_OPERATIONS = 20_000
_MOST_OPTIONS = 200_000


def limits(shop: JobShopInstance) -> str | None:
    places = places_along_links(shop)
    for link in shop.links:
        is_precedence = link.from_end and not link.to_end and link.least >= 0
        if (
            not is_precedence
            or link.most < NEVER
            or link.machine
            or places[link.first] > places[link.second]
        ):
            return f"{link.name} is more than a precedence"
    options = sum(mode.crews() for modes in shop.modes for mode in modes)
    too_large = too_many(shop.size, _MOST_OPERATIONS, "operations")
    return too_large or too_many(options, _MOST_OPTIONS, "ways to do the operations")
