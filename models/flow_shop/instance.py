"""The translation of a flow shop's fields into indices and whole ticks."""

from shopwright.models.core.features import features_of
from shopwright.models.core.objective.weighted import Objective, due_dates
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.instance import FlowShopInstance, in_ticks

_TRANSLATED = "objective", "release", "due", "weight"


def translate(problem: FlowShop) -> FlowShopInstance:
    releases = [job.release or 0 for job in problem.jobs]
    times, time = in_ticks(problem, [*releases, *due_dates(problem.objective, problem.jobs)])
    # With one machine there is nowhere to wait.
    no_wait = problem.no_wait and len(problem.machine_names) > 1
    return FlowShopInstance(
        problem,
        times,
        time,
        Objective.of_jobs(problem.objective, time.scale, problem.jobs),
        list(map(time.scale.ticks, releases)),
        features_of(problem, _TRANSLATED, no_wait=no_wait),
    )
