"""The translation of a flow shop's fields into indices and whole ticks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from shopwright.models.core.features import features_of
from shopwright.models.core.objective.weighted import Objective, due_dates
from shopwright.models.core.times import Number, Scale
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance, LineRules, in_ticks

_TRANSLATED = (
    *("objective", "release", "due", "weight", "deadline"),
    *("family", "changeovers", "buffers", "no_idle"),
)


def translate(problem: FlowShop) -> FlowShopInstance:
    jobs, machines = problem.jobs, problem.machine_names
    releases = [job.release or 0 for job in jobs]
    deadlines = {j: job.deadline for j, job in enumerate(jobs) if job.deadline is not None}
    changeover_times = {time for _, _, row in _changeover_rows(problem) for time in row.values()}
    dates = *releases, *deadlines.values(), *due_dates(problem.objective, jobs)
    times, time = in_ticks(problem, [*dates, *changeover_times])
    # With one machine there is nowhere to wait.
    no_wait = problem.no_wait and len(machines) > 1
    no_idle = set(problem.no_idle_machines)
    rules = LineRules(
        list(map(time.scale.ticks, releases)),
        {j: time.scale.ticks(deadline) for j, deadline in deadlines.items()},
        _changeovers(problem, changeover_times, time.scale) if changeover_times else None,
        # A job that never waits blocks nothing, and the last job has nobody to hold up.
        {
            i: places
            for i, places in enumerate(problem.buffers or ())
            if places is not None and places < len(jobs) - 1 and not no_wait
        },
        [i for i, machine in enumerate(machines) if machine in no_idle and len(jobs) > 1],
    )
    return FlowShopInstance(
        problem,
        times,
        time,
        Objective.of_jobs(problem.objective, time.scale, jobs),
        rules,
        features_of(problem, _TRANSLATED, no_wait=no_wait),
    )


def _changeover_rows(problem: FlowShop) -> Iterator[tuple[int, str, dict[str, Number]]]:
    """A machine, a family, and the changeovers from it that can occur and take time."""
    counts = Counter(problem.families.values() if problem.changeovers else ())
    for i, machine in enumerate(problem.machine_names):
        for a, row in (problem.changeovers or {}).get(machine, {}).items():
            if a in counts:
                yield i, a, {b: time for b, time in row.items() if time and counts[b] > (a == b)}


def _changeovers(problem: FlowShop, distinct: set[Number], scale: Scale) -> Changeovers:
    """The families that no table names count as one, under the name of the first."""
    index = {family: f for f, family in enumerate(problem.families_in_changeovers())}
    families = problem.families.values()
    names = [*index, *[family for family in families if family not in index][:1]]
    ticks = {time: scale.ticks(time) for time in distinct}
    times = np.zeros((len(names), len(names), len(problem.machine_names)), np.int64)
    for i, a, row in _changeover_rows(problem):
        times[index[a], [index[b] for b in row], i] = [ticks[time] for time in row.values()]
    return Changeovers(names, np.array([index.get(f, len(index)) for f in families]), times)
