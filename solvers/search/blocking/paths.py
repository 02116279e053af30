"""Longest paths through consecutive jobs of a blocking line, and a weighted cost made of them.

A station holds one job at a time. A job's *moment* i is when it enters station i, and its last
moment is when it leaves the line. Moment i + 1 is at least the job's time after moment i, and the
next job's moment i is no earlier than that. `paths[s, i]` is the longest path along these arcs from
moment s of a window's first job to moment i of its last.

Take for each job and station a mix of its entry, and its exit less its time there; and take the
weighted mean over the stations. Like any moment, this mean recurs after the cycle time. From a
window's first job to its last it advances by at least the window's `cost`. So the costs of windows
that follow one another once round the cycle add up to at most the cycle time.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Ints, inline, unsigned

NO_PATH = -(2**60)
NO_RESTART = -1
ENTRY_TO_ENTRY, ENTRY_TO_EXIT, EXIT_TO_ENTRY, EXIT_TO_EXIT = range(4)


class Stations(NamedTuple):
    """`times[job, i + 1]` is the time on station i, so that column i leads up to moment i.

    `holds[i]` is 0, or `NO_PATH` if station i is an unlimited buffer, which never holds up a job.
    `machines` are the stations that get weights. The job `restart` waits until the line is empty
    and takes no time, which makes the cycle time the makespan of the others.
    """

    times: Ints
    holds: Ints
    machines: Ints
    restart: int


class Weights(NamedTuple):
    """By machine: its `whole` weight, and for each job the part of it that is on the `entry`."""

    whole: Ints
    entry: Ints


def stations_of(times: Ints, places: Mapping[int, int], restart: int = NO_RESTART) -> Stations:
    """`places[i]` is the size of the buffer behind machine i, if it is limited."""
    holds, machines = list[int](), list[int]()
    for i in range(times.shape[1]):
        machines.append(len(holds))
        is_limited = i in places or i + 1 == times.shape[1]
        holds += [0] * (1 + places.get(i, 0)) if is_limited else [0, NO_PATH]
    columns = np.array(machines, np.int64)
    padded = np.zeros((len(times), len(holds) + 1), np.int64)
    padded[:, columns + 1] = times
    return Stations(padded, np.array([*holds, NO_PATH], np.int64), columns, restart)


def blank_paths(stations: Stations, depth: int) -> Ints:
    """A stack of tables. The spare column stands for the station behind the last."""
    moments = len(stations.holds)
    return np.zeros((depth, moments, moments + 1), np.int64)


@inline
def begin(stations: Stations, job: int, paths: Ints) -> None:
    """The paths of a window that has only this job."""
    times = stations.times[job]
    for s in range(len(times)):
        for i in range(s + 1):
            paths[s, i] = 0 if i == s or job == stations.restart else NO_PATH
        for i in range(s + 1, len(times)):
            paths[s, i] = paths[s, i - 1] + times[i]


@inline
def extend(stations: Stations, job: int, before: Ints, after: Ints, down: int, up: int) -> None:
    """Append a job. Only the moments from `s - down` to `s + up` are worked out in row s.

    A path goes down by at most one moment for each job, so a short window needs a narrow band.
    """
    times, holds = stations.times[unsigned(job)], stations.holds
    for s in range(len(times)):
        old, new, longest = before[s], after[s], NO_PATH
        if job == stations.restart:
            for i in range(len(times)):
                new[i] = old[len(times) - 1]
            continue
        for i in range(max(0, s - down), min(len(times), s + up + 1)):
            at = unsigned(i)
            longest = new[at] = max(longest + times[at], old[unsigned(i + 1)] + holds[at])


@inline
def measure(stations: Stations, first: int, last: int, paths: Ints, lengths: Ints) -> None:
    """For each machine, the four paths from the first job's entry or exit to the last job's."""
    for k in range(len(stations.machines)):
        entry, exit_ = unsigned(stations.machines[k]), unsigned(stations.machines[k] + 1)
        own, other = stations.times[unsigned(first), exit_], stations.times[unsigned(last), exit_]
        lengths[k, ENTRY_TO_ENTRY] = paths[entry, entry]
        lengths[k, ENTRY_TO_EXIT] = paths[entry, exit_] - other
        lengths[k, EXIT_TO_ENTRY] = paths[exit_, entry] + own
        lengths[k, EXIT_TO_EXIT] = paths[exit_, exit_] + own - other


@inline
def cost(weights: Weights, first: int, last: int, lengths: Ints) -> int:
    total, ours, theirs = 0, weights.entry[unsigned(first)], weights.entry[unsigned(last)]
    for k in range(len(weights.whole)):
        total += machine_cost(weights.whole[k], ours[k], theirs[k], lengths[k])
    return total


@inline
def machine_cost(whole: int, ours: int, theirs: int, lengths: Ints) -> int:
    """As much weight as can goes from entry to entry and from exit to exit: paths that cross are
    together no longer than those that do not."""
    both = min(ours, theirs)
    return int(
        both * lengths[ENTRY_TO_ENTRY]
        + (ours - both) * lengths[ENTRY_TO_EXIT]
        + (theirs - both) * lengths[EXIT_TO_ENTRY]
        + (whole - ours - theirs + both) * lengths[EXIT_TO_EXIT]
    )
