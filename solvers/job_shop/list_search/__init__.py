"""A search on priority lists, for shops in which no operation has to wait for a later one.

The serial scheme turns a list into a schedule. A genetic algorithm looks for the best list where
the objective is one long path, and simulated annealing where it is a sum over the jobs.
"""

from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES
from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.job_shop.serial.priorities import places_along_links

SUPPORTS = REGULAR_OBJECTIVES | {
    *("release", "deadline", "pins", "start", "lag", "transfer_batches", "links", "any_order"),
    *("setup", "family", "changeovers", "machine family", "breaks", "resumable", "setup_in_breaks"),
    *("count", "modes", "cost", "no machine", "needs", "stock"),
    *("reject_cost", "one_of", "priorities"),
}

_MOST_OPERATIONS = 100_000
_MOST_OPTIONS = 1_000_000
_MOST_CHANGEOVERS = 20_000_000
_MOST_BRED = 400


def is_annealed(shop: JobShopInstance) -> bool:
    """A population needs many whole schedules, and has no notion of leaving a job out."""
    objective = shop.objective
    by_jobs = len(shop.job_names) > 1 and any(a.is_weighted for a in objective.aggregates_so_far)
    return bool(by_jobs or shop.optional or objective.ceilings) or shop.size > _MOST_BRED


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
    tables = {id(own): own for own in shop.changeovers}.values()
    cells = sum(len(set[int]().union(*own)) ** 2 for own in tables)
    return (
        too_many(shop.size, _MOST_OPERATIONS, "operations")
        or too_many(options, _MOST_OPTIONS, "ways to do the operations")
        or too_many(cells, _MOST_CHANGEOVERS, "pairs of families")
    )
