"""The kinds of neighbourhood. Each picks about `size` operations of a schedule to set free."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from random import Random

from shopwright.models.job_shop.groups.model import Kept
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timeline import Timeline

Pick = Callable[[Timeline, int, Random], Kept]

# Scattered operations are taken from a window that is so many times as wide as their number.
_SPREAD = 3
_JOBS_SPREAD = 8
_MOST_LEFT_OUT = 10


def kinds_for(shop: JobShopInstance) -> list[Pick]:
    kinds: list[Pick] = [window, scattered]
    if 1 < len(shop.job_names) < shop.size or shop.optional:
        kinds.append(jobs)
    if len(shop.machines) + len(shop.resources) > 2:
        kinds.append(machines)
    return kinds


def window(timeline: Timeline, size: int, rng: Random) -> Kept:
    """Operations that are next to one another in time. Either end is as likely as the middle."""
    order = timeline.order
    size, pinned = min(size, len(order)), min(len(timeline.shop.pinned), len(order))
    begin = rng.randint(pinned - size // 2, len(order) - size // 2)
    begin = min(max(begin, pinned), len(order) - size)
    first, free, last = order[:begin], order[begin : begin + size], order[begin + size :]
    return Kept(timeline, set(free), set(first), set(last))


def scattered(timeline: Timeline, size: int, rng: Random) -> Kept:
    """Any operations of a wide window."""
    wide = window(timeline, _SPREAD * size, rng)
    return wide._replace(free=_some(([i] for i in sorted(wide.free)), size, rng))


def machines(timeline: Timeline, size: int, rng: Random) -> Kept:
    """All that some work centres and resources do in a wide window."""
    wide, work = window(timeline, _SPREAD * size, rng), defaultdict[Hashable, list[int]](list)
    for i in sorted(wide.free):
        mode, uses = timeline.choices[i]  # type: ignore[misc]
        for holder in (timeline.shop.machines[mode.machine].name, *(r for r, _ in uses)):
            work[holder].append(i)
    work.pop("", None)
    return wide._replace(free=_some(work.values(), size, rng))


def jobs(timeline: Timeline, size: int, rng: Random) -> Kept:
    """All that some jobs do in a wide window, with their alternatives and with rejected jobs."""
    shop, wide = timeline.shop, window(timeline, _JOBS_SPREAD * size, rng)
    rejected = [j for j in shop.reject_costs if shop.of_job[j][0] not in timeline.turns]
    candidates = sorted({shop.jobs[i] for i in wide.free})
    candidates += rng.sample(rejected, min(len(rejected), _MOST_LEFT_OUT))
    alternatives = {j: group for group in shop.one_of for j in group}

    def work_of(j: int) -> list[int]:
        own = [i for k in alternatives.get(j, [j]) for i in shop.of_job[k]]
        is_cut = any(i in wide.first or i in wide.last for i in own)
        return [i for i in own if i in wide.free] if is_cut else own

    return wide._replace(free=_some(map(work_of, candidates), size, rng))


def _some(groups: Iterable[list[int]], size: int, rng: Random) -> set[int]:
    """Whole groups in a random order, until they have `size` operations between them."""
    shuffled, found = list(groups), set[int]()
    rng.shuffle(shuffled)
    while shuffled and len(found) < size:
        found.update(shuffled.pop())
    return found
