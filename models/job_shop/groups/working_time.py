"""A machine's own clock, which stops during its breaks. Setups that avoid breaks run on it.

Period k follows the first k breaks. Going by any one period, the clock shows at least the lesser of
the time less those breaks and the period's closing, and at most the greater of that time and the
period's opening. The right period makes both exact.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import Index, Literal, ShopModel


def add(model: ShopModel, m: int, operations: Sequence[int]) -> None:
    for i in operations:
        model.checkpoint()
        index = *model.shop.names[i], model.shop.machine_names[m]
        model.clocks[i, m] = (
            _start(model, i, m, (*index, "start")),
            _leave(model, i, m, (*index, "leave")),
        )


def _start(model: ShopModel, i: int, m: int, index: Index) -> Any:
    """On this clock an operation starts no later than it really does."""
    calendar = model.shop.calendars[m]
    reading = model.moment("clock", index, lambda t: calendar.worked(t.starts[i]))
    periods = _one_period(
        model, i, index, lambda t: t.starts[i], partial(bisect_right, calendar.ends)
    )
    paused = sum(model.in_units(calendar.paused[k]) * own for k, own in periods.items())
    model.require("working_time", (*index, "time"), reading <= model.starts[i] - paused)
    for k, own in periods.items():
        if k < len(calendar.begins):
            closing = calendar.begins[k] - calendar.paused[k]
            model.at_least("working_time", (*index, k), 0, reading, -closing, [own])
    return reading


def _leave(model: ShopModel, i: int, m: int, index: Index) -> Any:
    """On this clock a part leaves no earlier than it really does."""
    calendar, leaving, units = model.shop.calendars[m], _leaving(model, i, m), model.in_units
    reading = model.moment("clock", index, lambda t: calendar.worked(leaving(t)))
    periods = _one_period(model, i, index, leaving, partial(bisect_left, calendar.begins))
    paused = sum(units(calendar.paused[k]) * own for k, own in periods.items())
    opening = sum(units(calendar.worked(calendar.ends[k - 1])) * periods[k] for k in periods if k)
    model.require("working_time", (*index, "time"), reading >= model.leave(i, m) - paused)
    model.require("working_time", (*index, "period"), reading >= opening)
    return reading


def _leaving(model: ShopModel, i: int, m: int) -> Hint:
    """The value of the model's expression, which counts even if the operation is elsewhere."""
    leave, following = model.leave(i, m), model.shop.successors[i]
    if leave is model.ends[i]:
        return lambda t: t.ends[i]
    if leave is model.starts[following[0]]:
        return lambda t: t.starts[following[0]]
    return lambda t: t.leaves[i]


def _one_period(
    model: ShopModel, i: int, index: Index, time: Hint, period_at: Callable[[int], int]
) -> dict[int, Literal]:
    """A reading goes by exactly one of the periods that the operation can reach."""

    def is_in(k: int) -> Hint:
        return lambda t: period_at(time(t)) == k

    first = period_at(model.shop.heads[i] if model.shop.is_certain(i) else 0)
    numbers = range(first, max(first, period_at(model.last_date)) + 1)
    periods = {k: model.binary("period", (*index, k), is_in(k)) for k in numbers}
    model.require("working_time", (*index, "one"), sum(periods.values()) == 1)
    return periods
