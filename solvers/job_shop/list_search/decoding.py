"""From a list of operations to a schedule: the serial scheme, forward and backward.

Each operation in turn starts as early as the resources allow. A backward pass does the same in
mirrored time, the latest end first, and the forward pass after it is often shorter than the one
before (double justification: Valls, Ballestín and Quintanilla 2005). A pass takes O(n) steps of
the profiles for each of n operations at worst, and mostly a few.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import Options, Project, Weights
from shopwright.solvers.search.kernels import Indices, Ints, copy, draw, inline, unsigned
from shopwright.solvers.search.shop.routing import indices

_FAR = 2**61
_PERCENT = 100


class Profiles(NamedTuple):
    """Resource `r` has `free[k]` from `time[k]` on, for `k` in `first[r]:last[r]`."""

    first: Indices
    last: Indices
    time: Ints
    free: Ints


class Draft(NamedTuple):
    """The schedule being decoded. `spare` is what is left of each stock, and may be negative."""

    profiles: Profiles
    order: Indices
    merged: Indices
    key: Ints
    option: Indices
    start: Ints
    end: Ints
    job_end: Ints
    spare: Ints
    random: Ints


def empty_draft(project: Project, seed: int) -> Draft:
    size, options = len(project.job), project.options
    users = np.minimum(np.bincount(options.resource, minlength=len(project.capacity)), size)
    ends = np.cumsum(2 * users + 2)
    first = indices(ends - (2 * users + 2))
    profiles = Profiles(first, first.copy(), *(np.zeros(ends[-1], np.int64) for _ in range(2)))
    order, merged, option = (np.zeros(size, np.uint32) for _ in range(3))
    key, start, end = (np.zeros(size, np.int64) for _ in range(3))
    rest = np.zeros_like(project.due), project.stock.copy(), np.array([seed], np.int64)
    return Draft(profiles, order, merged, key, option, start, end, *rest)


@inline
def greatest(values: Ints) -> int:
    """NumPy's `max` would need Numba's allocator."""
    found = values[0]
    for value in values:
        found = max(found, value)
    return int(found)


@inline
def decode(project: Project, weights: Weights, draft: Draft, trying: int) -> None:
    """Take the operations by `key`. In each pass, `trying` percent of them get the option in
    which they end first."""
    before, key, order = project.before, draft.key, draft.order
    copy(project.topological, order)
    for i in order:
        for a in range(before.at[i], before.at[i + 1]):
            key[i] = max(key[i], key[before.other[a]])
    copy(project.stock, draft.spare)
    for i in order:
        _take_stock(project.options, draft.option[i], draft.spare, 1)
    by_lateness = weights.max_lateness + weights.max_tardiness + weights.total_tardiness
    keeps_ends = by_lateness + weights.total_tardy + weights.total_completion > 0
    for number in range(3):
        _sort(draft)
        _one_pass(project, draft, number == 1, keeps_ends, trying)
        for k in range(len(order) // 2):
            order[k], order[len(order) - 1 - k] = order[len(order) - 1 - k], order[k]
        for i in order:
            key[i] = -draft.end[i]


@inline
def _one_pass(
    project: Project, draft: Draft, is_backward: bool, keeps_ends: bool, trying: int
) -> None:
    """Backward, each job ends no later than it did if `keeps_ends`, and else than all did."""
    arcs, options, profiles = (
        project.after if is_backward else project.before,
        project.options,
        draft.profiles,
    )
    for r in range(len(project.capacity)):
        k = profiles.first[r]
        profiles.time[k], profiles.free[k], profiles.time[k + 1] = -_FAR, project.capacity[r], _FAR
        profiles.last[r] = k + 2
    latest = greatest(draft.job_end)
    for i in draft.order:
        ready = project.release[i]
        if is_backward:
            ready = latest - min(
                project.deadline[i], draft.job_end[project.job[i]] if keeps_ends else latest
            )
        for a in range(arcs.at[i], arcs.at[i + 1]):
            ready = max(ready, draft.end[arcs.other[a]] + arcs.lag[a])
        if options.at[i + 1] - options.at[i] > 1 and draw(draft.random, _PERCENT) < trying:
            _choose(options, draft, i, ready, is_backward)
        o = draft.option[i]
        draft.start[i] = start = _earliest(options, profiles, o, ready, is_backward)
        draft.end[i] = start + options.time[o]
        for u in range(options.use_at[o], options.use_at[o + 1]):
            begin = start - options.setup[u] * (not is_backward)
            _hold(
                profiles,
                options.resource[u],
                begin,
                begin + options.time[o] + options.setup[u],
                options.amount[u],
            )
    if not is_backward:
        draft.job_end[:] = 0
        for i in draft.order:
            draft.job_end[project.job[i]] = max(draft.job_end[project.job[i]], draft.end[i])


@inline
def _choose(options: Options, draft: Draft, i: int, ready: int, is_backward: bool) -> None:
    """The option that overdraws the stocks least, and among those ends first."""
    _take_stock(options, draft.option[i], draft.spare, -1)
    least, first, count = _FAR, np.inf, options.at[i + 1] - options.at[i]
    for k in range(count):
        o = unsigned(options.at[i] + k)
        short = 0
        for s in range(len(draft.spare)):
            short += max(0, options.stock[o, s] - draft.spare[s])
        rest = options.time[o] + options.delay[o] - 0.5 * (o == draft.option[i])
        if short < least or (short == least and ready + rest < first):
            end = _earliest(options, draft.profiles, o, ready, is_backward) + rest
            if short < least or end < first:
                least, first, draft.merged[0] = short, end, o
    draft.option[i] = draft.merged[0]
    _take_stock(options, draft.option[i], draft.spare, 1)


@inline
def _take_stock(options: Options, o: int, spare: Ints, sign: int) -> None:
    for s in range(len(spare)):
        spare[s] -= sign * options.stock[o, s]


@inline
def _earliest(options: Options, profiles: Profiles, o: int, ready: int, is_backward: bool) -> int:
    """Go round the option's resources until all have room from one start."""
    first, last = options.use_at[o], options.use_at[o + 1]
    start, u, content = ready, first, 0
    while content < last - first:
        lead = options.setup[u] * (not is_backward)
        begin, length = (
            start - lead if is_backward else max(0, start - lead),
            options.time[o] + options.setup[u],
        )
        k = _segment(profiles, options.resource[u], begin)
        while profiles.time[k] < begin + length:
            if profiles.free[k] < options.amount[u]:
                begin = profiles.time[k + 1]
            k = unsigned(k + 1)
        content = content + 1 if begin + lead == start else 1
        start, u = begin + lead, unsigned(u + 1) if u + 1 < last else first
    return start


@inline
def _segment(profiles: Profiles, r: int, time: int) -> int:
    """The last one that begins by that time. Mostly it is near the end, so look there first."""
    k, step = unsigned(profiles.last[r] - 2), 1
    while profiles.time[k] > time:
        k, step = unsigned(max(profiles.first[r], k - step)), step + 1
    while profiles.time[k + 1] <= time:
        k = unsigned(k + 1)
    return k


@inline
def _hold(profiles: Profiles, r: int, begin: int, finish: int, amount: int) -> None:
    if begin < finish:
        k = _split(profiles, r, _segment(profiles, r, begin), begin)
        while profiles.time[k] < finish:
            if profiles.time[k + 1] > finish:
                _split(profiles, r, k, finish)
            profiles.free[k] -= amount
            k = unsigned(k + 1)


@inline
def _split(profiles: Profiles, r: int, k: int, time: int) -> int:
    """The segment that begins at that time, which lies in segment `k`."""
    if profiles.time[k] == time:
        return unsigned(k)
    for shifted in range(profiles.last[r], k, -1):
        to, origin = unsigned(shifted), unsigned(shifted - 1)
        profiles.time[to], profiles.free[to] = profiles.time[origin], profiles.free[origin]
    profiles.last[r] += 1
    profiles.time[k + 1] = time
    return unsigned(k + 1)


@inline
def _sort(draft: Draft) -> None:
    """A stable merge sort of `order` by `key`, from short runs that are sorted by insertion."""
    key, source, target, size, width = draft.key, draft.order, draft.merged, len(draft.order), 16
    for k in range(size):
        i, place = source[k], k
        while place % width and key[source[unsigned(place - 1)]] > key[i]:
            source[unsigned(place)] = source[unsigned(place - 1)]
            place -= 1
        source[unsigned(place)] = i
    while width < size:
        for begin in range(0, size, 2 * width):
            a, middle, end = begin, min(size, begin + width), min(size, begin + 2 * width)
            b = middle
            for k in range(begin, end):
                is_left = b == end or (
                    a < middle and key[source[unsigned(a)]] <= key[source[unsigned(b)]]
                )
                target[unsigned(k)] = source[unsigned(a if is_left else b)]
                a, b = a + is_left, b + (not is_left)
        copy(target, source)
        width *= 2
