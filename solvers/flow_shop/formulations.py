"""The flow shop's MIPs other than the default, with what each supports."""

from shopwright.models.core.features import features
from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.core.kind import NamedFormulation, lazily
from shopwright.solvers.core.size_limits import grid_limits, too_many

_ONE_MACHINE = REGULAR_OBJECTIVES | features("release", "deadline", "no_idle", "priorities")
_PAIRWISE = _ONE_MACHINE | features("no_wait", "changeovers", "buffers")

_MOST_PAIRWISE_ROWS = 300_000


def _pairwise_limits(line: FlowShopInstance) -> str | None:
    rows = line.jobs**2 * (line.machines + 2 * len(line.buffers) + bool(line.changeovers))
    return too_many(rows, _MOST_PAIRWISE_ROWS, "rows for pairs of jobs")


def _grid_limits(line: FlowShopInstance) -> str | None:
    if line.machines > 1:
        return f"it is for one machine, and there are {line.machines}"
    lasts = line.latest_ends.clip(max=line.horizon) - line.times[:, 0]
    starts = ((lasts - line.releases) // int(line.time.step) + 1).clip(min=0)
    instants = int((line.times == 0).sum())
    too_large = too_many(instants**2, _MOST_PAIRWISE_ROWS, "rows for pairs of jobs of time 0")
    return too_large or grid_limits(sum(starts.tolist()), line.time.unit)


def _tour_limits(line: FlowShopInstance) -> str | None:
    """A later level of the objective is solved with the times that `build_mip` has too."""
    if not (line.is_tour or line.objective.ceilings):
        return (
            "it is for an objective that is the length of a tour: the makespan with 'no_wait' and "
            "no dates, or total_setup without deadlines"
        )
    return _pairwise_limits(line)


OTHERS = (
    NamedFormulation(
        "precedence",
        _PAIRWISE,
        _pairwise_limits,
        lazily("models.flow_shop.mip_precedence", "PrecedenceMip"),
    ),
    NamedFormulation(
        "time_indexed",
        _ONE_MACHINE,
        _grid_limits,
        lazily("models.flow_shop.mip_time_indexed", "TimeIndexedMip"),
    ),
    NamedFormulation(
        "flow", _PAIRWISE, _tour_limits, lazily("models.flow_shop.mip_tour", "with_flow")
    ),
    NamedFormulation(
        "mtz", _PAIRWISE, _tour_limits, lazily("models.flow_shop.mip_tour", "with_positions")
    ),
)
