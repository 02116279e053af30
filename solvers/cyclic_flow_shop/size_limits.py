"""The sizes of cyclic line that the branch and bound takes."""

import math

from shopwright.models.cyclic_flow_shop.instance import CyclicFlowShopInstance

MOST_ENTRIES = 24 * 2**22
"""Enough for 23 jobs, in 400 MB. Without its table, the branch and bound has only the loads."""

_MOST_STATIONS = 64


def tree_limits(line: CyclicFlowShopInstance) -> str | None:
    if line.stations > _MOST_STATIONS or line.count > 1000:
        return f"it takes up to {_MOST_STATIONS} machines and buffer places, and 1,000 jobs a cycle"
    return None


def table_entries(line: CyclicFlowShopInstance) -> int:
    """One for each type and each set of jobs that may follow the first, which is a rarest one."""
    rarest, *others = sorted(line.copies)
    return (line.jobs + 1) * rarest * math.prod(own + 1 for own in others)
