"""The previous plan as a first schedule of a shop that has changed."""

from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.allocation import allocate, uses_of
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.previous_plan.placements import Placements, timeline_of
from shopwright.solvers.job_shop.serial.insertion import Insertions
from shopwright.solvers.job_shop.serial.priorities import forward_links

# New work looks for a gap no further back than so many other new operations.
_LOOK_BACK = 60


def repaired(shop: JobShopInstance, previous: Placements) -> Schedule | None:
    """The better of two repairs, with each operation as early as the orders allow."""
    found = [_with_new_work_last(shop, previous)]
    if timeline := with_new_work_in_gaps(shop, previous):
        found.append(shop.retimed(timeline))
    return min(filter(None, found), key=lambda plan: plan.objective, default=None)


def with_new_work_in_gaps(shop: JobShopInstance, previous: Placements) -> Timeline | None:
    """Planned work takes the first gap from its previous start on, and then new work by due date.

    `None` if one pass does not keep the rules, as may happen with greatest lags or blocking.
    """
    built, made = Insertions(shop, _LOOK_BACK), _jobs_made(shop, previous)
    pins = {i: turn for turn, i in enumerate(shop.pinned)}

    def priority(i: int) -> tuple[int, int]:
        if i in pins or shop.latest_starts[i] < NEVER:
            return 0, pins.get(i, len(pins))
        is_new = i not in previous.starts
        return (2, shop.objective.dues[shop.jobs[i]]) if is_new else (1, previous.starts[i])

    for i in shop.by_priority(list(map(priority, range(shop.size)))):
        if shop.jobs[i] not in made:
            continue
        is_free = shop.latest_starts[i] == NEVER
        own = previous.choices.get(i) if i not in pins else None
        modes = [own.as_mode()] if own else shop.modes[i]
        places = (
            built.earliest(i, mode, previous.starts.get(i, 0) if is_free else 0)
            for mode in modes
            if allocate(mode.demands, shop.capacities) is not None
        )
        place = min(filter(None, places), key=lambda place: place.end, default=None)
        if place is None or built.add(i, place._replace(choice=own) if own else place):
            return None
        if i not in previous.starts:
            built.remember(i)
    return built.timeline()


def _with_new_work_last(shop: JobShopInstance, previous: Placements) -> Schedule | None:
    made, pins = _jobs_made(shop, previous), set(shop.pinned)
    choices, starts = dict[int, Choice](), dict[int, int]()
    end = max([*shop.releases, *previous.starts.values()])
    end += max(mode.duration for modes in shop.modes for mode in modes)
    for i in shop.along_links(forward_links(shop)):
        if shop.jobs[i] in made:
            own = None if i in pins else previous.choices.get(i)
            if (choice := own or _first_choice(shop, i)) is None:
                return None
            choices[i] = choice
            is_fixed = shop.latest_starts[i] < NEVER
            starts[i] = shop.releases[i] if is_fixed else previous.starts.get(i, end)
            end = max(end, shop.span(i, choice, starts[i])[1])
    timeline = timeline_of(shop, choices, starts, shop.pinned)
    if shop.features <= timing.APPENDING_SUPPORTS:
        return timing.evaluate(shop, timeline.order, timeline.machines)
    return shop.retimed(timeline)


def _jobs_made(shop: JobShopInstance, previous: Placements) -> set[int]:
    """Jobs that were left out stay so, unless they have to be made."""
    made = {shop.jobs[i] for i in previous.rows}
    made |= {group[0] for group in shop.one_of if made.isdisjoint(group)}
    return made | set(range(len(shop.job_names))) - shop.optional


def _first_choice(shop: JobShopInstance, i: int) -> Choice | None:
    for mode in sorted(shop.modes[i], key=lambda mode: mode.duration):
        if (supply := allocate(mode.demands, shop.capacities)) is not None:
            return Choice(mode, uses_of(supply))
    return None
